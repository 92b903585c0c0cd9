"""Tables with a date on each row or, turned on their side, on each column."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest

from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Grid, cell_at, folded, letters, require_cells, text_of
from feedin.grids.shorthand import with_cents, without_dittos
from feedin.grids.surveys import NOT_CALCULATED
from feedin.ingest.shapes.blocks import Stack
from feedin.ingest.shapes.calendar import DATE_HEADINGS, Calendar, Rows, find_calendar, sampled
from feedin.ingest.shapes.column import DatedColumn, joined
from feedin.ingest.shapes.naming import Naming
from feedin.ingest.shapes.rows import Listing
from feedin.store.ledger import ReadOptions


def dates_down(grid: Grid, options: ReadOptions, naming: Naming) -> list[DatedColumn]:
    whole = with_cents(without_dittos(grid.rows))
    panels = [whole] if options.date_column else _side_by_side(whole)
    return [c for rows in panels for c in _columns(grid, rows, options, naming, across=False)]


def _side_by_side(rows: Rows) -> list[Rows]:
    """Tables that each have their own dates. Each keeps its columns' places."""
    for row in rows[:50]:
        texts = [folded(cell) for cell in row[:200]]
        first = next((text for text in texts if text in DATE_HEADINGS or text == "year"), None)
        cuts = [c for c, text in enumerate(texts) if text == first and texts[c - 1 : c] != [first]]
        if len(cuts) > 1:
            require_cells(len(rows) * sum(cuts))
            spans = zip([0, *cuts[1:]], [*cuts[1:], None], strict=True)
            return [[[*[""] * a, *row[a:b]] for row in rows] for a, b in spans]
    return [rows]


def dates_across(grid: Grid, options: ReadOptions, naming: Naming) -> list[DatedColumn]:
    def is_dated(cell: Cell) -> bool:
        return bool(dates.readings(cell, True) or dates.month_named(cell))

    counts = [sum(map(is_dated, sampled(row))) for row in grid.rows[:50]]
    if max(counts, default=0) < 2 and sum(counts) != 1:
        return []
    require_cells(len(grid.rows) * max(map(len, grid.rows)))
    found: list[DatedColumn] = []
    for section in _sections(grid):
        earlier = {column.label: column for column in found if naming([column.label])}
        turned = with_cents(list(zip_longest(*section.rows, fillvalue="")))
        for column in _columns(section, turned, options, naming, across=True):
            column.grid = grid
            if same := earlier.get(column.label):
                same.entries = partial(joined, [same.entries, column.entries])
                same.has_numbers |= column.has_numbers
                same.is_blank &= column.is_blank
            else:
                found.append(column)
    return found


def _sections(grid: Grid) -> list[Grid]:
    """A wide table that is continued further down has a row of dates for each part."""
    cuts = [
        n
        for n, row in enumerate(grid.rows)
        if not any(map(numbers.is_number, row)) and sum(bool(dates.readings(c)) for c in row) > 1
    ]
    spans = zip([0, *cuts[1:]], [*cuts[1:], None], strict=True)
    return [replace(grid, rows=grid.rows[a:b], lines=grid.lines[a:b]) for a, b in spans]


def _columns(
    grid: Grid, rows: Rows, options: ReadOptions, naming: Naming, *, across: bool
) -> list[DatedColumn]:
    calendar = find_calendar(rows, None if across else options.date_column)
    if calendar is None:
        return []
    whens = calendar.dates(rows, grid.name, options.year)
    columns: list[DatedColumn] = []
    for block in Stack(rows, whens, calendar, naming).blocks():
        heads, listing = (
            [rows[n] for n in block.head],
            Listing(grid, rows, whens, block, calendar, across),
        )
        titles = [
            text_of(cell)
            for row in heads
            for c, cell in enumerate(row)
            if cell != "" and (c <= max(calendar.columns) or row is not heads[-1])
            if not any(row[c + 1 :]) and (c <= max(calendar.columns) or not any(row[:c]))
        ]
        width = max(len(rows[n]) for n in (*listing.dated, *block.head))
        # Titles stand alone on their rows.
        over_dates = [cell_at(row, calendar.date) for row in heads if len(set(row) - {""}) > 1]
        date_heading = " ".join(map(text_of, dict.fromkeys(filter(None, over_dates))))
        beside = {
            text_of(cell): c
            for row in heads[-1:]
            for c, cell in enumerate(row)
            if cell != "" and c not in calendar.columns and not across
        }
        for c in sorted(set(range(width)) - calendar.columns):
            cells = (cell_at(rows[n], c) for n in listing.dated)
            filled = list(islice((cell for cell in cells if not numbers.is_missing(cell)), 200))
            columns.append(
                DatedColumn(
                    grid,
                    f"row {grid.lines[c]}" if across else f"column {letters(c)}",
                    [text_of(cell_at(row, c)) for row in heads if cell_at(row, c) != ""],
                    list(dict.fromkeys(_spanning(heads, c, calendar))),
                    [*filter(None, [grid.name]), *titles],
                    partial(listing.entries, c),
                    any(numbers.is_number(cell) or cell == NOT_CALCULATED for cell in filled),
                    beside,
                    date_heading,
                    all(numbers.is_missing(cell_at(rows[n], c)) for n in block.body)
                    and any(cell_at(row, c) != "" for row in heads),
                    grid.hidden
                    or (grid.lines[c] in grid.hidden_lines if across else c in grid.hidden_columns),
                    calendar.titled,
                )
            )
    return columns


def _spanning(heads: Rows, column: int, calendar: Calendar) -> Iterator[str]:
    """Each heading row's text over a column. A merged heading is stored only in its first cell."""
    for row in heads:
        own = cell_at(row, column)
        start = max(calendar.columns) + 1
        left = [c for c in range(start, min(column, len(row))) if row[c] != ""]
        # It spans this column only if both have headings of their own further down.
        lower = heads[heads.index(row) + 1 :]
        spans = left and all(any(cell_at(r, c) != "" for r in lower) for c in (left[-1], column))
        if own != "" or spans:
            yield text_of(own if own != "" else row[left[-1]])
