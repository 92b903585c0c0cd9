"""Tables with a date on each row or, turned on their side, on each column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest

from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.grid import Cell, Grid, cell_at, folded, require_cells, text_of
from feedin.ingest.shapes.blocks import Block, Stack
from feedin.ingest.shapes.calendar import DATE_HEADINGS, Calendar, Rows, find_calendar
from feedin.ingest.shapes.column import Column, Entry, EntryReader, is_summary, letters, shown
from feedin.ingest.shapes.naming import Naming

_SMALL = re.compile(r"\W*[0-2]?\d\W*")


def dates_down(grid: Grid, date_column: str | None, naming: Naming) -> list[Column]:
    panels = [grid.rows] if date_column else _side_by_side(grid.rows)
    return [c for rows in panels for c in _columns(grid, rows, date_column, naming, across=False)]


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


def dates_across(grid: Grid, naming: Naming) -> list[Column]:
    def is_dated(cell: Cell) -> bool:
        return bool(dates.readings(cell, True) or dates.month_named(cell))

    counts = [sum(map(is_dated, row[:400])) for row in grid.rows[:50]]
    if max(counts, default=0) < 2 and sum(counts) != 1:
        return []
    require_cells(len(grid.rows) * max(map(len, grid.rows)))
    found: list[Column] = []
    for section in _sections(grid):
        earlier = {column.label: column for column in found if naming([column.label])}
        turned = list(zip_longest(*section.rows, fillvalue=""))
        for column in _columns(section, turned, None, naming, across=True):
            column.grid = grid
            if same := earlier.get(column.label):
                same.entries = partial(_joined, same.entries, column.entries)
                same.has_numbers |= column.has_numbers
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


def _joined(first: EntryReader, second: EntryReader, notes: list[str]) -> list[Entry]:
    return first(notes) + second(notes)


def _columns(
    grid: Grid, rows: Rows, date_column: str | None, naming: Naming, *, across: bool
) -> list[Column]:
    calendar = find_calendar(rows, date_column)
    if calendar is None:
        return []
    whens = list(calendar.dates(rows))
    columns: list[Column] = []
    for block in Stack(rows, whens, calendar, naming).blocks():
        heads = [rows[n] for n in block.head]
        titles = [
            text_of(cell)
            for row in heads
            for c, cell in enumerate(row)
            if cell != "" and c <= max(calendar.columns) and not any(row[c + 1 :])
        ]
        dated = [n for n in block.body if whens[n] is not None]
        width = max(len(rows[n]) for n in dated)
        beside = {
            text_of(cell): c for row in heads[-1:] for c, cell in enumerate(row) if cell != ""
        }
        for c in sorted(set(range(width)) - calendar.columns):
            cells = (cell_at(rows[n], c) for n in dated)
            filled = list(islice((cell for cell in cells if not numbers.is_missing(cell)), 200))
            columns.append(
                Column(
                    grid,
                    f"row {grid.lines[c]}" if across else f"column {letters(c)}",
                    [text_of(cell_at(row, c)) for row in heads if cell_at(row, c) != ""],
                    list(dict.fromkeys(_spanning(heads, c, calendar))),
                    [*filter(None, [grid.name]), *titles],
                    partial(_entries, grid, rows, whens, block, calendar, c, across),
                    any(map(numbers.is_number, filled)),
                    {}
                    if across
                    else {name: n for name, n in beside.items() if n not in calendar.columns},
                )
            )
    return columns


def _hides_a_figure(row: Sequence[Cell], column: int, calendar: Calendar) -> bool:
    """The row was typed with another separator, lacks a cell, or has words after its figure."""
    first, *rest = re.split(r"[;,|\s]+", text_of(cell_at(row, calendar.date)))
    if rest and dates.readings(first) and numbers.is_number(rest[0]):
        return True
    # A year, a footnote's number and a page's are no figures.
    misplaced = any(
        numbers.is_number(cell)
        and not dates.year_named(cell)
        and not _SMALL.fullmatch(text_of(cell))
        for cell in (cell_at(row, c) for c in calendar.columns)
    )
    wordy = re.match(r"\d+[.,]\d", text_of(cell_at(row, column)))
    return bool(misplaced or wordy) and not is_summary(row)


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


def _entries(
    grid: Grid,
    rows: Rows,
    whens: Sequence[Cell | None],
    block: Block,
    calendar: Calendar,
    column: int,
    across: bool,
    notes: list[str],
) -> list[Entry]:
    entries = []
    width = max((len(rows[n]) for n in block.head), default=0)
    for n in block.head[:-1]:
        if not across and numbers.is_number(cell_at(rows[n], column)):
            notes.append(
                f"line {grid.lines[n]} is above the headings and is left out: {shown(rows[n])}"
            )
    dated = [n for n in block.body if whens[n] is not None]
    full = max(len(rows[n]) for n in dated)
    headings = [cell_at(rows[n], column) for n in block.head]
    next_heading = "".join(text_of(cell_at(rows[n], column + 1)) for n in block.head)
    for n in block.body:
        row, when = rows[n], whens[n]
        cell, line = cell_at(row, column), grid.lines[column if across else n]
        if when is not None:
            # An unquoted decimal comma splits a number across two cells.
            split = (
                grid.comma_separated
                and width
                and (
                    any(map(numbers.is_number, row[width:]))
                    or (not across and numbers.spills(row, column, next_heading))
                )
            )
            # With only spaces between them, the cells after a blank one move left.
            shifted = grid.spaced and len(calendar.columns) < len(row) < full
            entries.append(Entry(line, when, "unreadable" if split or shifted else cell, row))
        elif any(numbers.is_number(c) for at, c in enumerate(row) if at not in calendar.columns):
            given = cell_at(row, calendar.date)
            year_only = any(dates.year_named(cell_at(row, c)) for c in calendar.columns)
            is_total = is_summary(row) or (year_only and (given == "" or dates.year_named(given)))
            if numbers.is_number(cell) and not is_total:
                entries.append(Entry(line, "", cell, row))
            elif not across or numbers.is_number(cell):
                notes.append(f"line {line} has no date and is left out: {shown(row)}")
        elif _hides_a_figure(row, column, calendar):
            entries.append(Entry(line, "", "unreadable", row))
        elif n < dated[-1] and not numbers.is_missing(cell) and cell not in headings:
            notes.append(f"line {line} has no date and is left out: {shown(row)}")
    return entries
