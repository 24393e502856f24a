"""The files of a run folder that are there for people and other programs to read."""

from pathlib import Path

from coalmc.outputs.nexus import sampled_trees_nexus, summary_tree_nexus
from coalmc.outputs.strict_json import json_text
from coalmc.outputs.summary_json import summary_document
from coalmc.outputs.tracer import loggable, tracer_log
from coalmc.runs.files import write_file
from coalmc.runs.result import Result
from coalmc.trees.summary import summarise_trees

CHECKS = "checks.json"
REPORT = "report.html"


def write_result(folder: Path, result: Result, report: bool) -> None:
    """The summary comes last, so that a workflow which waits for it finds all the rest."""
    _write_logs(folder, result)
    for locus in range(len(result.problem.loci)):
        _write_trees(folder, result, locus)
    write_findings(folder, result, report)


def write_findings(folder: Path, result: Result, report: bool) -> None:
    """The checks, the report and the summary. What an earlier result left of them is replaced or removed."""
    if result.checks:
        write_file(folder / CHECKS, json_text(result.checks))
    else:
        (folder / CHECKS).unlink(missing_ok=True)
    if report:
        from coalmc.outputs.report import report_html

        write_file(folder / REPORT, report_html(result))
    else:
        (folder / REPORT).unlink(missing_ok=True)
    write_file(folder / "summary.json", json_text(summary_document(result)))


def _write_logs(folder: Path, result: Result) -> None:
    provenance = result.provenance
    comments = [f"coalmc {provenance.version}, estimator {result.settings.estimator}, seed {provenance.seed}"]
    if result.kind in ("weighted", "population"):
        comments.append("These draws are resampled. Take their errors and their ESS from summary.json.")
    if not result.converged:
        comments.append("NOT CONVERGED: summary.json says why.")
    columns = loggable(result.chains)
    for number, chain in enumerate(result.chains, start=1):
        write_file(folder / f"chain-{number}.log", tracer_log(chain, columns, comments))


def _write_trees(folder: Path, result: Result, locus: int) -> None:
    names = result.problem.loci[locus].names
    infix = f".locus-{locus + 1}" if len(result.problem.loci) > 1 else ""
    every_tree = []
    for number, chain in enumerate(result.chains, start=1):
        if states := sorted(chain.trees):
            trees = [chain.trees[state][locus] for state in states]
            write_file(folder / f"chain-{number}{infix}.trees", sampled_trees_nexus(trees, names, states))
            every_tree += trees
    if every_tree:
        write_file(folder / f"summary{infix}.tree", summary_tree_nexus(summarise_trees(every_tree), names))
