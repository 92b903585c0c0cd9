"""Profit, cash flow, LCOE and returns: section 6.2 and annexure G of the thesis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.errors import FeedinError
from feedin.finance import loans
from feedin.finance.discounting import discount_factors, present_value
from feedin.finance.irr import irr_line
from feedin.finance.payback import payback_line
from feedin.finance.roots import break_even
from feedin.finance.tax import tax_after_losses
from feedin.finance.years import after_outlay, compound, least
from feedin.methods.plant_design.formulas.upfront_cost import THESIS
from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import FRACTION, Quantity, amount, option, share
from feedin.model.tracing import Num, plain
from feedin.model.worksheet import Worksheet

# By how many times its uncertainty each case moves the energy.
CASES = {"average": 0, "worst": -1, "best": 1}


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A whole plant's cost, yearly energy, losses, tariff and finance."""

    reading: terms.Reading = "corrected"
    case: Annotated[str, option("Energy as given, or less or more its uncertainty", *CASES)] = (
        "average"
    )
    capital: Annotated[Num, amount("currency", "Upfront cost", positive=True)]
    capital_escalation: terms.CapitalEscalation = default(0)
    cost_overrun: Annotated[Num, Quantity(FRACTION, "Extra on the upfront cost", -0.9, 3)] = (
        default(0)
    )
    energy_kwh: Annotated[Num, Quantity("kWh", "Energy in each year of the project", yearly=True)]
    energy_factor: Annotated[Num, Quantity("ratio", "Scales every year's energy", high=10)] = (
        default(1)
    )
    uncertainty: Annotated[Num, share("Uncertainty of the energy", high=0.9)] = default(
        terms.ENERGY_UNCERTAINTY
    )
    availability: Annotated[Num, Quantity(FRACTION, "In each year", high=1, yearly=True)] | None = (
        None
    )
    failure_loss: Annotated[Num, share("Energy lost to failures outside availability")] = default(0)
    outage_months: Annotated[Num, Quantity("months", "Lost in year 1", high=12)] = default(0)
    tariff: terms.TariffPerKwh
    debt_share: terms.DebtShare
    interest_rate: terms.InterestRate
    debt_premium: terms.DebtPremium = default(0)
    loan_years: terms.LoanYears
    om_share: terms.OmShare
    om_escalation: terms.OmEscalation
    repair_cost: Annotated[Num, amount("currency/year", "Fixing failures; rises as O&M does")] = (
        default(0)
    )
    tax_rate: terms.TaxRate
    discount_rate: terms.DiscountRate


