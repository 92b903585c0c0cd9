"""The rates of the shipped clauses and decisions: as announced, or worked out by hand."""

from datetime import date, timedelta

import pytest

from feedin.contracts.market import Market
from feedin.contracts.pricing import price_month
from feedin.contracts.terms import SignedRateNeededError, terms_of
from feedin.estimates.rates import schedules
from feedin.periods import Quarter
from tests.contracts.in_memory import (
    RISING,
    agreement,
    market_of,
    methods_moved_back,
    rate,
    rates,
    rates_table,
    refusal,
    rising_market,
)
from tests.snapshots import empty_ledger, parameter_file

# The yearly escalations on the rising series.
OM = 1.06
FUEL = 1.04


@pytest.fixture
def market():
    return rising_market()


@pytest.fixture(scope="module")
def earlier(snapshot):
    return market_of(RISING, methods_moved_back(snapshot))


def estimated_rooftop_rate(market, year, quarter):
    of_quarter = schedules(market.snapshot, "rooftop", Quarter(year, quarter))
    (smallest,) = (schedule for schedule in of_quarter if schedule.band == "0-20")
    return pytest.approx(smallest.parts[0].output.number, abs=0.005)


def test_tiers_turn_on_the_anniversary_and_escalate_each_january(market):
    dendro = agreement(
        "2010-11-25", "2011-03-15", method="ncre-2011", technology="dendro", option="tiered"
    )
    assert rates(market, dendro, "2011-02") == {"not commissioned": None}
    for month in ("2011-03", "2011-12"):
        assert rates(market, dendro, month) == {"all": pytest.approx(7.58 + 1.29 + 9.10)}
    escalated = round(1.29 * OM**8, 2) + round(9.10 * FUEL**8, 2)
    assert rate(market, dendro, "2019-03") == pytest.approx(7.58 + escalated)
    assert rate(market, dendro, "2019-04") == pytest.approx(3.10 + escalated)
    tier_3 = round(1.61 * OM**15, 2) + round(9.10 * FUEL**15, 2) + round(1.68 * FUEL**15, 2)
    assert rate(market, dendro, "2026-04") == pytest.approx(tier_3)
    assert rates(market, dendro, "2031-04") == {"expired": None}


def test_a_later_tariff_never_reprices(market):
    days = {"signed_on": "2021-05-01", "commissioned_on": "2021-09-01"}
    fixed = agreement(**days, method="rooftop", band="0-20", option="fixed")
    assert rates(market, fixed, "2026-01") == {"all": estimated_rooftop_rate(market, 2021, 2)}
    signed = agreement(**days, method="rooftop", band="0 - 20 kw", signed_rate=22)
    assert rates(market, signed, "2026-01") == {"all": 22}


def test_a_variable_contract_follows_each_quarter(market):
    contract = agreement("2022-11-15", "2022-11-20", method="rooftop", band="0-20")
    rows = rates_table(market, [contract], "2025-06", "2025-07").rows
    expected = [estimated_rooftop_rate(market, 2025, quarter) for quarter in (2, 3)]
    assert [float(row["rate"]) for row in rows] == expected
    assert rows[0]["rate"] != rows[1]["rate"]
    assert {row["standing"] for row in rows} == {"estimate"}


def test_a_variable_contract_waits_for_a_quarter_whose_indices_are_not_in(snapshot):
    """The series end in 2023, so the third quarter of 2024 has no rate yet."""
    contract = agreement("2023-07-10", "2023-09-01", method="rooftop", band="0-20")
    problem = refusal(Market(snapshot, empty_ledger()), contract, "2024-07")
    assert problem.waits_for_index
    assert "the rate of 2024Q3 waits" in problem.cause
    assert ".." not in problem.cause


@pytest.mark.parametrize(
    ("signed_on", "cells"),
    [
        ("2018-03-01", {"technology": "rooftop_solar", "kw": 5}),
        ("2018-03-01", {"technology": "rooftop solar", "kw": 5, "signed_rate": 22}),
        ("2008-03-01", {"signed_rate": 22, "signed_rate_from_year_8": 15.5}),
    ],
    ids=["by its decision", "with its first rate", "as signed"],
)
def test_22_for_seven_years_and_then_15_50_needs_no_series(signed_on, cells):
    market = market_of({})
    contract = agreement(signed_on, "2018-06-15", **cells)
    months = ("2025-06", "2025-07", "2038-07")
    assert [rate(market, contract, month) for month in months] == [22, 15.5, None]


