"""What `inspect` finds, as a document for scripts and as text for people."""

from dataclasses import asdict
from typing import Any

from coalmc.errors import Notice
from coalmc.inputs.overview import describe_alignment, describe_dates
from coalmc.inputs.summaries import Summaries, summarise, summarise_together
from coalmc.outputs.summary_json import warnings_document
from coalmc.outputs.terminal import count, figure, table, wrapped
from coalmc.problem import Problem

_COUNTS = {
    "sequences": "Sequences",
    "sites": "Sites",
    "patterns": "Site patterns",
    "segregating_sites": "Segregating sites",
}
_FIGURES = {
    "watterson_theta": "Watterson's theta, per site",
    "pi": "Diversity (pi), per site",
    "tajimas_d": "Tajima's D",
}


def inspection_document(problem: Problem) -> dict[str, Any]:
    alignments, dates = tuple(problem.alignments), problem.dates
    left_out = sum(problem.constant_sites or ())
    summaries = [summarise(alignment.masks, left_out) for alignment in alignments]
    loci = [
        {"name": alignment.source, "format": alignment.format, "encoding": alignment.encoding}
        | _figures(alignment.sequences, alignment.sites + left_out, len(locus.patterns), summary)
        for alignment, locus, summary in zip(alignments, problem.loci, summaries)
    ]
    together = _figures(
        len({name for alignment in alignments for name in alignment.names}),
        sum(alignment.sites for alignment in alignments) + left_out,
        sum(len(locus.patterns) for locus in problem.loci),
        summaries[0] if len(loci) == 1 else summarise_together([alignment.masks for alignment in alignments]),
    )
    return together | {
        "loci": loci,
        "dates": {name: list(interval) for name, interval in dates.intervals.items()} if dates else {},
        "reading": [*map(describe_alignment, alignments, summaries), *describe_dates(dates)],
        "warnings": warnings_document(problem.data_notices),
    }


def _figures(sequences: int, sites: int, patterns: int, summaries: Summaries) -> dict[str, Any]:
    return {"sequences": sequences, "sites": sites, "patterns": patterns} | asdict(summaries)


def inspection_text(document: dict[str, Any]) -> str:
    several = len(document["loci"]) > 1
    columns = [*document["loci"], document] if several else [document]
    rows = [["Locus", *map(str, range(1, len(columns))), "Together"]] if several else []
    rows += [[title, *(count(column[key]) for column in columns)] for key, title in _COUNTS.items()]
    rows += [["Missing or ambiguous", *(f"{column['missing']:.1%}" for column in columns)]]
    rows += [[title, *(figure(column[key]) for column in columns)] for key, title in _FIGURES.items()]
    warnings = [wrapped(str(Notice(**warning))) for warning in document["warnings"]]
    return "\n\n".join(["\n".join(document["reading"]), table(rows), *warnings])
