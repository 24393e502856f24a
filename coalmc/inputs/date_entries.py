"""A whole column of dates: what one of them leaves open, the others settle."""

import datetime
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from coalmc.errors import InputError, Notice
from coalmc.inputs import date_spellings as spellings
from coalmc.inputs.date_spellings import Convention, Span, SpellingError
from coalmc.inputs.dates import DateOptions, Dates
from coalmc.inputs.messages import counted, itemised, listed, quoted

_SPREADSHEET_DAYS = (25_000, 55_000)  # 1968 to 2050, as a spreadsheet counts.


class Entry(NamedTuple):
    """A date as written. `name` is None on a row for no sequence of ours, which only helps to read the others."""

    name: str | None
    text: str
    place: str

    def __str__(self) -> str:
        return f"{self.place}: {quoted(self.text)}"


def interpret(source: str, entries: Sequence[Entry], options: DateOptions) -> Dates:
    """The dates of the named entries that have one."""
    present = [entry for entry in entries if not spellings.is_absent(entry.text)]
    convention = _convention(source, present, options)
    ours = [entry for entry in present if entry.name is not None]
    spans = _spans(source, ours, convention, options.ages)
    _check_agreement(source, ours, spans)
    if not options.ages:
        _refuse_day_counts(source, ours, spans)
    by_name = {entry.name: span for entry, span in zip(ours, spans) if entry.name is not None}
    intervals = {
        name: (0.0 - span.latest, 0.0 - span.earliest) if options.ages else (span.earliest, span.latest)
        for name, span in by_name.items()
    }
    reading = _reading(list(by_name.values()), convention, options)
    notices = () if options.ages else _doubts(by_name)
    return Dates(intervals, options.ages, source, reading=reading, notices=notices, calendar=convention.whole_years)


def _convention(source: str, entries: list[Entry], options: DateOptions) -> Convention:
    convention = Convention(
        day_first=_day_first(source, entries, options),
        decimal_comma=any(spellings.shows_decimal_comma(entry.text) for entry in entries),
    )
    spans = (spellings.try_span(entry.text, convention) for entry in entries)
    on_calendar = not options.ages and any(span and span.on_calendar for span in spans)
    return convention._replace(whole_years=options.whole_years or on_calendar)


def _day_first(source: str, entries: list[Entry], options: DateOptions) -> bool | None:
    pairs = [(entry, *pair) for entry in entries for pair in spellings.leading_pairs(entry.text)]
    if not pairs:
        return None
    if options.day_first or options.month_first:
        return options.day_first
    day_first = [entry for entry, first, second in pairs if first > 12 >= second]
    month_first = [entry for entry, first, second in pairs if second > 12 >= first]
    if day_first and month_first:
        raise InputError(
            f"{source}: some dates put the day first ({day_first[0]}), and some the month ({month_first[0]}). "
            "Write them all as year-month-day, such as 2018-03-25."
        )
    doubtful = [str(entry) for entry, first, second in pairs if entry.name and first != second and first <= 12]
    if doubtful and not (day_first or month_first):
        raise InputError(
            f"{source}: nothing shows whether the day or the month comes first:{itemised(doubtful)}"
            "Give --day-first or --month-first."
        )
    return bool(day_first)


def _spans(source: str, entries: list[Entry], convention: Convention, ages: bool) -> list[Span]:
    spans, faults = [], []
    for entry in entries:
        try:
            spans.append(spellings.parse_span(entry.text, convention))
            if ages and spans[-1].on_calendar:
                faults.append(f"{entry} is a calendar date, but --ages asks for numbers")
        except SpellingError as error:
            faults.append(f"{entry} {error}")
    if not faults and any(span.on_calendar for span in spans):
        faults = [f"{entry} is no year, among calendar dates" for entry, s in zip(entries, spans) if s.latest > 10_000]
    if faults:
        raise InputError(
            f"{source}: {counted(len(faults), 'date')} can't be read:{itemised(faults)}"
            "Write a date as 2018-03-25, 2018-03 or 2018.23, and a range as [2004.4:2005.6]."
        )
    return spans


def _check_agreement(source: str, entries: list[Entry], spans: list[Span]) -> None:
    first: dict[str | None, tuple[Entry, Span]] = {}
    faults = []
    for entry, span in zip(entries, spans):
        earlier, earlier_span = first.setdefault(entry.name, (entry, span))
        if earlier_span[:2] != span[:2]:
            faults.append(f"{quoted(entry.name or '')} ({earlier}; {entry})")
    if faults:
        raise InputError(f"{source}: names given twice, with different dates:{itemised(faults)}Keep one row of each.")


def _is_day_count(span: Span) -> bool:
    return _SPREADSHEET_DAYS[0] < span.earliest < _SPREADSHEET_DAYS[1]


def _refuse_day_counts(source: str, entries: list[Entry], spans: list[Span]) -> None:
    if entries and all(entry.text.isdecimal() and _is_day_count(span) for entry, span in zip(entries, spans)):
        raise InputError(
            f"{source}: the dates look like a spreadsheet's serial numbers of days ({entries[0]}). Format the column "
            f"as dates, and save it again. If they are meant as plain numbers, write {entries[0].text}.0 and so on."
        )


def _reading(spans: list[Span], convention: Convention, options: DateOptions) -> tuple[str, ...]:
    kinds = Counter("number" if options.ages and span.spelling == "bare year" else span.spelling for span in spans)
    lines = ["Spellings: " + ", ".join(f"{count:,} as a {kind}" for kind, count in kinds.most_common()) + "."]
    if options.ages:
        lines.append("The numbers are ages, which run backwards from the present.")
    if convention.day_first is not None:
        lines.append(f"The {'day' if convention.day_first else 'month'} comes first.")
    if kinds["bare year"]:
        lines.append("A bare year such as 2018 is exactly 2018.0; --whole-years makes it the whole year.")
    if kinds["whole year"]:
        lines.append("A bare year such as 2018 stands for the whole year, and is sampled within it.")
    return tuple(lines)


def _doubts(spans: dict[str, Span]) -> tuple[Notice, ...]:
    if serial := [name for name, span in spans.items() if _is_day_count(span)]:
        cause = "look like a spreadsheet's count of days. Unless the unit of time is meant to be days, format them"
        return (Notice("implausible-dates", f"The dates of {listed(serial)} {cause} as dates and save again."),)
    next_year = datetime.date.today().year + 1
    years = [span.earliest for span in spans.values() if 1900 < span.earliest < next_year]
    future = [name for name, span in spans.items() if span.earliest >= next_year]
    if future and len(years) >= len(future):
        return (Notice("implausible-dates", f"The dates of {listed(future)} lie in the future. Check them."),)
    return ()
