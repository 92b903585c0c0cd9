"""How `explain` picks one tariff among a period's rates."""

import pytest

from feedin import FeedinError
from feedin.api.explanations import rates_of_one_tariff
from feedin.estimates.rates import rates_of
from feedin.periods import Quarter


@pytest.fixture(scope="module")
def rooftop_rates(snapshot):
    return rates_of(snapshot, Quarter.parse("2023Q3"), "rooftop")


def test_a_band_picks_one_rooftop_tariff(rooftop_rates):
    (rate,) = rates_of_one_tariff(rooftop_rates, {"band": "0-20", "component": "total"})
    assert rate.key["band"] == "0-20"


def test_filters_that_fit_several_tariffs_name_the_one_to_add(rooftop_rates):
    with pytest.raises(FeedinError, match="Add --band with one of: 0-20, "):
        rates_of_one_tariff(rooftop_rates, {"band": None})


def test_a_misspelt_filter_names_the_nearest_value(rooftop_rates):
    with pytest.raises(FeedinError, match="Did you mean '0-20'"):
        rates_of_one_tariff(rooftop_rates, {"band": "0-21"})
