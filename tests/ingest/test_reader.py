"""The formats and shapes that the reader takes, and the doubts that it refuses."""

import io
import json
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.grids import grid
from feedin.ingest.reader import read_series
from feedin.periods import add_months
from feedin.store.ledger import ReadOptions
from tests import documents

CATALOGUE = Catalogue.load()
THREE = {"2023-11-01": 13.5, "2023-12-01": 12.25, "2024-01-01": 11.75}


def reading(content, series="awpr", **options):
    """Return the `Reading` of a text or of a file's bytes."""
    content = content.encode() if isinstance(content, str) else content
    return read_series(content, "file", CATALOGUE[series], CATALOGUE, ReadOptions(**options))


def read(content, series="awpr", **options):
    """Return the values that are read, by ISO date."""
    return {str(p.period): p.value for p in reading(content, series, **options).points}


@pytest.mark.parametrize(
    "text",
    [
        "2023-11,13.5\n2023-12,12.25\n2024-01,11.75",
        "Table 4\n\nMONTH;Rate (%)\nNov-23;13,5 %\n\nDec-23;12,25(a)\n"
        "Jan-24;11,75*\nFeb-24;n.a.\n(a) Revised",
        "Date\tValue\n45231\t13.5\n45261\t12.25\n45292\t11.75\n",
        "date,value\n01/11/2023,13.5\n01/12/2023,12.25\n01/01/2024,11.75",
        "date,value\n11/30/2023,13.5\n12/31/2023,12.25\n1/31/2024,11.75",
        ",date,value\n0,2023M11,13.5\n1,2023M12,12.25\n2,2024M01,11.75",
        "Year,Month,AWDR,AWPR\n2023,November,9,13.5\n,December,9,12.25\n,Average,9,13\n2024,January,8,11.75",
        "year,month,value\n2023,11,13.5\n2023,12,12.25\n2024,1,11.75",
        "Period,Rate\n2023,\nNov,13.5\nDec,12.25\n2024 Jan,11.75",
        "item,2024-Jan,2023-Dec,2023-Nov\nawdr,1,2,3\nawpr,11.75,12.25,13.5",
        ",2023,,2024\n,Nov,Dec,Jan\nPrime lending rate,13.5,12.25,11.75",
        "Year,Jan,Nov,Dec,Annual\n2023,-,13.5,12.25,13\n2024,11.75,,,",
        "Month,2023,2024\nJan,,11.75\nNov,13.5,\nDec,12.25,\nAverage,13,12",
        "date,series,value\n2023-11,awdr,9\n2023-11,awpr,13.5\n2023-12,awpr,12.25\n2024-01,awpr,11.75",
        "AWDR\ndate,rate\n2023-11,9\n2023-12,9\nAWPR\ndate,rate\n2023-11,13.5\n2023-12,12.25\n2024-01,11.75",
        "date,rate\n2023-11,13.5\ndate,rate\n2023-12,12.25\n2023-12,12.25\n2024-01,11.75",
        "date  value\nNov 2023  13.5\nDec 2023  12.25\nJan 2024  11.75",
        ",2023,,2024,\nMonth,AWDR,AWPR,AWDR,AWPR\nJan,,,7,11.75\nNov,8,13.5,,\nDec,8,12.25,,",
        ",AWDR,,AWPR,\nMonth,2023,2024,2023,2024\nJan,,7,,11.75\nNov,8,,13.5,\nDec,8,,12.25,",
        "AWDR\n(Base: 1990 = 100)\nYear,Nov,Dec\n2023,8,8\n"
        "AWPR\n(Base: 1990 = 100)\nYear,Jan,Nov,Dec\n2023,,13.5,12.25\n2024,11.75,,",
        "Month,2019,2023,2024\nJan,,,11.75\nNov,,13.5,\nDec,,12.25,",
        "Year,Item,Jan,Nov,Dec\n2023,AWDR,,8,8\n,AWPR,,13.5,12.25\n2024,AWDR,7,,\n,AWPR,11.75,,",
        "AWPR\nYear,Jan,Nov,Dec\n2023,,13.5,12.25\nProvisional\n2024,11.75,,",
        "Month,AWPR\n2023-11,13.5\n2023-12,12.25\nYear 2024,Provisional\n2024-01,11.75",
        "Month,AWDR,,Month,AWPR\n2023-01,8,,2023-11,13.5\n2023-02,8,,2023-12,12.25\n"
        "2023-03,8,,2024-01,11.75\n2023-04,8\n2023-05,8\n2023-06,8\n2023-07,8",
        "Year,Month,AWDR,Year,Month,AWPR\n2020,Jan,8,2023,Nov,13.5\n,Feb,8,,Dec,12.25\n"
        ",Mar,8,2024,Jan,11.75",
        "AWDR\ndate,rate\n2023-09,9\nAWPR\ndate,rate\n2023-11,13.5\n2023-12,12.25\n2024-01,11.75",
        "AWDR\ndate,rate\n2023-09,9\nAWPR\n2023-11,13.5\n2023-12,12.25\n2024-01,11.75",
        "series,date,value\nAWDR,2023-09,8\n,2023-10,8\nAWPR,2023-11,13.5\n,2023-12,12.25\n,2024-01,11.75",
        "Item,2023-10,2023-11\nAWDR,8,8\nAWPR,,13.5\n\nItem,2023-12,2024-01\nAWDR,8,8\nAWPR,12.25,11.75",
    ],
)
def test_shapes_and_spellings(text):
    assert read(text) == THREE


