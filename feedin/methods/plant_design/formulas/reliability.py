"""Availability and expected energy: section 5.4 of the thesis, with crews and the first years."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.finance.years import total
from feedin.methods.plant_design.formulas.upfront_cost import THESIS
from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import FRACTION, Quantity, amount
from feedin.model.tracing import Num, plain, recorded
from feedin.model.worksheet import Worksheet

DAYS_A_YEAR = 365


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """How often a plant's inverters fail and how fast they are repaired. No `crews`: no limit."""

    inverters: terms.Inverters
    failures_per_year: Annotated[Num, Quantity("a year", "Failures of one inverter", high=100)]
    repair_days: Annotated[Num, Quantity("days", "Mean time to repair", high=3650, positive=True)]
    energy_kwh: Annotated[Num, amount("kWh", "First year's energy with no failures")]
    crews: (
        Annotated[
            Num, Quantity("count", "Crews, each on one inverter at a time", 1, 1e6, whole=True)
        ]
        | None
    ) = None
    project_years: terms.ProjectYears = default(20)


def reliability(given: Inputs, sheet: Worksheet) -> None:
    """Write the share of inverters working, in the long run and in each year, and the energy."""
    line = sheet.line
    year = sheet.timeline(given.project_years)
    failure = given.failures_per_year
    repair = line(
        "repairs_per_year", DAYS_A_YEAR / given.repair_days, "a year", "Repair rate, eq. 1"
    )
    if given.crews is None:
        # Each inverter is then a two-state chain of its own, whatever their number, and eq. 2
        # and 4 reduce to this.
        both = failure + repair
        settled = repair / both
        yearly = (
            settled + (1 - settled) * (np.exp(-both * (year - 1)) - np.exp(-both * year)) / both
        )
    else:
        settled, yearly = _with_crews(given, repair, sheet)
    settled = line("availability", settled, FRACTION, "Long-run share of inverters working, eq. 4")
    line("expected_energy_kwh", given.energy_kwh * settled, "kWh", "At that availability, eq. 4")
    yearly = line("yearly_availability", yearly, FRACTION, "Mean of the year, from a new plant")
    first = line("first_year_availability", total(yearly * (year <= 1)), FRACTION, "Mean of year 1")
    line("first_year_energy_kwh", given.energy_kwh * first, "kWh", "Expected in year 1")
    lifetime = total(yearly * (year <= given.project_years)) / given.project_years
    line("lifetime_availability", lifetime, FRACTION, "Mean over the project")


def _with_crews(given: Inputs, repair: Num, sheet: Worksheet) -> tuple[Num, Num]:
    """Return the long-run and the yearly availability, solving a chain for each scenario."""
    # Imported here, because SciPy is slow to load and most commands do not need it.
    from feedin.methods.plant_design.formulas.markov import MarkovChain, availability

    operands = (given.inverters, given.failures_per_year, repair, given.crews)
    inverters, failure_rate, repair_rate, crews = np.broadcast_arrays(*map(plain, operands))
    settled = np.full(len(inverters), np.nan)
    yearly = np.full((sheet.last_year, len(inverters)), np.nan)
    for scenario in np.flatnonzero(~sheet.failed(len(inverters))):
        chain = MarkovChain(
            inverters=int(inverters[scenario]),
            failure_rate=float(failure_rate[scenario]),
            repair_rate=float(repair_rate[scenario]),
            crews=int(crews[scenario]),
        )
        settled[scenario], yearly[:, scenario] = availability(chain, sheet.last_year)
    return recorded("markov", settled, *operands), recorded("markov", yearly, *operands)


def state_probabilities(sheet: Worksheet) -> list[dict[str, float]]:
    """Return the long-run probability of each number of working inverters, most first (eq. 3)."""
    # Imported here, because SciPy is slow to load and most commands do not need it.
    from feedin.methods.plant_design.formulas.markov import MarkovChain, steady_state

    inputs = {name: value.item() for name, value in sheet.inputs.items()}
    chain = MarkovChain(
        inverters=int(inputs["inverters"]),
        failure_rate=inputs["failures_per_year"],
        repair_rate=sheet["repairs_per_year"],
        crews=int(inputs["crews"]) if "crews" in inputs else None,
    )
    return [
        {"working": chain.inverters - failed, "probability": probability}
        for failed, probability in enumerate(steady_state(chain).tolist())
    ]


METHOD = Method(
    "reliability",
    THESIS,
    Inputs,
    reliability,
    ("availability", "expected_energy_kwh"),
    details={"states": state_probabilities},
)
