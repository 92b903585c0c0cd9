"""Internal rates of return, with a proof that each is the only one."""

import numpy as np

from feedin.model.quantity import FRACTION
from feedin.model.tracing import Num, plain, recorded
from feedin.model.worksheet import Worksheet

_FIRST_GUESS = 0.15
_MOST_PASSES = 40
_FALLBACK_LOG_STEP = -0.2
# Newton's error squares at each step, so stopping after a step this small leaves about 1e-14.
_STEP_TOLERANCE = 1e-7


def rates_of_return(flows: Num) -> tuple[Num, Num]:
    """Return each column's IRR, and how many it has above -100%. With none or several, it is NaN.

    The flows are a polynomial in x = 1/(1 + rate). Newton's method finds a root of most columns at
    once. Only where that root cannot be proven to be the only one are all the roots computed.
    """
    with np.errstate(all="ignore"):
        x, settled = _newton(flows)
        proven = settled & _is_only_root(flows, x)
        rate = np.where(proven, 1 / x - 1, np.nan)
        count = proven.astype(int)
        unproven = np.flatnonzero(~proven)
        for column in unproven[_may_have_root(flows[:, unproven])]:
            roots = _positive_roots(flows[:, column])
            count[column] = len(roots)
            rate[column] = 1 / roots[0] - 1 if len(roots) == 1 else np.nan
    return rate, count


def _is_only_root(flows: Num, x: Num) -> Num:
    """Return whether the root `x` is proven to be the only positive one.

    Dividing out a root leaves the value of the remaining flows at each date. If none of those is
    negative, there can be no other.
    """
    remaining = flows[-1].copy()
    lowest = flows[-1].copy()
    for flow in reversed(flows[1:-1]):
        remaining *= x
        remaining += flow
        np.minimum(lowest, remaining, out=lowest)
    is_only: Num = (x > 0) & (lowest >= 0) & (flows[0] < 0)
    return is_only


def _may_have_root(flows: Num) -> Num:
    changes_sign = (flows > 0).any(axis=0) & (flows < 0).any(axis=0)
    return np.asarray(changes_sign & np.isfinite(flows).all(axis=0))


def _positive_roots(flow: Num) -> Num:
    roots = np.roots(flow[::-1])
    is_real = np.abs(roots.imag) <= 1e-9 * np.abs(roots)
    positive: Num = roots.real[is_real & (roots.real > 0)]
    return positive


def _newton(flows: Num) -> tuple[Num, Num]:
    """Return a root x of each column, and whether the search settled.

    It works on log(value of the later flows / outlay) against log x, which is nearly straight.
    """
    x = np.full(flows.shape[1], 1 / (1 + _FIRST_GUESS))
    moving = np.ones(len(x), dtype=bool)
    for _ in range(_MOST_PASSES):
        value = flows[-1].copy()
        slope = np.zeros_like(x)
        for flow in reversed(flows[1:-1]):
            slope *= x
            slope += value
            value *= x
            value += flow
        step = np.log(value * x / -flows[0]) / (1 + x * slope / value)
        # Where the later flows are worth nothing yet, or fall with x, try a lower rate.
        step = np.where(
            (value > 0) & (value + x * slope > 0), np.clip(step, -1, 1), _FALLBACK_LOG_STEP
        )
        x = np.where(moving, x * np.exp(-step), x)
        moving &= np.abs(step) > _STEP_TOLERANCE
        if not moving.any():
            break
    return x, ~moving


def irr_line(sheet: Worksheet, name: str, flows: Num, meaning: str) -> None:
    """Record an IRR, and say so where a cash flow has none, several, or no outlay."""
    if not sheet.wants(name):
        return
    amounts = plain(flows)
    rate, count = rates_of_return(amounts)
    # Where debt covers the whole cost, rounding may leave a tiny outlay. It counts as none.
    invested = amounts[0] < -1e-12 * np.abs(amounts[1])
    sheet.warn_untraced(
        ~invested, f"Nothing is invested at the start, so {name} would mean nothing."
    )
    sheet.warn_untraced(
        invested & (count == 0), f"There is no {name}: no rate brings that cash flow to zero."
    )
    sheet.warn_untraced(
        invested & (count > 1), f"There is more than one {name}, so none is given; judge by NPV."
    )
    irr = recorded("irr", np.where(invested, rate, np.nan), flows)
    irr = sheet.line(name, irr, FRACTION, meaning, optional=True)
    sheet.warn(irr > 1, f"{name} is over 100%, on so small an outlay that it says little.")
