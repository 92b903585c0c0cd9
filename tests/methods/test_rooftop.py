from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from feedin.errors import FeedinError
from feedin.methods.rooftop.formulas import METHOD
from tests.cases import ROOFTOP


def run(**changes):
    return METHOD.run(ROOFTOP | changes)


def test_known_results():
    assert run()["tariff"] == pytest.approx(31.489683, abs=1e-6)
    at_one = run(capital_escalation=0.148)
    assert at_one["k"] == pytest.approx(1, abs=1e-15)
    assert at_one["tariff"] == pytest.approx(32.731814, abs=1e-6)


def closed_forms(k, loan, life, om_escalation):
    """Eq. 4, 6 and 8 (sign mended) in exact arithmetic, nudged off their removable poles."""
    k = Fraction(k) + Fraction(1, 10**30)
    alpha = (1 + Fraction(om_escalation)) * k
    return (
        Fraction(loan + 1, loan) - 1 / (loan * (1 - k)) + k**loan / (1 - k**loan),
        (1 - k) / (1 - alpha) * (1 - alpha**life) / (1 - k**life),
        k / (1 - k) - life * k**life / (1 - k**life),
    )


@given(
    k=st.floats(0.5, 2.5) | st.floats(1 - 1e-7, 1 + 1e-7),
    loan=st.integers(1, 15),
    more=st.integers(0, 15),
    om_escalation=st.floats(0, 0.1),
)
@example(k=1.0, loan=10, more=10, om_escalation=0.02)
@example(k=1 / 1.02, loan=10, more=10, om_escalation=0.02)
def test_sums_equal_the_closed_forms_through_k_of_one(k, loan, more, om_escalation):
    sheet = run(
        capital_escalation=k * 1.148 - 1,
        loan_years=loan,
        project_years=loan + more,
        om_escalation=om_escalation,
    )
    interest, gamma, age = map(float, closed_forms(k, loan, loan + more, om_escalation))
    assert sheet["eqir"] == pytest.approx(0.14 * interest, rel=1e-11)
    assert sheet["gamma"] == pytest.approx(gamma, rel=1e-11)
    assert sheet["mean_age"] == pytest.approx(age, rel=1e-11, abs=1e-12)


def test_printed_sign_of_eq_8_costs_a_third_of_the_energy():
    at_97 = {"capital_escalation": 0.97 * 1.148 - 1}
    first_year = 8760 * 0.16
    assert round(run(**at_97)["energy_kwh_per_kw"] / first_year, 2) == 0.95
    assert round(run(**at_97, reading="as-published")["energy_kwh_per_kw"] / first_year, 2) == 0.66


@pytest.mark.parametrize("escalation", [0.145, 0.148])
def test_as_published_refuses_energy_that_is_not_positive(escalation):
    with pytest.raises(FeedinError, match="no positive energy"):
        run(capital_escalation=escalation, reading="as-published")


def test_k_above_one_warns_and_can_be_annualised():
    assert any("k exceeds 1" in text for text in run(capital_escalation=0.21).warnings)
    annualised = run(capital_escalation=0.21, k_basis="annualised", years_since_base=2)
    assert annualised["k"] == pytest.approx(1.1 / 1.148)
    assert annualised["capital_per_kw"] == pytest.approx(242_000)


@pytest.mark.parametrize(
    ("collar", "expected"),
    [
        ({"baseload_cost": 35, "smc_day": 50}, 35),
        ({"baseload_cost": 20, "smc_day": 30}, 28.5),
        ({"baseload_cost": 20, "smc_day": 50}, 31.489683),
        ({"smc_day": 30}, 28.5),
    ],
)
def test_clamp(collar, expected):
    assert run(**collar)["tariff"] == pytest.approx(expected)


@pytest.mark.parametrize(("paid", "carried"), [(18, 2), (25, 0), (30, -1.5)])
def test_eq_7_carries_the_previous_excess_forward(paid, carried):
    sheet = run(collar="carry-forward", baseload_cost=20, smc_day=30, previous_tariff=paid)
    assert sheet["tariff"] == pytest.approx(31.489683 + carried)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"baseload_cost": 40, "smc_day": 30}, "floor .* above the ceiling"),
        ({"loan_years": 25}, "loan_years must not exceed"),
        ({"awpr": 12}, "for 12%, write 0.12"),
        ({"plant_factor": 0}, "above 0"),
        ({"loan_years": 7.5}, "whole number"),
        ({"awpr": float("nan")}, "out of range"),
        ({"plant_facter": 0.2}, "Did you mean 'plant_factor'"),
        ({"awpr": None}, "needs a value for: awpr"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(FeedinError, match=message):
        run(**changes)


def test_arrays_give_what_single_scenarios_give():
    lives = np.array([12.0, 20.0, 25.0])
    together = run(project_years=lives).lines["tariff"].value
    assert together.tolist() == [run(project_years=life)["tariff"] for life in lives.tolist()]