ROWS = [["date", "value"], *([date.fromisoformat(day), value] for day, value in THREE.items())]


def parquet(rows):
    sink = io.BytesIO()
    pq.write_table(pa.table(dict(zip(rows[0], zip(*rows[1:], strict=True), strict=True))), sink)
    return sink.getvalue()


@pytest.mark.parametrize("per_cent", [False, True])
@pytest.mark.parametrize("write", [documents.xlsx, documents.ods, documents.xls])
def test_workbooks_with_per_cent_cells(write, per_cent):
    assert read(write({"Notes": [["Read me"]], "Data": ROWS}, per_cent=per_cent)) == THREE


def test_other_formats():
    fred = {"observations": [{"date": d, "value": str(v)} for d, v in THREE.items()]}
    fred["observations"].append({"date": "2024-02-01", "value": "."})
    for content in (parquet(ROWS), documents.html(ROWS), json.dumps(fred)):
        assert read(content) == THREE
    lines = [
        "Year Month Index Number",
        "2023 December 195.5 0.9 4.0",
        "2024 January(a) 200.5 2.9",
        "February 201",
    ]
    assert list(read(documents.pdf(lines), "ccpi_2021").values()) == [195.5, 200.5, 201]


@pytest.mark.parametrize(
    ("text", "series", "says"),
    [
        (
            "date,value\n01/02/2024,1\n01/03/2024,2",
            "awpr",
            "--date-order dmy.* or .*--date-order mdy",
        ),
        (
            "date,value\n13/02/2024,1\n02/14/2024,2",
            "diesel",
            "month first .*line 3.* day first .*line 2",
        ),
        ("date;value\n2024-01;9,5\n2024-02;9.5", "awpr", "mixes a decimal point"),
        ("date;value\n2024-01;45,001", "awpr", "--decimal point or --decimal comma"),
        ("date,a,b\n2024-01,1,2", "awpr", r"(?s)--pick.*'a' \(column B\).*'b' \(column C\)"),
        ("date,awdr\n2024-01,9", "awpr", "which is awdr, not awpr"),
        (
            "date,bank,value\n2024-01,A,1\n2024-01,B,2",
            "awpr",
            '--where "bank=VALUE", with one of: A, B',
        ),
        ("from,to,value\n2024-01-01,2024-01-31,1", "diesel", "--date-column"),
        ("AWPR and AWDR\nMonth,AWDR\n2024-01,9", "awpr", "which is awdr, not awpr"),
        ("AWDR\ndate,rate\n2024-01,9", "awpr", "which is awdr, not awpr"),
        ("date,series,value\n2024-01,Average Weighted Deposit Rate,8", "awpr", "--where"),
        ("Year,Nov,Dec,Jan\n2023,13,12,11", "awpr", "not in calendar order"),
        ("Year,Date,AWPR\n2024,05-Jan,11.8\n,12-Jan,11.7", "awpr", "year in four digits"),
        ("just some words", "awpr", "no figures with dates"),
        ("", "awpr", "empty"),
        ('date,value\n2024-01,"1\n' + "2024-02,2\n" * 9, "awpr", "line 2 .*never closed"),
    ],
)
def test_doubt_is_refused_with_the_option_that_settles_it(text, series, says):
    with pytest.raises(FeedinError, match=says):
        read(text, series)


