"""The loan, the tax and equity's cash flow, at one tariff."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.errors import FeedinError
from feedin.finance import loans
from feedin.finance.discounting import discount_factors, present_value
from feedin.finance.tax import Keep, losses_used, tax_after_losses
from feedin.finance.years import after_outlay, following, total
from feedin.methods.project.inputs import Inputs
from feedin.methods.project.operations import Plant
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

# As `Worksheet.line`.
Line = Callable[..., Num]
_TINY = 1e-9


@dataclass(frozen=True)
class Loan:
    """Its terms. Amounts in its own currency are at the exchange rate of year 0."""

    rate: Num
    running: Num
    # Turns an amount of the loan's currency into the year's own money.
    exchange: Num
    factors: Num
    # Interest during construction, as a share of the debt at year 0.
    capitalised: Any
    # For each unit of debt. None where the plant's earnings shape it.
    service: Num | None


@dataclass(frozen=True)
class Funded:
    revenue: Num
    cfads: Num
    debt: Num
    service: Num
    # What equity pays in at the start of each year of building, and then at year 0.
    outlays: list[Num]
    to_equity: Num
    profit: Num


def loan_terms(given: Inputs, plant: Plant, sheet: Worksheet) -> Loan:
    _refuse_mixed_terms(given, sheet)
    year, grace = plant.year, given.grace_years
    rate = 0 * given.discount_rate if given.interest_rate is None else given.interest_rate
    term = given.life_years if given.loan_years is None else given.loan_years
    sheet.require(term <= given.life_years, "loan_years must not exceed life_years.")
    sheet.require(grace < term, "grace_years must be fewer than loan_years, which includes them.")

    def working(name: str, value: Num, meaning: str) -> Num:
        return sheet.line(name, value, "ratio", meaning, working=True)

    running = working("in_loan", 1.0 * (year <= term), "Loan is running")
    factors = working(
        "loan_factor", discount_factors(rate, year), "Discount factor at the loan rate"
    )
    exchange = running
    if given.loan_currency == "usd":
        if given.exchange_rate_rise is None:
            raise FeedinError("A loan in dollars needs exchange_rate_rise.")
        exchange = working(
            "exchange", (1 + given.exchange_rate_rise) ** year, "LKR/USD over year 0's"
        )
    service = None
    if given.repayment != "sculpted":
        shape = loans.annuity if given.repayment == "annuity" else loans.equal_principal
        service = working("unit_service", shape(rate, term, grace, year), "Service of a debt of 1")
    capitalised = loans.capitalised_share(rate, int(given.construction_years))
    return Loan(rate, running, exchange, factors, capitalised, service)


def _refuse_mixed_terms(given: Inputs, sheet: Worksheet) -> None:
    sculpted = given.repayment == "sculpted"
    for name in ("debt_share",) if sculpted else ("target_dscr", "max_debt_share"):
        if getattr(given, name) is not None:
            remedy = (
                "Cap it with max_debt_share" if sculpted else "To test a cover, give required_dscr"
            )
            raise FeedinError(f"{given.repayment} repayment takes no {name}. {remedy}.")
    size = given.target_dscr if sculpted else given.debt_share
    if size is None:
        raise FeedinError("Give target_dscr." if sculpted else "Give debt_share: 0 for no loan.")
    if given.interest_rate is None or given.loan_years is None:
        sheet.require(size <= 0, "A loan needs interest_rate and loan_years.")
    if sculpted:
        sheet.require(given.grace_years <= 0, "sculpted repayment takes no grace_years.")
    if given.tax_losses == "credited" and given.loss_expiry_years is not None:
        raise FeedinError("Losses that are credited never expire. Remove loss_expiry_years.")


def funded(given: Inputs, plant: Plant, loan: Loan, tariff: Num, line: Line) -> Funded:
    def money(name: str, value: Num, meaning: str, *, working: bool = False) -> Num:
        return line(name, value, "currency", meaning, working=working)

    revenue = money("revenue", tariff * plant.sales, "Revenue")
    ebitda = money("ebitda", revenue - plant.operating_cost, "Revenue less O&M and fuel")
    cfads = money("cfads", ebitda - plant.saving, "Cash available for debt service, before tax")
    debt, own = _sized(given, plant, loan, cfads, line)
    own = money("own_service", own, "Debt service in the loan's currency", working=True)
    owed = loans.owed(debt, own, loan.rate, loan.factors) * loan.running
    owed = money("opening_debt", owed, "Debt at the start of the year, at year 0's exchange rate")
    interest = money("interest", loan.rate * owed * loan.exchange, "Interest")
    repaid = money(
        "repaid", own - loan.rate * owed, "Repaid, at year 0's exchange rate", working=True
    )
    money("closing_debt", following(owed), "Debt at the end of the year, at year 0's exchange rate")
    principal = money("principal", repaid * loan.exchange, "Principal")
    service = money("debt_service", own * loan.exchange, "Interest and principal")
    lost = money("exchange_loss", principal - repaid, "Exchange loss on the principal")

    reserve = money("debt_reserve", given.reserve_months / 12 * service, "At the start of the year")
    first = money("initial_reserve", total(reserve * (plant.year <= 1)), "Debt reserve at year 0")
    rise = money("reserve_rise", following(reserve) - reserve, "Paid into the debt reserve")
    earned = money(
        "reserve_interest",
        given.reserve_interest_rate * (reserve + plant.fund),
        "Earned by reserves",
    )
    idc = money("construction_interest", debt * loan.capitalised, "Added to the debt and the cost")
    depreciation = (given.capital_cost + idc) * plant.written_off + plant.replacements_written_off
    depreciation = money("depreciation", depreciation, "Depreciation")
    profit = ebitda + earned + plant.salvage - interest - lost - depreciation
    profit = money("profit_before_tax", profit, "Profit before tax")
    tax = money(
        "tax", tax_on(profit, given, plant, lambda *step: money(*step, working=True)), "Tax"
    )
    money("profit_after_tax", profit - tax, "Profit after tax")
    to_equity = cfads + earned + plant.salvage - service - rise - tax
    to_equity = money("to_equity", to_equity, "Left for equity", working=True)

    own_funds = given.capital_cost + idc - debt
    money("equity", own_funds + first, "Paid in by the owners, up to year 0")
    return Funded(revenue, cfads, debt, service, spread(own_funds, first, given), to_equity, profit)


def _sized(given: Inputs, plant: Plant, loan: Loan, cfads: Num, line: Line) -> tuple[Num, Num]:
    """The debt at year 0, and its service in its own currency."""
    if loan.service is not None:
        assert given.debt_share is not None
        reserve = (
            given.reserve_months / 12 * total(loan.service * loan.exchange * (plant.year <= 1))
        )
        left = 1 - given.debt_share * (reserve + loan.capitalised)
        debt = given.debt_share * given.capital_cost / np.where(left > 0, left, np.nan)
        debt = line(
            "debt", debt, "currency", "Debt at year 0: its share of cost, interest and reserve"
        )
        return debt, debt * loan.service
    assert given.target_dscr is not None
    spare = np.maximum(cfads, 0) * loan.running / np.maximum(loan.exchange, _TINY)
    spare = line("spare", spare, "currency", "CFADS in the loan's currency", working=True)
    worth = np.maximum(present_value(spare, loan.factors), _TINY)
    worth = line("spare_value", worth, "currency", "Its value at the loan rate", working=True)
    debt, most = worth / given.target_dscr, given.max_debt_share
    if most is not None:
        debt = np.minimum(debt, most * given.capital_cost / (1 - most * loan.capitalised))
    debt = line("debt", debt, "currency", "Debt at year 0: what CFADS carries at target_dscr")
    return debt, spare * (debt / worth)


def tax_on(profit: Num, given: Inputs, plant: Plant, keep: Keep) -> Num:
    taxed = keep("taxed", profit * (plant.year > given.tax_holiday_years), "After the tax holiday")
    tax: Num
    if given.tax_losses == "credited":
        tax = given.tax_rate * taxed
    elif given.loss_expiry_years is None:
        tax = tax_after_losses(taxed, given.tax_rate)
    else:
        used = losses_used(taxed, given.loss_expiry_years, plant.year, keep)
        tax = given.tax_rate * (np.maximum(taxed, 0) - used)
    return tax


def spread(cost: Num, last: Num, given: Inputs) -> list[Num]:
    """`cost` in equal parts at the start of each year of building, and then `last` at year 0."""
    years = int(given.construction_years)
    return [*[cost / years] * years, last] if years else [cost + last]


def whole_flow(outlays: list[Num], flow: Num) -> Num:
    for outlay in reversed(outlays):
        flow = after_outlay(outlay, flow, 0)
    return flow


def net_value(outlays: list[Num], flow: Num, rate: Num, factors: Num) -> Num:
    """At year 0, to which earlier outlays are compounded."""
    spent = outlays[0]
    for outlay in outlays[1:]:
        spent = spent * (1 + rate) + outlay
    value: Num = present_value(flow, factors) - spent
    return value
