"""Tells monthly figures from weekly and daily ones."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from feedin.catalogue import Series
from feedin.errors import FeedinError
from feedin.periods import month_end, months_between
from feedin.store.ledger import Frequency, ReadOptions


def frequency_of(
    days: Sequence[date], series: Series, options: ReadOptions, *, months_only: bool
) -> Frequency:
    """`months_only` says that no date in the file names a day."""
    if series.frequency == "step":
        return "step"
    if options.frequency:
        return options.frequency
    days = sorted(set(days))
    steps = [months_between(earlier, later) for earlier, later in pairwise(days)]
    if len(days) > 2 and set(steps) in ({3}, {6}, {12}):
        raise FeedinError(
            f"the dates are {steps[0]} months apart, and {series.name} needs a figure for each "
            "month. If these are single months' figures, add --frequency monthly."
        )
    if months_only or all(day.day == 1 for day in days):
        return "monthly"
    if len(days) > 2 and all(steps):
        same_day = len({day.day for day in days}) == 1
        if same_day or all(day == month_end(day) for day in days):
            return "monthly"
    if series.frequency == "irregular":
        return "irregular"
    spacing = median([(later - earlier).days for earlier, later in pairwise(days)] or [99])
    if spacing <= 10:
        return "daily" if spacing <= 4 else "weekly"
    raise FeedinError(
        "cannot tell whether these are monthly figures or single days' values. "
        "Add --frequency monthly, --frequency weekly or --frequency daily."
    )