def test_plausibility_settles_the_decimal_mark():
    # Only 1.234 is a plausible interest rate.
    assert read("date;value\n2024-01;1,234") == {"2024-01-01": 1.234}


def test_the_options_settle_it():
    assert read("d,v\n01/02/2024,1\n01/03/2024,2", date_order="dmy") == {
        "2024-02-01": 1,
        "2024-03-01": 2,
    }
    assert read("date;v\n2024-01;45,001", decimal="point") == {"2024-01-01": 45001}
    assert read("date,a,b\n2024-01,1,2", pick="B") == {"2024-01-01": 2}
    assert read("date,bank,v\n2024-01,A,1\n2024-01,B,2", where=("Bank=b",)) == {"2024-01-01": 2}
    assert read(documents.xlsx({"a": ROWS[:2], "b": ROWS}), sheet="B") == THREE


@pytest.mark.parametrize(
    "row",
    [
        ",12.5",
        "2024-13,12.5",
        "2024-02,12,5",
        "2024-02;12.5",
        "2024-02,12.5.1",
        "Average,12.5",
        "2024,12.5",
    ],
)
@pytest.mark.parametrize("position", [0, 1, 3])
def test_no_row_with_a_number_is_dropped_without_a_word(row, position):
    lines = [f"{day},{value}" for day, value in THREE.items()]
    lines.insert(position, row)
    found = reading("\n".join(["date,value", *lines]))
    flagged = [p.line for p in found.points if p.period is None or p.value is None]
    assert flagged == [position + 2] or f"line {position + 2} " in " ".join(found.notes)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("Year,Month,AWPR\n2023,Dec,12.25\n,Jan,11.75", 3),
        ("Year,Month,AWPR\n2025,Feb,8.4\n,Jan,8.5\n,Dec,8.6", 4),
        ("Month,AWPR\nNov 2023,13\nDec,12\nJan,11", 4),
        ("Year,Month,AWPR\n2023,Mar,12\n2024 to date,,\n,Apr,11", 4),
        ("Year Month AWPR\n2023 Nov 13.5\nDec 12.25", 3),
        ("Year,Janu,Feb,Mar\n2023,13.9,13.5,12.25", 2),
        ("Year,Jan,Febuary,Mar\n2023,13.9,13.5,12.25", 2),
        ("Year,Jan,Feb,Mar\n2024,11.5,11,9,11.7", 2),
        ("Month,AWPR\nJan 2024,11.5\nFeb 2024,11.4\nMarc 2024,11.3 approx", 4),
        ("date,awpr,note\n2024-01,11.5,\n2024-02,11,4", 3),
        ("Month AWPR AWDR\n2024-01 11 8\n2024-02 8", 3),
        ("date,awpr\n2024-01,11\n2024-02,###", 3),
    ],
)
def test_a_doubtful_row_is_left_for_validation_to_refuse(text, line):
    points = reading(text).points
    assert {p.line for p in points if p.period is None or p.value is None} == {line}


@pytest.mark.parametrize(
    ("result", "values"), [("#REF!", [11.5, None]), ("", [11.5, None]), ("#N/A", [11.5])]
)
def test_a_formula_without_a_result_is_not_a_blank(result, values):
    sink = io.BytesIO()
    with xlsxwriter.Workbook(sink) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["date", "2024-01", "2024-02"])
        sheet.write_column(0, 1, ["awpr", 11.5])
        sheet.write_formula(2, 1, "=C9", None, result)
    assert [p.value for p in reading(sink.getvalue()).points] == values


def test_a_day_column_and_a_bulletin_of_one_month():
    assert read("Year,Month,Date,LAD\n2024,Jan,15,330", "diesel") == {"2024-01-15": 330}
    assert read("Item,Jan 2024\nConcrete,900\nSteel,1200", "cida_steel") == {"2024-01-01": 1200}


