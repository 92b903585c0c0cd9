import pytest
import pyxirr
from hypothesis import given
from hypothesis import strategies as st

from feedin.errors import FeedinError
from feedin.methods.ncre_2011.formulas import METHOD
from tests.cases import NCRE


def run(**changes):
    return METHOD.run(NCRE | changes)


def test_dendro_in_2010():
    sheet = run()
    assert sheet["flat"] == pytest.approx(20.70, abs=0.01)
    tiers = [sheet[name] for name in ("tier1_fixed", "tier2_fixed", "om_base")]
    assert tiers == pytest.approx([7.58, 3.10, 1.29], abs=0.005)
    assert sheet["capitalised_per_kw"] == pytest.approx(226_000 * (1 + 0.7 * 0.13))


def test_rates_from_the_market():
    sheet = run(
        interest_rate=None, awdr=0.08, awfdr=0.11, risk_free_rate=0.0987, discount_rate=None
    )
    assert sheet["interest_rate"] == pytest.approx(0.13)
    assert sheet["wacc"] == pytest.approx(0.6 * 0.13 + 0.4 * 0.1887)


def test_local_parts_and_royalty():
    assert run(equipment_share=0.25, local_allowance=0.1)["investment_per_kw"] == pytest.approx(
        231_650
    )
    assert run(royalty_per_kwh=0.5)["flat"] == pytest.approx(run()["flat"] + 0.5)


@given(target=st.floats(0.08, 0.35), debt=st.floats(0.5, 0.8), interest=st.floats(0.03, 0.3))
def test_a_solved_roe_earns_the_cost_of_equity(target, debt, interest):
    roe = run(roe=None, cost_of_equity=target, debt_share=debt, interest_rate=interest)["roe"]
    capitalised = 226_000 * (1 + (2 * debt - 0.5) * interest)
    flows = [-(1 - debt) * 226_000, 0] + [roe * (1 - debt) * capitalised] * 15 + [1.68 * 7008] * 5
    assert pyxirr.irr(flows) == pytest.approx(target, abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loan_years": 21}, "loan_years must not exceed"),
        ({"plant_factor": 1.2}, "at most 1"),
        ({"interest_rate": None}, "Give interest_rate, or else awdr and awfdr"),
        ({"roe": None, "cost_of_equity": 0.2, "debt_share": 1}, "no equity IRR"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(FeedinError, match=message):
        run(**changes)
