"""Corporate tax."""

from collections.abc import Callable

import numpy as np

from feedin.finance.years import change, cumulative, pushed, running_peak, total_until
from feedin.model.tracing import Num

# Records an amount of money as a working line, given its name, value and meaning, and returns it.
RecordAmount = Callable[[str, Num, str], Num]


def tax_after_losses(profit: Num, tax_rate: Num) -> Num:
    """Return each year's tax when losses carry forward without limit.

    Tax then falls only on each new peak of cumulative profit.
    """
    tax: Num = tax_rate * change(running_peak(np.maximum(cumulative(profit), 0)))
    return tax


def losses_used(profit: Num, expiry_years: Num, year: Num, record: RecordAmount) -> Num:
    """Return the earlier losses that are set against each year's profit.

    A loss can be used in the next `expiry_years`, and the oldest is used first.
    """
    gain = record("taxable_gain", np.maximum(profit, 0), "Profit, before losses brought forward")
    loss = record("taxable_loss", np.maximum(-profit, 0), "Loss")
    gains = cumulative(gain)
    lapsed = total_until(loss, year, year - expiry_years - 1) - gains + gain
    lapsed = record("losses_lapsed", lapsed, "Losses too old to use, less earlier profits")
    closed = pushed(lapsed, cumulative(loss) - gains)
    closed = record("losses_closed", closed, "Losses used or lapsed so far, less profits so far")
    used: Num = closed + gain - np.maximum(closed - change(closed), lapsed)
    return used


def straight_line(cost: Num, yearly_share: Num, year: Num) -> Num:
    """Return each year's capital allowance, which stops when the cost is used up."""
    allowance: Num = cost * np.minimum(yearly_share, np.maximum(1 - yearly_share * (year - 1), 0))
    return allowance
