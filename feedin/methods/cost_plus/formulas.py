"""The Indian regulators' levelised cost-plus tariff. Section numbers are the Manipur order's."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.finance.discounting import levelised, weighted_cost_of_capital
from feedin.finance.loans import opening_balance
from feedin.finance.years import compound
from feedin.model import glossary as terms
from feedin.model.method import Method, default, supplied
from feedin.model.quantity import FRACTION, Quantity, amount, rate, share, text, years
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

HARDWARE = ("modules_per_kw", "inverters_per_kw", "mounting_per_kw", "balance_of_system_per_kw")
Item = Annotated[Num, amount("currency/kW", "An item of the capital build-up")]
MonthsHeld = Annotated[Num, Quantity("months", "Held as working capital", high=11)]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """An order's norms, for 1 kW of plant. Capital is given whole, or built up from its items."""

    reading: terms.Reading = "corrected"
    currency: Annotated[str, text("Currency of every amount")] = "INR"
    capital_per_kw: (
        Annotated[Num, amount("currency/kW", "Approved capital; else built up", positive=True)]
        | None
    ) = None
    modules_per_kw: Item | None = None
    inverters_per_kw: Item | None = None
    mounting_per_kw: Item | None = None
    balance_of_system_per_kw: Item | None = None
    installation_per_kw: Item = default(0)
    transport_share: Annotated[Num, share("Transport and insurance on hardware")] = default(0)
    contingency_share: Annotated[Num, share("Contingency on hardware")] = default(0)
    taxes_share: Annotated[Num, share("Taxes on hardware")] = default(0)
    subsidy_share: Annotated[Num, share("Capital subsidy")] = default(0)
    energy_kwh_per_kw: (
        Annotated[Num, Quantity("kWh/kW/year", "Net generation", high=8784, positive=True)] | None
    ) = None
    plant_factor: terms.PlantFactor | None = None
    degradation: terms.Degradation = default(0)
    project_years: terms.ProjectYears
    debt_share: terms.DebtShare
    loan_years: terms.LoanYears
    depreciation: Annotated[Num, rate("Yearly depreciation at first")]
    depreciation_late: Annotated[Num, rate("Yearly depreciation afterwards")]
    depreciation_years: Annotated[Num, years("Years at the first rate; else the loan's")] | None = (
        None
    )
    om_per_kw: Annotated[Num, amount("currency/kW", "First year's O&M")]
    om_escalation: terms.OmEscalation
    interest_rate: terms.InterestRate
    working_capital_rate: Annotated[Num, rate("Interest on working capital")]
    om_months: MonthsHeld
    receivable_months: MonthsHeld
    spares_share: Annotated[Num, share("Spares as a share of O&M")]
    roe: terms.Roe
    roe_late: terms.Roe
    roe_years: Annotated[Num, years("Years at the first ROE", low=0)]
    discount_rate: terms.DiscountRate | None = None
    cost_of_equity: terms.CostOfEquity | None = None


