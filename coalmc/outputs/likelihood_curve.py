"""The likelihood curve, as text, as JSON and as files."""

from pathlib import Path
from typing import Any

from coalmc.analyses.curve.whole import Likelihoods
from coalmc.outputs.analysis_files import write_report
from coalmc.outputs.charts.estimators import curve_charts
from coalmc.outputs.csv_text import csv_text
from coalmc.outputs.result_text import warning_lines
from coalmc.outputs.strict_json import json_text
from coalmc.outputs.summary_json import warnings_document
from coalmc.outputs.terminal import figure, in_sections, table, wrapped
from coalmc.runs.durations import duration
from coalmc.runs.files import write_file
from coalmc.runs.folder import FORMAT_VERSION


def curve_columns(curve: Likelihoods) -> dict[str, list[Any]]:
    columns = {name: [getattr(point, name) for point in curve.points] for name in ("alpha", "log_likelihood", "se")}
    return columns | {"trusted": [not point.reasons for point in curve.points]}


def curve_document(curve: Likelihoods, command: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "estimator": curve.settings.estimator,
        "converged": curve.converged,
        **curve_columns(curve),
        "reasons": [point.reasons for point in curve.points],
        "mle": curve.mle,
        "interval": curve.interval,
        "unit": curve.problem.unit("alpha"),
        "warnings": warnings_document(curve.notices),
        "model": curve.problem.model_document(),
        "seed": curve.settings.seed,
        "command": command,
    }


def curve_text(curve: Likelihoods) -> str:
    rows = [["alpha", "log p(S | alpha)", "error", ""]]
    for point in curve.points:
        height = figure(point.log_likelihood, spread=point.se)
        rows.append([f"{point.alpha:g}", height, figure(point.se, 2), "not to be trusted" * bool(point.reasons)])
    sections = [[table(rows, left=(3,))], warning_lines(curve.notices), _answer(curve)]
    return in_sections(sections)


def write_curve(folder: Path, curve: Likelihoods, report: bool, command: str) -> None:
    columns = curve_columns(curve)
    write_file(folder / "curve.csv", csv_text([columns, *zip(*columns.values())]))
    if report:
        context = {"curve": curve, "verdict": _verdict(curve), "command": command}
        write_report(folder, "curve", curve.problem, curve_charts(curve), context)
    write_file(folder / "curve.json", json_text(curve_document(curve, command)))


def _answer(curve: Likelihoods) -> list[str]:
    lower, upper = ("beyond the grid" if end is None else figure(end) for end in curve.interval)
    top = (
        f"The likelihood is highest at alpha = {figure(curve.mle)} {curve.problem.unit('alpha')} "
        f"(95% likelihood interval: {lower} to {upper})."
    )
    doubts = [f"  - At {point.alpha:g}: {' '.join(point.reasons)}" for point in curve.points if point.reasons]
    return [
        *[wrapped(top)] * bool(curve.top),
        wrapped(_verdict(curve)),
        *(wrapped(line, "    ") for line in doubts[:1]),
    ]


def _verdict(curve: Likelihoods) -> str:
    run = f"{duration(curve.seconds)} ({curve.settings.estimator}, seed {curve.settings.seed})"
    if curve.converged:
        return f"Every point converged, in {run}."
    doubted = sum(bool(point.reasons) for point in curve.points)
    return (
        f"NOT CONVERGED at {doubted} of the {len(curve.points)} points, after {run}. "
        "The maximum and the interval leave those out."
    )
