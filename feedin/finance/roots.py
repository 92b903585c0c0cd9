"""Solves for the price at which a cash flow breaks even."""

from collections.abc import Callable

import numpy as np

from feedin.model.tracing import Num


def break_even(value_at: Callable[[Num], Num], guess: Num) -> Num:
    """The root of a rising, piecewise-linear function of price, or NaN if it does not settle.

    Tax makes a present value concave in price, so secants from below cannot overshoot.
    """
    previous, price = np.zeros_like(guess), guess
    previous_value = value_at(previous)
    moving = np.ones(np.broadcast(previous_value, guess).shape, dtype=bool)
    for _ in range(60):
        value = value_at(price)
        step = value * (price - previous) / (value - previous_value)
        moving &= (value != previous_value) & ~(np.abs(step) <= 1e-13 * np.abs(price))
        moving &= np.isfinite(price)
        if not moving.any():
            break
        previous, previous_value, price = price, value, np.where(moving, price - step, price)
    return np.where(moving, np.nan, price)
