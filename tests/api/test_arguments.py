from datetime import date, datetime, timedelta

import numpy as np
import pytest

from feedin import FeedinError, periods
from feedin.api.arguments import any_day, as_assignments, past_day
from feedin.api.read_options import read_options


@pytest.mark.parametrize(
    "day", ["2024-02-29", date(2024, 2, 29), datetime.fromisoformat("2024-02-29T23:59")]
)
def test_a_day_is_text_a_date_or_a_time(day):
    assert any_day(day) == date(2024, 2, 29)


@pytest.mark.parametrize(
    ("day", "advice"), [("2026-02-30", "has no such day"), ("30/01/2026", "like 2026-04-14")]
)
def test_a_bad_day_is_told_from_a_bad_format(day, advice):
    with pytest.raises(FeedinError, match=advice):
        any_day(day)


def test_only_some_days_may_be_in_the_future():
    next_week = periods.today() + timedelta(days=7)
    assert any_day(next_week) == next_week
    with pytest.raises(FeedinError, match="is in the future"):
        past_day(next_week)


@pytest.mark.parametrize(
    ("values", "assignments"),
    [
        ("awpr=0.12", ["awpr=0.12"]),
        (("awpr=0.12", "tax_rate=0"), ["awpr=0.12", "tax_rate=0"]),
        ({"awpr": np.float64(0.12)}, ["awpr=0.12"]),
        ({"a": (1, 2), "b": np.array([3, 4])}, ["a=[1, 2]", "b=[3, 4]"]),
    ],
)
def test_named_values_become_what_the_command_line_takes(values, assignments):
    assert as_assignments(values) == assignments


@pytest.mark.parametrize("where", ["unit=LKR", ["unit=LKR"], {"unit": "LKR"}])
def test_a_row_filter_is_text_a_list_or_a_mapping(where):
    assert read_options({"where": where, "sheet": None}).where == ("unit=LKR",)


def test_a_misspelt_reading_option_is_refused():
    with pytest.raises(FeedinError, match="shet"):
        read_options({"shet": "2"})
