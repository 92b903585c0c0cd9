"""Finds which columns of a list give each row's date."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypeVar

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.grid import (
    HEADING_COLUMNS,
    HEADING_ROWS,
    Row,
    Rows,
    cell_at,
    column_letters,
    folded,
)
from feedin.grids.long_periods import year_of
from feedin.ingest.shapes.headings import BASE_HEADING, DATE_HEADINGS, MONTH_HEADINGS, YEAR_HEADINGS

T = TypeVar("T")
_SAMPLE_SIZE = 400
_MONTH_NUMBER_HEADINGS = MONTH_HEADINGS | {"monthno", "mm"}
# The `folded` heading of the day on which a figure was issued, which is not its period.
_DAY_OF_ISSUE_HEADING = re.compile(r".*(?:publi|releas|updat|issue|revis|enter|receiv).*")


@dataclass(frozen=True, kw_only=True)
class DateColumns:
    """The positions of the columns that date a list's rows."""

    # The column of whole dates or, with `by_month`, of months.
    main: int
    # The main column holds months, whose year is given elsewhere and perhaps only once.
    by_month: bool = False
    # Columns of years and of days of the month, beside a column of months.
    year: int | None = None
    day: int | None = None
    # No column has the year, so it is in the titles or the sheet's name.
    year_from_title: bool = False

    @property
    def positions(self) -> set[int]:
        """Every column that holds a part of the date, and so holds no values."""
        return {column for column in (self.main, self.year, self.day) if column is not None}

    def other_cells(self, row: Row) -> Row:
        """Return a row's cells without those that date it."""
        positions = self.positions
        return [cell for column, cell in enumerate(row) if column not in positions]


def sampled(items: Sequence[T]) -> list[T]:
    """Return the first few hundred items, and about as many again spread over all the rest."""
    step = len(items) // _SAMPLE_SIZE + 1
    return [*items[:_SAMPLE_SIZE], *items[_SAMPLE_SIZE::step]]


def find_date_columns(rows: Rows, chosen: str | None) -> DateColumns | None:
    """Return the columns that date these rows, or None if none does. Refuse to guess between two.

    `chosen` is the heading or letter that the user gave with --date-column.
    """
    profile = _ColumnProfile(rows, chosen)
    month_number_column = profile.first_headed(_MONTH_NUMBER_HEADINGS)
    year_column = profile.first_headed(YEAR_HEADINGS)
    has_months = profile.months or (month_number_column is not None and year_column is not None)
    date_counts = profile.dates_beside_months() if has_months else profile.dates

    if profile.months:
        month_column, month_count = profile.months.most_common(1)[0]
        if month_count > max(date_counts.values(), default=0):
            year_column = profile.year_column_beside(month_column)
            return DateColumns(
                main=month_column,
                by_month=True,
                # A year may stand above its months, in the same column.
                year=None if year_column == month_column else year_column,
                day=profile.day_column(),
                year_from_title=year_column is None and month_column not in date_counts,
            )
    if (
        not date_counts
        and month_number_column is not None
        and month_number_column not in profile.dates
    ):
        if year_column is None:
            year_column = profile.year_column_beside(month_number_column)
        return DateColumns(
            main=month_number_column,
            by_month=True,
            year=year_column,
            day=profile.day_column(),
            year_from_title=year_column is None,
        )
    if not profile.dates:
        return None
    return DateColumns(main=_only_date_column(date_counts or profile.dates, profile))


