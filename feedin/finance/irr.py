"""Internal rates of return, with a proof that each is the only one."""

import numpy as np

from feedin.model.quantity import FRACTION
from feedin.model.tracing import Num, plain, recorded
from feedin.model.worksheet import Worksheet


def rates_of_return(flows: Num) -> tuple[Num, Num]:
    """Each column's IRR, and how many it has above -100%. The IRR is NaN unless there is one.

    The flows are a polynomial in x = 1/(1 + rate). Dividing out a root leaves the value of the
    remaining flows at each date; if none is negative, there can be no other positive root.
    """
    with np.errstate(all="ignore"):
        x, settled = _newton(flows)
        remaining, lowest = flows[-1].copy(), flows[-1].copy()
        for flow in flows[-2:0:-1]:
            remaining *= x
            remaining += flow
            np.minimum(lowest, remaining, out=lowest)
        proven = settled & (x > 0) & (lowest >= 0) & (flows[0] < 0)
        rate, count = np.where(proven, 1 / x - 1, np.nan), proven.astype(int)
        (unproven,) = np.nonzero(~proven)
        rest = flows[:, unproven]
        mixed = (rest > 0).any(axis=0) & (rest < 0).any(axis=0) & np.isfinite(rest).all(axis=0)
        for column in unproven[mixed]:
            roots = np.roots(flows[::-1, column])
            real = roots.real[(np.abs(roots.imag) <= 1e-9 * np.abs(roots)) & (roots.real > 0)]
            count[column] = len(real)
            rate[column] = 1 / real[0] - 1 if len(real) == 1 else np.nan
    return rate, count


def _newton(flows: Num) -> tuple[Num, Num]:
    """On log(value of the later flows / outlay) against log x, which is nearly a straight line."""
    x = np.full(flows.shape[1], 1 / 1.15)
    moving = np.ones(len(x), dtype=bool)
    for _ in range(40):
        value, slope = flows[-1].copy(), np.zeros_like(x)
        for flow in flows[-2:0:-1]:
            slope *= x
            slope += value
            value *= x
            value += flow
        step = np.log(value * x / -flows[0]) / (1 + x * slope / value)
        # Where the later flows are worth nothing yet, or fall with x, try a lower rate.
        step = np.where((value > 0) & (value + x * slope > 0), np.clip(step, -1, 1), -0.2)
        x = np.where(moving, x * np.exp(-step), x)
        # Newton's error squares at each step, so this leaves about 1e-14.
        moving &= np.abs(step) > 1e-7
        if not moving.any():
            break
    return x, ~moving


def irr_line(sheet: Worksheet, name: str, flows: Num, meaning: str) -> None:
    """Record an IRR, and say so where a cash flow has none, several, or no outlay."""
    if not sheet.wants(name):
        return
    amounts = plain(flows)
    rate, count = rates_of_return(amounts)
    # What rounding leaves of an outlay that debt meets in full is none.
    invested = amounts[0] < -1e-12 * np.abs(amounts[1])
    sheet.remark(~invested, f"Nothing is invested at the start, so {name} would mean nothing.")
    sheet.remark(
        invested & (count == 0), f"There is no {name}: no rate brings that cash flow to zero."
    )
    sheet.remark(
        invested & (count > 1), f"There is more than one {name}, so none is given; judge by NPV."
    )
    found = recorded("irr", np.where(invested, rate, np.nan), flows)
    found = sheet.line(name, found, FRACTION, meaning, optional=True)
    sheet.warn(found > 1, f"{name} is over 100%, on so small an outlay that it says little.")
