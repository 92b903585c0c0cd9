"""Present values and levelised amounts. Flows fall at year ends."""

import numpy as np

from feedin.finance.years import FEW_SCENARIOS, compound
from feedin.model.tracing import Num, primitive


def discount_factors(rate: Num, year: Num) -> Num:
    """Return the value at year 0 of 1 paid at the end of each year."""
    factors: Num = compound(1 / (1 + rate), year) / (1 + rate)
    return factors


@primitive
def present_value(flow: Num, factors: Num) -> Num:
    """Return the sum over the years of each amount times its discount factor."""
    # The years are added in order, so that a scenario's sum does not depend on how many run
    # beside it.
    same_years = flow.ndim == factors.ndim == 2 and len(flow) == len(factors)
    if same_years and max(flow.shape[1], factors.shape[1]) <= FEW_SCENARIOS:
        return np.asarray(np.add.accumulate(flow * factors, axis=0)[-1], dtype=float)
    value: Num = flow[0] * factors[0]
    for amount, factor in zip(flow[1:], factors[1:], strict=True):
        value += amount * factor
    return np.asarray(value, dtype=float)


def levelised(flow: Num, per: Num, factors: Num) -> Num:
    """Return the constant price of each unit of `per` that has the present value of `flow`."""
    return present_value(flow, factors) / present_value(per, factors)


def weighted_cost_of_capital(debt_share: Num, cost_of_debt: Num, cost_of_equity: Num) -> Num:
    """Return the WACC. For a WACC after tax, pass the cost of debt after tax."""
    weighted: Num = debt_share * cost_of_debt + (1 - debt_share) * cost_of_equity
    return weighted


def capm(risk_free_rate: Num, market_premium: Num, beta: Num) -> Num:
    """Return the cost of equity by the capital asset pricing model."""
    cost_of_equity: Num = risk_free_rate + market_premium * beta
    return cost_of_equity
