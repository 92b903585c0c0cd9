import pytest
import pyxirr
from hypothesis import given
from hypothesis import strategies as st

from feedin.errors import FeedinError
from feedin.methods.pucsl_2026 import bess_formulas as bess_2026
from feedin.methods.pucsl_2026 import plant_formulas as plant_2026
from feedin.methods.pucsl_2026 import prosumer_formulas as prosumer_2026
from tests.cases import BESS

FINANCING = {
    n: BESS[n]
    for n in ("debt_share", "interest_rate", "cost_of_equity", "tax_rate", "capital_allowance")
}
PLANT = FINANCING | {
    "capital_per_kw": 200_000,
    "om_share": 0.02,
    "plant_factor": 0.2,
    "degradation": 0.005,
}


def equity_irr(capital, margins, inputs, idle_years=0, outlay=None):
    """An accountant's year-by-year books, kept apart from the array code."""
    owed = debt = inputs["debt_share"] * capital
    flows = [-outlay if outlay else debt - capital] + [0] * idle_years
    loss = 0
    undeducted = capital
    for year, margin in enumerate(margins):
        interest = owed * inputs["interest_rate"]
        repaid = debt / 6 if year < 6 else 0
        allowance = min(undeducted, inputs["capital_allowance"] * capital)
        taxable = margin - interest - allowance - loss
        loss = max(-taxable, 0)
        owed -= repaid
        undeducted -= allowance
        flows.append(margin - interest - repaid - max(taxable, 0) * inputs["tax_rate"])
    return pyxirr.irr(flows)


financing = st.fixed_dictionaries(
    {
        "debt_share": st.floats(0.5, 0.85),
        "interest_rate": st.floats(0.02, 0.3),
        "cost_of_equity": st.floats(0.05, 0.35),
        "tax_rate": st.floats(0, 0.5),
        "capital_allowance": st.floats(0.03, 1),
    }
)


def test_the_regulators_battery_case():
    sheet = bess_2026.METHOD.run(BESS)
    assert sheet["bess_component"] == pytest.approx(27.57, abs=0.005)
    assert sheet["priority_tariff"] == pytest.approx(51.55, abs=0.005)
    assert (round(sheet["roe"], 2), round(sheet["wacc"], 3)) == (0.21, 0.103)
    # An ROE that repays equity at its cost, but pays no tax, falls well short.
    untaxed = bess_2026.METHOD.run(BESS | {"roe": 0.1419 / (1 - 1.1419**-15)})
    assert round(untaxed["bess_component"], 2) == 24.89


@given(financing)
def test_a_solved_battery_tariff_returns_the_target(inputs):
    sheet = bess_2026.METHOD.run(
        BESS | inputs | {"availability": 0.9, "capacity_basis": "degraded"}
    )
    om = [0.03 * 182_520 * 1.0385**t for t in range(15)]
    for first_year in (sheet["bess_component"] * 1460, sheet["capacity_payment"] / 0.9 * 12):
        margins = [first_year * 0.985**t - om[t] for t in range(15)]
        assert equity_irr(182_520, margins, inputs) == pytest.approx(
            inputs["cost_of_equity"], abs=1e-8
        )


@given(financing)
def test_a_solved_plant_tariff_returns_the_target(inputs):
    rate = plant_2026.METHOD.run(PLANT | inputs)["non_escalable"]
    capital = 200_000 * (1 + (2 * inputs["debt_share"] - 0.5) * inputs["interest_rate"])
    margins = [rate * 1752 * 0.995**t for t in range(20)]
    # Table 1: equity pays its share of the plain cost, in the first year of construction.
    outlay = (1 - inputs["debt_share"]) * 200_000
    assert equity_irr(capital, margins, inputs, 1, outlay) == pytest.approx(
        inputs["cost_of_equity"], abs=1e-8
    )


def test_plant_inputs_from_the_market():
    market = {"interest_rate": None, "awpr": 0.2, "debt_premium": 0.02, "cost_of_equity": None}
    market |= {"risk_free_rate": 0.1, "market_premium": 0.05, "beta": 0.8, "capital_per_kw": None}
    market |= {"survey_capital_per_kw": 200_000, "base_capital_per_kw": 250_000}
    sheet = plant_2026.METHOD.run(PLANT | market | {"capital_escalation": 0.2, "degradation": 0})
    assert sheet["investment_per_kw"] == pytest.approx(250_000)
    assert sheet["om"] == pytest.approx(0.02 * 250_000 / 1752)
    assert sheet["wacc"] == pytest.approx(0.6 * 0.22 * 0.7 + 0.4 * 0.14)
    forward = plant_2026.METHOD.run(PLANT | market | {"capital_escalation": 0, "forward_rate": 0.1})
    assert forward["interest_rate"] == pytest.approx(0.12)


def test_prosumer_table_3():
    shared = ("om_escalation", "cycles_per_year", "depth_of_discharge", "round_trip_efficiency")
    inputs = FINANCING | {name: BESS[name] for name in shared}
    inputs |= {"solar_capital_per_kw": 100_000, "hybrid_solar_capital_per_kw": 120_000}
    inputs |= {"battery_capital_per_kw": 182_520, "hybrid_battery_capital_per_kw": 182_520 * 1.1}
    inputs |= {"om_share": 0.01, "battery_om_share": 0.03, "plant_factor": 0.16, "degradation": 0}
    inputs |= {"battery_degradation": 0.015, "off_priority_share": 0.5, "day_rate": 18}
    sheet = prosumer_2026.METHOD.run(inputs | {"signed_tariff": 36})
    r1, r4 = sheet["r1"], sheet["r4"]
    assert r4 == pytest.approx(27.57, abs=0.005)
    margins = [r1 * 8760 * 0.16 - 1000 * 1.0385**t for t in range(20)]
    assert equity_irr(100_000, margins, FINANCING) == pytest.approx(0.1419, abs=1e-8)
    expected = {
        "new_solar_bess_priority": r4 + 1.2 * r1 / 0.9,
        "new_solar_bess_other": r1 / 2,
        "new_bess_priority": 1.1 * r4 + 20,
        "existing_bess_priority": 1.1 * r4 + 40,
        "existing_bess_other": 18,
    }
    assert {name: sheet[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"loan_years": 16}, "loan_years must not exceed"), ({"debt_share": 1}, "no equity IRR")],
)
def test_refusals(changes, message):
    with pytest.raises(FeedinError, match=message):
        bess_2026.METHOD.run(BESS | changes)


def test_a_dispatchable_plant_is_paid_on_its_nameplate():
    plant = BESS | {"capital_per_kw": 382_520}
    assert round(bess_2026.METHOD.run(plant)["capacity_tariff"]) == 6507
    degraded = bess_2026.METHOD.run(plant | {"capacity_basis": "degraded"})
    assert round(degraded["capacity_tariff"]) == 7030


def test_roe_years_says_when_it_cannot_move_the_rate():
    assert not bess_2026.METHOD.run(BESS).warnings
    assert "give roe" in " ".join(bess_2026.METHOD.run(BESS | {"roe_years": 10}).warnings)
