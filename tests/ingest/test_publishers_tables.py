"""The quirks of official tables, and answers captured from the publishers."""

import csv

import pytest

from feedin.errors import EmptyAnswerError, FeedinError
from tests import documents
from tests.ingest.test_json_answers import CPC_ROUTE
from tests.ingest.test_reader import read, reading


def undated(content, series="awpr"):
    return [point.value for point in reading(content, series).points if point.period is None]


@pytest.mark.parametrize("row", ["1,2,3", ",1,2", "(1),(2),(3)", ",-1,-2", ",(2),(5)", "1,2,4"])
def test_a_row_of_column_numbers_is_a_heading(row):
    page = f"Month,AWDR,AWPR\n{row}\n"
    text = f"{page}2024-01,8,11.5\n{page}2024-02,8,11"
    assert read(text) == {"2024-01-01": 11.5, "2024-02-01": 11}


def test_column_numbers_under_months():
    text = "Year,Jan,Feb\n(1),(2),(3)\n2024,11.5,11"
    assert read(text) == {"2024-01-01": 11.5, "2024-02-01": 11}


@pytest.mark.parametrize(("row", "value"), [(",8,9", 9), (",1,12", 12), (",,2", 2), (",,100", 100)])
def test_an_undated_figure_is_still_refused(row, value):
    assert undated(f"Month,AWDR,AWPR\n{row}\n2024-01,8,11.5") == [value]


def test_an_index_base_above_the_first_month_is_a_heading():
    lines = ["Year Month Index Number", "100.0", "2008 January 118.7", "February 122.1"]
    assert read(documents.pdf(lines), "ccpi_2006") == {"2008-01-01": 118.7, "2008-02-01": 122.1}
    assert undated("Month,Index\n,100.0\n2008-01,118.7", "ccpi_2006") == []
    assert undated("Month,Index\n,100.4\n2008-01,118.7", "ccpi_2006") == [100.4]
    assert undated("Month,Index\n2008-01,99\n,100.0\n2008-03,101", "ccpi_2006") == [100]


@pytest.mark.parametrize("heading", ["End Week", "Date"])
@pytest.mark.parametrize("options", [{}, {"frequency": "monthly"}])
def test_a_week_belongs_to_the_month_of_its_monday(heading, options):
    text = (
        f"{heading},AWPR Weekly,AWPR Monthly,AWFDR\n2021-01-08,6.1,,\n2021-01-01,6.2,6.5,\n"
        "2020-12-31,,,7.1\n2020-12-25,6.3,,\n2020-12-18,6.3,,\n2020-12-11,6.3,,\n"
        "2020-12-04,6.4,,\n2020-11-30,,,7.2\n2020-11-27,6.4,6.6,"
    )
    assert read(text, **options) == {"2020-12-01": 6.5, "2020-11-01": 6.6}
    assert read(text, "awfdr", **options) == {"2020-12-01": 7.1, "2020-11-01": 7.2}
    assert reading(text, pick="AWPR Weekly").frequency == "weekly"


def test_a_lone_week():
    assert read("End Week,AWPR Monthly\n2021-01-01,6.5") == {"2020-12-01": 6.5}
    assert reading("End Week,10 year\n2021-01-01,6.5", "tbond").frequency == "irregular"


@pytest.mark.parametrize("day", ["01", "02"])
def test_plain_monthly_figures_stay_in_their_months(day):
    text = f"Rates in the last week\nDate,AWPR Monthly\n2021-01-{day},6\n2021-02-{day},7"
    assert read(text, frequency="monthly") == {"2021-01-01": 6, "2021-02-01": 7}


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("2024-03-14,11,\n2024-03-07,12,-", "no tbond figure from 2024-03-07 to 2024-03-14"),
        ("2024-03-14,11", "no tbond figure from"),
        ("2024-03-14,,", "no tbond figure from"),
        ("", "no tbond figure"),
        ("No records found", "no tbond figure"),
    ],
)
def test_a_named_column_without_figures_is_an_empty_answer(rows, says):
    with pytest.raises(EmptyAnswerError, match=says):
        read(f"End Week,Treasury Bond,Treasury Bond\n,05 year,10 year\n{rows}", "tbond")


def test_weekly_figures_do_not_stand_in_for_a_blank_monthly_column():
    with pytest.raises(EmptyAnswerError):
        read("End Week,AWPR Weekly,AWPR Monthly\n2024-03-15,11,", frequency="monthly")


