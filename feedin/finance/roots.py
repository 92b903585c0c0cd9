"""Solves for the price at which a cash flow breaks even."""

from collections.abc import Callable

import numpy as np

from feedin.model.tracing import Num

_MOST_PASSES = 60
_RELATIVE_TOLERANCE = 1e-13


def break_even(value_at: Callable[[Num], Num], guess: Num) -> Num:
    """Return the price at which `value_at` is zero, or NaN where the search does not settle.

    The value must rise with price, piecewise linearly. Tax makes a present value concave in price,
    so secants from below cannot overshoot.
    """
    price = guess
    previous_price = np.zeros_like(guess)
    previous_value = value_at(previous_price)
    moving = np.ones(np.broadcast(previous_value, guess).shape, dtype=bool)
    for _ in range(_MOST_PASSES):
        value = value_at(price)
        step = value * (price - previous_price) / (value - previous_value)
        settled = (value == previous_value) | (np.abs(step) <= _RELATIVE_TOLERANCE * np.abs(price))
        moving &= ~settled & np.isfinite(price)
        if not moving.any():
            break
        previous_price, previous_value = price, value
        price = np.where(moving, price - step, price)
    return np.where(moving, np.nan, price)
