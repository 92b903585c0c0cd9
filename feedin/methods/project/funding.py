"""The loan, the tax and equity's cash flow, at one tariff."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.errors import FeedinError
from feedin.finance import loans
from feedin.finance.discounting import discount_factors, present_value
from feedin.finance.tax import RecordAmount, losses_used, tax_after_losses
from feedin.finance.years import after_outlay, following, total
from feedin.methods.project.inputs import Inputs
from feedin.methods.project.operations import Plant
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

# Takes the arguments of `Worksheet.line`. A solver's trials pass one that records nothing.
WriteLine = Callable[..., Num]
# Keeps a divisor above zero.
_TINY = 1e-9


@dataclass(frozen=True)
class Loan:
    """The loan's terms. Amounts in its own currency are at the exchange rate of year 0."""

    rate: Num
    # 1 in each year of the loan, and 0 afterwards.
    running: Num
    # Turns an amount of the loan's currency into the year's own money.
    exchange: Num
    # Discount factors at the loan's rate.
    factors: Num
    # Interest during construction, as a share of the debt at year 0.
    capitalised: Any
    # The yearly service of a debt of 1. None for sculpted debt, which follows the earnings.
    service: Num | None


@dataclass(frozen=True)
class CashFlows:
    """A plant's yearly cash flows at one tariff, and its debt at year 0."""

    revenue: Num
    # Cash flow available for debt service, before tax.
    cfads: Num
    debt: Num
    service: Num
    # What equity pays in at the start of each year of building, and then at year 0.
    outlays: list[Num]
    to_equity: Num
    profit: Num


def loan_terms(given: Inputs, plant: Plant, sheet: Worksheet) -> Loan:
    """Write and return the terms of the loan, which do not depend on the tariff."""
    _refuse_mixed_terms(given, sheet)
    year = plant.year
    grace = given.grace_years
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
    return Loan(
        rate=rate,
        running=running,
        exchange=exchange,
        factors=factors,
        capitalised=capitalised,
        service=service,
    )


def _refuse_mixed_terms(given: Inputs, sheet: Worksheet) -> None:
    sculpted = given.repayment == "sculpted"
    if sculpted and given.debt_share is not None:
        raise FeedinError("sculpted repayment takes no debt_share. Cap it with max_debt_share.")
    for name in ("target_dscr", "max_debt_share"):
        if not sculpted and getattr(given, name) is not None:
            raise FeedinError(
                f"{given.repayment} repayment takes no {name}. Remove it, and size the loan with "
                "debt_share. To test a cover, give required_dscr."
            )
    size = given.target_dscr if sculpted else given.debt_share
    if size is None:
        raise FeedinError("Give target_dscr." if sculpted else "Give debt_share: 0 for no loan.")
    if given.interest_rate is None or given.loan_years is None:
        sheet.require(size <= 0, "A loan needs interest_rate and loan_years.")
    if sculpted:
        sheet.require(given.grace_years <= 0, "sculpted repayment takes no grace_years.")
    if given.tax_losses == "credited" and given.loss_expiry_years is not None:
        raise FeedinError("Losses that are credited never expire. Remove loss_expiry_years.")


def cash_flows(given: Inputs, plant: Plant, loan: Loan, tariff: Num, line: WriteLine) -> CashFlows:
    """Write and return the debt, the tax and the flow to equity, at a first-year tariff."""

    def money(name: str, value: Num, meaning: str) -> Num:
        return line(name, value, "currency", meaning)

    def working(name: str, value: Num, meaning: str) -> Num:
        return line(name, value, "currency", meaning, working=True)

    revenue = money("revenue", tariff * plant.sales, "Revenue")
    ebitda = money("ebitda", revenue - plant.operating_cost, "Revenue less O&M and fuel")
    cfads = money("cfads", ebitda - plant.saving, "Cash available for debt service, before tax")

    if loan.service is None:
        debt, loan_service = _sculpted_debt(given, loan, cfads, line)
    else:
        debt = _debt_by_share(given, plant, loan, line)
        loan_service = debt * loan.service
    loan_service = working("own_service", loan_service, "Debt service in the loan's currency")
    owed = loans.owed(debt, loan_service, loan.rate, loan.factors) * loan.running
    owed = money("opening_debt", owed, "Debt at the start of the year, at year 0's exchange rate")
    interest = money("interest", loan.rate * owed * loan.exchange, "Interest")
    repaid = working("repaid", loan_service - loan.rate * owed, "Repaid, at year 0's exchange rate")
    money("closing_debt", following(owed), "Debt at the end of the year, at year 0's exchange rate")
    principal = money("principal", repaid * loan.exchange, "Principal")
    service = money("debt_service", loan_service * loan.exchange, "Interest and principal")
    exchange_loss = money("exchange_loss", principal - repaid, "Exchange loss on the principal")

    reserve = money("debt_reserve", given.reserve_months / 12 * service, "At the start of the year")
    initial_reserve = total(reserve * (plant.year <= 1))
    initial_reserve = money("initial_reserve", initial_reserve, "Debt reserve at year 0")
    reserve_rise = money("reserve_rise", following(reserve) - reserve, "Paid into the debt reserve")
    reserve_interest = given.reserve_interest_rate * (reserve + plant.fund)
    reserve_interest = money("reserve_interest", reserve_interest, "Earned by reserves")

    idc = money("construction_interest", debt * loan.capitalised, "Added to the debt and the cost")
    depreciation = (given.capital_cost + idc) * plant.written_off + plant.replacements_written_off
    depreciation = money("depreciation", depreciation, "Depreciation")
    profit = ebitda + reserve_interest + plant.salvage - interest - exchange_loss - depreciation
    profit = money("profit_before_tax", profit, "Profit before tax")
    tax = money("tax", tax_on(profit, given, plant, working), "Tax")
    money("profit_after_tax", profit - tax, "Profit after tax")
    to_equity = cfads + reserve_interest + plant.salvage - service - reserve_rise - tax
    to_equity = working("to_equity", to_equity, "Left for equity")

    equity_in_plant = given.capital_cost + idc - debt
    money("equity", equity_in_plant + initial_reserve, "Paid in by the owners, up to year 0")
    return CashFlows(
        revenue=revenue,
        cfads=cfads,
        debt=debt,
        service=service,
        outlays=construction_outlays(equity_in_plant, initial_reserve, given),
        to_equity=to_equity,
        profit=profit,
    )