class _ColumnProfile:
    """How many sampled cells of each column could be dates, months or years, and its headings."""

    def __init__(self, rows: Rows, chosen: str | None) -> None:
        self.chosen = chosen
        self.dates = Counter[int]()
        self.months = Counter[int]()
        self.years = Counter[int]()
        self._sample = sampled(rows)
        # All the other texts near the top of each column, `folded`.
        self._headings: dict[int, set[str]] = {}
        self._date_numbers = Counter[int]()
        self._count_cells()
        self._accept_date_numbers()
        self._forget_base_periods()

    def _count_cells(self) -> None:
        for n, row in enumerate(self._sample):
            for column, cell in enumerate(row[:HEADING_COLUMNS]):
                if cell == "":
                    continue
                # 2011-12 counts both as a year and as a date.
                if year_of(cell):
                    self.years[column] += 1
                if dates.is_date(cell):
                    self.dates[column] += 1
                elif dates.month_named(cell):
                    self.months[column] += 1
                elif dates.is_date(cell, bare_numbers=True):
                    self._date_numbers[column] += 1
                elif n < HEADING_ROWS:
                    self._headings.setdefault(column, set()).add(folded(cell))

    def _accept_date_numbers(self) -> None:
        """Count numbers such as 45292 as dates where their column is plainly meant for dates."""
        for column, count in self._date_numbers.items():
            fills_first_column = column == 0 and count > len(self._sample) / 2
            if (
                fills_first_column
                or self.is_headed(column, DATE_HEADINGS)
                or self.is_chosen(column)
            ):
                self.dates[column] += count

    def _forget_base_periods(self) -> None:
        for column, headings in self._headings.items():
            if not any(map(BASE_HEADING.fullmatch, headings)) or self.is_chosen(column):
                continue
            # Where the column is also headed Date or Year, "Base" is only a title above it.
            if not self.is_headed(column, DATE_HEADINGS | YEAR_HEADINGS):
                for counts in (self.dates, self.months, self.years):
                    counts.pop(column, None)

    def is_headed(self, column: int, headings: Collection[str]) -> bool:
        return not self._headings.get(column, set()).isdisjoint(headings)

    def first_headed(self, headings: Collection[str]) -> int | None:
        return next((column for column in self._headings if self.is_headed(column, headings)), None)

    def is_chosen(self, column: int) -> bool:
        """Return whether the user named this column, by its heading or its letter."""
        if not self.chosen:
            return False
        name = folded(self.chosen)
        return name == column_letters(column).lower() or self.is_headed(column, {name})

    def dates_beside_months(self) -> Counter[int]:
        """Return the counts of dates without the columns that cannot outrank one of months."""
        counts = Counter[int]()
        for column, count in self.dates.items():
            is_day_of_issue = any(
                map(_DAY_OF_ISSUE_HEADING.fullmatch, self._headings.get(column, ()))
            )
            is_financial_years = self.years[column] >= count
            if self.is_chosen(column) or not (is_day_of_issue or is_financial_years):
                counts[column] = count
        return counts

    def day_column(self) -> int | None:
        """Return the column of days of the month. It may be headed Date."""
        column = self.first_headed({"date"})
        if column is not None:
            cells = (cell_at(row, column) for row in self._sample)
            if any(dates.whole_number(cell, 1, 31) for cell in cells):
                return column
        return self.first_headed({"day", "dd"})

    def year_column_beside(self, month_column: int) -> int | None:
        """Return the column that gives a column of months its years."""
        to_the_left = [column for column in self.years if column <= month_column]
        surest_first = (
            [column for column in self.years if self.is_chosen(column)],
            [column for column in self.years if self.is_headed(column, YEAR_HEADINGS)],
            [column for column in to_the_left if self._mentions_year(column)],
            [column for column in to_the_left if self.years[column] > 1],
            to_the_left,
        )
        candidates = next((columns for columns in surest_first if columns), None)
        if candidates is None:
            return None
        distinct_contents = {
            tuple(year_of(cell_at(row, column)) for row in self._sample) for column in candidates
        }
        if len(distinct_contents) > 1:
            raise _several_columns_error(candidates, "years")
        return candidates[0]

    def _mentions_year(self, column: int) -> bool:
        return any("year" in heading for heading in self._headings.get(column, ()))


def _only_date_column(date_counts: Counter[int], profile: _ColumnProfile) -> int:
    headed = [column for column in date_counts if profile.is_headed(column, DATE_HEADINGS)]
    if profile.chosen:
        candidates = [column for column in date_counts if profile.is_chosen(column)]
    elif len(headed) > 1:
        candidates = headed
    else:
        most = max(date_counts.values())
        well_filled = [column for column, count in date_counts.items() if count > most / 2]
        candidates = [column for column in well_filled if column in headed] or well_filled
    if len(candidates) != 1:
        raise _several_columns_error(list(date_counts), "dates")
    return candidates[0]


def _several_columns_error(columns: Sequence[int], contents: str) -> FeedinError:
    choices = ", ".join(map(column_letters, sorted(columns)))
    return FeedinError(
        f"columns {choices} all hold {contents}. Name the right one with --date-column."
    )
