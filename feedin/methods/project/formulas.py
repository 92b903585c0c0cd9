"""A plant's own finance. Its conventions are those of the Single Owner model in NREL's SAM."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from feedin.errors import FeedinError
from feedin.finance.discounting import discount_factors, present_value
from feedin.finance.irr import irr_line
from feedin.finance.payback import payback_line
from feedin.finance.roots import break_even
from feedin.finance.years import least, total
from feedin.methods.project import presentation
from feedin.methods.project.funding import (
    CashFlows,
    Loan,
    WriteLine,
    cash_flows,
    construction_outlays,
    loan_terms,
    net_value,
    tax_on,
    whole_flow,
)
from feedin.methods.project.inputs import SETTINGS, Inputs
from feedin.methods.project.operations import Plant, operations
from feedin.model.method import Method
from feedin.model.quantity import FRACTION
from feedin.model.tracing import Num, plain
from feedin.model.worksheet import Worksheet

T = TypeVar("T", Inputs, Plant, Loan)


def project(given: Inputs, sheet: Worksheet) -> None:
    """Write a plant's cash flows, returns and debt cover, and the tariffs that meet its targets."""
    line = sheet.line
    plant = operations(given, sheet)
    loan = loan_terms(given, plant, sheet)
    cash = cash_flows(given, plant, loan, plant.first_tariff, line)
    flow = line(
        "equity_flow", whole_flow(cash.outlays, cash.to_equity), "currency", "Flow to equity"
    )
    irr_line(sheet, "equity_irr", flow, "Return on equity, after tax and debt")
    factors = discount_factors(given.discount_rate, plant.year)
    factors = line("discount_factor", factors, "ratio", "At discount_rate", working=True)
    npv = net_value(cash.outlays, cash.to_equity, given.discount_rate, factors)
    npv = line("equity_npv", npv, "currency", "Equity's flow at discount_rate, valued at year 0")
    lcoe = (present_value(cash.revenue, factors) - npv) / present_value(plant.energy, factors)
    line("lcoe", lcoe, "currency/kWh", "Revenue less equity_npv, over energy; with finance and tax")
    _debt_cover(given, loan, cash, sheet)
    if sheet.wants("project_irr") or sheet.wants("payback_years"):
        _without_debt(given, plant, cash, sheet)
    if sheet.wants("equity_payback_years"):
        paid_in = sum(cash.outlays[1:], cash.outlays[0])
        payback_line(
            sheet, paid_in, cash.to_equity, "Until the owners have their money back", "equity"
        )
    wasted = total(np.minimum(cash.profit, 0) * (plant.year <= given.tax_holiday_years))
    sheet.warn(
        wasted * given.tax_rate < 0,
        "The tax holiday has losses, which lapse. Longer depreciation_years may save tax.",
    )
    for name, yearly, meaning in (
        ("monthly_revenue", cash.revenue, "Earned in a month of the first year"),
        ("monthly_surplus", cash.to_equity, "Left of that after costs, the loan and tax"),
    ):
        line(name, total(yearly * (plant.year <= 1)) / 12, "currency/month", meaning)
    sheet.warn(
        least(cash.to_equity) < -1e-9 * given.capital_cost,
        "In some years the owners must pay in, to meet costs or the loan.",
    )
    if sheet.wants("required_tariff") or sheet.wants("lowest_tariff"):
        _lowest_tariff(given, plant, loan, cash, sheet)


def _debt_cover(given: Inputs, loan: Loan, cash: CashFlows, sheet: Worksheet) -> None:
    """Write the debt service cover ratio (DSCR) and the loan life cover ratio (LLCR)."""
    line = sheet.line
    # What rounding leaves of no debt is none.
    serviced = cash.service > 1e-12 * given.capital_cost
    borrowed = cash.debt > 1e-12 * given.capital_cost
    line(
        "dscr",
        np.where(serviced, cash.cfads / cash.service, np.nan),
        "ratio",
        "CFADS over debt service",
        optional=True,
    )
    # A year with no debt service gets a huge cover, so that it is never the least.
    lowest = np.where(borrowed, least(np.where(serviced, cash.cfads / cash.service, 1e99)), np.nan)
    line("min_dscr", lowest, "ratio", "Least CFADS, before tax, over debt service", optional=True)
    earned = present_value(np.where(loan.running > 0, cash.cfads / loan.exchange, 0), loan.factors)
    meaning = "The loan years' CFADS at the loan rate, over the debt"
    line("llcr", np.where(borrowed, earned / cash.debt, np.nan), "ratio", meaning, optional=True)
    sheet.warn(
        cash.debt > given.capital_cost * (1 + 1e-9),
        "The debt exceeds capital_cost, which no lender allows. Lower or cap it.",
    )


