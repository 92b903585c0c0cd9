"""The one place where a rate is rounded."""

from decimal import Decimal

import numpy as np

from feedin.model.tracing import Num, primitive


@primitive
def payable(rate: Num) -> Num:
    """Round a rate half up to 0.01. The inner rounding keeps 2.675, held as 2.67499..., a half."""
    rounded: Num = np.sign(rate) * np.floor(np.round(np.abs(rate) * 100, 7) + 0.5) / 100
    return rounded


def payable_decimal(rate: float) -> Decimal:
    """Return a rate rounded half up to 0.01, as an exact decimal."""
    return Decimal(f"{float(payable(np.asarray(rate))):.2f}")
