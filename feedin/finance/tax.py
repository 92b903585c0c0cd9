"""Corporate tax."""

from collections.abc import Callable

import numpy as np

from feedin.finance.years import change, cumulative, pushed, running_peak, total_until
from feedin.model.tracing import Num

# Names an amount of money, so that the steps after it can refer to it.
Keep = Callable[[str, Num, str], Num]


def tax_after_losses(profit: Num, tax_rate: Num) -> Num:
    """Losses carry forward, so tax falls only on each new peak of cumulative profit."""
    tax: Num = tax_rate * change(running_peak(np.maximum(cumulative(profit), 0)))
    return tax


def losses_used(profit: Num, expiry_years: Num, year: Num, keep: Keep) -> Num:
    """Each loss is set against the profits of the next `expiry_years`, oldest first."""
    gain = keep("taxable_gain", np.maximum(profit, 0), "Profit, before losses brought forward")
    loss = keep("taxable_loss", np.maximum(-profit, 0), "Loss")
    gains = cumulative(gain)
    lapsed = total_until(loss, year, year - expiry_years - 1) - gains + gain
    lapsed = keep("losses_lapsed", lapsed, "Losses too old to use, less earlier profits")
    closed = pushed(lapsed, cumulative(loss) - gains)
    closed = keep("losses_closed", closed, "Losses used or lapsed so far, less profits so far")
    used: Num = closed + gain - np.maximum(closed - change(closed), lapsed)
    return used


def straight_line(cost: Num, yearly_share: Num, year: Num) -> Num:
    """A yearly allowance that stops when the cost is used up."""
    allowance: Num = cost * np.minimum(yearly_share, np.maximum(1 - yearly_share * (year - 1), 0))
    return allowance
