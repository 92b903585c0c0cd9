"""What the three methods of 2026 share: the cost of capital, and the rate that earns it.

"ROE such that equity IRR equals the cost of equity" is read after tax, with capital allowance,
deductible interest and losses carried forward. That reading is inferred: it reproduces the one
case that the regulator has shown in full.
"""

from dataclasses import dataclass
from typing import Annotated

from feedin.finance import loans
from feedin.finance.discounting import (
    capm,
    discount_factors,
    levelised,
    present_value,
    weighted_cost_of_capital,
)
from feedin.finance.irr import irr_line
from feedin.finance.roots import break_even
from feedin.finance.tax import straight_line, tax_after_losses
from feedin.finance.years import after_outlay, compound
from feedin.model import glossary as terms
from feedin.model.method import default, supplied
from feedin.model.quantity import FRACTION, Quantity, rate, share
from feedin.model.tracing import Num, plain
from feedin.model.worksheet import Worksheet

PUBLICATION = "The Methodology for Renewable Energy Feed In Tariffs (PUCSL, 2026)"

Hours = Annotated[Num, Quantity("hours", "Discharge duration", high=24, positive=True)]
Cycles = Annotated[Num, Quantity("a year", "Discharge cycles", high=1500, positive=True)]
DepthOfDischarge = Annotated[Num, share("Depth of discharge", positive=True)]
RoundTripEfficiency = Annotated[Num, share("Round-trip efficiency", positive=True)]

SHORTCUTS = {
    "interest_rate": ("forward_rate", "awpr", "debt_premium"),
    "forward_rate": ("awpr",),
    "cost_of_equity": ("risk_free_rate", "market_premium", "beta"),
}


@dataclass(frozen=True, kw_only=True)
class Financing:
    """The inputs on debt, equity and tax that all three methods take."""

    debt_share: terms.DebtShare
    loan_years: terms.LoanYears = default(6)
    interest_rate: terms.InterestRate | None = None
    forward_rate: Annotated[Num, rate("One-year forward rate, in place of awpr")] | None = None
    awpr: terms.Awpr | None = None
    debt_premium: terms.DebtPremium | None = None
    cost_of_equity: terms.CostOfEquity | None = None
    risk_free_rate: terms.RiskFreeRate | None = None
    market_premium: terms.MarketPremium | None = None
    beta: terms.Beta | None = None
    tax_rate: terms.TaxRate
    capital_allowance: Annotated[Num, share("Capital deducted from profit each year")]


@dataclass(frozen=True)
class CostOfCapital:
    """The rates that follow from `Financing`, and the discount factors at WACC."""

    given: Financing
    year: Num
    interest_rate: Num
    cost_of_equity: Num
    factors: Num


@dataclass(frozen=True, kw_only=True)
class Investment:
    """One kW of an asset. `prefix` tells its lines from another's on the same sheet."""

    capital: Num
    years: Num
    energy: Num
    om: Num | None = None
    roe: Num | None = None
    roe_years: Num | None = None
    construction_years: int = 1
    # What equity pays in, where that is not its share of `capital`.
    outlay: Num | None = None
    prefix: str = ""


def cost_of_capital(
    given: Financing, sheet: Worksheet, year: Num, sections: tuple[str, str, str]
) -> CostOfCapital:
    """Write and return the cost of debt, the cost of equity and WACC.

    `sections` are the numbers under which the publication gives those three for this method.
    """
    sheet.require(given.debt_share < 1, "With no equity there is no equity IRR. Lower debt_share.")
    interest_rate = given.interest_rate
    if interest_rate is None:
        market = "awpr" if given.forward_rate is None else "forward_rate"
        base, premium = supplied(given, "interest_rate", market, "debt_premium")
        interest_rate = base + premium
    equity = given.cost_of_equity
    if equity is None:
        risk_free_rate, market_premium, beta = supplied(
            given, "cost_of_equity", "risk_free_rate", "market_premium", "beta"
        )
        equity = capm(risk_free_rate, market_premium, beta)
    of_debt, of_equity, of_wacc = (f"section {number}" for number in sections)
    interest_rate = sheet.line("interest_rate", interest_rate, FRACTION, f"Loan rate, {of_debt}")
    after_tax = interest_rate * (1 - given.tax_rate)
    after_tax = sheet.line("cost_of_debt", after_tax, FRACTION, f"Loan rate after tax, {of_debt}")
    equity = sheet.line("cost_of_equity", equity, FRACTION, f"Cost of equity, {of_equity}")
    wacc = weighted_cost_of_capital(given.debt_share, after_tax, equity)
    wacc = sheet.line("wacc", wacc, FRACTION, f"Discount rate, {of_wacc}")
    factors = sheet.line("discount_factor", discount_factors(wacc, year), "ratio", "At WACC")
    return CostOfCapital(given, year, interest_rate, equity, factors)


