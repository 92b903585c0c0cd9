"""Our LCOE on arrays, beside the same model in a loop on pyxirr and numpy-financial, and PySAM."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import numpy_financial
import pyarrow.parquet as pq
import pyxirr

from benchmarks.measure import feedin, report
from tests.cases import EXAMPLES, LCOE

VARIED = {"capital": (110e6, 140e6), "interest_rate": (0.10, 0.18), "energy_factor": (0.94, 1.06)}
OUTPUTS = ("lcoe", "project_irr", "equity_irr")
SWEEP = ["sweep", "lcoe", "--params", EXAMPLES / "lcoe.toml"]
SWEEP += [f"--vary={name}=uniform{ends}" for name, ends in VARIED.items()]
SWEEP += [f"--output={name}" for name in OUTPUTS]


def one_scenario(library, capital, interest_rate, energy_factor):
    """The corrected model, as one would write it for a library of single cash flows."""
    tariff, tax_rate, loan_years = LCOE["tariff"], LCOE["tax_rate"], LCOE["loan_years"]
    owed = debt = capital * LCOE["debt_share"]
    om, loss, depreciation = capital * LCOE["om_share"], 0.0, capital / len(LCOE["energy_kwh"])
    project, equity, costs, energies = [-capital], [debt - capital], [capital - debt], [0.0]
    for year, kwh in enumerate(LCOE["energy_kwh"]):
        energy, interest = kwh * energy_factor, owed * interest_rate
        repaid = debt / loan_years if year < loan_years else 0.0
        taxable = energy * tariff - om - depreciation - interest - loss
        tax, loss = (taxable * tax_rate, 0.0) if taxable > 0 else (0.0, -taxable)
        project.append(energy * tariff - om - tax)
        equity.append(project[-1] - interest - repaid)
        costs.append(repaid + interest + om + tax)
        energies.append(energy)
        owed, om = owed - repaid, om * (1 + LCOE["om_escalation"])
    rate = LCOE["discount_rate"]
    return (
        library.npv(rate, costs) / library.npv(rate, energies),
        library.irr(project),
        library.irr(equity),
    )


def one_scenario_on_arrays(library, capital, interest_rate, energy_factor):
    """The same, with a NumPy array for each line. At 20 years that is slower than plain Python."""
    energy, loan_years = np.array(LCOE["energy_kwh"]) * energy_factor, LCOE["loan_years"]
    age, debt = np.arange(len(energy)), capital * LCOE["debt_share"]
    om = capital * LCOE["om_share"] * (1 + LCOE["om_escalation"]) ** age
    interest = interest_rate * debt * np.maximum(1 - age / loan_years, 0)
    service = interest + debt / loan_years * (age < loan_years)
    margin = energy * LCOE["tariff"] - om
    taxed = np.maximum.accumulate(
        np.maximum(np.cumsum(margin - capital / len(energy) - interest), 0)
    )
    tax = LCOE["tax_rate"] * np.diff(taxed, prepend=0)
    costs = library.npv(LCOE["discount_rate"], np.append(capital - debt, service + om + tax))
    return (
        costs / library.npv(LCOE["discount_rate"], np.append(0, energy)),
        library.irr(np.append(-capital, margin - tax)),
        library.irr(np.append(debt - capital, margin - tax - service)),
    )


LOOPS = {
    "pyxirr loop": (partial(one_scenario, pyxirr), 50_000),
    "pyxirr loop, a NumPy array a line": (partial(one_scenario_on_arrays, pyxirr), 20_000),
    "numpy-financial loop": (partial(one_scenario, numpy_financial), 3_000),
}


def _pysam(capital, interest_rate, energy_factor, model):
    model.SystemCosts.total_installed_cost = capital
    model.FinancialParameters.term_int_rate = 100 * interest_rate
    model.SystemOutput.gen = [LCOE["energy_kwh"][0] * energy_factor / 8760] * 8760
    model.execute()
    return model.Outputs.lcoe_nom


def _rate(function, scenarios):
    started = time.perf_counter()
    for scenario in scenarios:
        function(*scenario)
    return len(scenarios) / (time.perf_counter() - started)


def run(scratch: Path) -> None:
    from PySAM import Singleowner

    feedin(*SWEEP, "--draws", 50_000, "--out", scratch / "draws.parquet")
    ours = pq.read_table(scratch / "draws.parquet").to_pydict()
    scenarios = list(zip(*(ours[name] for name in VARIED), strict=True))
    rates = {}
    for name, (loop, count) in LOOPS.items():
        theirs = np.array([loop(*scenario) for scenario in scenarios[:2000]])
        gap = np.abs(theirs - np.array([ours[output][:2000] for output in OUTPUTS]).T).max()
        print(f"largest difference from the {name}: {gap:.1e}")
        if not gap <= 1e-9:
            raise SystemExit("The results disagree, so their speeds cannot be compared.")
        rates[name] = _rate(loop, scenarios[:count])
    model = Singleowner.default("PVWattsSingleOwner")
    model.FinancialParameters.analysis_period = 20
    model.SystemOutput.assign({"degradation": [0.5], "system_capacity": 1000})
    rates["PySAM Singleowner, a fuller model"] = _rate(lambda *s: _pysam(*s, model), scenarios[:60])

    small, large = (feedin(*SWEEP, "--draws", draws) for draws in (2_000_000, 20_000_000))
    rates["feedin, 2 million draws, whole process"] = 2e6 / small.seconds
    rates["feedin, 20 million draws, whole process"] = 2e7 / large.seconds
    for name, rate in rates.items():
        print(f"{name:<52}{rate:>12,.0f} a second{rate / rates['pyxirr loop']:>9.3g} x pyxirr")
    report("2 million draws, against 50 x pyxirr", small, 2e6 / (50 * rates["pyxirr loop"]))
    report("20 million draws", large, 11 * small.seconds, 1024)
