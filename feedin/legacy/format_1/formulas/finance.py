"""Discounting, loans, tax and IRR."""

from collections.abc import Callable
from functools import partial

import numpy as np

from feedin.model.operations import apply
from feedin.model.quantity import FRACTION
from feedin.model.tracing import Num, plain
from feedin.model.worksheet import Worksheet

after_outlay = partial(apply, "after_outlay")
compound = partial(apply, "compound")
payable = partial(apply, "payable")
present_value = partial(apply, "present_value")


def discount_factors(rate: Num, year: Num) -> Num:
    factors: Num = compound(1 / (1 + rate), year) / (1 + rate)
    return factors


def levelised(flow: Num, per: Num, factors: Num) -> Num:
    """The constant price of each unit of `per` that has the present value of `flow`."""
    return present_value(flow, factors) / present_value(per, factors)


def weighted_cost_of_capital(debt_share: Num, cost_of_debt: Num, cost_of_equity: Num) -> Num:
    weighted: Num = debt_share * cost_of_debt + (1 - debt_share) * cost_of_equity
    return weighted


def capm(risk_free_rate: Num, market_premium: Num, beta: Num) -> Num:
    cost_of_equity: Num = risk_free_rate + market_premium * beta
    return cost_of_equity


def opening_balance(debt: Num | float, loan_years: Num, year: Num) -> Num:
    balance: Num = debt * np.maximum(1 - (year - 1) / loan_years, 0)
    return balance


def repayment(debt: Num, loan_years: Num, year: Num) -> Num:
    instalment: Num = debt / loan_years * (year <= loan_years)
    return instalment


def with_interest_during_construction(capital: Num, debt_share: Num, interest_rate: Num) -> Num:
    """Half is spent in each of two years, equity first. At 60% debt this is C(1 + 0.7r)."""
    debt_years = np.maximum(debt_share - 0.5, 0) + debt_share
    capitalised: Num = capital * (1 + debt_years * interest_rate)
    return capitalised


def break_even(value_at: Callable[[Num], Num], guess: Num) -> Num:
    """The root of a rising, piecewise-linear function of price, or NaN if it does not settle.

    Tax makes a present value concave in price, so secants from below cannot overshoot.
    """
    previous, price = np.zeros_like(guess), guess
    previous_value = value_at(previous)
    moving = np.ones(np.broadcast(previous_value, guess).shape, dtype=bool)
    for _ in range(60):
        value = value_at(price)
        step = value * (price - previous) / (value - previous_value)
        moving &= (value != previous_value) & ~(np.abs(step) <= 1e-13 * np.abs(price))
        moving &= np.isfinite(price)
        if not moving.any():
            break
        previous, previous_value, price = price, value, np.where(moving, price - step, price)
    return np.where(moving, np.nan, price)


def straight_line(cost: Num, yearly_share: Num, year: Num) -> Num:
    """A yearly allowance that stops when the cost is used up."""
    allowance: Num = cost * np.minimum(yearly_share, np.maximum(1 - yearly_share * (year - 1), 0))
    return allowance


def tax_after_losses(profit: Num, tax_rate: Num) -> Num:
    peak = apply("running_peak", np.maximum(apply("cumulative", profit), 0))
    tax: Num = tax_rate * apply("change", peak)
    return tax


def irr_line(sheet: Worksheet, name: str, flows: Num, meaning: str) -> Num:
    rate = apply("irr", flows)
    sheet.warn(np.isnan(plain(rate)), f"There is no single {name}.")
    return sheet.line(name, rate, FRACTION, meaning, optional=True)