def degrading(first_year: Num, degradation: Num, years: Num, year: Num) -> Num:
    """Return each year's output, which degrades from year 2 and stops after `years`."""
    output: Num = first_year * compound(1 - degradation, year) * (year <= years)
    return output


def escalating(first_year: Num, escalation: Num, years: Num, year: Num) -> Num:
    """Return each year's cost, which escalates from year 2 and stops after `years`."""
    return degrading(first_year, -escalation, years, year)


def level_rate(
    sheet: Worksheet, rates: CostOfCapital, asset: Investment, name: str, meaning: str
) -> Num:
    """Write and return the line `name`: NPV(ROE + loan + O&M) / NPV(energy), per kWh.

    An ROE that is not given is solved for. Without `asset.om`, O&M passes through.
    """
    given, year = rates.given, rates.year

    def line(label: str, value: Num, description: str, unit: str = "currency/kW") -> Num:
        return sheet.line(asset.prefix + label, value, unit, description)

    roe_years = asset.years if asset.roe_years is None else asset.roe_years
    sheet.require(
        given.loan_years <= asset.years, "loan_years must not exceed the contract's years."
    )
    sheet.require(roe_years <= asset.years, "roe_years must not exceed the contract's years.")
    debt = given.debt_share * asset.capital
    equity = (1 - given.debt_share) * asset.capital
    energy = line("energy", asset.energy, "Energy sold", "kWh/kW")
    principal = line("principal", loans.repayment(debt, given.loan_years, year), "Loan principal")
    balance = loans.opening_balance(debt, given.loan_years, year)
    running = line("interest", rates.interest_rate * balance, "Loan interest")
    if asset.om is not None:
        running = running + line("om_cost", asset.om, "Operation and maintenance")
    allowance = straight_line(asset.capital, given.capital_allowance, year) * (year <= asset.years)
    allowance = line("allowance", allowance, "Capital allowance")
    earning = equity * (year <= roe_years)
    at_cost_of_equity = discount_factors(rates.cost_of_equity, year)
    outlay = equity
    if asset.outlay is not None:
        outlay = line("equity_outlay", asset.outlay, "Owners' outlay, table 1")
    invested = outlay * (1 + rates.cost_of_equity) ** (asset.construction_years - 1)

    def after_tax(
        price: Num, energy: Num, running: Num, allowance: Num, tax_rate: Num
    ) -> tuple[Num, Num]:
        margin = price * energy - running
        return margin, tax_after_losses(margin - allowance, tax_rate)

    def equity_value(price: Num) -> Num:
        """Return equity's NPV at a trial price. Trials are untraced, and only the answer stays."""
        margin, tax = after_tax(
            price, plain(energy), plain(running), plain(allowance), plain(given.tax_rate)
        )
        flow = margin - tax - plain(principal)
        value: Num = present_value(flow, plain(at_cost_of_equity)) - plain(invested)
        return value

    if asset.roe is None:
        sheet.warn(
            roe_years != asset.years,
            "roe_years moves only the ROE, since that is solved for the same equity IRR. "
            "To make it move the rate, give roe.",
        )
        costs = plain(running + principal)
        sold = plain(energy)
        factors = plain(rates.factors)
        price = break_even(equity_value, levelised(costs, sold, factors) + 1)
        roe = sheet.solved(
            f"{asset.prefix}roe",
            levelised(price * sold - costs, plain(earning), factors),
            FRACTION,
            "ROE at which equity IRR equals the cost of equity",
            residual=f"{asset.prefix}equity_npv",
        )
    else:
        roe = line("roe", asset.roe, "Return on equity, as given", FRACTION)
    outflow = line("equity_return", roe * earning, "Return on equity") + principal + running
    outflow = line("outflow", outflow, "ROE, loan and O&M")
    price = sheet.line(name, levelised(outflow, energy, rates.factors), "currency/kWh", meaning)

    margin, tax = after_tax(price, energy, running, allowance, given.tax_rate)
    to_equity = margin - line("tax", tax, "Tax, with losses carried forward") - principal
    flows = after_outlay(outlay, to_equity, asset.construction_years - 1)
    flows = line("equity_flow", flows, "Cash flow to equity, after tax")
    surplus = present_value(to_equity, at_cost_of_equity) / invested - 1
    line("equity_npv", surplus, "Equity's NPV at its cost, over its outlay", FRACTION)
    irr_line(sheet, f"{asset.prefix}equity_irr", flows, "Equity IRR after tax")
    return price
