"""Sweeps, beside the same models in loops on pyxirr and numpy-financial, and on PySAM."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import numpy_financial
import pyarrow.parquet as pq
import pyxirr

from benchmarks.measure import Measure, feedin, report
from feedin.methods.registry import method_named
from feedin.risk.draws import DRAWS_PER_BLOCK, Sweep
from feedin.risk.sobol import SobolPoints
from feedin.risk.specification import parse_variations
from tests import sam
from tests.cases import BESS, EXAMPLES, LCOE, as_settings
from tests.methods.test_project import drawn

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


def _rate(function, scenarios):
    started = time.perf_counter()
    for scenario in scenarios:
        function(*scenario)
    return len(scenarios) / (time.perf_counter() - started)


def _kernel_rate() -> float:
    varied = [f"{name}=uniform{ends}" for name, ends in VARIED.items()]
    variations = parse_variations(method_named("lcoe"), varied, [], None)
    study, _ = Sweep("lcoe", LCOE, variations, OUTPUTS).with_engine("compiled", 0)
    block = variations.values_at(SobolPoints(len(VARIED), 1, 0, DRAWS_PER_BLOCK).generate())
    study.kernel.run(block)
    return DRAWS_PER_BLOCK * _rate(lambda: study.kernel.run(block), [()] * 100)


def _best(*arguments) -> Measure:
    """Of three, since the hardware is shared."""
    return min((feedin(*arguments) for _ in range(3)), key=lambda measure: measure.seconds)


def _lcoe(scratch: Path) -> None:
    feedin(*SWEEP, "--draws", 50_000, "--engine", "compiled", "--out", scratch / "draws.parquet")
    ours = pq.read_table(scratch / "draws.parquet").to_pydict()
    scenarios = list(zip(*(ours[name] for name in VARIED), strict=True))
    rates = {}
    for name, (loop, count) in LOOPS.items():
        theirs = np.array([loop(*scenario) for scenario in scenarios[:2000]])
        _agree(name, np.abs(theirs - np.array([ours[output][:2000] for output in OUTPUTS]).T).max())
        rates[name] = max(_rate(loop, scenarios[:count]) for _ in range(3))
    small, large = (_best(*SWEEP, "--draws", draws) for draws in (2_000_000, 20_000_000))
    plain = feedin(*SWEEP, "--draws", 20_000_000, "--engine", "numpy")
    rates["feedin on NumPy, 20 million draws"] = 2e7 / plain.seconds
    rates["feedin compiled, 2 million draws"] = 2e6 / small.seconds
    rates["feedin compiled, 20 million draws"] = 2e7 / large.seconds
    rates["its kernel alone, on one core"] = _kernel_rate()
    for name, rate in rates.items():
        print(f"{name:<52}{rate:>12,.0f} a second{rate / rates['pyxirr loop']:>9.3g} x pyxirr")
    report("2 million draws, against 25 x pyxirr", small, 2e6 / (25 * rates["pyxirr loop"]), 1024)
    report("20 million draws, against 80 x pyxirr", large, 2e7 / (80 * rates["pyxirr loop"]), 1024)
    report(
        "2 million draws, kept as Parquet",
        _best(*SWEEP, "--draws", 2_000_000, "--out", scratch / "draws.parquet"),
    )


def _agree(name: str, gap: float) -> None:
    print(f"largest difference from {name}: {gap:.1e}")
    if not gap <= 1e-9:
        raise SystemExit("The results disagree, so their speeds cannot be compared.")


def _engines(name: str, *arguments) -> None:
    for engine in ("numpy", "compiled"):
        measure = feedin(*arguments, "--draws", 2_000_000, "--engine", engine)
        report(f"{name}, 2 million draws, {engine}: {2e6 / measure.seconds:,.0f}/s", measure)


def _project(scratch: Path) -> None:
    plant = drawn(2) | {"tax_losses": "credited"}
    varied = {"capital_cost": (150e6, 220e6), "interest_rate": (0.08, 0.15), "tariff": (20, 28)}
    sweep = ["sweep", "project", *as_settings(plant)]
    sweep += [f"--vary={name}=uniform{ends}" for name, ends in varied.items()]
    feedin(*sweep, "--draws", 64, "--engine", "compiled", "--out", scratch / "draws.parquet")
    model, started, gap = sam.single_owner(), time.perf_counter(), 0.0
    rows = pq.read_table(scratch / "draws.parquet").to_pylist()
    for row in rows:
        theirs = sam.run(model, plant | {name: row[name] for name in varied})
        gap = np.max([gap, *(abs(row[n] / theirs[n] - 1) for n in ("debt", "min_dscr", "lcoe"))])
    rate = len(rows) / (time.perf_counter() - started)
    print(f"{'PySAM, sculpted debt':<52}{rate:>12,.0f} a second")
    _agree("PySAM", gap)
    _engines("project", *sweep)


def run(scratch: Path) -> None:
    _lcoe(scratch)
    _project(scratch)
    varied = {
        "capital_per_kw": (2e5, 3e5),
        "interest_rate": (0.08, 0.15),
        "plant_factor": (0.18, 0.24),
    }
    fixed = {
        name: BESS[name]
        for name in (
            "debt_share",
            "cost_of_equity",
            "tax_rate",
            "capital_allowance",
            "om_share",
        )
    }
    _engines(
        "plant-2026",
        "sweep",
        "plant-2026",
        *as_settings(fixed | {"degradation": 0.005}),
        *(f"--vary={name}=uniform{ends}" for name, ends in varied.items()),
    )
