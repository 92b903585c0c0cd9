"""The 2026 method for plants with batteries, clause 5."""

from dataclasses import dataclass
from typing import Annotated

from feedin.legacy.format_1.formulas import financing_2026 as financing
from feedin.legacy.format_1.formulas import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import amount, share, years
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet


@dataclass(frozen=True, kw_only=True)
class Inputs(financing.Financing):
    capital_per_kw: Annotated[
        Num, amount("LKR/kW", "The battery; or the whole plant, if dispatchable", positive=True)
    ]
    om_share: terms.OmShare
    om_escalation: terms.OmEscalation
    degradation: terms.Degradation
    hours: financing.Hours = default(4)
    cycles_per_year: financing.Cycles
    depth_of_discharge: financing.DepthOfDischarge
    round_trip_efficiency: financing.RoundTripEfficiency
    contract_years: terms.ProjectYears = default(15)
    # Section 5.1.1 says 15 years and 5.2.7 says 10. Only 15 fits the regulator's own case.
    roe_years: Annotated[Num, years("Years of ROE; by default the whole contract")] | None = None
    roe: terms.Roe | None = None
    charging_tariff: Annotated[Num, amount("LKR/kWh", "The standalone plant's tariff")] | None = (
        None
    )
    availability: Annotated[Num, share("The month's availability factor")] = default(1)


def bess_2026(given: Inputs, sheet: Worksheet) -> None:
    """Efficiency divides the charging price only; it does not reduce the energy discharged."""
    line, life = sheet.line, given.contract_years
    year = sheet.timeline(life)
    money = financing.cost_of_capital(given, sheet, year, ("5.2.6", "5.2.7.1", "5.2.8"))
    discharged = line(
        "discharged_kwh_per_kw",
        given.hours * given.depth_of_discharge * given.cycles_per_year,
        "kWh/kW/year",
        "First year's discharge, section 5.1.2",
    )
    battery = financing.Investment(
        capital=given.capital_per_kw,
        years=life,
        energy=financing.fading(discharged, given.degradation, life, year),
        om=financing.rising(given.om_share * given.capital_per_kw, given.om_escalation, life, year),
        roe=given.roe,
        roe_years=given.roe_years,
    )
    component = financing.level_rate(
        sheet, money, battery, "bess_component", "Battery component, section 5.1.2"
    )
    if given.charging_tariff is not None:
        charging = given.charging_tariff / given.round_trip_efficiency
        charging = line("charging", charging, "LKR/kWh", "Charging cost, section 5.1.2")
        line("priority_tariff", charging + component, "LKR/kWh", "Priority hours, section 5.1.2")
    # Capacity fades as the energy does, so NPV(outflow) / (12 NPV(capacity)) reduces to this.
    monthly = component * discharged / 12
    monthly = line("capacity_tariff", monthly, "LKR/kW/month", "If dispatchable, section 5.1.1")
    payment = monthly * given.availability
    line("capacity_payment", payment, "LKR/kW/month", "At the month's availability, section 5.1.1")


METHOD = Method(
    "bess-2026",
    financing.PUBLICATION,
    Inputs,
    bess_2026,
    ("bess_component",),
    shortcuts=financing.SHORTCUTS,
)
