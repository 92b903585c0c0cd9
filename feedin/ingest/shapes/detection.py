"""Finds the dated columns of a file's grids, by trying each shape of table on each grid."""

from collections.abc import Sequence
from functools import partial

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.grids import dates, numbers
from feedin.grids.grid import HEADING_COLUMNS, HEADING_ROWS, Cell, Grid, folded, text_of
from feedin.grids.long_periods import frequency_of_label, year_of
from feedin.ingest.shapes.column import DatedColumn, with_numbers
from feedin.ingest.shapes.date_columns import sampled
from feedin.ingest.shapes.empty_tables import columns_of_empty_table
from feedin.ingest.shapes.headings import MONTH_HEADINGS
from feedin.ingest.shapes.lists import columns_with_dates_across, columns_with_dates_down
from feedin.ingest.shapes.matrices import columns_of_matrices
from feedin.store.ledger import ReadOptions


def find_dated_columns(
    grids: Sequence[Grid], catalogue: Catalogue, options: ReadOptions
) -> list[DatedColumn]:
    """Return every dated column that has figures or is blank. If there is none, say why."""
    columns: list[DatedColumn] = []
    for grid in grids:
        try:
            columns += _columns_of_best_shape(grid, options, catalogue)
        except FeedinError:
            if not grid.hidden:
                raise
    if not with_numbers(columns):
        _refuse_figures_without_months(grids)
    if not columns:
        raise FeedinError(
            "no figures with dates were found in it. Give each figure a date, or a year and a "
            "month, in a column or row of their own; `feedin template` writes such a sheet."
        )
    return columns


def _columns_of_best_shape(
    grid: Grid, options: ReadOptions, catalogue: Catalogue
) -> list[DatedColumn]:
    """Return the columns of the shape that reads the most dates. The earlier shape wins a tie."""
    as_matrices = partial(columns_of_matrices, grid)
    dates_down = partial(columns_with_dates_down, grid, options, catalogue)
    dates_across = partial(columns_with_dates_across, grid, options, catalogue)
    results = []
    errors = []
    for shape in (as_matrices, dates_down, dates_across):
        try:
            results.append([column for column in shape() if column.has_numbers or column.is_blank])
        except FeedinError as error:
            # Turned on its side, a list of named months seems to have dates in every column.
            if shape is not dates_across or not _has_month_names_down(grid):
                errors.append(error)

    with_figures = [columns for columns in results if with_numbers(columns)]
    # A title's year is the weakest evidence, and does not outweigh another shape's error.
    candidates = [columns for columns in with_figures if not columns[0].year_from_title]
    if not candidates:
        if errors:
            raise errors[0]
        candidates = with_figures
    if len(candidates) > 1:
        return max(candidates, key=_count_dates)
    if candidates:
        return candidates[0]
    for blank_columns in results:
        if blank_columns:
            return blank_columns
    return columns_of_empty_table(grid)


def _has_month_names_down(grid: Grid) -> bool:
    cells_at_left = (cell for row in grid.rows[:HEADING_ROWS] for cell in row[:3])
    return sum(1 for cell in cells_at_left if dates.month_named(cell)) >= 3


def _count_dates(columns: list[DatedColumn]) -> int:
    return sum(cell.has_date for cell in with_numbers(columns)[0].peek())


def _refuse_figures_without_months(grids: Sequence[Grid]) -> None:
    """Raise an error that says so, if the months have no year or the periods are longer ones."""
    rows = [row for grid in grids for row in sampled(grid.rows)]
    cells = [cell for row in rows for cell in row[:HEADING_COLUMNS] if cell != ""]
    if not any(map(_is_figure, cells)):
        return
    if sum(1 for cell in cells if dates.month_named(cell)) > 1:
        raise FeedinError(
            "no figures with dates were found in it: its months have no year. Add --year."
        )

    labels_by_frequency: dict[str, list[str]] = {}
    for cell in cells:
        if frequency := frequency_of_label(cell):
            labels_by_frequency.setdefault(frequency, []).append(text_of(cell))
    label_count = sum(map(len, labels_by_frequency.values()))
    rows_of_figures = sum(any(map(_is_figure, row)) for row in rows)
    if rows_of_figures > label_count and any(folded(cell) in MONTH_HEADINGS for cell in cells):
        # It is meant as a monthly table, so longer periods are not what is wrong with it.
        return
    for frequency in ("quarterly", "half-yearly", "yearly"):
        if frequency in labels_by_frequency:
            example = labels_by_frequency[frequency][0]
            year = year_of(example)
            if year and year.financial:
                example = f"the financial year {example}"
            raise FeedinError(
                f"its figures are {frequency}, such as that of {example}, "
                "and a figure for each month is needed. Get the monthly table."
            )


def _is_figure(cell: Cell) -> bool:
    return numbers.is_number(cell) and not year_of(cell)
