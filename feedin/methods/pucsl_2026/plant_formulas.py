"""The 2026 method for power plants, clause 3: non-escalable, O&M and fuel components."""

from dataclasses import dataclass
from typing import Annotated

from feedin.finance.discounting import levelised
from feedin.finance.loans import with_interest_during_construction
from feedin.finance.rounding import payable
from feedin.methods.pucsl_2026 import financing_formulas as financing
from feedin.model import glossary as terms
from feedin.model.method import Method, default, supplied
from feedin.model.quantity import FRACTION, Quantity, amount, share, text
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet


@dataclass(frozen=True, kw_only=True)
class Inputs(financing.Financing):
    """A technology's costs for 1 kW. Capital is given whole, or from a survey and a base cost."""

    capital_per_kw: terms.CapitalPerKw | None = None
    survey_capital_per_kw: (
        Annotated[Num, amount("currency/kW", "Capital cost by market survey", positive=True)] | None
    ) = None
    base_capital_per_kw: terms.CapitalPerKw | None = None
    capital_escalation: terms.CapitalEscalation | None = None
    survey_weight: Annotated[Num, share("Weight of the survey in capital")] = default(0.5)
    om_share: terms.OmShare
    plant_factor: terms.PlantFactor
    degradation: terms.Degradation
    fuel_per_kwh: terms.FuelPerKwh = default(0)
    contract_years: terms.ProjectYears = default(20)
    roe: terms.Roe | None = None


def plant_2026(given: Inputs, sheet: Worksheet) -> None:
    """Write the rates per kWh. O&M and fuel pass through as they fall, so they leave no profit."""
    line = sheet.line
    year = sheet.timeline(given.contract_years)
    capital = line(
        "investment_per_kw", _capital(given), "currency/kW", "Capital cost, section 3.2.1"
    )
    rates = financing.cost_of_capital(given, sheet, year, ("3.2.7", "3.2.8.1", "3.2.9"))
    capitalised = with_interest_during_construction(capital, given.debt_share, rates.interest_rate)
    capitalised = line(
        "capitalised_per_kw", capitalised, "currency/kW", "Capital with IDC, section 3.2.6"
    )
    first_year = terms.HOURS_A_YEAR * given.plant_factor
    energy = financing.degrading(first_year, given.degradation, given.contract_years, year)
    plant = financing.Investment(
        capital=capitalised,
        years=given.contract_years,
        energy=energy,
        roe=given.roe,
        construction_years=2,
        outlay=(1 - given.debt_share) * capital,
    )
    fixed = financing.level_rate(sheet, rates, plant, "non_escalable", "Loan and ROE, section 3.1")
    upkeep = given.om_share * capital * (year <= given.contract_years)
    upkeep = line("om_cost", upkeep, "currency/kW", "O&M before escalation, section 3.2.2")
    om = line("om", levelised(upkeep, energy, rates.factors), "currency/kWh", "O&M, section 3.1")
    fuel = line("fuel", given.fuel_per_kwh, "currency/kWh", "Fuel, section 3.2.5")
    line("tariff", fixed + om + fuel, "currency/kWh", "First year's tariff, section 3.1")
    paid = payable(fixed) + payable(om) + payable(fuel)
    line("payable_tariff", paid, "currency/kWh", "Sum of the rounded components")


def _capital(given: Inputs) -> Num:
    """Return the capital per kW as given, or else the survey blended with the escalated base."""
    if given.capital_per_kw is not None:
        return given.capital_per_kw
    survey, base, escalation = supplied(
        given,
        "capital_per_kw",
        "survey_capital_per_kw",
        "base_capital_per_kw",
        "capital_escalation",
    )
    hybrid: Num = given.survey_weight * survey + (1 - given.survey_weight) * base * (1 + escalation)
    return hybrid


METHOD = Method(
    "plant-2026",
    financing.PUBLICATION,
    Inputs,
    plant_2026,
    headline=("tariff", "non_escalable"),
    drivers={"fuel_per_kwh": "fuel"},
    settings={
        "first_year": Quantity("year", "First year in which the method is in force", whole=True),
        "escalates_as": text("The technology of table B.3 that indexes capital"),
        "om_reset": Quantity(FRACTION, "O&M escalation approved for three years", low=-0.9, high=3),
    },
    shortcuts={
        **financing.SHORTCUTS,
        "capital_per_kw": ("survey_capital_per_kw", "base_capital_per_kw", "capital_escalation"),
    },
)
