"""A planned contract's rates over its life, worked out by hand."""

from datetime import date

import pytest

from feedin.contracts.projection import project_rates
from feedin.errors import FeedinError
from feedin.methods.methodology import PlannedContract
from tests.snapshots import empty_ledger, snapshot_with

ROOF = PlannedContract(
    technology="rooftop_solar",
    option="",
    kw=5,
    signed_on=date(2018, 3, 1),
    commissioned_on=date(2018, 6, 15),
    years=21,
    life=21,
    rises={"ccpi": ("inflation", 0.04), "usd_lkr": ("exchange_rate_rise", 0.08)},
    priority_share=None,
    rate_after=10,
)
SIGNED_IN_2026 = {"signed_on": date(2026, 9, 1), "commissioned_on": date(2026, 9, 1)}


def test_each_year_has_its_step_and_then_the_rate_after_the_contract(snapshot):
    assert project_rates(snapshot, empty_ledger(), ROOF).rates == (*[22] * 7, *[15.5] * 13, 10)


def test_indices_that_are_not_stored_rise_through_the_offers_levels():
    plant = ROOF._replace(technology="ground_solar", kw=900, years=2, life=2, **SIGNED_IN_2026)
    _, second_year = project_rates(snapshot_with({}), empty_ledger(), plant).rates
    # 18 x (0.7 x 1.08 + 0.3 x 1.04) = 19.22. O&M of 2.72 rises 6% in January 2027 and 2028.
    om = (4 * round(2.72 * 1.06, 2) + 8 * round(2.72 * 1.06**2, 2)) / 12
    assert second_year == pytest.approx(19.22 + om)


def test_an_offer_that_adds_to_an_earlier_rate_cannot_be_projected(snapshot):
    retrofit = ROOF._replace(option="existing-bess", kw=300, **SIGNED_IN_2026)
    with pytest.raises(FeedinError, match="adds to a rate signed before"):
        project_rates(snapshot, empty_ledger(), retrofit)
