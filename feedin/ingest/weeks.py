"""Monthly figures that stand on the rows of a weekly table."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import mode

from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.headings import WEEK_HEADING
from feedin.periods import month_end

# A holiday can put a weekly row this many days after the one before.
LONGEST_WEEK_DAYS = 10
_WEEK = timedelta(days=7)


def are_weeks(days: Sequence[date], date_heading: str) -> bool:
    """Return whether rows are a week apart, but for holidays and rows added at a month's end."""
    days = sorted(set(days))
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if WEEK_HEADING.search(date_heading) and all(gap <= LONGEST_WEEK_DAYS for gap in gaps):
        return True
    # One added row may lie in between.
    whole_weeks = sum(day + _WEEK in days[n + 1 : n + 3] for n, day in enumerate(days))
    return whole_weeks > 0 and whole_weeks >= len(gaps) / 2


def month_of_week(day: date) -> date:
    """Return the first day of the month that a day's week belongs to: the month of its Monday."""
    monday = day - timedelta(days=day.weekday())
    return monday.replace(day=1)


def holds_months(
    column: DatedColumn, figure_dates: Sequence[date], row_dates: Sequence[date]
) -> bool:
    """Return whether a weekly table's column is headed monthly, or filled only as months close."""
    heading = column.headings[-1] if column.headings else ""
    if re.search(r"\bweekly\b", heading, re.IGNORECASE):
        return False
    if re.search(r"\bmonthly\b", heading, re.IGNORECASE):
        return True
    if all(day == month_end(day) and _is_added_row(day, row_dates) for day in figure_dates):
        return True
    in_last_weeks = all(month_of_week(day + _WEEK) != month_of_week(day) for day in figure_dates)
    one_per_month = len({month_of_week(day) for day in figure_dates}) == len(figure_dates)
    return in_last_weeks and one_per_month and 1 < len(figure_dates) < len(row_dates)


def have_rows_of_their_own(figure_dates: Sequence[date], row_dates: Sequence[date]) -> bool:
    """Return whether monthly figures are on rows added among the weeks, dated the month's first."""
    if any(day.day != 1 for day in figure_dates):
        return False
    return any(_is_added_row(day, row_dates) for day in figure_dates)


def _is_added_row(day: date, row_dates: Sequence[date]) -> bool:
    """Return whether a date falls on another weekday than most of the table's do."""
    return day.weekday() != mode(row_date.weekday() for row_date in row_dates)
