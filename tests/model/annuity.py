"""A method small enough to work out by hand: a loan repaid in level instalments."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

import numpy as np

from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import amount, rate, years


@dataclass(frozen=True, kw_only=True)
class Inputs:
    debt: Annotated[Any, amount("currency", "Amount borrowed")]
    interest_rate: Annotated[Any, rate("Interest rate")]
    term: Annotated[Any, years("Term")] = 2


def annuity(given, sheet):
    sheet.require(given.debt <= 1000, "The debt is too large.")
    sheet.warn(given.interest_rate > 0.5, "The rate is high.")
    year = sheet.timeline(given.term)
    factor = (year <= given.term) / (1 + given.interest_rate) ** year
    factor = sheet.line("factor", factor, "ratio", "Discount factor")
    sheet.line("instalment", given.debt / np.sum(factor, axis=0), "currency/year", "Instalment")


METHOD = Method("annuity", "A test", Inputs, annuity, headline=("instalment",))
# 121/1.1 + 121/1.21 = 210, so the instalment is 121.
LOAN = {"debt": 210, "interest_rate": 0.1}


def parameter(name, value, status="published", currency=""):
    return Parameter(
        name=name,
        value=value,
        unit="",
        start=date(2020, 1, 1),
        status=status,
        source="A test",
        file="test.toml",
        currency=currency,
    )
