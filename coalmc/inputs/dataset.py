"""The one door for a job's data: alignments and dates, read, matched to each other and screened."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from coalmc.errors import InputError, Notice
from coalmc.inputs.alignment import Alignment
from coalmc.inputs.alignment_reader import AlignmentLike, read_alignment
from coalmc.inputs.date_reader import DEFAULTS, DatesLike, read_dates, read_dates_from_names
from coalmc.inputs.dates import DateOptions, Dates
from coalmc.inputs.messages import quoted
from coalmc.inputs.name_dates import likely_fields
from coalmc.inputs.screening import screen

__all__ = ["AlignmentLike", "Dataset", "DatesLike", "read_dataset"]


@dataclass(frozen=True)
class Dataset:
    """An alignment for each locus, and a date for every sequence or for none."""

    alignments: tuple[Alignment, ...]
    dates: Dates | None = None


def read_dataset(
    alignments: AlignmentLike | Sequence[AlignmentLike],
    dates: DatesLike | None = None,
    options: DateOptions = DEFAULTS,
    constant_sites: Sequence[int] | None = None,
) -> Dataset:
    _check_options(dates is not None, options)
    loci = _read_loci(list(alignments) if isinstance(alignments, list | tuple) else [alignments])
    names = list(dict.fromkeys(name for locus in loci for name in locus.names))
    found = None
    if dates is not None:
        found = read_dates(dates, names, options)
    elif options.from_names:
        found = read_dates_from_names(loci[0].source if len(loci) == 1 else "The alignments", names, options)
    if found is None:
        loci[0] = _noting(loci[0], _hint_of_dates(names))
    else:
        loci = [_dated_rows(locus, found) for locus in loci]
    left_out = None if constant_sites is None else sum(constant_sites)
    return Dataset(tuple(_noting(locus, screen(locus, left_out)) for locus in loci), found)


def _check_options(has_table: bool, options: DateOptions) -> None:
    if has_table and options.from_names:
        raise InputError("--dates contradicts --dates-from-names and --date-regex. Give the dates in one way.")
    if options.date_column is not None and not has_table:
        raise InputError("--date-column needs a table of dates. Give one with --dates.")
    idle = [option for option, value in vars(options).items() if value]
    if idle and not (has_table or options.from_names):
        raise InputError(f"--{idle[0].replace('_', '-')} needs dates. Give --dates FILE or --dates-from-names.")


def _read_loci(sources: list[AlignmentLike]) -> list[Alignment]:
    if not sources:
        raise InputError("No alignment was given. Give at least one.")
    loci = [read_alignment(source) for source in sources]
    files = [locus.source for locus in loci if locus.sha256]
    if repeated := [name for name in files if files.count(name) > 1]:
        raise InputError(f"{repeated[0]} is given twice, which would count its data twice. Give each locus once.")
    if len(loci) > 1:
        return [x if x.source != "alignment" else replace(x, source=f"alignment {n}") for n, x in enumerate(loci, 1)]
    return loci


def _noting(alignment: Alignment, notices: tuple[Notice, ...]) -> Alignment:
    return replace(alignment, notices=tuple(dict.fromkeys(alignment.notices + notices)))


def _dated_rows(alignment: Alignment, dates: Dates) -> Alignment:
    rows = [row for row, name in enumerate(alignment.names) if name in dates.intervals]
    if len(rows) < 2:
        raise InputError(f"{alignment.source}: fewer than two sequences have a date. Date more of them.")
    return alignment if len(rows) == alignment.sequences else alignment.select(rows)


def _hint_of_dates(names: list[str]) -> tuple[Notice, ...]:
    for field in likely_fields(names):
        if len(field) >= 0.9 * len(names) and len(set(field.values())) > 1:
            name, text = next(iter(field.items()))
            message = (
                f"The names seem to hold dates, such as {quoted(text)} in {quoted(name)}, but no dates were given. "
                "For a rate per year, add --dates-from-names."
            )
            return (Notice("dates-in-names", message),)
    return ()