def test_another_signed_rate_replaces_every_step_of_the_offer(market):
    contract = agreement("2018-03-01", technology="rooftop_solar", kw=5, signed_rate=21)
    assert [rate(market, contract, month) for month in ("2018-03", "2030-03")] == [21, 21]


@pytest.mark.parametrize(("years", "last_rate"), [(5, 22), (25, 15.5)])
def test_a_contracts_own_years_cut_or_extend_its_offer(market, years, last_rate):
    contract = agreement("2018-03-01", technology="rooftop_solar", kw=5, years=years)
    assert rate(market, contract, f"{2018 + years}-02") == last_rate
    assert rates(market, contract, f"{2018 + years}-03") == {"expired": None}


def test_a_contract_signed_the_day_before_keeps_the_old_rate(market):
    contracts = [
        agreement(day, "2026-10-01", technology="rooftop_solar", kw=5)
        for day in ("2026-08-24", "2026-08-25")
    ]
    rows = rates_table(market, contracts, "2026-11").rows
    assert [float(row["rate"]) for row in rows] == [20.90, 23.11]


def test_the_single_adjustment_and_the_end_of_the_battery(earlier):
    plant = agreement(
        "2010-03-10",
        "2010-06-01",
        method="bess-2026",
        technology="ground_solar",
        band="250+",
        signed_battery=27.08,
        signed_non_escalable=18,
        signed_om=2.72,
    )
    assert rates(earlier, plant, "2010-06") == pytest.approx({"priority": 50.10, "other": 20.72})
    om = round(2.72 * OM, 2)
    assert rates(earlier, plant, "2011-03")["other"] == pytest.approx(18 + om)
    # From the means of 2009 to the levels of March 2011.
    factor = 0.7 * 1.08**2 + 0.3 * 1.04**2
    solar = round(18 * factor, 2) + om
    assert rates(earlier, plant, "2011-04") == pytest.approx(
        {"other": solar, "priority": round(27.08 * factor, 2) + round(solar / 0.9, 2)}
    )
    om = round(2.72 * OM**15, 2)
    assert rates(earlier, plant, "2025-06") == pytest.approx({"all": round(18 * factor, 2) + om})


def test_the_adjustment_starts_from_the_levels_that_the_decision_states():
    market = market_of(
        {
            "usd_lkr": {"2027-09-01": 341.09, "2027-10-01": 341.09 * 1.1},
            "ccpi_2021": {"2027-09-01": 207.7, "2027-10-01": 207.7},
        }
    )
    september, october = (
        agreement(day, "2027-02-01", technology="ground_solar", kw=900)
        for day in ("2026-09-10", "2026-10-10")
    )
    assert rate(market, september, "2027-11") == 18 + 2.72
    # 18 x (0.7 x 1.1 + 0.3) = 19.26. O&M waits for the January after commissioning.
    assert rate(market, october, "2027-11") == pytest.approx(19.26 + 2.72)
    (price,) = price_month(market, terms_of(market, october), october, date(2027, 11, 1))
    steps = {step.name: float(step.value) for step in price.trace.steps}
    assert (steps["usd_lkr at the base"], steps["non_escalable"]) == (341.09, 19.26)


@pytest.mark.parametrize("level", [0, 1000])
def test_a_signed_level_on_another_base_is_refused(earlier, level):
    wind = agreement(
        "2021-01-05", "2021-02-01", method="plant-2026", technology="wind", signed_ccpi=level
    )
    assert "newest base" in refusal(earlier, wind, "2023-01").cause


def test_a_signed_rate_needs_no_base_cost(market):
    contract = agreement("2017-11-25", "2018-01-01", method="rooftop", signed_rate=22)
    assert rates(market, contract, "2026-01") == {"all": 22}