@pytest.mark.parametrize("text", ["Date,10 year\n2024-03-14,#REF!", "Error,Try again next week"])
def test_a_fault_is_no_empty_answer(text):
    with pytest.raises(FeedinError) as raised:
        read(text, "tbond")
    assert not isinstance(raised.value, EmptyAnswerError)


def test_like_notes_become_one():
    years = "".join(f"{year}-12,9\nAverage,9.5\n" for year in range(2010, 2020))
    (note,) = reading(f"date,value\n{years}", frequency="monthly").notes
    assert note.startswith("10 lines, from 3 to 21, ")


def test_notes_of_different_kinds_stay_apart():
    text = "date,value\n2024-01,9\n2024-01,9\nAverage,9\n2024-02,9\n2024-02,9"
    assert reading(text).notes == (
        "line 4 is left out as a total: Average | 9",
        "line 3 repeats line 2, for 2024-01-01",
        "line 6 repeats line 5, for 2024-02-01",
    )


@pytest.mark.parametrize(
    ("file", "series", "options", "count", "period", "value"),
    [
        ("Monthly_Average_Exchange_Rates_20241002.xlsx", "usd_lkr", {}, 468, "2022-04", 319.4404),
        ("Treasury Bonds.xls", "tbond", {"pick": "Bond Rate - 10 year"}, 63, "2025-11-13", 10.69),
        ("MOVEMENTS_of_CCPI_with_MV_Base2013-100.pdf", "ccpi_2013", {}, 109, "2023-01", 244.3),
        ("MovementsofCCPI_200607.pdf", "ccpi_2006", {}, 108, "2008-01", 118.7),
        ("MovementsofCCPI2002.pdf", "ccpi_2002", {}, 101, "2011-05", 234.8),
        ("cbsl-report-6277.html", "awpr", {}, 2, "2026-09", 10.88),
        ("cbsl-report-6277.html", "awpr", {"frequency": "monthly"}, 2, "2026-09", 10.88),
        ("cbsl-report-6277.html", "awdr", {}, 1, "2026-08", 7.52),
        ("cbsl-report-6277.html", "awfdr", {}, 1, "2026-08", 9.34),
        ("cbsl-report-6169.html", "tbill_12m", {}, 6, "2026-07-09", 10.21),
        ("cpc-historical-prices-active.json", "diesel", CPC_ROUTE, 182, "2026-11-02", 397),
        ("cpc-historical-prices-active.json", "diesel", {}, 182, "1990-03-01", 9.6),
        ("frankfurter-rates-usd.json", "usd_lkr", {}, 1, "2026-10-16", 330.65),
    ],
)
def test_captures(real_data, file, series, options, count, period, value):
    values = read((real_data / "captures" / file).read_bytes(), series, **options)
    assert len(values) == count
    day = f"{period}-01" if len(period) == len("2024-01") else period
    assert round(values[day], 4) == value


@pytest.mark.parametrize("series", ["awpr", "awdr", "awfdr", "tbill_12m"])
def test_table_4_04_agrees_with_the_tidy_copy(real_data, series):
    values = read((real_data / "captures/table4.04_20251106.xlsx").read_bytes(), series)
    _, *tidy = csv.reader((real_data / f"tidy/{series}.csv").read_text().splitlines())
    assert len(values) == 273
    assert values == pytest.approx({d: float(v) for d, v in tidy if d <= "2025-09-01"}, abs=0.00501)


@pytest.mark.parametrize(
    ("file", "series", "says"),
    [
        ("cbsl-report-6169.html", "tbond", "no tbond figure from 2026-06-04 to 2026-07-09"),
        ("bls-timeseries-CUUR0000SA0.json", "us_ppi", "CUUR0000SA0"),
        ("frankfurter-rates-gbp-lkr.csv", "usd_lkr", "GBP"),
    ],
)
def test_captures_that_give_nothing(cli, real_data, file, series, says):
    result = cli.run("ingest", series, real_data / "captures" / file)
    assert says in result.err + result.out
    assert not list(cli.home.glob("snapshots/*"))


@pytest.mark.slow
def test_the_diesel_capture_is_stored_at_once(cli, real_data):
    cli.ok("ingest", real_data / "captures/cpc-historical-prices-active.json")
    assert len(cli.series("diesel")) == 182
