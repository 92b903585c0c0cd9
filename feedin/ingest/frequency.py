"""Tells monthly figures from weekly and daily ones, and gives each figure its period."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from feedin.catalogue import Series
from feedin.errors import FeedinError
from feedin.grids.dates import Day
from feedin.ingest import weeks
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.headings import WEEK_HEADING
from feedin.ingest.shapes.read_log import ReadLog
from feedin.periods import month_end, months_between
from feedin.store.ledger import Frequency

_TABLE_BY_MONTHS_APART = {3: "quarterly", 6: "half-yearly", 12: "yearly"}
# Fewer dates than this show no pattern.
_ENOUGH_DATES = 3
_LONGEST_DAILY_GAP_DAYS = 4


class FigurePeriods(NamedTuple):
    """The frequency of a column's figures, and each one's period by its date in the file."""

    frequency: Frequency
    period_by_date: dict[date, date]


def assign_periods(
    column: DatedColumn,
    series: Series,
    log: ReadLog,
    *,
    figure_days: Sequence[Day],
    row_days: Sequence[Day],
    stated_frequency: Frequency | None,
    usual_frequency: Frequency | None,
) -> FigurePeriods:
    """Return a column's frequency and periods. A month's period is its first day.

    Args:
        column: The column, for its headings.
        series: The series that it holds.
        log: Takes a note where a figure's month is not obvious.
        figure_days: The dates of the rows that have a figure.
        row_days: The dates of all the rows. Those with no figure show the spacing too.
        stated_frequency: The user's --frequency.
        usual_frequency: That of this publisher's files, unless the dates are plainly months.
    """
    figure_dates = [day.date for day in figure_days]
    row_dates = [day.date for day in row_days]
    names_days = any(day.exact for day in figure_days)
    spaced_by_week = names_days and weeks.are_weeks(row_dates, column.date_heading)
    headed_week = names_days and bool(WEEK_HEADING.search(column.date_heading))
    is_weekly_table = spaced_by_week or headed_week
    if spaced_by_week and headed_week and not usual_frequency:
        usual_frequency = "weekly"

    frequency: Frequency
    if series.frequency == "step":
        frequency = "step"
    elif stated_frequency:
        frequency = stated_frequency
    elif (
        is_weekly_table
        and series.frequency == "monthly"
        and weeks.holds_months(column, figure_dates, row_dates)
    ):
        frequency = "monthly"
    else:
        only_figures_count = series.frequency == "irregular" and not spaced_by_week
        spacing_dates = figure_dates if only_figures_count else row_dates
        frequency = _infer_frequency(spacing_dates, series, usual_frequency, names_days=names_days)

    if frequency != "monthly":
        return FigurePeriods(frequency, {day: day for day in figure_dates})
    if is_weekly_table and not weeks.have_rows_of_their_own(figure_dates, row_dates):
        return FigurePeriods(frequency, _months_of_weeks(figure_dates, log))
    if len(figure_dates) == 1 and names_days and not stated_frequency:
        log.note(
            f"its one figure is read as that of all of {figure_dates[0]:%B %Y}. "
            "For a single day's value, use --frequency daily"
        )
    return FigurePeriods(frequency, {day: day.replace(day=1) for day in figure_dates})


def _infer_frequency(
    days: Sequence[date], series: Series, usual: Frequency | None, *, names_days: bool
) -> Frequency:
    """Return the frequency that the spacing of the dates shows. Refuse one that shows none."""
    days = sorted(set(days))
    if not series.sparse:
        _refuse_longer_periods(days, series)
    if not names_days or _stand_for_months(days, has_usual_frequency=usual is not None):
        return "monthly"
    if series.frequency == "irregular":
        return "irregular"
    if usual:
        return usual
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if gaps and median(gaps) <= _LONGEST_DAILY_GAP_DAYS:
        return "daily"
    if gaps and median(gaps) <= weeks.LONGEST_WEEK_DAYS:
        return "weekly"
    raise FeedinError(
        "cannot tell whether these are monthly figures or single days' values. "
        "Add --frequency monthly, --frequency weekly or --frequency daily."
    )


def _refuse_longer_periods(days: Sequence[date], series: Series) -> None:
    if len(days) < _ENOUGH_DATES:
        return
    steps = {months_between(earlier, later) for earlier, later in pairwise(days)}
    for months_apart, table in _TABLE_BY_MONTHS_APART.items():
        if steps == {months_apart}:
            raise FeedinError(
                f"the dates are {months_apart} months apart, as in a {table} table, and "
                f"{series.name} needs a figure for each month. If these are single months' "
                "figures, add --frequency monthly."
            )


def _stand_for_months(days: Sequence[date], *, has_usual_frequency: bool) -> bool:
    """Return whether distinct dates all fall on the first, the last or the same day of a month."""
    if all(day.day == 1 for day in days):
        # A daily file may happen to hold only the first of a month.
        return len(days) > 1 or not has_usual_frequency
    if len(days) < _ENOUGH_DATES:
        return False
    return len({day.day for day in days}) == 1 or all(day == month_end(day) for day in days)


def _months_of_weeks(days: Sequence[date], log: ReadLog) -> dict[date, date]:
    months = {day: weeks.month_of_week(day) for day in days}
    moved = [day for day, month in months.items() if month.month != day.month]
    if moved:
        latest = max(moved)
        log.note(
            f"a week belongs to the month of its Monday, so the figure of {latest} "
            f"is that of {months[latest]:%B %Y}"
        )
    return months