def prosumer(option, **signed):
    return agreement(
        "2026-01-05", "2026-02-01", method="prosumer-2026", band="0-5", option=option, **signed
    )


def test_a_share_that_is_assumed_says_so(market):
    contract = prosumer("existing-bess", signed_r1=36, signed_r3=30)
    rows = rates_table(market, [contract], "2026-03").rows
    assert {row["hours"]: row["assumed"] for row in rows} == {"priority": False, "other": True}


def test_a_reset_replaces_three_years_of_escalation(snapshot):
    reset = parameter_file("plant-2026", "om_reset = 0.5", "2013-01-01")
    market = market_of(RISING, methods_moved_back(snapshot) | reset)
    wind = agreement(
        "2010-01-01", method="plant-2026", technology="wind", signed_non_escalable=0, signed_om=10
    )
    assert rates(market, wind, "2013-01") == {"all": 15}
    assert rates(market, wind, "2014-01") == {"all": round(15 * OM, 2)}


def test_availability_scales_a_capacity_rate(market):
    dispatchable = agreement(
        "2026-01-05",
        "2026-02-01",
        method="bess-2026",
        technology="ground_solar",
        band="dispatchable",
        signed_capacity=5000,
        availability=0.9,
    )
    assert rates(market, dispatchable, "2026-03") == {"all": 4500}


def test_parts_that_follow_another_price(market):
    existing = prosumer("existing-bess", signed_r1=36, signed_r3=30)
    assert rates(market, existing, "2026-03") == {"priority": 70, "other": 18}
    new_solar = prosumer("new-solar-bess", signed_r2=27, signed_r4=30, signed_portion_of_r1=12)
    assert rates(market, new_solar, "2026-03") == {"priority": 60, "other": 12}
    # The day rate is 27.
    battery_alone = prosumer("new-bess", signed_r3=30)
    assert rates(market, battery_alone, "2026-03") == {"priority": pytest.approx(30 + 27 / 0.9)}


def test_a_missing_signed_rate_has_an_error_of_its_own(market):
    with pytest.raises(SignedRateNeededError, match="Give signed_r1"):
        terms_of(market, prosumer("existing-bess"))


@pytest.mark.parametrize(
    ("signed_on", "cells", "says"),
    [
        ("2020-01-01", {"method": "plant-2026", "technology": "wind"}, "not in force in 2020"),
        ("2020-01-01", {"method": "ncre-2011", "technology": "wnd"}, "Did you mean 'wind'"),
        ("2020-01-01", {"method": "rooftop"}, "Give its band"),
        ("2020-01-01", {"method": "rooftop", "band": "0-20", "kw": 30}, "outside its band"),
        ("2020-01-01", {"signed_rate": 2200}, "is over 200 LKR/kWh"),
        ("2020-01-01", {"signed_rate": 22, "signed_om": 2}, "takes no signed_om"),
        ("2020-01-01", {"signed_rate": 22, "option": "variable"}, "its option is variable"),
        (
            "2026-01-01",
            {"method": "prosumer-2026", "band": "0-5", "option": "existing-bess"},
            "Give signed_r1",
        ),
    ],
)
def test_refusals_name_the_line(market, signed_on, cells, says):
    message = str(refusal(market, agreement(signed_on, **cells), "2026-12"))
    assert says in message
    assert "line 2" in message


def test_agreements_that_share_a_price_are_priced_as_they_are_alone(earlier):
    kinds = [
        {"method": "rooftop", "band": "0-20"},
        {"method": "ncre-2011", "technology": "dendro", "option": "tiered"},
        {"method": "plant-2026", "technology": "dendro"},
    ]
    contracts = []
    for n in range(36):
        signed = date(2019, 12, 20) + timedelta(n * 4)
        running = signed + timedelta(n % 5 * 30)
        contracts.append(agreement(str(signed), str(running), id=f"C{n}", **kinds[n % 3]))
    months = [f"{year}-{month:02d}" for year in (2020, 2021) for month in range(1, 13)]

    together = rates_table(earlier, contracts, *months)
    assert together.problems == []
    alone = [row for one in contracts for row in rates_table(earlier, [one], *months).rows]
    assert list(together.rows) == alone
