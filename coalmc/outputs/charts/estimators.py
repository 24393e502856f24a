"""Estimators side by side, and the likelihood curve."""

import math

import numpy as np

from coalmc.analyses.compare import FEWEST_DRAWS, Race
from coalmc.analyses.curve.peak import DROP
from coalmc.analyses.curve.whole import Likelihoods
from coalmc.outputs.charts.axis import Axis, axis_around
from coalmc.outputs.charts.chart import ALERT, MAIN, MUTED, Area, Chart, Line, Mark, Points, segments, series_colour
from coalmc.outputs.charts.posterior import density, draws_axis
from coalmc.runs.result import Result


def race_charts(race: Race) -> list[Chart]:
    entrants = [(name, series_colour(place), result) for place, (name, result) in enumerate(race.results.items())]
    return [*_posteriors(race, entrants), *_errors(race, entrants)]


def _posteriors(race: Race, entrants: list[tuple[str, str, Result]]) -> list[Chart]:
    """An estimator with too few effective draws for a density gets a dot at its mean, if that is among the others."""
    quantity = race.problem.headline
    found = [(name, colour, result) for name, colour, result in entrants if math.isfinite(result.headline.mean)]
    if not found:
        return []
    draws = {name: result.column(quantity) for name, _, result in found if result.headline.ess >= FEWEST_DRAWS}
    spans = [draws_axis("", column) for column in draws.values()]
    axis = axis_around(
        race.problem.unit(quantity) or "",
        [result.headline.mean for name, _, result in found if name in draws or not draws],
        [(span.start, span.end) for span in spans],
        log=any(span.log for span in spans),
        pad=0.02,
    )
    curves = {name: density(column, axis, race.results[name].headline.ess) for name, column in draws.items()}
    top = max((heights.max() for _, heights in curves.values()), default=1.0)
    marks: list[Mark] = [
        Line(*curves[name], colour, "solid" if result.converged else "dashed", label=name)
        if name in curves
        else Points(result.headline.mean, 0.03 * top, colour, 5, [name], label=name)
        for name, colour, result in found
        if axis.start <= result.headline.mean <= axis.end
    ]
    return [Chart(f"The posterior of {quantity}", axis, Axis("", 0, 1.08 * top, bare=True), marks, 260)]


def _errors(race: Race, entrants: list[tuple[str, str, Result]]) -> list[Chart]:
    marks: list[Mark] = []
    every = []
    for name, colour, result in entrants:
        if path := [(step.cpu_seconds, step.mcse) for step in result.history if step.mcse > 0]:
            seconds, errors = np.array(path).T
            marks.append(Line(seconds, errors, colour, "solid" if result.converged else "dashed", label=name))
            marks.append(Points(seconds[-1], errors[-1], colour, names=[name]))
            every += path
    if not every:
        return []
    seconds, errors = np.array(every).T
    x, y = axis_around("CPU seconds", seconds, log=True), axis_around("", errors, log=True)
    return [Chart(f"The error of the mean of {race.problem.headline}", x, y, marks, 260)]


def curve_charts(curve: Likelihoods) -> list[Chart]:
    points = [point for point in curve.points if math.isfinite(point.log_likelihood)]
    if not points:
        return []
    alpha, height, error = np.array([(point.alpha, point.log_likelihood, point.se) for point in points]).T
    trusted, bars = np.array([not point.reasons for point in points]), 2 * np.nan_to_num(error)
    x = axis_around(f"alpha, in {curve.problem.unit('alpha')}", alpha, log=True)
    y = axis_around("", height - bars, height + bars, [curve.top.height] if curve.top else [], pad=0.08)
    marks = _top_marks(curve, y)
    for chosen, colour, label in ((trusted, MAIN, "Estimate ± 2 errors"), (~trusted, ALERT, "Not to be trusted")):
        if chosen.any():
            at, middle, reach = alpha[chosen], height[chosen], bars[chosen]
            marks.append(Line(*segments(at, middle - reach, at, middle + reach), colour, "thin"))
            marks.append(Points(at, middle, colour, label=label))
    return [Chart("log p(S | α)", x, y, marks, 300)]


def _top_marks(curve: Likelihoods, y: Axis) -> list[Mark]:
    if curve.top is None or len(curve.top.alpha) == 1:
        return []
    top = curve.top
    alpha, height = top.alpha[::10], top.log_likelihood[::10]
    within = height >= top.height - DROP
    return [
        Area(alpha[within], y.start, height[within], label=f"Within {DROP} of the top"),
        Line(alpha, height, label="Smooth fit"),
        Line(top.mle, [y.start, top.height], MUTED, "dashed", label="Maximum"),
    ]
