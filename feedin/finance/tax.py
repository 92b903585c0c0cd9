"""Corporate tax."""

import numpy as np

from feedin.finance.years import change, cumulative, running_peak
from feedin.model.tracing import Num


def tax_after_losses(profit: Num, tax_rate: Num) -> Num:
    """Losses carry forward, so tax falls only on each new peak of cumulative profit."""
    tax: Num = tax_rate * change(running_peak(np.maximum(cumulative(profit), 0)))
    return tax


def straight_line(cost: Num, yearly_share: Num, year: Num) -> Num:
    """A yearly allowance that stops when the cost is used up."""
    allowance: Num = cost * np.minimum(yearly_share, np.maximum(1 - yearly_share * (year - 1), 0))
    return allowance