def _debt_by_share(given: Inputs, plant: Plant, loan: Loan, line: WriteLine) -> Num:
    """Return the debt at year 0, as `debt_share` of the cost, the IDC and the first reserve.

    The last two grow with the debt, so the equation is solved for the debt.
    """
    assert given.debt_share is not None
    assert loan.service is not None
    reserve = given.reserve_months / 12 * total(loan.service * loan.exchange * (plant.year <= 1))
    divisor = 1 - given.debt_share * (reserve + loan.capitalised)
    debt = given.debt_share * given.capital_cost / np.where(divisor > 0, divisor, np.nan)
    return line("debt", debt, "currency", "Debt at year 0: its share of cost, interest and reserve")


def _sculpted_debt(given: Inputs, loan: Loan, cfads: Num, line: WriteLine) -> tuple[Num, Num]:
    """Return the debt that CFADS carries at `target_dscr`, and its service in its own currency."""
    assert given.target_dscr is not None
    spare = np.maximum(cfads, 0) * loan.running / np.maximum(loan.exchange, _TINY)
    spare = line("spare", spare, "currency", "CFADS in the loan's currency", working=True)
    worth = np.maximum(present_value(spare, loan.factors), _TINY)
    worth = line("spare_value", worth, "currency", "Its value at the loan rate", working=True)
    debt = worth / given.target_dscr
    cap = given.max_debt_share
    if cap is not None:
        debt = np.minimum(debt, cap * given.capital_cost / (1 - cap * loan.capitalised))
    debt = line("debt", debt, "currency", "Debt at year 0: what CFADS carries at target_dscr")
    return debt, spare * (debt / worth)


def tax_on(profit: Num, given: Inputs, plant: Plant, record: RecordAmount) -> Num:
    """Return each year's tax on a profit, after the tax holiday and any relief for losses."""
    taxed = record(
        "taxed", profit * (plant.year > given.tax_holiday_years), "After the tax holiday"
    )
    tax: Num
    if given.tax_losses == "credited":
        tax = given.tax_rate * taxed
    elif given.loss_expiry_years is None:
        tax = tax_after_losses(taxed, given.tax_rate)
    else:
        used = losses_used(taxed, given.loss_expiry_years, plant.year, record)
        tax = given.tax_rate * (np.maximum(taxed, 0) - used)
    return tax


def construction_outlays(cost: Num, at_year_0: Num, given: Inputs) -> list[Num]:
    """Return `cost` in equal parts at the start of each year of building, and then `at_year_0`."""
    years = int(given.construction_years)
    if years == 0:
        return [cost + at_year_0]
    return [cost / years] * years + [at_year_0]


def whole_flow(outlays: list[Num], flow: Num) -> Num:
    """Return one cash flow: the outlays up to year 0, and then the operating years."""
    for outlay in reversed(outlays):
        flow = after_outlay(outlay, flow, 0)
    return flow


def net_value(outlays: list[Num], flow: Num, rate: Num, factors: Num) -> Num:
    """Return the NPV at year 0, to which earlier outlays are compounded at `rate`."""
    spent = outlays[0]
    for outlay in outlays[1:]:
        spent = spent * (1 + rate) + outlay
    value: Num = present_value(flow, factors) - spent
    return value