@pytest.mark.parametrize("write", [documents.xlsx, documents.ods, parquet])
def test_a_cut_off_file_is_refused(write):
    content = write(ROWS if write is parquet else {"a": ROWS})
    with pytest.raises(FeedinError, match="damaged"):
        read(content[: len(content) // 2])


def test_limits(monkeypatch):
    far_corner = documents.xlsx({"a": ROWS}, far_cell=(1_000_000, 16_000))
    with pytest.raises(FeedinError, match="limit of 10,000,000 cells"):
        read(far_corner)
    monkeypatch.setattr(grid, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(FeedinError, match="unpacks to more"):
        read(documents.xlsx({"a": ROWS}))


DATE_FORMS = [
    "%Y-%m-%d",
    "%Y-%b",
    "%b-%y",
    "%YM%m",
    "%d.%m.%Y",
    "%B %Y",
    "%Y/%m/%d 00:00:00",
    "%m/%Y",
]


@settings(max_examples=300)
@given(
    start=st.integers(0, 200),
    cents=st.lists(st.integers(5_000, 1_500_000), min_size=2, max_size=30),
    shape=st.sampled_from(["down", "newest first", "across", "year once", "matrix", "long"]),
    date_form=st.sampled_from(DATE_FORMS),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]),
    suffix=st.sampled_from(["", " (a)", "*"]),
    titled=st.booleans(),
    shouting=st.booleans(),
    container=st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "html", "xlsx"]
    ),
)
def test_random_series_in_random_forms(
    start, cents, shape, date_form, separator, marks, suffix, titled, shouting, container
):
    series = {add_months(date(2005, 1, 1), start + n): c / 100 for n, c in enumerate(cents)}
    decimal_mark, thousands_mark = marks
    swap = str.maketrans({".": decimal_mark, ",": thousands_mark})
    cells = {day: f"{value:,.2f}".translate(swap) + suffix for day, value in series.items()}
    dated = [[f"{day:{date_form}}", cell] for day, cell in cells.items()]
    years = sorted({day.year for day in cells})
    rows = {
        "down": [["Date", "Index"], *dated],
        "newest first": [["Date", "Index"], *dated[::-1]],
        "across": list(zip(["Item", "Steel"], *dated, strict=True)),
        "year once": [["Year", "Month", "Index"]]
        + [
            [d.year if n == 0 or d.month == 1 else "", f"{d:%B}", c]
            for n, (d, c) in enumerate(cells.items())
        ],
        "matrix": [["Year", *(f"{date(2000, m, 1):%b}" for m in range(1, 13))]]
        + [[y, *(cells.get(date(y, m, 1), "n.a.") for m in range(1, 13))] for y in years],
        "long": [["Date", "Item", "Index"]]
        + [
            [d, item, c if item == "Steel" else "77"]
            for d, c in dated
            for item in ("Steel", "Sand")
        ],
    }[shape]
    if titled:
        rows = [["Bulletin of statistics – café édition"], [], *rows, [], ["Source: the Authority"]]  # noqa: RUF001
    rows = [[str(cell).upper() if shouting else str(cell) for cell in row] for row in rows]
    if container in ("html", "xlsx"):
        content = documents.html(rows) if container == "html" else documents.xlsx({"Sheet1": rows})
    else:
        content = documents.delimited(rows, separator).encode(container)
    assert read(content, "cida_steel") == {str(day): value for day, value in series.items()}


@pytest.mark.parametrize(
    ("heading", "notes"),
    [
        ("Spot", ("read from 'Spot' (column B), which does not name usd_lkr",)),
        ("value", ()),
        ("USD", ()),
        ("usd_lkr", ()),
    ],
)
def test_a_heading_that_does_not_name_the_series_is_shown(heading, notes):
    assert reading(f"date,{heading}\n2022-05,372\n2022-06,375", "usd_lkr").notes == notes


def test_a_lone_first_of_the_month_says_how_it_was_read():
    (note,) = reading("date,value\n2024-04-01,11").notes
    assert "all of April 2024" in note
    assert "--frequency daily" in note
    assert not reading("date,value\n2024-04,11").notes
    assert not reading("date,value\n2024-04-01,11", frequency="monthly").notes


def test_a_dash_does_not_make_its_column_the_date_column():
    """Volumes near 45,000 are also Excel's numbers for days of 2023."""
    text = "Year,Month,LAD,Volume\n2024,1,300,45000\n2024,2,310,45100\n2024,3,-,-"
    points = reading(text, "diesel").points
    assert [(str(p.period), p.value) for p in points] == [("2024-01-01", 300), ("2024-02-01", 310)]
