"""The row of months, or of years, that heads a matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from feedin.grids import dates, numbers
from feedin.grids.grid import Row, cell_at, folded, text_of
from feedin.grids.long_periods import Year, year_of
from feedin.ingest.shapes.headings import BASE_HEADING, MONTH_HEADINGS, mentions_summary

# A month from 1 to 12, or a year.
MonthOrYear = int | Year


@dataclass
class MatrixHeading:
    """What each column of a matrix stands for. The cells to the left of them label each row."""

    row: Row
    # The month or the year of each column, by its position.
    periods: Mapping[int, MonthOrYear]
    # The months run across and the years down. Otherwise it is the other way round.
    months_across: bool
    # Where a period has several columns, what each one holds, such as AWDR and AWPR.
    items: dict[int, str] = field(default_factory=dict)

    @classmethod
    def from_row(cls, row: Row) -> "MatrixHeading | None":
        """Return the heading that a row is, or None if it is no row of months or of years."""
        months = _months_by_column(row)
        if len(months) > 1 and len(set(months.values())) == len(months):
            return cls(row, months, months_across=True)
        years = {column: year for column, cell in enumerate(row) if (year := year_of(cell))}
        if months or not _are_heading_years(years, row):
            return None
        return cls(row, years, months_across=False)

    @property
    def first_column(self) -> int:
        """The leftmost column that is headed by a month or a year."""
        return min(self.periods)

    def labels_of(self, row: Row) -> Row:
        """Return a row's cells to the left of the figures."""
        return row[: self.first_column]

    def period_of(self, row: Row) -> MonthOrYear | None:
        """Return a row's one year, or its one month where the years run across."""
        read_period = year_of if self.months_across else dates.month_named
        periods = {
            read_period(cell)
            for column, cell in enumerate(self.labels_of(row))
            if not BASE_HEADING.fullmatch(folded(cell_at(self.row, column)))
        }
        periods.discard(None)
        return periods.pop() if len(periods) == 1 else None

    def is_row_of_figures(self, row: Row) -> bool:
        """Return whether a row has a period of its own, or a figure under any period."""
        if self.period_of(row):
            return True
        cells = (cell_at(row, column) for column in self.periods)
        return any(numbers.is_number(cell) or numbers.is_error(cell) for cell in cells)

    def take_items_from_above(self, row_above: Row) -> None:
        """If the years repeat, name each column by the text above it, which may be merged."""
        if len(set(self.periods.values())) == len(self.periods):
            return
        for column in self.periods:
            filled = [cell for cell in row_above[self.first_column : column + 1] if cell != ""]
            self.items[column] = text_of(filled[-1]) if filled else ""

    def take_items_from_below(self, row_below: Row) -> bool:
        """If the row below gives each period several columns, name them by it and return True."""
        items = {
            column: text_of(row_below[column])
            for column in range(self.first_column, len(row_below))
            if row_below[column] != ""
        }
        periods = {}
        for column in items:
            # A merged period is stored only in its first cell.
            if column in self.periods or cell_at(self.row, column) == "":
                nearest = max(left for left in self.periods if left <= column)
                periods[column] = self.periods[nearest]
        if len(set(periods.values())) == len(periods):
            return False
        self.periods = periods
        self.items = items
        return True

    def stray_columns(self, row: Row) -> list[int]:
        """Return where a row has figures under no period.

        They may be a misspelt month's, or half of a number that was split at its comma.
        """
        month_like = [
            column for column, cell in enumerate(self.row) if dates.month_named(text_of(cell)[:3])
        ]
        strays = []
        for column in range(min([self.first_column, *month_like]), len(row)):
            if column in self.periods or not numbers.is_number(row[column]):
                continue
            heading = cell_at(self.row, column)
            is_headed_extra = column > max(self.periods) and heading != ""
            if not is_headed_extra and not mentions_summary([heading]):
                strays.append(column)
        return strays


def _months_by_column(row: Row) -> dict[int, int]:
    """Return a row's named months, or its numbers if they run from 1 to 12."""
    numbered = {
        column: number
        for column, cell in enumerate(row)
        if (number := dates.whole_number(cell, 1, 12))
    }
    if list(numbered.values()) == list(range(1, 13)):
        return numbered
    return {column: month for column, cell in enumerate(row) if (month := dates.month_named(cell))}


def _are_heading_years(years: Mapping[int, Year], row: Row) -> bool:
    distinct = list(dict.fromkeys(years.values()))
    leaves_room_for_months = 0 not in years
    are_of_one_kind = len({year.financial for year in distinct}) == 1
    if len(distinct) < 2 or not leaves_room_for_months or not are_of_one_kind:
        return False
    # Index levels can look like years, so they must run on, or stand beside the word Month.
    steps = {later.first - earlier.first for earlier, later in pairwise(distinct)}
    return steps in ({1}, {-1}) or folded(row[min(years) - 1]) in MONTH_HEADINGS
