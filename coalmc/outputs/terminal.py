"""Plain text for a terminal. Nothing is read as markup, and control characters in users' text are spelled out."""

import math
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import TextIO

from coalmc.inputs.messages import printable

UNKNOWN = "-"
WIDEST = 110


def show(text: str, stream: TextIO) -> None:
    """Write lines. A character that the stream's encoding lacks is spelled out too."""
    encoding = stream.encoding or "utf-8"
    safe = "\n".join(map(printable, text.split("\n")))
    print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def wrapped(text: str, indent: str = "  ") -> str:
    """A paragraph, with all lines but the first indented."""
    width = min(shutil.get_terminal_size((WIDEST, 0)).columns, WIDEST)
    return textwrap.fill(
        printable(text), width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def in_sections(sections: Iterable[Iterable[str]]) -> str:
    """Each section's lines, with a blank line between the sections that have any."""
    return "\n\n".join(filter(None, map("\n".join, sections)))


def table(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """The first row is the header. Columns are aligned right, but for those in `left`."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    aligns = ["<" if column in left else ">" for column in range(len(widths))]
    return "\n".join(
        "  ".join(f"{cell:{align}{width}}" for cell, align, width in zip(row, aligns, widths)).rstrip() for row in cells
    )


def figure(value: float | None, digits: int = 3, *, spread: float = math.nan) -> str:
    """So many significant digits, or as many more as show a `spread` around the value, in a form that can be typed."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    if value == 0:
        return "0"
    power = math.floor(math.log10(abs(value)))
    if 0 < spread < math.inf:
        digits = min(max(digits, power - math.floor(math.log10(spread)) + 2), 10)
    return f"{value:.{max(digits - 1 - power, 0)}f}" if -3 < power < max(6, digits) else f"{value:.{digits - 1}e}"


def count(value: float | None) -> str:
    return UNKNOWN if value is None or not math.isfinite(value) else f"{math.floor(value):,}"
