import datetime
import io

import openpyxl
import pandas as pd
import pytest

from coalmc.errors import InputError
from coalmc.inputs.alignment_reader import read_alignment
from coalmc.inputs.dataset import read_dataset
from coalmc.inputs.date_reader import read_dates
from coalmc.inputs.dates import DateOptions
from coalmc.inputs.overview import overview
from coalmc.problem import Problem

MARCH_25 = 2018 + 83.5 / 365
NAMES = ["São 1", "b"]
EXPECTED = [MARCH_25, MARCH_25, 2016.5, 2016.5]


def ends(dates):
    return pytest.approx([end for interval in dates.intervals.values() for end in interval], abs=1e-10)


def column(*texts, **options):
    return read_dates({f"s{n}": text for n, text in enumerate(texts)}, options=DateOptions(**options))


def dataset(names, dates=None, **options):
    return read_dataset({name: "ACGT" + "AC"[n % 2] for n, name in enumerate(names)}, dates, DateOptions(**options))


@pytest.mark.parametrize(
    "table",
    [
        "name,date\nSão 1,2018-03-25\nb,2016.5\n",
        "São 1\t2018-03-25\nb\t2016.5",
        "STRAIN;Date\r\nSão 1;25.03.2018\r\nb;2016,5\r\n",
        "taxon  date\nSão 1  25 Mar 2018\nb 2016.5\n",
        "São 1 2018-03-25 10:00\nb 2016,5\n",
        'Samples of 2018\n\nExported,2020-01-01\nid,host,date,\n,,,\n"São 1","a, b",2018-03-25,\n\nb,c,"2016,5",\n',
        "#name\tdate\n# a note\nSa\u0303o 1\t2018-03-25\nb\t2016.5\n",
        "when,accession,isolate\n2018-03-25,X1,São 1\n2016.5,X2,b\n",
        "name,age,date,date_submitted\nSão 1,34,2018-03-25,2019-01-01\nb,51,2016.5,2019-01-01\n",
        "name,Collection Date,latitude\nSão 1,2018-03-25,41.5\nb,2016.5,12.25\nb,2016.50,1\n",
        "name\t\tdate\nSão 1\t2018-03-25\nb\t\t\t2016.5\n",
        "São_1,2018-03-25\nb,2016.5\n",
    ],
)
def test_tables_in_any_form_and_encoding(saved, table):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", *["cp1252"] * ("\u0303" not in table)):
        assert ends(read_dates(saved(table.encode(encoding)), NAMES)) == EXPECTED


def test_a_workbook_with_a_date_cell_on_its_second_sheet(saved):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in (["Title"], [], ["Name", "Date"], ["São 1", datetime.date(2018, 3, 25)], [], [7, 2016.5]):
        sheet.append(row)
    book.save(packed)
    assert ends(read_dates(saved(packed.getvalue()), ["São 1", "7"])) == EXPECTED
    with pytest.raises(InputError, match="give it with --dates"):
        read_alignment(saved(packed.getvalue()))


def test_python_objects():
    mapping = {"São 1": datetime.date(2018, 3, 25), "b": 2016.5}
    frame = pd.DataFrame({"name": NAMES, "date": [pd.Timestamp("2018-03-25 18:00"), 2016.5]})
    for source in (mapping, pd.Series(mapping), frame, frame.set_index("name")):
        assert ends(read_dates(source, NAMES)) == EXPECTED
    assert ends(column((2004.4, 2005.6))) == [2004.4, 2005.6]
    with pytest.raises(InputError, match="no date for 1 of 2"):
        read_dates(pd.Series({"São 1": 2018.0, "b": None}), NAMES)


