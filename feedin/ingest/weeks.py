"""Monthly figures that stand on the rows of a weekly table."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import mode

from feedin.ingest.shapes.column import WEEK, DatedColumn
from feedin.periods import month_end


def are_weeks(days: Sequence[date], heading: str) -> bool:
    """Rows a week apart, but for holidays and rows added at a month's end."""
    days = sorted(set(days))
    steps = [(later - earlier).days for earlier, later in pairwise(days)]
    if WEEK.search(heading) and max(steps, default=0) <= 10:
        return True
    following = sum(day + timedelta(7) in days[n : n + 3] for n, day in enumerate(days))
    return following > 0 and following >= len(steps) / 2


def month_of_week(day: date) -> date:
    """A week belongs to the month of its Monday."""
    return (day - timedelta(day.weekday())).replace(day=1)


def holds_months(column: DatedColumn, figures: Sequence[date], rows: Sequence[date]) -> bool:
    """Whether a weekly table's column is headed monthly, or filled only as each month closes."""
    heading = "".join(column.headings[-1:])
    if re.search(r"\bweekly\b", heading, re.IGNORECASE):
        return False
    if re.search(r"\bmonthly\b", heading, re.IGNORECASE):
        return True
    months = {month_of_week(day) for day in figures}
    closing = all(month_of_week(day + timedelta(7)) != month_of_week(day) for day in figures)
    added = all(day == month_end(day) and _off_beat(day, rows) for day in figures)
    return added or (closing and len(months) == len(figures) > 1 and len(rows) > len(figures))


def name_their_months(figures: Sequence[date], rows: Sequence[date]) -> bool:
    """Whether the figures have rows of their own among the weeks, dated the first of the month."""
    return all(day.day == 1 for day in figures) and any(_off_beat(day, rows) for day in figures)


def _off_beat(day: date, rows: Sequence[date]) -> bool:
    return day.weekday() != mode(row.weekday() for row in rows)
