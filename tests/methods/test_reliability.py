from math import comb, factorial

import numpy as np
import pytest
from scipy.linalg import expm

from feedin.methods.plant_design.formulas.markov import MarkovChain, availability, steady_state
from feedin.methods.plant_design.formulas.reliability import METHOD
from tests.cases import as_settings

STRING = {"inverters": 15, "failures_per_year": 0.125, "repair_days": 30, "energy_kwh": 1_418_000}
REPAIR = 365 / 30


def test_table_18(cli):
    result = cli.json("calc", "reliability", *as_settings(STRING), "--states")
    assert result["expected_energy_kwh"] == pytest.approx(1_403_500, abs=100)
    assert result["availability"] == pytest.approx(0.989831, abs=1e-6)
    # The recurrence of the thesis's figure 7-16.
    expected = [REPAIR / (15 * 0.125 + REPAIR)]
    for working in range(14, -1, -1):
        expected.append(expected[-1] * (working + 1) * 0.125 / (working * 0.125 + REPAIR))
    assert [state["probability"] for state in result["states"]] == pytest.approx(expected, rel=1e-9)


def test_one_crew_is_the_machine_repair_queue():
    weights = np.array([comb(15, k) * factorial(k) * (0.5 / REPAIR) ** k for k in range(16)])
    assert steady_state(MarkovChain(15, 0.5, REPAIR, 1)) == pytest.approx(weights / weights.sum())


def test_a_crew_for_every_inverter_equals_the_closed_form():
    free, crewed = METHOD.run(STRING), METHOD.run(STRING | {"crews": 15})
    assert crewed.results() == pytest.approx(free.results(), rel=1e-7)
    assert free["first_year_availability"] > free["lifetime_availability"] > free["availability"]


def test_a_growing_backlog_agrees_with_the_matrix_exponential():
    size, failing = 41, 0.4
    rates = np.zeros((size + 1, size + 1))
    for failed in range(size - 1):
        rates[failed + 1, failed], rates[failed, failed + 1] = (40 - failed) * failing, REPAIR
    rates -= np.diag(rates.sum(axis=0))
    # One more row integrates the working share over time.
    rates[size, :size] = 1 - np.arange(size) / 40
    expected = np.diff([expm(rates * year)[size, 0] for year in range(6)])
    assert availability(MarkovChain(40, failing, REPAIR, 1), 5)[1] == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize(
    ("crews", "expected"),
    [
        (None, REPAIR / (0.04 + REPAIR)),
        (100_000, REPAIR / (0.04 + REPAIR)),
        # Crews that are never idle repair exactly as fast as the working inverters fail.
        (100, 100 * REPAIR / 0.04 / 100_000),
        (1, REPAIR / 0.04 / 100_000),
    ],
)
def test_stable_at_100000_inverters(crews, expected):
    chain = MarkovChain(100_000, 0.04, REPAIR, crews)
    probabilities = steady_state(chain)
    assert probabilities.min() >= 0
    assert chain.working_share(probabilities) == pytest.approx(expected, rel=1e-8)
