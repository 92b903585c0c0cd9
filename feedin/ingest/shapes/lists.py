"""Lists: tables with a date on each row or, turned on their side, on each column."""

from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest

from feedin.catalogue import Catalogue
from feedin.grids import dates, numbers
from feedin.grids.grid import (
    HEADING_COLUMNS,
    HEADING_ROWS,
    NOT_CALCULATED,
    Cell,
    Grid,
    Row,
    Rows,
    cell_at,
    check_cell_count,
    column_letters,
    folded,
    text_of,
)
from feedin.grids.shorthand import expand_dittos, join_cents
from feedin.ingest.shapes.block_reader import BlockReader
from feedin.ingest.shapes.blocks import BlockSplitter, DatedList
from feedin.ingest.shapes.column import DatedColumn, chained
from feedin.ingest.shapes.date_columns import DateColumns, find_date_columns, sampled
from feedin.ingest.shapes.headings import DATE_HEADINGS
from feedin.ingest.shapes.naming import series_named
from feedin.ingest.shapes.row_dates import raw_dates
from feedin.store.ledger import ReadOptions

# A column with no number in its first so many filled cells is taken to have none.
_CELLS_SEARCHED_FOR_NUMBERS = 200


def columns_with_dates_down(
    grid: Grid, options: ReadOptions, catalogue: Catalogue
) -> list[DatedColumn]:
    """Return the columns of a grid that has a date on each row."""
    rows = join_cents(expand_dittos(grid.rows))
    tables = [rows] if options.date_column else _tables_side_by_side(rows)
    columns = []
    for table_rows in tables:
        columns += _columns_of_list(grid, table_rows, options, catalogue, transposed=False)
    return columns


def columns_with_dates_across(
    grid: Grid, options: ReadOptions, catalogue: Catalogue
) -> list[DatedColumn]:
    """Return the rows of a grid that has a date on each column, each as a `DatedColumn`."""
    if not _may_have_dates_across(grid):
        return []
    check_cell_count(len(grid.rows) * max(map(len, grid.rows)))
    columns: list[DatedColumn] = []
    for section in _sections(grid):
        named_above = {
            column.label: column for column in columns if series_named(catalogue, [column.label])
        }
        rows = join_cents(list(zip_longest(*section.rows, fillvalue="")))
        for column in _columns_of_list(section, rows, options, catalogue, transposed=True):
            column.grid = grid
            if first_part := named_above.get(column.label):
                first_part.read_cells = chained([first_part.read_cells, column.read_cells])
                first_part.has_numbers = first_part.has_numbers or column.has_numbers
                first_part.is_blank = first_part.is_blank and column.is_blank
            else:
                columns.append(column)
    return columns


def _tables_side_by_side(rows: Rows) -> list[Rows]:
    """Part tables that stand side by side, each with its own dates."""
    for row in rows[:HEADING_ROWS]:
        starts = _repeats_of_date_heading(row)
        if len(starts) > 1:
            check_cell_count(len(rows) * sum(starts))
            return [_only_columns(rows, part) for part in _parts(starts)]
    return [rows]


def _only_columns(rows: Rows, columns: slice) -> Rows:
    """Return some of the columns, padded on the left so that they keep their letters."""
    padding: list[Cell] = [""] * columns.start
    return [padding + list(row[columns]) for row in rows]


def _repeats_of_date_heading(row: Row) -> list[int]:
    """Return the columns that have the row's first heading of dates. A merged one counts once."""
    headings = [folded(cell) for cell in row[:HEADING_COLUMNS]]
    first = next((text for text in headings if text in DATE_HEADINGS or text == "year"), None)
    return [
        column
        for column, heading in enumerate(headings)
        if heading == first and (column == 0 or headings[column - 1] != first)
    ]


def _parts(starts: list[int]) -> list[slice]:
    """Return slices that cut a sequence at each start but the first, whose part begins at 0."""
    cuts = starts[1:]
    return [slice(start, stop) for start, stop in zip([0, *cuts], [*cuts, None], strict=True)]


def _may_have_dates_across(grid: Grid) -> bool:
    def is_period(cell: Cell) -> bool:
        return dates.is_date(cell, bare_numbers=True) or dates.month_named(cell) is not None

    periods_per_row = [sum(map(is_period, sampled(row))) for row in grid.rows[:HEADING_ROWS]]
    # A bulletin of one month has a single date in all.
    return any(count > 1 for count in periods_per_row) or sum(periods_per_row) == 1


def _sections(grid: Grid) -> list[Grid]:
    """Part a wide table that is continued further down, under a new row of dates."""
    rows_of_dates = [
        n
        for n, row in enumerate(grid.rows)
        if not any(map(numbers.is_number, row)) and sum(map(dates.is_date, row)) > 1
    ]
    return [
        replace(grid, rows=grid.rows[part], lines=grid.lines[part])
        for part in _parts(rows_of_dates)
    ]


