"""What an input means and which values it may take."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.errors import FeedinError, unknown_name
from feedin.model.tracing import Num

FRACTION = "fraction"
# In a unit, it stands for the currency of the parameters.
CURRENCY = "currency"
# The currency of a parameter set that names none.
DEFAULT_CURRENCY = "LKR"
# The longest timeline that a method may have.
MAX_LIFE_YEARS = 100
# One scenario's input: a number, an option or text, or a number for each year.
Value = float | str | tuple[float, ...]


@dataclass(frozen=True)
class Quantity:
    """The unit, meaning and allowed values of one input of a method.

    Args:
        unit: Such as "kWh" or "currency/kW". The word "currency" stands for the currency of the
            parameters. An input whose unit is "fraction" may also be written as "12%".
        meaning: A short description, shown in lists of inputs and in workbooks.
        low: The least value allowed.
        high: The greatest value allowed.
        positive: Refuse zero too.
        whole: Allow only whole numbers.
        yearly: The input is a list, with one value for each year.
        choices: The input is one of these words, and not a number.
        text: The input is free text, and not a number.

    Example:
        >>> from feedin import Quantity
        >>> debt_share = Quantity("fraction", "Debt as a share of capital", high=1)
        >>> debt_share.parse("debt_share", "60%")
        0.6
        >>> debt_share.rule
        'at least 0 and at most 1'
    """

    unit: str
    meaning: str
    low: float = 0.0
    high: float = math.inf
    positive: bool = False
    whole: bool = False
    yearly: bool = False
    choices: tuple[str, ...] = ()
    text: bool = False

    def parse(self, name: str, given: object) -> Value:
        """Return one scenario's value, from TOML or from text, or raise if it is not allowed."""
        if self.text:
            return str(given).strip()
        if self.choices:
            return self._parse_choice(name, str(given))
        if self.yearly:
            return self._parse_years(name, given)
        return self.number(name, given)

    def _parse_choice(self, name: str, typed: str) -> str:
        hyphenated = typed.strip().lower().replace("_", "-").replace(" ", "-")
        for choice in self.choices:
            if choice.replace("_", "-") == hyphenated:
                return choice
        raise unknown_name(name, typed, self.choices)

    def _parse_years(self, name: str, items: object) -> tuple[float, ...]:
        if isinstance(items, str) and items.strip().startswith("["):
            items = items.strip().strip("[]").rstrip(", ").split(",")
        if not isinstance(items, list | tuple) or not 0 < len(items) <= MAX_LIFE_YEARS:
            raise FeedinError(f"{name} takes one value a year, like [1418000, 1413000].")
        return tuple(self.number(name, item) for item in items)

    def allows(self, value: Any) -> Num:
        """Return whether each value is in range. It takes a float too, and is then much quicker."""
        allowed: Num = (abs(value) < math.inf) & (value >= self.low) & (value <= self.high)
        if self.positive:
            allowed &= value > 0
        if self.whole:
            allowed &= value == np.floor(value)
        return allowed

    @property
    def rule(self) -> str:
        """The allowed range in words, such as "above 0 and at most 1"."""
        rule = "above 0" if self.positive and self.low <= 0 else f"at least {self.low:g}"
        if self.high < math.inf:
            rule += f" and at most {self.high:g}"
        return f"a whole number, {rule}" if self.whole else rule

    def number(self, name: str, given: Any) -> float:
        """Return one number, or raise an error that names the input if it is not allowed."""
        try:
            if isinstance(given, bool):
                raise TypeError
            if isinstance(given, str) and self.unit == FRACTION and given.rstrip().endswith("%"):
                # An exponent gives the same float as the typed fraction. Dividing by 100 may not.
                number = float(given.strip()[:-1].strip() + "e-2")
            else:
                number = float(given)
        except (TypeError, ValueError, OverflowError):
            raise FeedinError(
                f"{name} = {given!r} is not a number. Write it with a decimal point and no "
                "thousands separator."
            ) from None
        if not self.allows(number):
            hint = ""
            if self.unit == FRACTION and self.allows(number / 100):
                hint = f" It is a fraction: for {number:g}%, write {number / 100:g}."
            raise FeedinError(f"{name} = {number:g} is out of range: it must be {self.rule}.{hint}")
        return number


def unit_in(unit: str, currency: str) -> str:
    """Return the unit with a currency's code, if one is given, for the word "currency"."""
    return unit.replace(CURRENCY, currency or CURRENCY)


ANY_NUMBER = Quantity(FRACTION, "Any number, or a percentage", low=-math.inf)


def share(meaning: str, high: float = 1.0, *, positive: bool = False) -> Quantity:
    """Declare a part of a whole, as a fraction from 0 to `high`."""
    return Quantity(FRACTION, meaning, high=high, positive=positive)


def rate(meaning: str, low: float = 0.0) -> Quantity:
    """Declare a rate of interest, tax or growth, as a fraction from `low` to 0.9."""
    # Stops short of 1, so that `1` typed for 1% is refused too.
    return Quantity(FRACTION, meaning, low=low, high=0.9)


def years(meaning: str, low: int = 1) -> Quantity:
    """Declare a whole number of years."""
    return Quantity("years", meaning, low=low, high=MAX_LIFE_YEARS, whole=True)


def amount(unit: str, meaning: str, *, positive: bool = False) -> Quantity:
    """Declare a number that is not negative and has no upper limit."""
    return Quantity(unit, meaning, positive=positive)


def option(meaning: str, *choices: str) -> Quantity:
    """Declare an input that is one of some words."""
    return Quantity("option", meaning, choices=choices)


def text(meaning: str) -> Quantity:
    """Declare an input that is free text."""
    return Quantity("text", meaning, text=True)
