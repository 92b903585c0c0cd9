"""Loans. Interest is on the opening balance."""

import numpy as np

from feedin.finance.discounting import discount_factors
from feedin.finance.years import cumulative, total
from feedin.model.tracing import Num


def opening_balance(debt: Num | float, loan_years: Num, year: Num) -> Num:
    """Return what is owed at the start of each year, on a loan repaid in equal instalments."""
    balance: Num = debt * np.maximum(1 - (year - 1) / loan_years, 0)
    return balance


def repayment(debt: Num, loan_years: Num, year: Num) -> Num:
    """Return each year's principal, on a loan repaid in equal instalments."""
    instalment: Num = debt / loan_years * (year <= loan_years)
    return instalment


def annuity(rate: Num, loan_years: Num, grace_years: Num, year: Num) -> Num:
    """Return the yearly service of a debt of 1: interest alone in the grace years, then level."""
    repaying = 1.0 * (year > grace_years) * (year <= loan_years)
    worth = total(repaying * discount_factors(rate, year)) * (1 + rate) ** grace_years
    service: Num = rate * (year <= grace_years) + repaying / worth
    return service


def equal_principal(rate: Num, loan_years: Num, grace_years: Num, year: Num) -> Num:
    """Return the yearly service of a debt of 1 that is repaid evenly after the grace years."""
    years = loan_years - grace_years
    balance = np.minimum(opening_balance(1.0, years, year - grace_years), 1)
    service: Num = rate * balance + (year > grace_years) * (1.0 * (year <= loan_years)) / years
    return service


def owed(debt: Num, service: Num, rate: Num, factors: Num) -> Num:
    """Return the opening balance under any debt service. `factors` are at the loan's rate."""
    paid = service * factors
    balance: Num = (debt - cumulative(paid) + paid) / (factors * (1 + rate))
    return balance


def capitalised_share(rate: Num, years: int) -> Num | float:
    """Return the share of a debt that is interest during construction.

    The debt is drawn in equal parts, at the start of each of the `years` of building.
    """
    if years == 0:
        return 0.0
    first, *rest = ((1 + rate) ** age for age in range(1, years + 1))
    share: Num = 1 - years / sum(rest, first)
    return share


def with_interest_during_construction(capital: Num, debt_share: Num, interest_rate: Num) -> Num:
    """Return the capital cost with interest during construction (IDC).

    Half is spent in each of two years, equity first. At 60% debt this is C(1 + 0.7r).
    """
    debt_years = np.maximum(debt_share - 0.5, 0) + debt_share
    capitalised: Num = capital * (1 + debt_years * interest_rate)
    return capitalised