def cost_plus(given: Inputs, sheet: Worksheet) -> None:
    """Write each year's cost of generation and the levelised tariff, per kWh.

    As published, a subsidy cuts depreciation and ROE but leaves interest on the full loan.
    """
    line = sheet.line
    unit = f"{given.currency}/kW"
    sheet.require(
        given.loan_years <= given.project_years, "loan_years must not exceed project_years."
    )
    year = sheet.timeline(given.project_years)
    running = year <= given.project_years
    capital = line("capital_per_kw", _capital(given, sheet, unit), unit, "Capital, section 4.2")
    net = line(
        "net_capital_per_kw",
        capital * (1 - given.subsidy_share),
        unit,
        "Less subsidy, section 4.12",
    )
    first_year = given.energy_kwh_per_kw
    if first_year is None:
        (plant_factor,) = supplied(given, "energy_kwh_per_kw", "plant_factor")
        first_year = terms.HOURS_A_YEAR * plant_factor
    energy = first_year * compound(1 - given.degradation, year)
    energy = line("energy", energy, "kWh/kW", "Net generation, section 4.3")
    financed = capital if given.reading == "as-published" else net
    debt = line("loan_per_kw", given.debt_share * financed, unit, "Loan, section 4.4")
    equity = line("equity_per_kw", (1 - given.debt_share) * net, unit, "Equity, section 4.4")

    early = given.loan_years if given.depreciation_years is None else given.depreciation_years
    depreciation = (
        net * np.where(year <= early, given.depreciation, given.depreciation_late) * running
    )
    depreciation = line("depreciation_cost", depreciation, unit, "Depreciation, section 4.5")
    om = given.om_per_kw * compound(1 + given.om_escalation, year) * running
    om = line("om_cost", om, unit, "O&M, section 4.6")
    opening = opening_balance(debt, given.loan_years, year)
    closing = opening_balance(debt, given.loan_years, year + 1)
    interest = given.interest_rate * (opening + closing) / 2
    interest = line("interest", interest, unit, "Interest on the mean balance, section 4.7")
    returns = equity * np.where(year <= given.roe_years, given.roe, given.roe_late) * running
    returns = line("equity_return", returns, unit, "Return on equity, section 4.9")

    om_held = line("om_held", om * given.om_months / 12, unit, "O&M held, section 4.8")
    spares = line("spares", om * given.spares_share, unit, "Maintenance spares, section 4.8")
    # Receivables are a share of the total, which includes the interest on them.
    owed = given.receivable_months / 12
    total = om + depreciation + interest + returns + given.working_capital_rate * (om_held + spares)
    total = total / (1 - given.working_capital_rate * owed)
    total = line("total_cost", total, unit, "Annual revenue requirement")
    receivables = line("receivables", total * owed, unit, "Receivables, section 4.8")
    working_capital = line("working_capital", om_held + spares + receivables, unit, "Section 4.8")
    line(
        "working_capital_interest",
        given.working_capital_rate * working_capital,
        unit,
        "Section 4.8",
    )

    discount_rate = given.discount_rate
    if discount_rate is None:
        (cost_of_equity,) = supplied(given, "discount_rate", "cost_of_equity")
        discount_rate = weighted_cost_of_capital(
            given.debt_share, given.interest_rate, cost_of_equity
        )
    discount_rate = line("discount_rate", discount_rate, FRACTION, "Discount rate, section 4.10")
    factors = compound(1 / (1 + discount_rate), year) * running
    factors = line("discount_factor", factors, "ratio", "Year 1 is not discounted, section 4.10")
    per_kwh = f"{given.currency}/kWh"
    cost = line("cost_per_kwh", total / energy, per_kwh, "Cost of generation")
    line("discounted_cost", cost * factors, per_kwh, "Discounted cost of generation")
    line("tariff", levelised(cost, running, factors), per_kwh, "Levelised tariff, section 4.13")


def _capital(given: Inputs, sheet: Worksheet, unit: str) -> Num:
    """Return the approved capital per kW if it is given, or else the sum of its items."""
    if given.capital_per_kw is not None and all(getattr(given, item) is None for item in HARDWARE):
        return given.capital_per_kw
    first, *rest = supplied(given, "capital_per_kw alone", *HARDWARE)
    hardware = sheet.line("hardware_per_kw", sum(rest, first), unit, "Items 1 to 4, section 4.2")
    built_up = hardware + given.installation_per_kw
    for item in ("transport", "contingency", "taxes"):
        cost = hardware * getattr(given, f"{item}_share")
        built_up = built_up + sheet.line(
            f"{item}_per_kw", cost, unit, f"{item.title()}, section 4.2"
        )
    built_up = sheet.line("built_up_per_kw", built_up, unit, "Sum of the items, section 4.2")
    return built_up if given.capital_per_kw is None else given.capital_per_kw


METHOD = Method(
    "cost-plus",
    "Determination of Tariff for Rooftop Solar Plants in Manipur (JERC, 2016)",
    Inputs,
    cost_plus,
    headline=("tariff",),
    settings={
        "subsidy_levels": Quantity(FRACTION, "The subsidies to tabulate", high=1, yearly=True),
        "technology_name": text("The technology that the order covers"),
    },
    shortcuts={
        "capital_per_kw": (
            *HARDWARE,
            "installation_per_kw",
            "transport_share",
            "contingency_share",
            "taxes_share",
        ),
        "energy_kwh_per_kw": ("plant_factor",),
        "discount_rate": ("cost_of_equity",),
        "subsidy_levels": ("subsidy_share",),
    },
)
