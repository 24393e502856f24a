"""Simulated data as files that `estimate` reads back unchanged."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from coalmc.analyses.simulation import Outcome
from coalmc.inputs.dates import Dates
from coalmc.outputs.strict_json import json_text
from coalmc.runs.files import write_file
from coalmc.runs.folder import FORMAT_VERSION

Date = float | tuple[float, float]


def dates_as_given(dates: Dates) -> dict[str, Date]:
    """Each sample's date, or its age if they were ages; a pair where it is imprecise."""
    spans = {name: sorted(_as_given(dates, time) for time in span) for name, span in dates.intervals.items()}
    return {name: low if low == high else (low, high) for name, (low, high) in spans.items()}


def _as_given(dates: Dates, time: float) -> float:
    return 0.0 - time if dates.ages else time


def truth_document(outcome: Outcome, seed: int) -> dict[str, Any]:
    problem = outcome.problem
    return {
        "format_version": FORMAT_VERSION,
        "seed": seed,
        "model": problem.model_document(),
        "parameters": outcome.values,
        "units": {name: unit for name in outcome.values if (unit := problem.unit(name))},
        "dates": _true_dates(outcome),
    }


def _true_dates(outcome: Outcome) -> list[dict[str, float]]:
    """For each locus, the time that was drawn for each imprecise date."""
    dates, time_zero = outcome.problem.dates, outcome.problem.time_zero
    if dates is None or time_zero is None or not outcome.problem.dated:
        return [{} for _ in outcome.trees]
    return [
        {
            name: _as_given(dates, time_zero - float(height))
            for name, height in zip(alignment.names, tree.height)
            if dates.intervals[name][0] < dates.intervals[name][1]
        }
        for alignment, tree in zip(outcome.problem.alignments, outcome.trees)
    ]


def write_loci(folder: Path, alignments: Sequence[Mapping[str, str]], trees: Sequence[str]) -> None:
    for number, (sequences, tree) in enumerate(zip(alignments, trees), 1):
        locus = f".locus-{number}" * (len(trees) > 1)
        write_file(folder / f"alignment{locus}.fasta", _fasta(sequences))
        write_file(folder / f"tree{locus}.nwk", tree + "\n")


def write_dates(folder: Path, dates: Dates) -> None:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(["name", "age" if dates.ages else "date"])
    for name, date in dates_as_given(dates).items():
        writer.writerow([name, f"[{date[0]}:{date[1]}]" if isinstance(date, tuple) else date])
    write_file(folder / "dates.tsv", text.getvalue())


def write_truth(folder: Path, truth: Mapping[str, Any]) -> None:
    write_file(folder / "truth.json", json_text(truth))


def _fasta(sequences: Mapping[str, str]) -> Iterator[str]:
    return (f">{name}\n{letters}\n" for name, letters in sequences.items())
