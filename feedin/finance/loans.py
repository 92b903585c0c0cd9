"""Loans repaid in equal instalments of principal."""

import numpy as np

from feedin.model.tracing import Num


def opening_balance(debt: Num | float, loan_years: Num, year: Num) -> Num:
    balance: Num = debt * np.maximum(1 - (year - 1) / loan_years, 0)
    return balance


def repayment(debt: Num, loan_years: Num, year: Num) -> Num:
    instalment: Num = debt / loan_years * (year <= loan_years)
    return instalment