@pytest.mark.parametrize(
    ("texts", "earliest", "latest"),
    [
        ("2018-03-25|2018/03/25|25 Mar 2018|25-Mar-2018|March 25, 2018|20180325|2018.03.25", MARCH_25, MARCH_25),
        ("2018-03-25T23:59:01Z|2018-03-25 01:00:00+02:00|3/25/2018 9:00 PM|25.03.2018", MARCH_25, MARCH_25),
        ("2020-12-31", 2020 + 365.5 / 366, 2020 + 365.5 / 366),
        ("2018.23|2018,23|2.01823e3|2,018.23|２０１８.２３", 2018.23, 2018.23),
        ("-2500.5|−2500,5", -2500.5, -2500.5),
        ("2018-03|2018-03-XX|Mar 2018|03/2018", 2018 + 59 / 365, 2018 + 90 / 365),
        ("2018-XX-XX", 2018, 2019),
        ("199X-XX-XX", 1990, 2000),
        ("[2004.4:2005.6]|2004.4/2005.6|2004.4-2005.6", 2004.4, 2005.6),
        ("2017-12-01/2018-03-25|[2017-12-01:2018-03-25]", 2017 + 334 / 365, 2018 + 84 / 365),
    ],
)
def test_spellings(texts, earliest, latest):
    for text in texts.split("|"):
        assert ends(column(text)) == [earliest, latest], text


def test_a_bare_year_is_exact_unless_among_calendar_dates_and_the_output_says_which():
    exact, among, forced = column("2018", "2016.5"), column("2018", "2018-03-25"), column("2018", whole_years=True)
    assert [dates.intervals["s0"] for dates in (exact, among, forced)] == [(2018, 2018), (2018, 2019), (2018, 2019)]
    assert [dates.calendar for dates in (exact, among, forced)] == [False, True, True]
    assert "exactly 2018.0" in exact.reading[-1]
    assert "whole year" in among.reading[-1]
    assert column("[1600:1861]", "2018-03-25").intervals["s0"] == (1600, 1861)


def test_day_and_month_are_settled_by_the_column_or_an_option():
    april_3, march_4 = column("2020-04-03").intervals["s0"], column("2020-03-04").intervals["s0"]
    assert column("03/04/2020", "25/04/2020").intervals["s0"] == april_3
    assert column("03/04/2020", "04/25/2020").intervals["s0"] == march_4
    assert column("03/04/2020", day_first=True).intervals["s0"] == april_3
    assert column("03/04/2020", month_first=True).intervals["s0"] == march_4


def test_ages_run_backwards(saved):
    dates = read_dates(saved("name,age\nSão 1,0\nb,[1200:1500]\n"), NAMES, DateOptions(ages=True))
    assert (dates.ages, dict(dates.intervals)) == (True, {"São 1": (0, 0), "b": (-1500, -1200)})
    with pytest.raises(InputError, match="calendar date"):
        column("2018-03-25", ages=True)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a,2021-02-30\nb,2016-06-2016\n", "line 1: '2021-02-30' is not in the calendar.*line 2: '2016-06-2016'"),
        ("a,2018\nb,[2005:2004]\n", "line 2.*reversed"),
        ("a,2018\nb,2018-03-26/2018-03-25\n", "line 2.*reversed"),
        ("a,03/04/2020\nb,05/06/2020\n", "--day-first or --month-first"),
        ("a,25/04/2020\nb,04/25/2020\n", "some dates put the day first"),
        ("a,25/04/20\nb,2020\n", "two digits"),
        ("a\t1,982\nb\t1,990\n", "thousands or decimals"),
        ("a,2018-03-25\nb,43184\n", "line 2.*no year"),
        ("a,43184\nb,43041\n", "serial numbers"),
        ("name\tdate\na\tabout 2018\nb\t2017\nc\t2016\n", "line 2: 'about 2018' is not a date"),
        ("a,inf\nb,2018\n", "line 1: 'inf'"),
        ("name,date\na,2018,23\nb,2017,5\n", "header has 2 columns.*line 2 has 3"),
        ("name,collection date,onset date\na,2018,2017\nb,2018,2016\n", "--date-column"),
        ("a,2018,1\nb,2017,2\n", "--date-column"),
        ("name,age\na,10\nb,20\n", "--ages"),
        ("name,BP\na,10\nb,20\n", "--ages"),
        ("a,2018\nb,2017\na,2016\n", "twice.*line 1.*line 3"),
        ("name,date\na,\nb,NA\n", r"no date for 2 of 2.*'a' \(line 2.*'b' \(line 3"),
        ("a,2018\nb,?\n", "no date for 1 of 2.*--drop-undated"),
        ("a,2018\nB,2017\n", r"'b' \(did you mean 'B'\?\)"),
        ("name,date\n", "no rows"),
        ("", "is empty"),
        (">a\nACGT\n>b\nACGT\n", "FASTA"),
    ],
)
def test_faults_are_named(saved, table, message):
    with pytest.raises(InputError, match=f"(?s)input.*{message}"):
        read_dates(saved(table), ["a", "b"])


