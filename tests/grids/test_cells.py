"""What one cell may mean, and how a column settles it."""

from datetime import date

import pytest

from feedin.errors import FeedinError
from feedin.grids import dates, numbers
from feedin.grids.date_orders import Spacing, read_dates
from feedin.grids.formats import read_grids
from feedin.grids.grid import PerCent, column_letters
from feedin.grids.long_periods import MonthOfYear, Year, calendar_years, frequency_of_label, year_of
from feedin.grids.shorthand import expand_dittos, join_cents


def line_numbers(cells):
    return range(1, len(cells) + 1)


def column_of_dates(cells, order=None, **evidence):
    return [str(day.date) for day in read_dates(cells, line_numbers(cells), order, **evidence)]


def column_of_numbers(cells, mark=None, **evidence):
    return numbers.read_numbers(cells, line_numbers(cells), mark, **evidence)


def test_the_example_of_the_package():
    (grid,) = read_grids(b"Month;AWPR\nNov-23;13,5 %\nDec-23;12,25(a)")
    assert grid.rows == [["Month", "AWPR"], ["Nov-23", "13,5 %"], ["Dec-23", "12,25(a)"]]
    assert column_of_dates(["Nov-23", "Dec-23"]) == ["2023-11-01", "2023-12-01"]
    assert column_of_numbers(["13,5 %", "12,25(a)"]) == [13.5, 12.25]


def test_columns_are_lettered_as_in_a_spreadsheet():
    assert [column_letters(column) for column in (0, 25, 26, 701, 702)] == [
        "A",
        "Z",
        "AA",
        "ZZ",
        "AAA",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-05",
        "5th of March 2024",
        "Tue, March 5, 2024",
        "w.e.f. 5 Mar 2024 (9.00 PM)",
        # Midnight in Colombo.
        "2024-03-04T18:30:00Z",
        "20240305",
        # Excel's 45292 is 1 January 2024, and this is 64 days later.
        "45356",
    ],
)
def test_ways_to_write_a_day(text):
    days = dates.possible_days(text, bare_numbers=True)
    assert set(days.values()) == {dates.Day(date(2024, 3, 5), exact=True)}


def test_a_date_of_three_small_numbers_has_three_meanings():
    days = {order: str(day.date) for order, day in dates.possible_days("01/02/24").items()}
    assert days == {"dmy": "2024-02-01", "mdy": "2024-01-02", "ymd": "2001-02-24"}


def test_a_bare_number_is_a_date_only_on_request():
    assert not dates.is_date("45356")


def test_one_date_can_settle_the_order_of_its_column():
    assert column_of_dates(["01/02/2024", "13/02/2024"]) == ["2024-02-01", "2024-02-13"]
    assert column_of_dates(["01/02/2024", "02/13/2024"]) == ["2024-01-02", "2024-02-13"]


def test_firsts_of_months_are_taken_for_that_only_under_a_heading_of_months():
    cells = ["01/02/2024", "01/03/2024"]
    assert column_of_dates(cells, spacing=Spacing.MONTHS) == ["2024-02-01", "2024-03-01"]
    with pytest.raises(FeedinError, match="--date-order"):
        column_of_dates(cells, spacing=Spacing.NO_LONG_GAPS)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1,23,456.5", 123456.5), ("(5.5)", -5.5), ("Rs. 343/=", 343), ("11.75 p", 11.75)],
)
def test_ways_to_write_a_number(text, value):
    assert column_of_numbers([text]) == [value]


def test_a_per_cent_sign_is_remembered():
    (value,) = column_of_numbers(["11.5%"])
    assert value == 11.5
    assert isinstance(value, PerCent)


def test_what_settles_the_decimal_mark():
    assert column_of_numbers(["1,234", "9,5"]) == [1.234, 9.5]
    assert column_of_numbers(["1,234"], nearby=["9.5"]) == [1234]
    assert column_of_numbers(["1.234"], comma_separated=True) == [1.234]
    assert column_of_numbers(["1,234"], plausible=lambda value: value < 50) == [1.234]
    with pytest.raises(FeedinError, match="--decimal"):
        column_of_numbers(["1,234"])


def test_a_figure_too_wide_to_show_is_not_missing():
    assert all(map(numbers.is_missing, ["", "-", "..", "n.a.", "#N/A"]))
    assert not numbers.is_missing("###")


def test_years_and_longer_periods():
    assert year_of("FY 2017/18") == Year(2017, financial=True)
    assert year_of("2017-2019") is None
    labels = ["2023 Q1", "H2 2023", "2023", "Jan 2023"]
    assert list(map(frequency_of_label, labels)) == ["quarterly", "half-yearly", "yearly", None]


def test_a_financial_year_turns_where_december_meets_january():
    months = [MonthOfYear(Year(2017, financial=True), month) for month in (11, 12, 1, 2)]
    assert list(calendar_years(months).values()) == [2017, 2017, 2018, 2018]
    with pytest.raises(FeedinError, match="in 2017 or 2018"):
        calendar_years(months[2:])


def test_a_ditto_mark_repeats_only_a_filled_cell():
    assert expand_dittos([["a", ""], ["-do-", "-do-"]]) == [["a", ""], ["a", "-do-"]]


def test_cents_join_their_rupees():
    rows = [["Rs", "Cts"], ["46", "5"], ["46.5", "5"]]
    assert join_cents(rows) == [["Rs", ""], [46.05, ""], ["46.5 rupees and 5 cents", ""]]
