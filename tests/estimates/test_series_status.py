"""Each series' coverage and age."""

from datetime import date

import pytest

from feedin.estimates.series_status import gap_notes, series_status, waiting_for
from tests.snapshots import empty_ledger, snapshot_with
from tests.steady_series import SERIES

WITH_A_GAP = {f"2023-{month:02d}-01": 11.5 for month in (1, 2, 3, 4, 7, 8, 9)}
THE_GAP = {"2023-05-01": 11.5, "2023-06-01": 11.5}


def status_of(name, snapshot):
    return next(row for row in series_status(snapshot, empty_ledger()) if row["series"] == name)


@pytest.mark.parametrize(
    ("as_of", "age_days", "state"),
    [(date(2024, 4, 29), 120, "current"), (date(2024, 4, 30), 121, "stale")],
)
def test_age_counts_from_the_end_of_the_newest_month(as_of, age_days, state):
    # The catalogue allows awpr 120 days, and its last month is December 2023.
    status = status_of("awpr", snapshot_with({"awpr": SERIES["awpr"]}, as_of=as_of))
    assert (status["age_days"], status["state"]) == (age_days, state)


def test_an_absent_series_names_its_stand_in(snapshot):
    status = status_of("tbond", snapshot)
    assert (status["state"], status["stand_in"]) == ("absent", "tbill_12m")


def test_an_old_base_is_never_stale_but_needs_its_link_month(snapshot):
    assert status_of("ccpi_2013", snapshot)["state"] == "closed"
    cut_short = snapshot_with({"ccpi_2013": {"2022-12-01": 220}})
    assert status_of("ccpi_2013", cut_short)["state"] == "cannot link"


def test_a_gap_is_named_though_the_series_goes_on():
    notes = list(gap_notes(snapshot_with({"awdr": WITH_A_GAP})))
    assert notes == ["Gap: awdr has no value for 2023-05, 2023-06."]
    assert list(gap_notes(snapshot_with({"awdr": WITH_A_GAP | THE_GAP}))) == []


def test_the_first_quarter_that_lacks_data_is_named(snapshot):
    # With a lag of two quarters, data to December 2023 give rates to 2024Q2.
    assert waiting_for(snapshot).startswith("2024Q3 waits: ")


def test_status_shows_a_gap_until_it_is_filled(cli):
    cli.ingest("awdr", WITH_A_GAP)
    assert "Gap: awdr has no value for 2023-05, 2023-06." in cli.ok("status").err
    cli.ingest("awdr", THE_GAP)
    assert "Gap" not in cli.ok("status").err


def test_a_month_without_an_auction_is_no_gap(cli):
    assert cli.ingest("tbond", {"2023-01-12": 12.5, "2023-06-13": 12.1}).code == 0
    assert "Gap" not in cli.ok("status").err
