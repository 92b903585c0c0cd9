"""Tells monthly figures from weekly and daily ones."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from feedin.catalogue import Series
from feedin.errors import FeedinError
from feedin.grids.dates import Day
from feedin.grids.grid import Cell
from feedin.periods import month_end, months_between
from feedin.store.ledger import Frequency, ReadOptions

_SPACINGS = {3: "quarterly", 6: "half-yearly", 12: "yearly"}


def refuse_days_as_years(cells: Sequence[Cell], days: Sequence[Day | None]) -> None:
    """`05-Jan`, `12-Jan` and `19-Jan` read as Januaries seven years apart."""
    short = {
        cell: day.date
        for cell, day in dict(zip(cells, days, strict=True)).items()
        if day
        and isinstance(cell, str)
        and re.search("[a-zA-Z]", cell)
        and not re.search(r"\d{4}", cell)
    }
    steps = [abs(months_between(a, b)) for a, b in pairwise(short.values())]
    if steps and median(steps) >= 12:
        cell, day = next(iter(short.items()))
        raise FeedinError(
            f"'{cell}' would be {day:%B %Y}, and the other dates years away from it. "
            "Write each date with its year in four digits."
        )


def frequency_of(
    days: Sequence[date],
    series: Series,
    options: ReadOptions,
    *,
    months_only: bool,
    usual: Frequency | None = None,
) -> Frequency:
    """`months_only` says that no date in the file names a day.

    `usual` is that of this kind of file, which holds unless the dates are plainly months.
    """
    if series.frequency == "step":
        return "step"
    if options.frequency:
        return options.frequency
    days = sorted(set(days))
    steps = [months_between(earlier, later) for earlier, later in pairwise(days)]
    if len(days) > 2 and set(steps) in ({3}, {6}, {12}) and not series.sparse:
        raise FeedinError(
            f"the dates are {steps[0]} months apart, as in a {_SPACINGS[steps[0]]} table, and "
            f"{series.name} needs a figure for each month. If these are single months' "
            "figures, add --frequency monthly."
        )
    if months_only or (all(day.day == 1 for day in days) and (steps or not usual)):
        return "monthly"
    if len(days) > 2 and all(steps):
        same_day = len({day.day for day in days}) == 1
        if same_day or all(day == month_end(day) for day in days):
            return "monthly"
    if series.frequency == "irregular":
        return "irregular"
    if usual:
        return usual
    spacing = median([(later - earlier).days for earlier, later in pairwise(days)] or [99])
    if spacing <= 10:
        return "daily" if spacing <= 4 else "weekly"
    raise FeedinError(
        "cannot tell whether these are monthly figures or single days' values. "
        "Add --frequency monthly, --frequency weekly or --frequency daily."
    )
