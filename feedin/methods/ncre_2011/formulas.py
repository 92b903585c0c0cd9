"""The 2011 method for plants under 10 MW: three tiers, or one flat tariff."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.finance import loans
from feedin.finance.discounting import (
    capm,
    discount_factors,
    levelised,
    present_value,
    weighted_cost_of_capital,
)
from feedin.finance.irr import irr_line
from feedin.finance.years import after_outlay, compound
from feedin.methods.escalation.yearly_formulas import FUEL_SHARE_OF_ESCALATION, PUBLICATION
from feedin.model import glossary as terms
from feedin.model.method import Method, default, supplied
from feedin.model.quantity import FRACTION, Quantity, amount, rate, share, text
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

# The last year of each tier, section 3.1.
TIER_1, TIER_2, TIER_3 = 8, 15, 20


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A technology's costs for 1 kW, and its finance: rates as given, or from market rates."""

    capital_per_kw: terms.CapitalPerKw
    capital_escalation: terms.CapitalEscalation = default(0)
    equipment_share: Annotated[Num, share("Electromechanical equipment in capital")] = default(0)
    local_allowance: Annotated[Num, share("Extra on that equipment for local parts")] = default(0)
    om_share: terms.OmShare
    om_share_late: Annotated[Num, share("O&M in years 16 to 20", high=0.4)] | None = None
    plant_factor: terms.PlantFactor
    fuel_per_kwh: terms.FuelPerKwh = default(0)
    debt_share: terms.DebtShare
    loan_years: terms.LoanYears = default(6)
    interest_rate: terms.InterestRate | None = None
    awdr: Annotated[Num, rate("Twelve-month mean deposit rate")] | None = None
    awfdr: Annotated[Num, rate("Twelve-month mean fixed deposit rate")] | None = None
    bank_premium: Annotated[Num, rate("Bank's premium")] = default(0.05)
    tax_benefit: Annotated[Num, rate("Benefit of deducting interest")] = default(0.015)
    cost_of_equity: terms.CostOfEquity | None = None
    risk_free_rate: terms.RiskFreeRate | None = None
    market_premium: terms.MarketPremium = default(0.10)
    beta: terms.Beta = default(0.9)
    roe: terms.Roe | None = None
    discount_rate: terms.DiscountRate | None = None
    om_escalation: terms.OmEscalation
    incentive_per_kwh: Annotated[Num, amount("currency/kWh", "Incentive in tier 3")]
    royalty_per_kwh: Annotated[Num, amount("currency/kWh", "Royalty, passed through")] = default(0)


