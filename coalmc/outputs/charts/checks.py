"""The pictures behind the checks' verdicts."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from coalmc.analyses.checks.findings import Rate, Rerun, RootToTip, Spectrum, StatisticFit
from coalmc.analyses.checks.statistics import STATISTICS
from coalmc.inputs.messages import printable
from coalmc.outputs.charts.axis import Axis, axis_around
from coalmc.outputs.charts.chart import (
    ALERT,
    INK,
    MAIN,
    MUTED,
    Area,
    Chart,
    Line,
    Mark,
    Points,
    Words,
    file_name,
    segments,
)
from coalmc.outputs.charts.history import MOST_DOTTED_TIPS, shown_times, time_axis
from coalmc.outputs.charts.posterior import density
from coalmc.problem import Problem
from coalmc.runs.result import Result

MOST_NAMED_OUTLIERS = 3


def regression_charts(result: Result) -> list[Chart]:
    return [_regression(result.problem, locus, fit) for locus, fit in enumerate(result.checks.get("root_to_tip", ()))]


def randomisation_charts(result: Result) -> list[Chart]:
    signal = result.checks.get("temporal_signal", {})
    return [_randomisation(result.problem, signal["rate"], signal["reruns"])] if signal.get("reruns") else []


def predictive_charts(result: Result) -> list[Chart]:
    predictive = result.checks.get("posterior_predictive", {})
    # Another release may have stored statistics that this one doesn't know.
    charts = [_comparison(each) for each in predictive.get("statistics", []) if each["name"] in STATISTICS]
    return [_spectrum(predictive["spectrum"]), *charts] if predictive.get("spectrum") else charts


def _regression(problem: Problem, locus: int, fit: RootToTip) -> Chart:
    tips = problem.loci[locus]
    heights, distances = (tips.youngest + tips.oldest) / 2, np.array(fit["distances"])
    times, names = shown_times(problem, heights), np.array([printable(name) for name in tips.names])
    x = time_axis(problem, heights.max(), heights.min())
    ends = np.array([heights.max(), heights.min()])
    line = fit["intercept"] + fit["slope"] * ((problem.time_zero or 0.0) - ends)
    far = [tips.names.index(outlier["name"]) for outlier in fit["outliers"]]
    near = np.setdiff1d(np.arange(len(names)), far)[:: 1 + len(names) // MOST_DOTTED_TIPS]
    marks: list[Mark] = [
        Line(shown_times(problem, ends), line, INK, "dashed", label="Least squares"),
        Points(times[near], distances[near], MAIN, 3.5 if len(near) < 200 else 2.2, names[near].tolist()),
    ]
    if far:
        marks.append(Points(times[far], distances[far], ALERT, 4, names[far].tolist(), "Far off the line"))
    if len(far) <= MOST_NAMED_OUTLIERS:
        marks += [Words(times[k], distances[k], [names[k]], ALERT, bool(x.position(times[k]) > 0.5)) for k in far]
    title = "Root-to-tip distance" + f", {file_name(problem.alignments[locus].source)}" * (len(problem.loci) > 1)
    return Chart(title, x, axis_around("changes per site", distances, line, pad=0.08), marks, 250)


def _randomisation(problem: Problem, real: Rate, reruns: list[Rerun]) -> Chart:
    x = Axis("The real dates, then each shuffle", -1, len(reruns) + 2, bare=True)
    marks: list[Mark] = [Area([x.start, x.end], real["hpd_lower"], real["hpd_upper"])]
    groups = (
        ("Real dates", MAIN, {0: real}),
        ("Shuffled", MUTED, {k: rerun for k, rerun in enumerate(reruns, 2) if not rerun["overlaps"]}),
        ("Shuffled, and overlapping", ALERT, {k: rerun for k, rerun in enumerate(reruns, 2) if rerun["overlaps"]}),
    )
    for label, colour, rates in groups:
        if rates:
            median, lower, upper = np.array([[r["median"], r["hpd_lower"], r["hpd_upper"]] for r in rates.values()]).T
            marks.append(Line(*segments(list(rates), lower, list(rates), upper), colour))
            marks.append(Points(list(rates), median, colour, 3, label=label))
    ends = [[rate["hpd_lower"], rate["hpd_upper"]] for rate in (real, *reruns)]
    return Chart("Date randomisation", x, axis_around(problem.unit("alpha") or "", ends, log=True), marks, 250)


def _comparison(comparison: StatisticFit) -> Chart:
    simulated, statistic = np.array(comparison["simulated"]), STATISTICS[comparison["name"]]
    x = axis_around(statistic.unit, simulated, comparison["observed"], pad=0.08)
    values, heights = density(simulated, x, len(simulated))
    top = 1.08 * heights.max()
    colour, label = (ALERT, "Data, beyond every simulation") if comparison["beyond"] else (MAIN, "Data")
    marks = (
        Area(values, 0, heights, MUTED, label="Simulated"),
        Line(values, heights, MUTED, "thin"),
        Line(comparison["observed"], [0, top], colour, label=label),
    )
    return Chart(statistic.noun[0].upper() + statistic.noun[1:], x, Axis("", 0, top, bare=True), marks, 100)


def _spectrum(spectrum: Spectrum) -> Chart:
    classes = np.arange(len(spectrum["copies"]))
    names = [f"{start}" + f"–{end - 1}" * (end > start + 1) for start, end in pairwise(spectrum["copies"])]
    names.append(f"{spectrum['copies'][-1]}+")
    edges = np.add.outer(classes, [-0.5, 0.5]).ravel()
    marks = (
        Area(edges, np.repeat(spectrum["lower"], 2), np.repeat(spectrum["upper"], 2), MUTED),
        Line(edges, np.repeat(spectrum["median"], 2), MUTED, "thin"),
        Points(classes, spectrum["observed"]),
    )
    x = Axis("Copies of the rarer bases", -0.5, len(classes) - 0.5, names=names)
    y = replace(axis_around("share of variants", spectrum["upper"], spectrum["observed"], 0), start=0.0)
    return Chart("Site-frequency spectrum", x, y, marks, 130)
