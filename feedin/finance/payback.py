"""When an outlay has come back, undiscounted."""

from typing import Literal

import numpy as np

from feedin.finance.years import cumulative, total
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet


def payback_line(
    sheet: Worksheet,
    outlay: Num,
    earned: Num,
    meaning: str,
    whose: Literal["project", "equity"] = "project",
) -> None:
    """Record the years for which the cumulative flow is negative, or NaN if it ends negative.

    The lines are `balance` and `payback_years`. Those of equity start with `equity_`.
    """
    prefix = "equity_" if whose == "equity" else ""
    closing = cumulative(earned) - outlay
    closing = sheet.line(f"{prefix}balance", closing, "currency", f"Cumulative {whose} flow")
    opening = closing - earned
    waited = total(np.where(closing < 0, 1, np.where(opening < 0, -opening / earned, 0)))
    shortfall = outlay - total(earned)
    sheet.warn(shortfall > 0, f"The {whose} never pays back its capital.")
    years = np.where(shortfall > 0, np.nan, waited)
    sheet.line(f"{prefix}payback_years", years, "years", meaning, optional=True)