def ncre_2011(given: Inputs, sheet: Worksheet) -> None:
    """Write the three tiers and the flat tariff, per kWh, for 1 kW. Flows fall at year ends."""
    line = sheet.line
    sheet.require(
        given.loan_years <= TIER_2, f"loan_years must not exceed {TIER_2}: tier 3 pays no loan."
    )
    year = sheet.timeline(np.array([TIER_3]))
    local_parts = 1 + given.local_allowance * given.equipment_share
    capital = given.capital_per_kw * (1 + given.capital_escalation) * local_parts
    capital = line("investment_per_kw", capital, "currency/kW", "Capital cost, section 4.1")
    energy = terms.HOURS_A_YEAR * given.plant_factor
    energy = line("energy_kwh_per_kw", energy, "kWh/kW/year", "Energy, section 4.3")
    interest_rate = line(
        "interest_rate", _cost_of_debt(given), FRACTION, "Cost of debt, section 4.6"
    )
    capitalised = line(
        "capitalised_per_kw",
        loans.with_interest_during_construction(capital, given.debt_share, interest_rate),
        "currency/kW",
        "Capital with IDC, section 4.5",
    )
    debt = given.debt_share * capitalised
    equity = (1 - given.debt_share) * capitalised
    principal = loans.repayment(debt, given.loan_years, year)
    principal = line("principal", principal, "currency/kW", "Loan principal, section 4.6")
    interest = interest_rate * loans.opening_balance(debt, given.loan_years, year)
    interest = line("interest", interest, "currency/kW", "Loan interest, section 4.6")

    # Equity is paid in, before IDC, in the first of the two years of construction (section 4.5).
    outlay = (1 - given.debt_share) * capital
    incentive = given.incentive_per_kwh * energy * (year > TIER_2)
    cost_of_equity = _cost_of_equity(given, sheet)
    roe = given.roe
    if roe is None:
        assert cost_of_equity is not None
        sheet.require(given.debt_share < 1, "With no equity there is no equity IRR. Give roe.")
        factors = discount_factors(cost_of_equity, year)
        owed = outlay * (1 + cost_of_equity) - present_value(incentive, factors)
        roe = owed / present_value(equity * (year <= TIER_2), factors)
        sheet.require(roe > 0, "The incentive alone repays the equity, so no ROE is due. Check it.")
    roe = line("roe", roe, FRACTION, "Return on equity, section 4.7")
    returns = line(
        "equity_return", roe * equity * (year <= TIER_2), "currency/kW", "ROE, section 4.7"
    )
    flows = after_outlay(outlay, returns + incentive, 1)
    flows = line("equity_flow", flows, "currency/kW", "Cash flow to equity, section 4.7.1")
    irr_line(sheet, "equity_irr", flows, "Equity IRR, section 4.7.1")

    wacc = given.discount_rate
    if wacc is None:
        assert cost_of_equity is not None
        wacc = weighted_cost_of_capital(given.debt_share, interest_rate, cost_of_equity)
    wacc = line("wacc", wacc, FRACTION, "Discount rate, section 4.8")
    factors = line("discount_factor", discount_factors(wacc, year), "ratio", "Section 4.8")

    late_share = given.om_share if given.om_share_late is None else given.om_share_late
    om_base = given.om_share * capital / energy
    om_base = line("om_base", om_base, "currency/kWh", "O&M in tiers 1 and 2, section 4.2")
    om_late = line(
        "om_late", late_share * capital / energy, "currency/kWh", "O&M in tier 3, section 4.2"
    )
    line("fuel", given.fuel_per_kwh, "currency/kWh", "Fuel, section 4.4")
    line("incentive", given.incentive_per_kwh, "currency/kWh", "Incentive in tier 3, section 5")
    royalty = line("royalty", given.royalty_per_kwh, "currency/kWh", "Royalty, section 7")

    fixed = line(
        "fixed_cost", principal + interest + returns, "currency/kW", "Loan and ROE, section 6.1"
    )
    for tier, within in (
        (1, 1.0 * (year <= TIER_1)),
        (2, 1.0 * (year > TIER_1) * (year <= TIER_2)),
    ):
        within = line(f"in_tier{tier}", within, "flag", f"Years of tier {tier}, section 3.1")
        level = levelised(fixed * within, within, factors) / energy
        line(
            f"tier{tier}_fixed", level, "currency/kWh", f"Loan and ROE in tier {tier}, section 6.1"
        )

    om = np.where(year <= TIER_2, om_base, om_late) * energy
    om = line(
        "om_cost", om * compound(1 + given.om_escalation, year), "currency/kW", "O&M, section 4.9.1"
    )
    slower = compound(1 + given.om_escalation * FUEL_SHARE_OF_ESCALATION, year)
    fuel = line(
        "fuel_cost", given.fuel_per_kwh * energy * slower, "currency/kW", "Fuel, section 4.9.2"
    )
    incentive = line("incentive_cost", incentive * slower, "currency/kW", "Incentive, section 5")
    outflow = line("outflow", fixed + om + fuel + incentive, "currency/kW", "Outflow, section 6.2")
    generated = line("energy", energy * (year <= TIER_3), "kWh/kW", "Energy, section 4.3")
    line(
        "flat",
        levelised(outflow, generated, factors) + royalty,
        "currency/kWh",
        "Flat tariff, section 6.2",
    )


def _cost_of_debt(given: Inputs) -> Num:
    if given.interest_rate is not None:
        return given.interest_rate
    awdr, awfdr = supplied(given, "interest_rate", "awdr", "awfdr")
    cost: Num = (awdr + awfdr) / 2 + given.bank_premium - given.tax_benefit
    return cost


def _cost_of_equity(given: Inputs, sheet: Worksheet) -> Num | None:
    """Return the cost of equity, or None if it is not needed: ROE and WACC are both given."""
    cost = given.cost_of_equity
    if cost is None:
        if (
            given.risk_free_rate is None
            and given.roe is not None
            and given.discount_rate is not None
        ):
            return None
        (risk_free,) = supplied(given, "cost_of_equity", "risk_free_rate")
        cost = capm(risk_free, given.market_premium, given.beta)
    return sheet.line("cost_of_equity", cost, FRACTION, "Cost of equity by CAPM, section 4.7.1")


METHOD = Method(
    "ncre-2011",
    PUBLICATION,
    Inputs,
    ncre_2011,
    headline=("flat", "tier1_fixed", "tier2_fixed"),
    drivers={"fuel_per_kwh": "fuel", "incentive_per_kwh": "inflation"},
    settings={
        "escalates_as": text("The technology of table B.3 that indexes capital"),
        "last_year": Quantity("year", "Last year in which the method is in force", whole=True),
    },
    shortcuts={
        "interest_rate": ("awdr", "awfdr", "bank_premium", "tax_benefit"),
        "cost_of_equity": ("risk_free_rate", "market_premium", "beta"),
    },
)
