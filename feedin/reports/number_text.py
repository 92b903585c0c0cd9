"""Writes numbers as text for people: how many digits to show, per cents and units."""

import math
import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from feedin.plain_text import printable

# A smaller part of a change in a rate would be shown as 0.00.
HALF_A_CENT = 0.005
_SIGNIFICANT_DIGITS = 6
_MOST_DIGITS_OF_A_FLOAT = 17
_NO_DECIMALS_FROM = 1e5
_ENDS_IN_HALF_A_CENT = re.compile(r"\d\.\d\d50*$")
# In a longer column some value is bound to be near half a cent, and no rate stands beside it.
_MOST_CHECKED_FOR_HALVES = 12
# In a longer column two per cents are bound to be close, and that says nothing.
_MOST_TOLD_APART = 4
_MOST_PER_CENT_DECIMALS = 4
_MOST_LIST_ITEMS = 5
_UNITS_NOT_SHOWN = (None, "", "fraction", "ratio", "flag", "index", "option")


def is_number(value: object) -> bool:
    """Return whether a value is an int, a float or a Decimal. True and False are not numbers."""
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def figure(value: object) -> str:
    """Return one cell's value as text: a float to about six digits, a Decimal in full."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if not isinstance(value, float):
        return printable(str(value))
    if abs(value) >= _NO_DECIMALS_FROM:
        return f"{value:,.0f}"
    texts = (
        f"{without_negative_zero(value):,.{digits}g}"
        for digits in range(_SIGNIFICANT_DIGITS, _MOST_DIGITS_OF_A_FLOAT + 1)
    )
    return next(text for text in texts if not _rounds_up_to_half_a_cent(value, text))


def column(values: Sequence[Any]) -> list[str]:
    """Return a table column as text. Its floats share one number of decimals, where they can."""
    floats = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    decimals = _shared_decimals(floats)
    if decimals is None:
        return [figure(value) for value in values]
    return [
        f"{without_negative_zero(value):,.{decimals}f}"
        if isinstance(value, float)
        else figure(value)
        for value in values
    ]


def per_cents(values: Sequence[Any]) -> list[str]:
    """Return a column of fractions as per cents, such as "12.2%" for 0.121607."""
    decimals = _per_cent_decimals({round(100 * float(v), 8) for v in values if _is_finite(v)})
    return [
        f"{without_negative_zero(round(100 * float(value), decimals)):,.{decimals}f}%"
        if _is_finite(value)
        else figure(value)
        for value in values
    ]


def in_unit(value: Any, unit: str | None, *, brief: bool = False) -> str:
    """Return a value or a yearly list as text, with its unit if that is worth saying.

    With `brief`, a float keeps about four digits.
    """
    if brief and isinstance(value, float) and unit != "fraction":
        value = _to_about_four_digits(value)
    if unit == "year" and is_number(value):
        return f"{value:.0f}"
    if isinstance(value, list | tuple):
        items = _texts_in_unit(value, unit)
        if len(items) > _MOST_LIST_ITEMS:
            items = [*items[:3], "...", items[-1]]
        text = f"[{', '.join(items)}]"
    else:
        text = _texts_in_unit([value], unit)[0] or "none"
    return text if unit in _UNITS_NOT_SHOWN else f"{text} {unit}"


def without_negative_zero(value: float) -> float:
    """Return the value, but 0.0 for -0.0, which would be printed with a minus sign."""
    return value + 0.0


def _is_finite(value: Any) -> bool:
    return is_number(value) and math.isfinite(value)


def _texts_in_unit(values: Sequence[Any], unit: str | None) -> list[str]:
    return per_cents(values) if unit == "fraction" else [figure(value) for value in values]


def _to_about_four_digits(value: float) -> float:
    if abs(value) >= 1000:
        return float(round(value))
    return round(value, 2 if value >= 10 else 3)


def _rounds_up_to_half_a_cent(value: float, text: str) -> bool:
    """28.27498 shown as 28.275 would make the 28.27 that is paid look wrongly rounded."""
    if abs(value) < 1 or not _ENDS_IN_HALF_A_CENT.search(text):
        return False
    return abs(float(text.replace(",", ""))) > abs(value) + 1e-9


def _shared_decimals(floats: Sequence[float]) -> int | None:
    """Return the decimals for a column, or None if they would blur its smallest values."""
    most = _decimals_for_six_digits(max(map(abs, floats), default=0.0))
    two_digits_from = 10.0 ** (1 - most)
    if any(abs(value) < two_digits_from and round(value, most) != value for value in floats):
        return None
    decimals = next((n for n in range(most) if _are_exact(floats, n)), most)
    if len(floats) <= _MOST_CHECKED_FOR_HALVES:
        while any(_rounds_up_to_half_a_cent(value, f"{value:.{decimals}f}") for value in floats):
            decimals += 1
    return decimals


def _decimals_for_six_digits(largest: float) -> int:
    if largest >= _NO_DECIMALS_FROM:
        return 0
    if largest >= 1e3:
        return 2
    return 4 if largest >= 1 else 6


def _are_exact(values: Collection[float], decimals: int) -> bool:
    return all(round(value, decimals) == value for value in values)


def _per_cent_decimals(percentages: set[float]) -> int:
    """Return one decimal; or more, to be exact, or to tell values from 0, 100 or each other."""
    decimals = 1
    if len(percentages) <= _MOST_TOLD_APART:
        distinct = {0.0, 100.0} | percentages
        while decimals < _MOST_PER_CENT_DECIMALS and _some_look_equal(distinct, decimals):
            decimals += 1
    one_or_two = 1 if _are_exact(percentages, 1) else 2
    all_near_0_or_100 = all(min(abs(value), abs(100 - value)) < 1 for value in percentages)
    if all_near_0_or_100:
        decimals = max(decimals, one_or_two)
    if decimals <= 2 and _are_exact(percentages, 2):
        decimals = one_or_two
    return decimals


def _some_look_equal(values: set[float], decimals: int) -> bool:
    return len({round(value, decimals) for value in values}) < len(values)
