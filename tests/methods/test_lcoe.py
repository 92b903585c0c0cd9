import pytest
import pyxirr
from hypothesis import given
from hypothesis import strategies as st

from feedin.errors import FeedinError
from feedin.methods.plant_design.formulas.lcoe import METHOD
from tests.cases import EXAMPLES, LCOE


def run(**changes):
    return METHOD.run(LCOE | changes)


def test_both_readings():
    published, corrected = run(reading="as-published"), run()
    assert round(published["lcoe"], 2) == 16.53
    assert [round(published[n], 4) for n in ("project_irr", "equity_irr")] == [0.1709, 0.1867]
    assert published.cash_flow()[1]["profit_after_tax"] == pytest.approx(5_407_505.32, abs=0.01)
    results = [corrected[name] for name in ("lcoe", "project_irr", "equity_irr")]
    assert results == pytest.approx([15.732875, 0.146717, 0.149932], abs=5e-7)


def test_a_plant_small_enough_to_check_by_hand():
    sheet = run(
        capital=1000,
        energy_kwh=[100] * 4,
        tariff=5,
        debt_share=0.5,
        interest_rate=0.1,
        loan_years=2,
        om_share=0.1,
        om_escalation=0,
        tax_rate=0,
        discount_rate=0,
    )
    expected = {
        "lcoe_unlevered": 1400 / 400,
        "lcoe": 1475 / 400,
        "break_even_tariff": 1475 / 400,
        "npv": 600,
        "payback_years": 2.5,
        "min_dscr": 400 / 300,
    }
    assert {name: sheet[name] for name in expected} == pytest.approx(expected)


def test_only_the_published_reading_refunds_tax():
    taxes = [
        run(outage_months=6, reading=r).cash_flow()[1]["tax"] for r in ("as-published", "corrected")
    ]
    assert taxes[0] < 0 == taxes[1]


@given(rate=st.floats(0.02, 0.3), interest=st.floats(0.02, 0.3), tax=st.floats(0, 0.5))
def test_the_break_even_tariff_earns_the_discount_rate(rate, interest, tax):
    inputs = {"discount_rate": rate, "interest_rate": interest, "tax_rate": tax}
    tariff = run(**inputs)["break_even_tariff"]
    sheet = run(**inputs, tariff=tariff)
    assert sheet["lcoe"] == pytest.approx(tariff)
    flows = [row["equity_flow"] for row in sheet.cash_flow()]
    assert pyxirr.irr(flows) == pytest.approx(rate, abs=1e-8)


def test_no_irr_or_several_says_so():
    hopeless = run(tariff=0.1)
    assert hopeless.results()["project_irr"] is hopeless.results()["payback_years"] is None
    assert "There is no project_irr" in " ".join(hopeless.warnings)
    # Flows of -100, 230 and -132 return both 10% and 20%.
    twice = run(
        capital=100,
        energy_kwh=[362, 0],
        tariff=1,
        loan_years=1,
        om_share=0,
        om_escalation=0,
        repair_cost=132,
        tax_rate=0,
    )
    assert twice.results()["project_irr"] is None
    assert "more than one project_irr" in " ".join(twice.warnings)


def test_refusals():
    with pytest.raises(FeedinError, match="loan_years must not exceed the 20 years"):
        run(loan_years=21)
    with pytest.raises(FeedinError, match="supplies no energy"):
        run(energy_factor=0)


def test_the_discount_rate_of_no_npv_is_the_project_irr(cli):
    goal = ["--solve-for", "discount_rate", "--target", "npv=0"]
    solved = cli.json("calc", "lcoe", "--params", EXAMPLES / "lcoe.toml", *goal)
    assert solved["discount_rate"] == pytest.approx(solved["project_irr"])