def _columns_of_list(
    grid: Grid, rows: Rows, options: ReadOptions, catalogue: Catalogue, *, transposed: bool
) -> list[DatedColumn]:
    date_columns = find_date_columns(rows, None if transposed else options.date_column)
    if date_columns is None:
        return []
    table = DatedList(rows, date_columns, raw_dates(rows, date_columns, grid.name, options.year))
    columns = []
    for block in BlockSplitter(table, catalogue).blocks():
        columns += _columns_of_block(BlockReader(grid, table, block, transposed))
    return columns


def _columns_of_block(reader: BlockReader) -> list[DatedColumn]:
    grid = reader.grid
    heading_rows = reader.heading_rows
    date_columns = reader.table.date_columns
    titles = _titles(heading_rows, date_columns)
    if grid.name:
        titles.insert(0, grid.name)
    date_heading = _date_heading(heading_rows, date_columns)
    columns_by_heading = (
        {} if reader.transposed else _columns_by_heading(heading_rows, date_columns)
    )

    columns = []
    for position in range(max(reader.heading_width, reader.dated_width)):
        if position in date_columns.positions:
            continue
        if reader.transposed:
            place = f"row {grid.lines[position]}"
            hidden = grid.lines[position] in grid.hidden_lines
        else:
            place = f"column {column_letters(position)}"
            hidden = position in grid.hidden_columns
        cells_above = [cell_at(row, position) for row in heading_rows]
        headings = [text_of(cell) for cell in cells_above if cell != ""]
        columns.append(
            DatedColumn(
                grid=grid,
                place=place,
                is_row=reader.transposed,
                headings=headings,
                all_headings=_all_headings(heading_rows, position, date_columns),
                titles=titles,
                read_cells=partial(reader.read_cells, position),
                has_numbers=_has_numbers(reader, position),
                columns_by_heading=columns_by_heading,
                date_heading=date_heading,
                is_blank=bool(headings) and _is_empty(reader, position),
                hidden=grid.hidden or hidden,
                year_from_title=date_columns.year_from_title,
            )
        )
    return columns


def _has_numbers(reader: BlockReader, column: int) -> bool:
    cells = (cell_at(reader.table.rows[n], column) for n in reader.dated)
    filled = (cell for cell in cells if not numbers.is_missing(cell))
    return any(
        numbers.is_number(cell) or cell == NOT_CALCULATED
        for cell in islice(filled, _CELLS_SEARCHED_FOR_NUMBERS)
    )


def _is_empty(reader: BlockReader, column: int) -> bool:
    return all(numbers.is_missing(cell_at(reader.table.rows[n], column)) for n in reader.block.body)


def _titles(heading_rows: Rows, date_columns: DateColumns) -> list[str]:
    """Return the texts above a block that are about all of it, and head no one column."""
    last_date_column = max(date_columns.positions)
    titles = []
    for row in heading_rows:
        for column, cell in enumerate(row):
            if cell == "" or any(row[column + 1 :]):
                continue
            # Further right, a title stands alone on a row above the columns' own headings.
            stands_alone_above = row is not heading_rows[-1] and not any(row[:column])
            if column <= last_date_column or stands_alone_above:
                titles.append(text_of(cell))
    return titles


def _date_heading(heading_rows: Rows, date_columns: DateColumns) -> str:
    # A row with only one text is a title.
    rows = [row for row in heading_rows if len(set(row) - {""}) > 1]
    distinct_cells = dict.fromkeys(cell_at(row, date_columns.main) for row in rows)
    return " ".join(text_of(cell) for cell in distinct_cells if cell)


def _columns_by_heading(heading_rows: Rows, date_columns: DateColumns) -> dict[str, int]:
    headings = heading_rows[-1] if heading_rows else ()
    return {
        text_of(heading): column
        for column, heading in enumerate(headings)
        if heading != "" and column not in date_columns.positions
    }


def _all_headings(heading_rows: Rows, column: int, date_columns: DateColumns) -> list[str]:
    """Return each heading row's text over a column. A merged one is stored in its first cell."""
    first_figures_column = max(date_columns.positions) + 1
    texts = []
    for row in heading_rows:
        if cell_at(row, column) != "":
            texts.append(text_of(row[column]))
            continue
        filled_to_left = [
            left for left in range(first_figures_column, min(column, len(row))) if row[left] != ""
        ]
        if not filled_to_left:
            continue
        # That heading spans this column only if both columns have their own further down.
        nearest = filled_to_left[-1]
        rows_below = heading_rows[heading_rows.index(row) + 1 :]
        if _is_headed(rows_below, nearest) and _is_headed(rows_below, column):
            texts.append(text_of(row[nearest]))
    return list(dict.fromkeys(texts))


def _is_headed(heading_rows: Rows, column: int) -> bool:
    return any(cell_at(row, column) != "" for row in heading_rows)
