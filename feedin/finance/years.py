"""Operations along the years of a cash flow."""

import numpy as np

from feedin.model.tracing import Num, primitive

# Up to this many scenarios, one call down the years beats a call for each year. Both give the
# same bits, since each takes the years in order.
FEW_SCENARIOS = 64


@primitive
def total(flow: Num) -> Num:
    """Return the sum over the years."""
    summed: Num = flow.sum(axis=0)
    return summed


@primitive
def compound(factor: Num, year: Num) -> Num:
    """Return `factor` to the power `year - 1`. Running products beat `**` several times."""
    grown = np.empty((len(year), np.size(factor)))
    grown[0] = 1
    if np.size(factor) <= FEW_SCENARIOS:
        grown[1:] = factor
        return np.multiply.accumulate(grown, axis=0)
    for row in range(1, len(year)):
        np.multiply(grown[row - 1], factor, out=grown[row])
    return grown


@primitive
def cumulative(flow: Num) -> Num:
    """Return, for each year, the sum up to and including it."""
    return _running(np.add, flow)


@primitive
def running_peak(flow: Num) -> Num:
    """Return, for each year, the greatest value up to and including it."""
    return _running(np.maximum, flow)


@primitive
def change(level: Num) -> Num:
    """Return each year's level less the one before, starting from zero."""
    step: Num = level.astype(float)
    step[1:] -= level[:-1]
    return step


@primitive
def after_outlay(outlay: Num, flow: Num, idle_years: int) -> Num:
    """Return a cash flow that opens with an outlay, paid `idle_years` before year 0."""
    whole = np.zeros((idle_years + 1 + len(flow), max(np.size(outlay), flow.shape[1])))
    whole[0] = -outlay
    whole[idle_years + 1 :] = flow
    return whole


def _running(operation: np.ufunc, flow: Num) -> Num:
    running: Num = flow.astype(float)
    if running[0].size <= FEW_SCENARIOS:
        return operation.accumulate(running, axis=0)
    # With many, row by row is several times faster than accumulating down a short axis.
    for row in range(1, len(running)):
        operation(running[row - 1], running[row], out=running[row])
    return running


@primitive
def least(flow: Num) -> Num:
    """Return the least value of any year."""
    lowest: Num = flow.min(axis=0)
    return lowest


@primitive
def following(flow: Num) -> Num:
    """Return, for each year, the next year's amount. The last year has zero."""
    moved = np.zeros(flow.shape)
    moved[:-1] = flow[1:]
    return moved


@primitive
def total_until(flow: Num, year: Num, last: Num) -> Num:
    """Return, for each year, the sum of the flow from year 1 up to that year's value of `last`."""
    flow, last = np.broadcast_arrays(flow, last)
    sums = np.vstack([np.zeros_like(flow[:1]), _running(np.add, flow)])
    return np.take_along_axis(sums, np.nan_to_num(last).clip(0, len(year)).astype(int), axis=0)


@primitive
def pushed(low: Num, high: Num) -> Num:
    """Return a level that starts at zero, and each year moves only as far as its bounds push it."""
    low, high = np.broadcast_arrays(low, high)
    level = np.zeros((len(low) + 1, low.shape[1]))
    for row in range(len(low)):
        level[row + 1] = np.minimum(np.maximum(level[row], low[row]), high[row])
    return level[1:]
