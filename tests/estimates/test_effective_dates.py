"""Rates that begin on a day inside their period."""

from datetime import date

import pytest

from feedin.errors import FeedinError
from feedin.estimates.effective_dates import late_parameter_notes, with_effective_date
from feedin.estimates.rates import totals_in_force
from feedin.periods import Quarter
from tests.estimates.long_series import long_snapshot
from tests.snapshots import parameter_file, snapshot_with

Q3 = Quarter(2023, 3)
DAY = date(2023, 8, 25)


@pytest.fixture(scope="module")
def changed_in_august():
    return snapshot_with(files=parameter_file("rooftop", "plant_factor = 0.32", DAY))


def rate(snapshot):
    return totals_in_force(snapshot, Q3, "rooftop")[0].unrounded


def test_a_parameter_dated_inside_a_quarter_counts_only_from_its_day(snapshot, changed_in_august):
    assert rate(changed_in_august) == rate(snapshot)
    # Twice the energy halves the rate.
    from_the_day = with_effective_date(changed_in_august, Q3, DAY)
    assert rate(from_the_day) == pytest.approx(rate(snapshot) / 2)


def test_a_parameter_that_begins_too_late_for_a_period_is_noted(changed_in_august):
    (note,) = late_parameter_notes(changed_in_august, Q3)
    assert "feedin publish 2023Q3 --effective-from 2023-08-25" in note
    assert late_parameter_notes(with_effective_date(changed_in_august, Q3, DAY), Q3) == []
    assert late_parameter_notes(changed_in_august, Quarter(2023, 4)) == []


def test_a_year_from_august_uses_the_twelve_months_to_june():
    months = with_effective_date(long_snapshot(), 2023, DAY).input_year(2023)
    assert (months[0], months[-1]) == (date(2022, 7, 1), date(2023, 6, 1))


def test_a_year_falls_back_to_the_newest_month_that_has_data():
    from_november = with_effective_date(long_snapshot(), 2026, date(2026, 11, 1))
    assert from_november.cut_off(2026) == date(2026, 6, 1)


def test_a_day_outside_the_period_or_a_month_that_has_not_ended_is_refused(snapshot):
    with pytest.raises(FeedinError, match="is not in 2023Q3"):
        with_effective_date(snapshot, Q3, date(2023, 10, 1))
    with pytest.raises(FeedinError, match="2023-08 has not ended"):
        with_effective_date(snapshot, Q3, DAY, date(2023, 8, 1))
