"""Which dates a route is asked for, and what is said when it fails."""

from datetime import date
from types import SimpleNamespace

import pytest

from feedin import periods
from feedin.catalogue import Catalogue, Route
from feedin.ingest.fetching.attempts import FetchAttempt, summarise
from feedin.ingest.fetching.coverage import RequestedDates, dates_to_request
from feedin.ingest.fetching.web import RefusedError

SEARCH = Route(
    name="search",
    url="http://127.0.0.1/",
    kind="query",
    series={},
    earliest=date(2005, 1, 1),
    years_a_request=10,
)
STORED_TO_MARCH = SimpleNamespace(newest_period=date(2024, 3, 1))


@pytest.fixture
def in_june_2024(monkeypatch):
    monkeypatch.setattr(periods, "today", lambda: date(2024, 6, 15))


def test_a_first_search_reaches_back_to_the_earliest_day_newest_first(in_june_2024):
    assert dates_to_request(SEARCH, [STORED_TO_MARCH], searched_in_full=False) == [
        RequestedDates(date(2015, 1, 1), date(2024, 6, 15)),
        RequestedDates(date(2005, 1, 1), date(2014, 12, 31)),
    ]


def test_a_later_search_starts_400_days_before_the_newest_value(in_june_2024):
    assert dates_to_request(SEARCH, [STORED_TO_MARCH], searched_in_full=True) == [
        RequestedDates(date(2023, 1, 26), date(2024, 6, 15))
    ]


def test_only_whole_placeholders_are_filled_in():
    span = RequestedDates(date(2023, 1, 26), date(2024, 6, 15))
    fields = {"a": "{from}", "b": "{to_year}", "c": "from", "d": ["WPU"]}
    assert span.fill_in(fields) == {"a": "2023-01-26", "b": "2024", "c": "from", "d": ["WPU"]}


def test_the_api_key_is_kept_out_of_a_failure(monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", "0123abcd")
    attempt = FetchAttempt(SEARCH, "us_ppi", error=RefusedError("0123abcd is not registered."))
    failures = summarise([attempt], Catalogue.load()).failures
    assert failures["search"].startswith("[key] is not registered.")