def lcoe(given: Inputs, sheet: Worksheet) -> None:
    """Write the profit statement, the cash flows, the LCOE per kWh and the returns.

    As published, the profit statement adds O&M to revenue, and tax may be negative.
    """
    line = sheet.line
    life = len(plain(given.energy_kwh))
    sheet.require(
        given.loan_years <= life, f"loan_years must not exceed the {life} years of energy_kwh."
    )
    year = sheet.timeline(np.array([life]))
    capital = given.capital * (1 + given.capital_escalation) * (1 + given.cost_overrun)
    capital = line("investment", capital, "currency", "Upfront cost, section 6.1")
    energy = line("energy", _energy(given, year), "kWh", "Energy supplied, annexure G")
    revenue = line("revenue", given.tariff * energy, "currency", "Revenue")
    growth = compound(1 + given.om_escalation, year)
    upkeep = given.om_share * capital
    om = line("om_cost", (upkeep + given.repair_cost) * growth, "currency", "O&M and repairs")
    as_published = given.reading == "as-published"
    charged = (given.repair_cost - upkeep) * growth if as_published else om
    depreciation = line(
        "depreciation", capital / life, "currency/year", "Straight line over the life"
    )
    debt = given.debt_share * capital
    equity = line("equity", capital - debt, "currency", "Equity")
    loan_rate = line("loan_rate", given.interest_rate + given.debt_premium, FRACTION, "Loan rate")
    interest = loans.opening_balance(debt * loan_rate, given.loan_years, year)
    interest = line("interest", interest, "currency", "Finance cost")
    principal = line(
        "principal", loans.repayment(debt, given.loan_years, year), "currency", "Repayment"
    )
    deductions = charged + depreciation + interest

    def tax_on(profit: Num, tax_rate: Num) -> Num:
        return profit * tax_rate if as_published else tax_after_losses(profit, tax_rate)

    profit = line("profit_before_tax", revenue - deductions, "currency", "Profit before tax")
    tax = line("tax", tax_on(profit, given.tax_rate), "currency", "Tax")
    if sheet.wants("profit_after_tax"):
        line("profit_after_tax", profit - tax, "currency", "Profit after tax")
    service = line("debt_service", interest + principal, "currency", "Interest and repayment")
    earned = revenue - charged - tax
    project_flow = line(
        "project_flow", after_outlay(capital, earned, 0), "currency", "Net flow of project"
    )
    equity_flow = line(
        "equity_flow", after_outlay(equity, earned - service, 0), "currency", "Flow to equity"
    )

    factors = line(
        "discount_factor", discount_factors(given.discount_rate, year), "ratio", "Eq. 13"
    )
    energy_value = line(
        "energy_value", present_value(energy, factors), "kWh", "Present energy, eq. 13"
    )
    sheet.require(energy_value > 0, "The plant supplies no energy, so it has no LCOE.")
    costs = equity + present_value(service + om + tax, factors)
    line(
        "lcoe",
        costs / energy_value,
        "currency/kWh",
        "Equity, loan, O&M and tax over energy, annexure G",
    )
    if sheet.wants("lcoe_unlevered"):
        unlevered = (capital + present_value(om, factors)) / energy_value
        line("lcoe_unlevered", unlevered, "currency/kWh", "Capital and O&M over energy, eq. 13")
    irr_line(sheet, "project_irr", project_flow, "Project IRR, annexure G")
    irr_line(sheet, "equity_irr", equity_flow, "Equity IRR, annexure G")
    if sheet.wants("npv"):
        line(
            "npv",
            present_value(earned, factors) - capital,
            "currency",
            "Project NPV: before debt service, not equity's as in SAM",
        )
    if sheet.wants("min_dscr"):
        # A year with no debt service gets a huge cover, so that it is never the least.
        cover = least(np.where(service > 0, earned / service, 1e99))
        cover = np.where(debt > 0, cover, np.nan)
        line(
            "min_dscr",
            cover,
            "ratio",
            "Least cash after tax over debt service; SAM's is before tax",
            optional=True,
        )
    if sheet.wants("payback_years"):
        payback_line(sheet, capital, earned, "Simple payback")
    if sheet.wants("break_even_tariff"):

        def equity_value(tariff: Num, view: Callable[[Num], Num] = plain) -> Num:
            """Return equity's NPV. The solver's trials see plain numbers, and so are untraced."""
            sales = tariff * view(energy)
            due = tax_on(sales - view(deductions), view(given.tax_rate))
            flow = sales - view(charged) - due - view(service)
            value: Num = present_value(flow, view(factors)) - view(equity)
            return value

        break_even_tariff = break_even(equity_value, plain(costs / energy_value))
        meaning = "Tariff at which equity earns the discount rate"
        break_even_tariff = sheet.solved(
            "break_even_tariff",
            break_even_tariff,
            "currency/kWh",
            meaning,
            residual="break_even_npv",
        )
        residual = equity_value(break_even_tariff, lambda value: value) / capital
        line("break_even_npv", residual, FRACTION, "Equity's NPV at that tariff, over the capital")


def _energy(given: Inputs, year: Num) -> Num:
    """Return the kWh supplied in each year, after any outage, availability and losses."""
    scale = (
        given.energy_factor * (1 + CASES[given.case] * given.uncertainty) * (1 - given.failure_loss)
    )
    energy: Num = given.energy_kwh * (1 - (year <= 1) * given.outage_months / 12)
    if given.availability is not None:
        if len(plain(given.availability)) != len(plain(given.energy_kwh)):
            raise FeedinError("availability needs one value for each year of energy_kwh.")
        energy = energy * given.availability
    scaled: Num = energy * scale
    return scaled


METHOD = Method("lcoe", THESIS, Inputs, lcoe, ("lcoe", "project_irr", "equity_irr", "min_dscr"))
