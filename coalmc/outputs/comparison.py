"""A race between estimators, as text, as JSON and as files."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from coalmc.analyses.compare import COLUMNS, EVIDENCE, MOST_ERRORS_APART, Race
from coalmc.diagnostics.reasons import listed
from coalmc.outputs.analysis_files import write_report
from coalmc.outputs.charts.estimators import race_charts
from coalmc.outputs.csv_text import csv_text
from coalmc.outputs.result_text import warning_lines
from coalmc.outputs.strict_json import json_text
from coalmc.outputs.summary_json import summary_document
from coalmc.outputs.terminal import UNKNOWN, count, figure, in_sections, table, wrapped
from coalmc.runs.files import write_file
from coalmc.runs.folder import FORMAT_VERSION

_HEADINGS = ("mean", "MC error", "ESS", "ESS/CPU s", "evaluations", "accepted", "log evidence", "verdict")


def race_document(race: Race) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "headline": race.problem.headline,
        "estimators": {name: summary_document(result) for name, result in race.results.items()},
        "left_out": race.left_out,
        "disagreements": [asdict(found) for found in race.disagreements],
    }


def race_text(race: Race) -> str:
    quantity, unit = race.problem.headline, race.problem.unit(race.problem.headline)
    title = f"{quantity}{f', in {unit}' if unit else ''}. The ESS is the smallest of any quantity."
    rows = [["", *_HEADINGS], *([row["estimator"], *_cells(row)] for row in race.rows())]
    troubles = [wrapped(f"{name}: {' '.join(reasons)}") for name, reasons in _troubles(race).items()]
    sections = [
        [title, table(rows, left=(0, 8))],
        troubles,
        warning_lines(race.problem.notices),
        map(wrapped, [*_agreement(race), *_advice(race)]),
    ]
    return in_sections(sections)


def write_race(folder: Path, race: Race, report: bool, command: str) -> None:
    write_file(folder / "compare.csv", csv_text([COLUMNS, *([row[name] for name in COLUMNS] for row in race.rows())]))
    if report:
        context = {
            "race": race,
            "troubles": _troubles(race),
            "agreement": [*_agreement(race), *_advice(race)],
            "in_accord": len(_with_errors(race)) > 1 and not race.disagreements,
            "command": command,
        }
        write_report(folder, "compare", race.problem, race_charts(race), context)
    write_file(folder / "compare.json", json_text(race_document(race)))


def _cells(row: Mapping[str, Any]) -> list[str]:
    pace, evidence = row["ess_per_cpu_second"], figure(row["log_evidence"], spread=row["log_evidence_se"])
    return [
        figure(row["mean"], spread=10 * row["mcse"]),
        figure(row["mcse"], 2),
        count(row["ess"]),
        count(pace) if pace >= 10 else figure(pace, 2),
        count(row["likelihood_evaluations"]),
        figure(row["acceptance_rate"], 2),
        UNKNOWN if evidence == UNKNOWN else f"{evidence} ± {figure(row['log_evidence_se'], 2)}",
        row["verdict"],
    ]


def _troubles(race: Race) -> dict[str, tuple[str, ...]]:
    failed = {name: result.verdict.reasons for name, result in race.results.items() if not result.converged}
    return failed | {name: (reason,) for name, reason in race.left_out.items()}


def _agreement(race: Race) -> Iterator[str]:
    """Each disagreement is laid at the door of the estimator that has not converged, or else of the later one."""
    rivals: dict[tuple[str, str], list[str]] = {}
    for found in race.disagreements:
        steadier, doubted = sorted(found.estimators, key=lambda name: not race.results[name].converged)
        rivals.setdefault((doubted, found.quantity), []).append(steadier)
    for (name, quantity), others in rivals.items():
        subject = "the log evidence" if quantity == EVIDENCE else f"the mean of {quantity}"
        yield f"{name} disagrees with {listed(others)} about {subject}, by more than {MOST_ERRORS_APART:g} errors."
    if not rivals:
        stated = _with_errors(race)
        yield f"{listed(stated)} agree within their errors." if stated[1:] else "No two estimators can be compared."


def _with_errors(race: Race) -> list[str]:
    return [name for name, result in race.results.items() if result.headline.mcse > 0]


def _advice(race: Race) -> Iterator[str]:
    converged = [name for name, result in race.results.items() if result.converged]
    if unfinished := [name for name in race.results if name not in converged]:
        if converged and not any(set(found.estimators) <= set(converged) for found in race.disagreements):
            yield f"Take the answer of {listed(converged)}, which converged."
        small = " Only mh is made for more than about twenty sequences." * (unfinished != ["mh"])
        yield f"A longer --max-time may help {listed(unfinished)}.{small}"
