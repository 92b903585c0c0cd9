"""Operations along the years of a cash flow."""

import numpy as np

from feedin.model.tracing import Num, primitive


@primitive
def total(flow: Num) -> Num:
    summed: Num = flow.sum(axis=0)
    return summed


@primitive
def compound(factor: Num, year: Num) -> Num:
    """`factor` to the power `year - 1`, by running products, which beat `**` several times."""
    grown = np.empty((len(year), np.size(factor)))
    grown[0] = 1
    for row in range(1, len(year)):
        np.multiply(grown[row - 1], factor, out=grown[row])
    return grown


@primitive
def cumulative(flow: Num) -> Num:
    return _running(np.add, flow)


@primitive
def running_peak(flow: Num) -> Num:
    return _running(np.maximum, flow)


@primitive
def change(level: Num) -> Num:
    """Each year's level less the one before, starting from zero."""
    step: Num = level.astype(float)
    step[1:] -= level[:-1]
    return step


@primitive
def after_outlay(outlay: Num, flow: Num, idle_years: int) -> Num:
    """A cash flow that opens with an outlay, `idle_years` before year 0."""
    whole = np.zeros((idle_years + 1 + len(flow), max(np.size(outlay), flow.shape[1])))
    whole[0] = -outlay
    whole[idle_years + 1 :] = flow
    return whole


def _running(operation: np.ufunc, flow: Num) -> Num:
    # Row by row is several times faster than ufunc.accumulate down a short axis.
    running: Num = flow.astype(float)
    for row in range(1, len(running)):
        operation(running[row - 1], running[row], out=running[row])
    return running


@primitive
def least(flow: Num) -> Num:
    lowest: Num = flow.min(axis=0)
    return lowest
