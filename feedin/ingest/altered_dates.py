"""Dates that have turned into other dates, mostly when a spreadsheet took in what was typed.

A spreadsheet set for the United States takes 01/02/2018 for 2 January: day and month are swapped.
It takes Dec-15, meant as December 2015, for 15 December of the current year: the day is the year.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.date_orders import ENOUGH_TO_SHOW_ORDER, in_order, month_by_month
from feedin.grids.dates import Day
from feedin.grids.grid import Cell, YearlessDate
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.periods import months_between
from feedin.store.ledger import ReadOptions


class _Alteration(NamedTuple):
    # The value of --dates that undoes it.
    option: str
    # Completes "a spreadsheet may have ...".
    description: str
    undo: Callable[[date], Day]


def _swap_day_and_month(day: date) -> Day:
    if day.day > 12:
        return Day(day, exact=True)
    return Day(date(day.year, month=day.day, day=day.month), exact=True)


def _take_day_as_year(day: date) -> Day:
    return Day(date(2000 + day.day, day.month, 1), exact=False)


_SWAPPED = _Alteration("swapped", "swapped day and month", _swap_day_and_month)
_DAY_IS_YEAR = _Alteration(
    "day-is-year", "taken a two-digit year for a day of the current year", _take_day_as_year
)


def undo_spreadsheet_changes(
    cells: Sequence[DatedCell],
    days: list[Day | None],
    options: ReadOptions,
    title_years: Collection[int],
    *,
    headed_month: bool,
) -> list[Day | None]:
    """Return the cells' days as --dates says they were meant.

    Without that option they are returned unchanged, or refused if they show signs of a change.
    `headed_month` says that the dates are a monthly series', under a heading such as Month.
    """
    column = _DateColumn(cells, days)
    for alteration in (_SWAPPED, _DAY_IS_YEAR):
        if options.dates == alteration.option:
            return column.undone(alteration)
    if options.dates == "kept" or not column.stored:
        return days

    single_days = options.frequency in ("daily", "weekly")
    if _looks_swapped(column, headed_month=headed_month, single_days=single_days):
        _refuse_if_different(column, _SWAPPED)
    if column.is_in_one_year:
        year = column.stored_dates[0].year
        contradicts_title = bool(title_years) and year not in title_years
        if _day_looks_like_year(column, title_years, contradicts_title=contradicts_title):
            _refuse_if_different(column, _DAY_IS_YEAR)
        if contradicts_title and column.stored_are_all(YearlessDate):
            raise FeedinError(
                f"its dates show no year, and the spreadsheet has put them in {year}, though "
                f"the title says {min(title_years)}. Give them their year, or add --dates kept."
            )
    return days


def refuse_days_read_as_years(raw_dates: Sequence[Cell], days: Sequence[Day | None]) -> None:
    """Refuse texts such as 05-Jan, 12-Jan and 19-Jan, which read as Januaries seven years apart."""
    short_dates = {
        text: day.date
        for text, day in dict(zip(raw_dates, days, strict=True)).items()
        if day and _has_month_name_without_full_year(text)
    }
    steps = [abs(months_between(one, other)) for one, other in pairwise(short_dates.values())]
    if steps and median(steps) >= 12:
        text, first_date = next(iter(short_dates.items()))
        raise FeedinError(
            f"'{text}' would be {first_date:%B %Y}, and the other dates years away from it. "
            "Write each date with its year in four digits."
        )


def _has_month_name_without_full_year(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return bool(re.search("[a-zA-Z]", cell)) and not re.search(r"\d{4}", cell)


@dataclass
class _DateColumn:
    """A column's dates, and which of them a spreadsheet stored as dates and so may have changed."""

    cells: Sequence[DatedCell]
    days: list[Day | None]

    @cached_property
    def stored(self) -> dict[int, date]:
        """The dates that a spreadsheet stored, by their position in the column."""
        return {
            n: day.date
            for n, day in enumerate(self.days)
            if day and day.exact and _is_stored_date(self.cells[n].raw_date)
        }

    @cached_property
    def stored_dates(self) -> list[date]:
        """The distinct stored dates, oldest first."""
        return sorted(set(self.stored.values()))

    @cached_property
    def dates_as_read(self) -> list[date]:
        return [day.date for day in self.days if day]

    @property
    def is_in_one_year(self) -> bool:
        return self.stored_dates[0].year == self.stored_dates[-1].year

    def stored_are_all(self, cell_type: type[date]) -> bool:
        return all(isinstance(self.cells[n].raw_date, cell_type) for n in self.stored)

    def undone(self, alteration: _Alteration) -> list[Day | None]:
        days = list(self.days)
        for n, stored_date in self.stored.items():
            days[n] = alteration.undo(stored_date)
        return days

    def dates_if_undone(self, alteration: _Alteration) -> list[date]:
        return [day.date for day in self.undone(alteration) if day]

    def is_put_in_order_by(self, other_dates: list[date]) -> bool:
        if len(self.dates_as_read) < ENOUGH_TO_SHOW_ORDER:
            return False
        return in_order(other_dates) and not in_order(self.dates_as_read)


def _is_stored_date(cell: Cell) -> bool:
    """Return whether a cell is a date, or is as one is exported: a number, or the year first."""
    if isinstance(cell, str) and not cell[:4].isdecimal():
        return False
    return len(set(dates.possible_days(cell, bare_numbers=True).values())) == 1


def _looks_swapped(column: _DateColumn, *, headed_month: bool, single_days: bool) -> bool:
    stored = column.stored_dates
    if any(day.day > 12 for day in stored):
        return False
    unswapped = column.dates_if_undone(_SWAPPED)
    if column.is_put_in_order_by(unswapped):
        return True
    are_date_cells = column.stored_are_all(date)
    # The dates that could not be swapped have stayed as text.
    some_stayed_text = are_date_cells and len(column.stored) < len(column.dates_as_read)
    if some_stayed_text and in_order(unswapped):
        return True

    # The first of each month becomes 1, 2 and 3 January.
    all_in_one_month = len({day.month for day in stored}) == 1
    on_several_days = len({day.day for day in stored}) > 1
    if single_days or not (all_in_one_month and on_several_days):
        return False
    new_year = date(stored[0].year, 1, 1)
    first_days_of_january = [new_year + timedelta(days=n) for n in range(len(stored))]
    return (
        headed_month
        or not column.is_in_one_year
        or (are_date_cells and stored == first_days_of_january)
    )


def _day_looks_like_year(
    column: _DateColumn, title_years: Collection[int], *, contradicts_title: bool
) -> bool:
    months = column.dates_if_undone(_DAY_IS_YEAR)
    return (
        column.is_put_in_order_by(months)
        or (column.stored_are_all(YearlessDate) and month_by_month(months))
        or (contradicts_title and all(month.year in title_years for month in months))
    )


def _refuse_if_different(column: _DateColumn, alteration: _Alteration) -> None:
    """Ask for --dates, quoting the first row that changes, unless no date would."""
    if column.dates_if_undone(alteration) == column.dates_as_read:
        return
    for n, as_read in column.stored.items():
        undone = alteration.undo(as_read)
        if undone != column.days[n]:
            as_meant = f"{undone.date:%d %B %Y}" if undone.exact else f"{undone.date:%B %Y}"
            raise FeedinError(
                f"a spreadsheet may have {alteration.description}: line {column.cells[n].line} has "
                f"{as_read:%d %B %Y} (--dates kept) or {as_meant} "
                f"(--dates {alteration.option}). Add the option that is right."
            )
