"""The best clock tree, as text, as JSON and as files."""

from pathlib import Path
from typing import Any

from coalmc.analyses.anneal import SAME_HEIGHT, Summit
from coalmc.outputs.analysis_files import write_report
from coalmc.outputs.charts.history import one_tree_chart
from coalmc.outputs.newick import newick
from coalmc.outputs.result_text import warning_lines
from coalmc.outputs.strict_json import json_text
from coalmc.outputs.summary_json import warnings_document
from coalmc.outputs.terminal import figure, in_sections, table, wrapped
from coalmc.runs.durations import duration
from coalmc.runs.files import write_file
from coalmc.runs.folder import FORMAT_VERSION


def summit_newick(summit: Summit) -> str:
    return newick(summit.genealogy, summit.problem.loci[0].names)


def summit_document(summit: Summit, command: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "converged": summit.converged,
        "log_likelihood": summit.log_likelihood,
        "alpha": summit.alpha,
        "tree": summit_newick(summit),
        "parameters": summit.parameters,
        "units": {name: unit for name in ("alpha", *summit.parameters) if (unit := _unit(summit, name))},
        "peaks": summit.peaks,
        "warnings": warnings_document(summit.notices),
        "seed": summit.seed,
        "command": command,
    }


def summit_text(summit: Summit) -> str:
    rows = [["", "at the maximum", "unit"]]
    rows += [[name, figure(value, 5), summit.unit(name) or ""] for name, value in summit.parameters.items()]
    rate = (
        "Without dates that differ there is no rate, and the branches are in substitutions per site."
        if summit.alpha is None
        else f"alpha = {figure(summit.alpha)} {summit.unit('alpha')}"
    )
    answer = [rate, f"log likelihood = {summit.log_likelihood:.3f}", _verdict(summit)]
    sections = [[table(rows, left=(0, 2))], warning_lines(summit.notices), map(wrapped, answer)]
    return in_sections(sections)


def write_summit(folder: Path, summit: Summit, report: bool, command: str) -> None:
    write_file(folder / "anneal.nwk", summit_newick(summit) + "\n")
    if report:
        context = {"summit": summit, "verdict": _verdict(summit), "command": command}
        write_report(folder, "anneal", summit.problem, [one_tree_chart(summit.problem, summit.genealogy)], context)
    write_file(folder / "anneal.json", json_text(summit_document(summit, command)))


def _unit(summit: Summit, name: str) -> str | None:
    return None if name == "alpha" and summit.alpha is None else summit.unit(name)


def _verdict(summit: Summit) -> str:
    run = f"{duration(summit.seconds)} (seed {summit.seed})"
    if summit.converged:
        return f"{summit.times_reached} of {len(summit.peaks)} coolings came within {SAME_HEIGHT} of this, in {run}."
    return (
        f"NOT CONVERGED after {run}: the next best of {len(summit.peaks)} coolings is lower by "
        f"{summit.peaks[0] - summit.peaks[1]:.2f}, so a higher peak may exist. Try more --chains."
    )
