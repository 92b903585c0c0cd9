"""The 2026 method for plants with batteries, clause 5."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.finance.discounting import levelised
from feedin.methods.pucsl_2026 import financing_formulas as financing
from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import amount, option, share, years
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet


@dataclass(frozen=True, kw_only=True)
class Inputs(financing.Financing):
    """The cost and duty of 1 kW of battery, and its finance."""

    capital_per_kw: Annotated[
        Num,
        amount("currency/kW", "The battery; or the whole plant, if dispatchable", positive=True),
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
    charging_tariff: (
        Annotated[Num, amount("currency/kWh", "The standalone plant's tariff")] | None
    ) = None
    # Availability counts lost capacity already, so "degraded" pays for that loss twice.
    capacity_basis: Annotated[
        str, option("The capacity that section 5.1.1 divides by", "nameplate", "degraded")
    ] = "nameplate"
    availability: Annotated[Num, share("The month's availability factor")] = default(1)


def bess_2026(given: Inputs, sheet: Worksheet) -> None:
    """Write the battery's rate per kWh in priority hours, and its monthly capacity tariff per kW.

    Efficiency divides the charging price only; it does not reduce the energy discharged.
    """
    line = sheet.line
    life = given.contract_years
    year = sheet.timeline(life)
    rates = financing.cost_of_capital(given, sheet, year, ("5.2.6", "5.2.7.1", "5.2.8"))
    discharged = line(
        "discharged_kwh_per_kw",
        given.hours * given.depth_of_discharge * given.cycles_per_year,
        "kWh/kW/year",
        "First year's discharge, section 5.1.2",
    )
    battery = financing.Investment(
        capital=given.capital_per_kw,
        years=life,
        energy=financing.degrading(discharged, given.degradation, life, year),
        om=financing.escalating(
            given.om_share * given.capital_per_kw, given.om_escalation, life, year
        ),
        roe=given.roe,
        roe_years=given.roe_years,
    )
    component = financing.level_rate(
        sheet, rates, battery, "bess_component", "Battery component, section 5.1.2"
    )
    if given.charging_tariff is not None:
        charging = given.charging_tariff / given.round_trip_efficiency
        charging = line("charging", charging, "currency/kWh", "Charging cost, section 5.1.2")
        line(
            "priority_tariff", charging + component, "currency/kWh", "Priority hours, section 5.1.2"
        )
    # The outflow's NPV is the component times that of the energy, which fades as capacity does.
    monthly = component * discharged / 12
    if given.capacity_basis == "nameplate":
        capacity_left = financing.degrading(np.ones(1), given.degradation, life, year)
        monthly = monthly * levelised(capacity_left, 1.0 * (year <= life), rates.factors)
    monthly = line(
        "capacity_tariff", monthly, "currency/kW/month", "If dispatchable, section 5.1.1"
    )
    payment = monthly * given.availability
    line(
        "capacity_payment",
        payment,
        "currency/kW/month",
        "At the month's availability, section 5.1.1",
    )


METHOD = Method(
    "bess-2026",
    financing.PUBLICATION,
    Inputs,
    bess_2026,
    ("bess_component",),
    shortcuts=financing.SHORTCUTS,
)
