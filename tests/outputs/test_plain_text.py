import csv
import io
import math

import pytest

from coalmc.outputs.csv_text import csv_text
from coalmc.outputs.progress import status_line
from coalmc.outputs.terminal import figure, show
from coalmc.runs.watcher import Status


def test_a_spreadsheet_finds_no_formula_and_numbers_stay_numbers():
    row = ["=1+1", "\t@SUM(A1)", "-x", 'a,"b"', -1.5, math.nan]
    assert next(csv.reader(io.StringIO(csv_text([row])))) == ["'=1+1", "'\t@SUM(A1)", "'-x", 'a,"b"', "-1.5", ""]


def test_markup_is_shown_as_typed_and_control_characters_are_spelled_out_in_any_encoding():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    show("[bold]x[/bold] \x1b[2J\r é\nnext", stream)
    assert stream.buffer.getvalue() == b"[bold]x[/bold] \\x1b[2J\\r \\xe9\nnext\n"


@pytest.mark.parametrize(
    ("value", "spread", "text"),
    [(8.0213e-4, 1e-4, "8.02e-04"), (1925.437, 5.0, "1925.4"), (-26594.29, 4.0, "-26594.3"), (math.nan, 1.0, "-")],
)
def test_figures_have_the_digits_that_their_spread_needs(value, spread, text):
    assert figure(value, spread=spread) == text


def test_progress_tells_an_estimate_from_a_limit():
    assert (
        status_line(Status(12, 5000, False, 100, 400, 36, False))
        == "12 s: 5,000 draws, ESS 100 of 400, about 36 s left"
    )
    assert status_line(Status(3, 0, True, None, 400, 3597, True)) == "3.0 s: warming up, time limit in 60 minutes"