def _without_debt(given: Inputs, plant: Plant, cash: CashFlows, sheet: Worksheet) -> None:
    """Write the project's own flow, IRR and payback, as if it had no loan."""

    def working(name: str, value: Num, meaning: str) -> Num:
        return sheet.line(f"unlevered_{name}", value, "currency", meaning, working=True)

    earned = cash.cfads + plant.salvage + given.reserve_interest_rate * plant.fund
    allowed = given.capital_cost * plant.written_off + plant.replacements_written_off
    profit = working("profit", earned + plant.saving - allowed, "Profit with no loan")
    earned = working("flow", earned - tax_on(profit, given, plant, working), "After its tax")
    outlays = construction_outlays(given.capital_cost, 0 * given.capital_cost, given)
    flow = sheet.line("project_flow", whole_flow(outlays, earned), "currency", "Flow with no loan")
    irr_line(sheet, "project_irr", flow, "Return on capital_cost with no loan, after tax")
    payback_line(sheet, given.capital_cost, earned, "Until that flow has returned capital_cost")


def _lowest_tariff(
    given: Inputs, plant: Plant, loan: Loan, cash: CashFlows, sheet: Worksheet
) -> None:
    """Write the first-year tariff that meets `target_equity_irr`, `required_dscr`, or both."""
    for_equity = None
    if given.target_equity_irr is not None:
        for_equity = _required_tariff(given, plant, loan, sheet)
    if given.required_dscr is None:
        return
    if given.target_dscr is not None:
        raise FeedinError("Sculpted debt meets target_dscr at any tariff. Remove required_dscr.")
    needed = given.required_dscr * cash.service + plant.operating_cost + plant.saving
    covering = -least(np.where(cash.service > 0, -needed / plant.sales, 0))
    covering = sheet.line(
        "covering_tariff", covering, "currency/kWh", "First-year tariff that meets required_dscr"
    )
    both = covering if for_equity is None else np.maximum(for_equity, covering)
    sheet.line("lowest_tariff", both, "currency/kWh", "First-year tariff that meets every target")


def _required_tariff(given: Inputs, plant: Plant, loan: Loan, sheet: Worksheet) -> Num:
    """Solve for the first-year tariff at which equity earns `target_equity_irr`.

    The trials are untraced and write no lines. The answer is then run once more, onto the sheet.
    """
    plain_given, plain_plant, plain_loan = _untraced(given), _untraced(plant), _untraced(loan)

    def discard(name: str, value: Num, unit: str, meaning: str, **_: bool) -> Num:
        return value

    def working(name: str, value: Num, unit: str, meaning: str, **_: bool) -> Num:
        return sheet.line(f"{name}_at_target", value, unit, meaning, working=True)

    def trial(tariff: Num) -> Num:
        return _npv_at_target(plain_given, plain_plant, plain_loan, tariff, discard)

    # About what returns the capital in five years.
    guess = (plain_given.capital_cost / 5 + plain_plant.operating_cost[0]) / plain_plant.sales[0]
    tariff = break_even(trial, guess)
    meaning = "First-year tariff at which equity earns target_equity_irr"
    tariff = sheet.solved("required_tariff", tariff, "currency/kWh", meaning, residual="target_npv")
    residual = _npv_at_target(given, plant, loan, tariff, working)
    sheet.line("target_npv", residual, FRACTION, "Equity's NPV then, over the cost", working=True)
    return tariff


def _npv_at_target(given: Inputs, plant: Plant, loan: Loan, tariff: Num, line: WriteLine) -> Num:
    """Return equity's NPV at `target_equity_irr`, as a share of the capital cost."""
    rate = given.target_equity_irr
    assert rate is not None
    cash = cash_flows(given, plant, loan, tariff, line)
    value = net_value(cash.outlays, cash.to_equity, rate, discount_factors(rate, plant.year))
    return value / given.capital_cost


def _untraced(record: T) -> T:
    values: dict[str, Any] = {name: plain(value) for name, value in vars(record).items()}
    return replace(record, **values)


METHOD = Method(
    "project",
    "The Single Owner model of NREL's System Advisor Model, extended",
    Inputs,
    project,
    headline=("equity_irr", "equity_npv", "debt", "min_dscr", "lcoe"),
    settings=SETTINGS,
    shortcuts={
        "tariff_by_year": ("tariff", "tariff_escalation"),
        "energy_by_year": ("first_year_kwh", "degradation"),
    },
    in_words=presentation.in_words,
    statements=presentation.STATEMENTS,
)
