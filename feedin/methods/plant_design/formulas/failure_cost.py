"""Cost Priority Numbers: section 5.5.1 and annexure B of the thesis."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.errors import FeedinError
from feedin.finance.years import total
from feedin.methods.plant_design.formulas.upfront_cost import THESIS
from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import FRACTION, Quantity, amount
from feedin.model.tracing import Num, plain
from feedin.model.worksheet import Worksheet

HOURS_IN_ANNEXURE_B = 8770


def _each_mode(unit: str, meaning: str, high: float = np.inf) -> Quantity:
    return Quantity(unit, f"{meaning}, for each failure mode", high=high, yearly=True)


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A list of values for the failure modes, and the prices of labour and of lost energy."""

    reading: terms.Reading = "corrected"
    detect_hours: Annotated[Num, _each_mode("hours", "Time to detect")]
    repair_hours: Annotated[Num, _each_mode("hours", "Time to repair")]
    power_loss: Annotated[Num, _each_mode(FRACTION, "Power lost", high=1)]
    multiplier: Annotated[Num, _each_mode("ratio", "Components affected by one failure")]
    failure_rate: Annotated[Num, _each_mode("a year", "Failures of one component")]
    components: Annotated[Num, _each_mode("count", "Components in the plant")]
    energy_share: Annotated[Num, _each_mode(FRACTION, "Energy through one component", high=1)]
    labour_days: Annotated[Num, _each_mode("days", "Labour to fix one failure")]
    other_cost: Annotated[Num, _each_mode("currency", "Detection, parts and transport")]
    in_availability: Annotated[Num, _each_mode("flag", "1 if the Markov model counts it", high=1)]
    labour_per_day: Annotated[Num, amount("currency", "A day's labour")]
    capital_escalation: terms.CapitalEscalation = default(0)
    first_year_kwh: Annotated[Num, amount("kWh", "The plant's energy with no failures")]
    tariff: terms.TariffPerKwh


def failure_cost(given: Inputs, sheet: Worksheet) -> None:
    """Write each failure mode's yearly cost of downtime and of fixing, and their totals.

    The sheet's timeline counts failure modes, not years.
    """
    line = sheet.line
    lengths = {len(plain(value)) for value in sheet.inputs.values() if np.ndim(plain(value)) == 2}
    if len(lengths) > 1:
        raise FeedinError("Each list must have one value for each failure mode.")
    sheet.timeline(np.array([*lengths]), "mode")
    hours = HOURS_IN_ANNEXURE_B if given.reading == "as-published" else terms.HOURS_A_YEAR
    down = (given.detect_hours + given.repair_hours) * given.power_loss * given.multiplier
    down = line("downtime_hours", down, "hours", "Downtime of one failure, eq. 5")
    failures = line(
        "failures", given.failure_rate * given.components, "a year", "Failures, eq. 6 and 7"
    )
    lost = line(
        "lost_share",
        down * failures / hours * given.energy_share,
        FRACTION,
        "Energy lost, eq. 8 and 9",
    )
    downtime = lost * given.first_year_kwh * given.tariff
    downtime = line("downtime_cost", downtime, "currency/year", "Revenue lost, eq. 10")
    each = (given.labour_days * given.labour_per_day + given.other_cost) * (
        1 + given.capital_escalation
    )
    fixing = line("fixing_cost", each * failures, "currency/year", "Cost of fixing, eq. 11")
    cpn = line("cpn", downtime + fixing, "currency/year", "Cost Priority Number, eq. 12")
    line("total_cpn", total(cpn), "currency/year", "All modes, table 24")
    line("repair_cost", total(fixing), "currency/year", "Fixing, all modes")
    others = total(lost * (1 - given.in_availability))
    line("failure_loss", others, FRACTION, "Energy lost, leaving out the Markov model's downtime")


METHOD = Method("failure-cost", THESIS, Inputs, failure_cost, ("total_cpn",))
