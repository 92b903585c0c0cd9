"""Matrices: tables of years by months, either way round."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Grid, Row, cell_at, row_text, text_of
from feedin.grids.long_periods import MonthOfYear, Year, calendar_years, year_of
from feedin.grids.shorthand import join_cents
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.dated_cell import DatedCell, month_text
from feedin.ingest.shapes.headings import NOT_A_TITLE, is_row_of_column_numbers, mentions_summary
from feedin.ingest.shapes.matrix_headings import MatrixHeading, MonthOrYear
from feedin.ingest.shapes.read_log import ReadLog, SkipReason

_ROWS_SEARCHED_FOR_HEADING = 100

# The texts that say what a figure is: its matrix's title, its row's item, and its column's item.
_Label = tuple[str, ...]


class _MatrixCell(NamedTuple):
    """A cell whose month is known, but not yet its calendar year."""

    cell: DatedCell
    month: MonthOfYear | None
    # The cells that give its year and month, with any footnote marks.
    source_cells: Row


def columns_of_matrices(grid: Grid) -> list[DatedColumn]:
    """Return a `DatedColumn` for each title or item of the matrices in a grid.

    There may be many: a bulletin stacks a matrix for each of its indices.
    """
    if not any(MatrixHeading.from_row(row) for row in grid.rows[:_ROWS_SEARCHED_FOR_HEADING]):
        return []
    scan = _MatrixScan(grid)
    row_above: Row = []
    for row, line in zip(join_cents(grid.rows), grid.lines, strict=True):
        scan.take(row, line, row_above)
        row_above = row

    years_by_label = {
        label: calendar_years([cell.month for cell in cells if cell.month])
        for label, cells in scan.cells_by_label.items()
    }
    columns = []
    for label, matrix_cells in scan.cells_by_label.items():
        years = years_by_label[label]
        _refuse_months_out_of_order(matrix_cells, years)
        cells = [_with_date(matrix_cell, years) for matrix_cell in matrix_cells]
        if not any(cell.has_date for cell in cells):
            continue
        titles = [text for text in label if text in scan.all_titles]
        columns.append(
            DatedColumn(
                grid=grid,
                place=f"from row {cells[0].line}",
                headings=list(label),
                all_headings=list(label),
                titles=[grid.name, *titles] if grid.name else titles,
                read_cells=partial(_read_scanned_cells, cells, scan.log),
                has_numbers=any(numbers.is_number(cell.raw_value) for cell in cells),
                hidden=grid.hidden or all(cell.is_hidden for cell in cells),
            )
        )
    return columns


class _MatrixScan:
    """Goes down a sheet, keeping the heading, title, item and period that hold at each row."""

    def __init__(self, grid: Grid) -> None:
        self.cells_by_label: dict[_Label, list[_MatrixCell]] = {}
        self.all_titles: set[str] = set()
        self.log = ReadLog()
        self._grid = grid
        self._heading: MatrixHeading | None = None
        self._title: str | None = None
        # The last line of text, which becomes the title if figures follow.
        self._next_title: str | None = None
        # The words that last labelled a row, by column.
        self._row_item: dict[int, str] = {}
        # The row's year, or its month where the years run across.
        self._row_period: MonthOrYear | None = None

    def take(self, row: Row, line: int, row_above: Row) -> None:
        """Take the sheet's next row as a heading, a row of figures or a title."""
        heading = self._heading
        if heading and self._row_period is None and is_row_of_column_numbers(row):
            return
        if new_heading := MatrixHeading.from_row(row):
            self._begin_matrix(new_heading, line, row_above)
            return
        if heading and heading.is_row_of_figures(row):
            self._take_figures(heading, row, line)
            return
        if heading and self._row_period is None and heading.take_items_from_below(row):
            return
        text = row_text(row)
        if text and not NOT_A_TITLE.fullmatch(text):
            self._next_title = text
            self.all_titles.add(text)

    def _begin_matrix(self, heading: MatrixHeading, line: int, row_above: Row) -> None:
        heading.take_items_from_above(row_above)
        if any(heading.items.values()):
            # The line above names the columns, so it is no title.
            self._title = None
        elif self._next_title:
            self._title = self._next_title
        self._heading = heading
        self._next_title = None
        self._row_item = {}
        self._row_period = None
        other_headings = [
            cell
            for column, cell in enumerate(heading.row)
            if column > heading.first_column and column not in heading.periods
        ]
        if listed := row_text(other_headings):
            self.log.remark_on_line(line, f"the columns {listed} are left out")

    def _take_figures(self, heading: MatrixHeading, row: Row, line: int) -> None:
        row_labels = heading.labels_of(row)
        period = heading.period_of(row)
        if period is None and mentions_summary(row_labels):
            total = self._cell(line, heading.first_column, value="", row=row)
            self.log.skip(total, SkipReason.TOTAL)
            return
        self._enter_row(row_labels, period)

        row_label = tuple(self._row_item.values())
        if self._title:
            row_label = (self._title, *row_label)
        for column, column_period in heading.periods.items():
            column_item = heading.items.get(column)
            label = (*row_label, column_item) if column_item else row_label
            value = cell_at(row, column)
            cell = self._cell(line, column, value, row=[*row_labels, value])
            source_cells = (*row_labels, cell_at(heading.row, column))
            self.cells_by_label.setdefault(label, []).append(
                _MatrixCell(cell, _month(self._row_period, column_period), source_cells)
            )
        # Strays go, undated, under the last column's label. So they stop the file.
        for column in heading.stray_columns(row):
            stray = self._cell(line, column, row[column], row=row)
            self.cells_by_label[label].append(_MatrixCell(stray, month=None, source_cells=()))

    def _enter_row(self, row_labels: Row, period: MonthOrYear | None) -> None:
        filled = {column: cell for column, cell in enumerate(row_labels) if cell != ""}
        item = {
            column: text_of(cell)
            for column, cell in filled.items()
            if not (year_of(cell) or dates.month_named(cell) or numbers.is_number(cell))
        }
        # A year given once holds for the other items listed under it.
        is_next_item = (
            item != self._row_item
            and filled.keys() == item.keys() == self._row_item.keys()
            and not self._next_title
        )
        if period or not is_next_item:
            self._row_period = period
        if item:
            self._row_item = item
        if self._next_title:
            self._title = self._next_title
            self._next_title = None

    def _cell(self, line: int, column: int, value: Cell, row: Row) -> DatedCell:
        return DatedCell(self._grid, line, column, raw_date="", raw_value=value, row=row)


