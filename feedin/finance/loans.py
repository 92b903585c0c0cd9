"""Loans repaid in equal instalments of principal."""

import numpy as np

from feedin.model.tracing import Num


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
