"""Tables that have headings and no rows, as a publisher sends when it has nothing to report."""

import re
from itertools import takewhile

from feedin.grids import numbers
from feedin.grids.grid import HEADING_ROWS, Grid, Rows, cell_at, column_letters, folded, text_of
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.headings import DATE_HEADINGS, is_row_of_column_numbers

_WEEK_END_HEADING = re.compile("(?:end(?:of)?)?week(?:end(?:ed|ing)?)?")


def columns_of_empty_table(grid: Grid) -> list[DatedColumn]:
    """Return the blank columns of a table with at most a line such as "No records" under them.

    Any other grid gives no columns.
    """
    if len(grid.rows) > HEADING_ROWS:
        return []
    rows = [row for row in grid.rows if not is_row_of_column_numbers(row)]
    position = _find_date_heading(rows)
    if position is None or any(numbers.is_number(cell) for row in rows for cell in row):
        return []
    top, date_column = position
    date_heading = rows[top][date_column]
    heading_rows = list(
        takewhile(lambda row: cell_at(row, date_column) in ("", date_heading), rows[top:])
    )
    rows_below = rows[top + len(heading_rows) :]
    texts_below = {text_of(cell) for row in rows_below for cell in row if cell != ""}
    if len(texts_below) > 1 or any(re.search(r"\d", text) for text in texts_below):
        return []

    columns = []
    for column in range(max(map(len, heading_rows))):
        cells = [cell_at(row, column) for row in heading_rows]
        headings = [text_of(cell) for cell in cells if cell != ""]
        if headings and column != date_column:
            columns.append(
                DatedColumn(
                    grid=grid,
                    place=f"column {column_letters(column)}",
                    headings=headings,
                    all_headings=headings,
                    titles=[],
                    read_cells=lambda _: [],
                    has_numbers=False,
                    is_blank=True,
                )
            )
    return columns


def _find_date_heading(rows: Rows) -> tuple[int, int] | None:
    """Return the row and column of the first heading of dates."""
    for n, row in enumerate(rows):
        for column, cell in enumerate(row):
            if folded(cell) in DATE_HEADINGS or _WEEK_END_HEADING.fullmatch(folded(cell)):
                return n, column
    return None
