"""What was read and how, in a few plain lines."""

from coalmc.inputs.alignment import Alignment
from coalmc.inputs.dataset import Dataset
from coalmc.inputs.dates import Dates
from coalmc.inputs.messages import counted
from coalmc.inputs.summaries import Summaries, summarise


def overview(dataset: Dataset) -> list[str]:
    """The lines hold users' text, without control characters: print them without markup."""
    lines = [describe_alignment(alignment, summarise(alignment.masks)) for alignment in dataset.alignments]
    return lines + describe_dates(dataset.dates)


def describe_alignment(alignment: Alignment, summaries: Summaries) -> str:
    form = f" ({alignment.format}, {alignment.encoding})" if alignment.format else ""
    return (
        f"{alignment.source}{form}: {counted(alignment.sequences, 'sequence')}, {counted(alignment.sites, 'site')}, "
        f"{summaries.segregating_sites:,} segregating, {summaries.missing:.1%} missing or ambiguous."
    )


def describe_dates(dates: Dates | None) -> list[str]:
    if dates is None:
        return ["No dates: all samples are taken to be from one time."]
    ends = [0.0 - end if dates.ages else end for interval in dates.intervals.values() for end in interval]
    first, last = (f"{end:.3f}".rstrip("0").rstrip(".") for end in (min(ends), max(ends)))
    imprecise = sum(earliest < latest for earliest, latest in dates.intervals.values())
    extent = f"{first} to {last}" if min(ends) < max(ends) else f"all {first}, so they can give no rate per year"
    intervals = f", with {imprecise:,} known only to lie within a span" if imprecise else ""
    heading = f"{'Ages' if dates.ages else 'Dates'} from {dates.source}: {extent}{intervals}."
    return [heading, *(f"  {line}" for line in dates.reading)]
