"""Exact decimal arithmetic for rates and amounts, and the units that a rate can have."""

import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Such as LKR/kWh, GBP pence/kWh or LKR/kW/month.
RATE_UNIT = re.compile(r"(?P<currency>[A-Z]{3})(?P<subunit> [a-z]+)?/(?P<per>kWh|MWh|kW/month)")
CENTS_PER_UNIT = 100
_KWH_PER_MWH = 1000


def to_decimal(number: float) -> Decimal:
    """Return a float as the decimal that was typed: 0.1, and not 0.1000000000000000055."""
    return Decimal(f"{number:.15g}")


def rounded(amount: Decimal, decimals: int | None) -> Decimal:
    """Round half up to that many decimals. With None, return the amount as it is."""
    if decimals is None:
        return amount
    return amount.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)


def to_cents(amount: Decimal) -> int:
    """Return an amount of money in whole hundredths of its currency, rounded half up."""
    return int(rounded(amount * CENTS_PER_UNIT, 0))


def currency_of(unit: str | None) -> str | None:
    """Return the currency of a rate's unit, such as GBP for "GBP pence/kWh"."""
    match = RATE_UNIT.fullmatch(unit or "")
    return match["currency"] if match else None


def unit_factor(unit: str | None) -> Decimal:
    """Return what turns a rate in this unit into whole currency for a kWh, or a kW and month.

    It is 0.01 for "GBP pence/kWh", 0.001 for "GBP/MWh", and 0 for what is no rate's unit.
    """
    match = RATE_UNIT.fullmatch(unit or "")
    if not match:
        return Decimal(0)
    factor = Decimal(1)
    if match["subunit"]:
        factor /= CENTS_PER_UNIT
    if match["per"] == "MWh":
        factor /= _KWH_PER_MWH
    return factor


def to_scaled_integers(
    values: Sequence[Decimal | None], most_decimals: int
) -> tuple[NDArray[Any], int]:
    """Return decimals as whole numbers of the last place that any needs, and that place.

    1.5 and 0.25 give [150, 25] and 2. None counts as 0. Places beyond `most_decimals` are rounded.
    """
    denominators = {value.as_integer_ratio()[1] for value in values if value}
    decimals = 0
    while decimals < most_decimals and any(10**decimals % d != 0 for d in denominators):
        decimals += 1
    units = [
        int(value.scaleb(decimals).to_integral_value(ROUND_HALF_UP)) if value else 0
        for value in values
    ]
    # Python's own integers are slow in an array, but never overflow.
    fits_int64 = max(map(abs, units), default=0) < 2**62
    return np.array(units, np.int64 if fits_int64 else object), decimals
