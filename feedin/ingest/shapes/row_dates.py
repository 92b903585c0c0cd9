"""Gives each row of a list its date. A year that is written once holds for the months below it."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.grids import dates, numbers
from feedin.grids.grid import FOOTNOTE_MARK, Cell, Row, Rows, cell_at, normalised, text_of
from feedin.grids.long_periods import MonthOfYear, Year, calendar_years, year_of, years_in_titles
from feedin.grids.shorthand import DittoText
from feedin.ingest.shapes.date_columns import DateColumns
from feedin.ingest.shapes.dated_cell import month_text

_STARTS_WITH_YEAR = re.compile(r"(?:year )?(?:19|20)\d\d\b", re.IGNORECASE)
_YEAR_AND_MONTH = re.compile(r"\d{4}[-/]\d\d?")


class _RowMonth(NamedTuple):
    month: MonthOfYear
    # The cells that gave the year and the month.
    source_cells: Row


def raw_dates(
    rows: Rows, date_columns: DateColumns, sheet_name: str, stated_year: int | None
) -> list[Cell | None]:
    """Return for each row the cell or text that gives its date, or None if it has no date.

    `stated_year` is the user's --year, which overrules the titles and the sheet's name.
    """
    if not date_columns.by_month:
        return _whole_dates([cell_at(row, date_columns.main) for row in rows])
    tracker = _YearTracker(date_columns, sheet_name, stated_year)
    row_months = [tracker.month_of(row) for row in rows]
    years = calendar_years([row_month.month for row_month in row_months if row_month])
    texts: list[Cell | None] = []
    for row, row_month in zip(rows, row_months, strict=True):
        if row_month is None:
            texts.append(None)
            continue
        month_of_year, source_cells = row_month
        day = None if date_columns.day is None else text_of(cell_at(row, date_columns.day))
        texts.append(month_text(years[month_of_year], month_of_year.month, source_cells, day))
    return texts


def _whole_dates(cells: Sequence[Cell]) -> list[Cell | None]:
    financial_years = _financial_years(cells)
    return [
        cell if dates.is_date(cell, bare_numbers=True) and cell not in financial_years else None
        for cell in cells
    ]


def _financial_years(cells: Sequence[Cell]) -> set[Cell]:
    """Return the cells such as 2006/07 that are financial years, though they look like months.

    It is July 2006 only if it is the column's one date, or if other months are written so.
    """
    distinct = set(cells)
    year_and_month: set[Cell] = {
        cell
        for cell in distinct
        if isinstance(cell, str)
        and dates.is_date(cell)
        and _YEAR_AND_MONTH.fullmatch(FOOTNOTE_MARK.sub("", normalised(cell)).strip())
    }
    if not all(map(year_of, year_and_month)):
        return set()
    has_other_periods = any(
        year_of(cell) or dates.is_date(cell) for cell in distinct - year_and_month
    )
    return year_and_month if len(year_and_month) > 1 or has_other_periods else set()


class _YearTracker:
    """Goes down a list of months, carrying the last year given for as long as that is safe."""

    def __init__(self, date_columns: DateColumns, sheet_name: str, stated_year: int | None) -> None:
        self._columns = date_columns
        self._stated_year = stated_year
        self._year: Year | None = None
        self._year_cell: Cell = ""
        # The last three different months under this year.
        self._recent_months: list[int] = []
        # The years of the titles since the last month. The next month takes its year from them.
        self._title_years: set[Year] = set()
        if date_columns.year_from_title:
            self._title_years = (
                {Year(stated_year)} if stated_year else years_in_titles([sheet_name])
            )

    def month_of(self, row: Row) -> _RowMonth | None:
        """Return the next row's month, or None if it has none or its year is not sure."""
        month_cell = cell_at(row, self._columns.main)
        whole_date = None if year_of(month_cell) else dates.possible_days(month_cell).get("dmy")
        month: int | None
        if whole_date:
            month = whole_date.date.month
            self._start_year(Year(whole_date.date.year))
            self._year_cell = ""
        else:
            month = dates.month_named(month_cell) or dates.whole_number(month_cell, 1, 12)
            self._look_for_year(row, has_month=month is not None)
        if month is None:
            return None
        self._check_sequence(month)
        if self._year is None:
            return None
        return _RowMonth(MonthOfYear(self._year, month), (self._year_cell, month_cell))

    def _start_year(self, year: Year) -> None:
        self._year = year
        self._recent_months = []

    def _look_for_year(self, row: Row, *, has_month: bool) -> None:
        year_cell = self._year_cell_of(row)
        if year := year_of(year_cell):
            self._start_year(year)
            self._year_cell = year_cell
        elif self._columns.year_from_title and not has_month:
            is_title = all(year_of(cell) or not numbers.is_number(cell) for cell in row)
            if is_title and not self._stated_year:
                self._title_years |= years_in_titles(row)
        elif self._title_years:
            self._start_year(_only_year(self._title_years))
            self._title_years = set()
        else:
            fills_year_column = has_month and self._columns.year is not None and year_cell != ""
            if fills_year_column or _STARTS_WITH_YEAR.match(text_of(year_cell)):
                # Carrying the last year past an unreadable one would misdate these months.
                self._year = None

    def _year_cell_of(self, row: Row) -> Cell:
        if self._columns.year is None:
            return cell_at(row, self._columns.main)
        cell = cell_at(row, self._columns.year)
        # A year under a ditto mark is only carried down, so it gets the same checks.
        return "" if isinstance(cell, DittoText) else cell

    def _check_sequence(self, month: int) -> None:
        """Drop the year if the months under it suggest that a new one began unannounced."""
        if self._year and self._year.financial:
            return
        if self._recent_months and self._recent_months[-1] == month:
            return
        self._recent_months = [*self._recent_months[-2:], month]
        steps = [later - earlier for earlier, later in pairwise(self._recent_months)]
        # Such as November to February, or January to December in a table with the newest first.
        crosses_new_year = any(step < -6 or step == 11 for step in steps)
        turns_back = len({step > 0 for step in steps}) > 1
        if crosses_new_year or turns_back:
            self._year = None


def _only_year(years: set[Year]) -> Year:
    if len(years) > 1:
        raise FeedinError(
            f"its months could be those of {' or '.join(map(str, sorted(years)))}. Add --year."
        )
    return min(years)