def _month(row_period: MonthOrYear | None, column_period: MonthOrYear) -> MonthOfYear | None:
    if isinstance(row_period, Year) and isinstance(column_period, int):
        return MonthOfYear(row_period, column_period)
    if isinstance(column_period, Year) and isinstance(row_period, int):
        return MonthOfYear(column_period, row_period)
    return None


def _with_date(matrix_cell: _MatrixCell, years: Mapping[MonthOfYear, int]) -> DatedCell:
    cell, month_of_year, source_cells = matrix_cell
    if month_of_year is None:
        return cell
    return cell._replace(
        raw_date=month_text(years[month_of_year], month_of_year.month, source_cells)
    )


def _refuse_months_out_of_order(
    matrix_cells: list[_MatrixCell], years: Mapping[MonthOfYear, int]
) -> None:
    """Refuse a year such as "2023: Nov, Dec, Jan", which may be a financial year."""
    months_by_year: dict[int, list[int]] = {}
    for cell, month_of_year, _ in matrix_cells:
        if month_of_year and not numbers.is_missing(cell.raw_value):
            months = months_by_year.setdefault(years[month_of_year], [])
            if month_of_year.month not in months:
                months.append(month_of_year.month)
    for year, months in months_by_year.items():
        if months == [12, 1] or months not in (sorted(months), sorted(months, reverse=True)):
            raise FeedinError(
                f"the months of {year} are not in calendar order, so some may belong to another "
                "year. Give each figure its own year."
            )


def _read_scanned_cells(cells: list[DatedCell], scan_log: ReadLog, log: ReadLog) -> list[DatedCell]:
    log.extend(scan_log)
    return cells
