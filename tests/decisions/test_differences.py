"""What changed between two sets of rates, and each driver's part of it."""

from itertools import permutations

import pytest

from feedin.decisions.differences import (
    changed_inputs,
    difference_rows,
    differences,
    unmatched_labels,
)
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.methods.rooftop import formulas as rooftop
from feedin.periods import Quarter
from tests.cases import ROOFTOP
from tests.snapshots import parameter_file, snapshot_with
from tests.steady_series import SERIES

Q2, Q3 = Quarter(2023, 2), Quarter(2023, 3)


def smallest_band(before, after, **options):
    difference = differences(before, after, **options)[0]
    assert difference.after.schedule.band == "0-20"
    return difference


def drivers_that_moved(difference):
    return {driver for driver, part in difference.parts().items() if part} - {"rounding"}


def test_parts_are_the_mean_effect_over_every_order(snapshot):
    ratios = {"exchange rate": 1.1, "PPI": 1.05, "inflation": 1.1, "fuel": 1.3}

    def tariff(moved):
        fx, ppi, prices, fuel = (ratio if name in moved else 1 for name, ratio in ratios.items())
        escalation = 0.8 * fx * ppi + 0.016 * fuel + 0.184 * prices - 1
        inputs = ROOFTOP | {"base_capital_per_kw": 222_200, "capital_escalation": escalation}
        return rooftop.METHOD.run(inputs)["tariff"]

    expected = dict.fromkeys(ratios, 0)
    for order in permutations(ratios):
        for position, name in enumerate(order):
            expected[name] += (tariff(order[: position + 1]) - tariff(order[:position])) / 24

    second, third = rates_of(snapshot, Q2), rates_of(snapshot, Q3)
    difference = smallest_band(second, third)
    parts = difference.parts()
    assert {name: parts[name] for name in ratios} == pytest.approx(expected)
    assert sum(parts.values()) == pytest.approx(difference.change, abs=1e-12)
    opposite = {name: -part for name, part in parts.items()}
    assert smallest_band(third, second).parts() == pytest.approx(opposite)


def test_a_revised_month_is_named_and_is_the_only_driver(snapshot):
    revised = snapshot_with(SERIES | {"us_ppi": SERIES["us_ppi"] | {"2023-02-01": 211}})
    difference = smallest_band(rates_of(snapshot, Q3), rates_of(revised, Q3))
    assert changed_inputs([difference]) == [
        {"driver": "PPI", "name": "us_ppi 2023-02", "before": 210, "after": 211, "unit": None}
    ]
    assert drivers_that_moved(difference) == {"PPI"}


def test_parameters_are_one_driver_unless_asked_for_by_name(snapshot):
    changed = snapshot_with(files=parameter_file("rooftop", "plant_factor = 0.2\nom_share = 0.02"))
    before, after = rates_of(snapshot, Q3), rates_of(changed, Q3)
    assert drivers_that_moved(smallest_band(before, after)) == {"parameters"}
    by_name = smallest_band(before, after, by_name=True)
    assert drivers_that_moved(by_name) == {"plant_factor", "om_share"}


def test_a_new_base_cost_window_counts_as_parameters(snapshot):
    before, after = rates_of(snapshot, Quarter(2022, 4)), rates_of(snapshot, Quarter(2023, 1))
    difference = smallest_band(before, after)
    assert "parameters" in drivers_that_moved(difference)
    assert "formulas" not in difference.parts()
    assert abs(difference.parts()["rounding"]) <= 0.01


def test_the_collar_is_a_driver_of_its_own(snapshot):
    capped = snapshot_with(
        SERIES | {"smc_day": dict.fromkeys(["2024-01-01", "2024-02-01", "2024-03-01"], 25)}
    )
    quarter = Quarter(2024, 2)
    difference = smallest_band(rates_of(snapshot, quarter), rates_of(capped, quarter))
    # The ceiling is 95% of the daytime marginal cost.
    assert float(difference.after.payable) == 23.75
    assert drivers_that_moved(difference) == {"collar"}


def test_a_shorter_life_is_the_same_rate_but_another_method_is_not(snapshot):
    quarterly = rates_of(snapshot, Q3)
    shorter = snapshot_with(files=parameter_file("rooftop", "project_years = 15"))
    assert unmatched_labels(quarterly, rates_of(shorter, Q3)) == []
    annual = rates_of(snapshot, 2023)
    assert "rooftop rooftop_solar 0-20, years 1-20" in unmatched_labels(quarterly, annual)
    with pytest.raises(FeedinError, match="no rate in common"):
        difference_rows(quarterly, annual)
