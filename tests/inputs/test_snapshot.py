from datetime import date

import pytest

from feedin.errors import MissingDataError
from feedin.estimates.rates import totals_in_force
from feedin.inputs.snapshot import cached_per_snapshot
from feedin.methods.schedules import cases_of
from feedin.periods import Quarter
from feedin.provenance import Provenance
from feedin.reports.caveats import CaveatKind, caveats, shortened
from tests.snapshots import empty_ledger, parameter_file, snapshot_with
from tests.steady_series import SERIES

AROUND_THE_STEP = (date(2022, 12, 1), date(2023, 1, 1))


def rooftop_provenance(snapshot):
    return snapshot.provenance(*cases_of(totals_in_force(snapshot, Quarter(2023, 3), "rooftop")))


def test_a_mean_is_of_the_months_asked_for_and_a_rate_is_a_fraction(snapshot):
    assert snapshot.mean("usd_lkr", AROUND_THE_STEP).value == (200 + 220) / 2
    assert snapshot.mean("awpr", AROUND_THE_STEP).value == 0.12


def test_a_stand_in_serves_for_a_series_that_lacks_a_month():
    diesel = {month: 100 for month in SERIES["diesel"] if month != "2023-01-01"}
    mean = snapshot_with(SERIES | {"diesel": diesel}).mean("diesel", AROUND_THE_STEP)
    assert mean.stand_ins == {"ccpi for diesel"}


def test_a_missing_month_with_no_stand_in_is_named(snapshot):
    with pytest.raises(MissingDataError, match="usd_lkr has no value for 2024-01"):
        snapshot.mean("usd_lkr", (date(2023, 12, 1), date(2024, 1, 1)))


def test_a_series_is_unknown_before_its_file_was():
    with pytest.raises(MissingDataError, match="as known on 2024-01-19"):
        snapshot_with(as_of=date(2024, 1, 19)).mean("usd_lkr", AROUND_THE_STEP)
    assert empty_ledger().publications == []


def test_caveats_come_back_from_a_stored_row_as_they_went_in():
    snapshot = snapshot_with(
        files=parameter_file("rooftop", 'band."0-20".base_capital_per_kw = 250'),
        provisional=[("us_ppi", "2023-01-01"), ("us_ppi", "2023-02-01")],
    )
    provenance = rooftop_provenance(snapshot)
    assert provenance.provisional == ("us_ppi 2023-01", "us_ppi 2023-02")
    assert ["base_capital_per_kw = 250" in fault for fault in provenance.input_faults] == [True]
    assert provenance.warnings
    assert provenance.stand_ins
    assert Provenance.from_row(provenance.columns()) == provenance


def test_a_terminal_counts_the_caveats_but_shows_an_input_fault_in_full():
    provenance = Provenance(
        None, assumed=True, stand_ins=("a for b", "a for c"), warnings=("w",), input_faults=("f",)
    )
    said = caveats([provenance], listed_for="2023Q3")
    assert said[-1].kind is CaveatKind.INPUT_FAULT
    assert shortened(map(str, said), said, " --home h") == [
        "Estimates: assumed parameters, 2 stand-ins, 1 warning. "
        "In full: feedin caveats 2023Q3 --home h",
        "Warning: f",
    ]


def test_a_cached_result_is_shared_however_its_arguments_are_given(snapshot):
    @cached_per_snapshot
    def build(snapshot, name, reading="corrected", **changes):
        return object()

    first = build(snapshot, "central", "corrected")
    assert build(snapshot, "central") is first
    assert build(snapshot, reading="corrected", name="central") is first
    assert build(snapshot, "central", reading="as-published") is not first
    assert build(snapshot, "central", crews=2) is build(snapshot, "central", "corrected", crews=2)
    assert build(snapshot, "central", crews=2) is not first