def test_a_column_can_be_chosen(saved):
    path = saved("name,date,onset date\na,2018,2017.5\n")
    for choice in ("Onset date", "3"):
        assert ends(read_dates(path, ["a"], DateOptions(date_column=choice))) == [2017.5, 2017.5]
    with pytest.raises(InputError, match=r"no column 'x'.*'onset date'"):
        read_dates(path, ["a"], DateOptions(date_column="x"))


def test_undated_sequences_are_dropped_aloud_and_spare_rows_counted():
    data = dataset("abc", {"a": 2001, "b": "NA", "c": 2003, "y": 1, "z": "nonsense"}, drop_undated=True)
    assert data.alignments[0].names == tuple(data.dates.intervals) == ("a", "c")
    assert "'b'" in next(notice.message for notice in data.dates.notices if notice.code == "dropped-undated")
    assert any("Ignored 2 rows" in line for line in overview(data))


def test_first_words_match_where_they_are_unique():
    data = dataset(["a virus", "b|x|y"], {"a": 2001, "b": 2002})
    assert data.dates.intervals == {"a virus": (2001, 2001), "b|x|y": (2002, 2002)}
    assert any("first word" in line for line in overview(data))
    with pytest.raises(InputError, match="no date for 2 of 3"):
        dataset(["a 1", "a 2", "b"], {"a": 2001, "b": 2002})


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (["x_2011_1|2018-03-25", "y_2012|2016.5"], {}),
        (["x_2018-03-25", "y_z_2016.5"], {}),
        (["A/x/2018|03/25/2018|USA", "A/y/2016|2016.5|Peru"], {}),
        (["x_2018_03_25", "y_2016.5"], {}),
        (["x.2018-03-25T10:00", "y.2016.5"], {}),
        (["x-2018-03-25", "y-2016.5"], {}),
        (["xd2018-03-25s", "yd2016.5s"], {"date_regex": r"d(.*)s"}),
    ],
)
def test_dates_from_names(names, options):
    assert ends(dataset(names, dates_from_names=True, **options).dates) == EXPECTED


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["a_2018_03", "b_2017_11"], {}, "digits after the year"),
        (["a|2018,5", "b|2017,25"], {}, "digits after the year"),
        (["s_1", "s_2"], {}, "--date-regex"),
        (["a_1999_2005", "b_1998_2001"], {}, "several fields"),
        (["a|2018-03-25", "b|2018-03-26", "c|NA"], {}, "no date for 1 of 3"),
        (["a|2018-03-25", "b|2021-02-30"], {}, "not in the calendar"),
        (["a", "b"], {"date_regex": "("}, "not a regular expression"),
        (["a", "b"], {"dates": {"a": 1, "b": 2}}, "contradicts"),
        (["a", "b"], {"day_first": True, "month_first": True}, "contradict"),
        (["a", "b"], {"dates_from_names": False, "ages": True}, "--ages needs dates"),
    ],
)
def test_names_and_options_that_give_no_dates(names, options, message):
    with pytest.raises(InputError, match=message):
        dataset(names, **{"dates_from_names": True} | options)


def test_names_that_seem_to_hold_dates_get_a_hint():
    (alignment,) = dataset(["a|2018-03-25", "b|2016-01-01"]).alignments
    assert [notice.code for notice in alignment.notices] == ["dates-in-names"]
    assert not dataset(["s_1", "s_2"]).alignments[0].notices


def test_implausible_dates_get_a_warning():
    for texts in (["43184.5", "43000"], ["2018.5", "2017.5", "2918.5"]):
        assert [notice.code for notice in column(*texts).notices] == ["implausible-dates"]


def test_equal_dates_give_theta():
    data = dataset("ab", {"a": "2018-03-25", "b": "25 Mar 2018"})
    assert Problem(data.alignments, data.dates).headline == "theta"
