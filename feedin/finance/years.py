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
