"""What an input means and which values it may take."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.errors import FeedinError, unknown
from feedin.model.tracing import Num

FRACTION = "fraction"
# In a unit, it stands for the currency of the parameters.
CURRENCY = "currency"
# That of a parameter set which names none.
DEFAULT_CURRENCY = "LKR"
Value = float | str | tuple[float, ...]


@dataclass(frozen=True)
class Quantity:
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
        """One scenario's value, from TOML or from text, checked against the range."""
        if self.text:
            return str(given).strip()
        if self.choices:
            choice = str(given).strip().lower()
            for known in self.choices:
                if known.replace("_", "-") == choice.replace("_", "-").replace(" ", "-"):
                    return known
            raise unknown(name, str(given), self.choices)
        if self.yearly:
            if isinstance(given, str) and given.strip().startswith("["):
                given = given.strip().strip("[]").rstrip(", ").split(",")
            if not isinstance(given, list | tuple) or not 0 < len(given) <= 100:
                raise FeedinError(f"{name} takes one value a year, like [1418000, 1413000].")
            return tuple(self.number(name, item) for item in given)
        return self.number(name, given)

    def allows(self, value: Any) -> Num:
        """Whether each value is in range. It takes a float too, and is much quicker with one."""
        allowed: Num = (abs(value) < math.inf) & (value >= self.low) & (value <= self.high)
        if self.positive:
            allowed &= value > 0
        if self.whole:
            allowed &= value == np.floor(value)
        return allowed

    @property
    def rule(self) -> str:
        low = "above 0" if self.positive and self.low <= 0 else f"at least {self.low:g}"
        high = f" and at most {self.high:g}" if self.high < math.inf else ""
        return f"{'a whole number, ' if self.whole else ''}{low}{high}"

    def number(self, name: str, given: Any) -> float:
        try:
            if isinstance(given, bool):
                raise TypeError
            if isinstance(given, str) and self.unit == FRACTION and re.search(r"%\s*$", given):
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
    return unit.replace(CURRENCY, currency or CURRENCY)


ANY_NUMBER = Quantity(FRACTION, "Any number, or a percentage", low=-math.inf)


def share(meaning: str, high: float = 1.0, *, positive: bool = False) -> Quantity:
    return Quantity(FRACTION, meaning, high=high, positive=positive)


def rate(meaning: str, low: float = 0.0) -> Quantity:
    # Stops short of 1, so that `1` typed for 1% is refused too.
    return Quantity(FRACTION, meaning, low=low, high=0.9)


def years(meaning: str, low: int = 1) -> Quantity:
    return Quantity("years", meaning, low=low, high=100, whole=True)


def amount(unit: str, meaning: str, *, positive: bool = False) -> Quantity:
    return Quantity(unit, meaning, positive=positive)


def option(meaning: str, *choices: str) -> Quantity:
    return Quantity("option", meaning, choices=choices)


def text(meaning: str) -> Quantity:
    return Quantity("text", meaning, text=True)
