"""Tables with a date on each row or, turned on their side, on each column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, zip_longest

from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.grid import Cell, Grid, cell_at, folded, require_cells, text_of
from feedin.ingest.shapes.calendar import Calendar, Rows, find_calendar
from feedin.ingest.shapes.column import Column, Entry, is_summary, letters, shown


@dataclass
class _Block:
    """Heading rows and the rows under them. A sheet may stack several."""

    head: list[int] = field(default_factory=list)
    body: list[int] = field(default_factory=list)


def dates_down(grid: Grid, date_column: str | None) -> list[Column]:
    return _columns(grid, grid.rows, date_column, across=False)


def dates_across(grid: Grid) -> list[Column]:
    def is_dated(cell: Cell) -> bool:
        return bool(dates.readings(cell, True) or dates.month_named(cell))

    if not any(sum(map(is_dated, row[:400])) >= 2 for row in grid.rows[:50]):
        return []
    require_cells(len(grid.rows) * max(map(len, grid.rows)))
    return _columns(grid, list(zip_longest(*grid.rows, fillvalue="")), None, across=True)


def _columns(grid: Grid, rows: Rows, date_column: str | None, *, across: bool) -> list[Column]:
    calendar = find_calendar(rows, date_column)
    if calendar is None:
        return []
    whens = list(calendar.dates(rows))
    columns: list[Column] = []
    for block in _blocks(rows, whens, calendar):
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


def _blocks(rows: Rows, whens: Sequence[Cell | None], calendar: Calendar) -> list[_Block]:
    blocks, pending = [_Block()], list[int]()

    def has_words(n: int) -> bool:
        others = (cell for c, cell in enumerate(rows[n]) if c not in calendar.columns)
        return any(not numbers.is_missing(cell) and not numbers.is_number(cell) for cell in others)

    def is_heading(n: int) -> bool:
        return has_words(n) and not any(map(numbers.is_number, rows[n]))

    def words(block: _Block) -> list[list[str]]:
        return [[folded(cell) for cell in rows[n] if cell != ""] for n in block.head]

    for n, when in enumerate(whens):
        if when is None:
            if any(cell != "" for cell in rows[n]):
                pending.append(n)
            continue
        if pending:
            first = not blocks[-1].body
            headings = [p for p in pending if is_heading(p)]
            if first:
                # Rows of figures below the last heading are data that lack a date.
                end = max(
                    headings,
                    default=pending[0] if cell_at(rows[pending[0]], calendar.date) == "" else -1,
                )
                blocks[-1].head = [p for p in pending if p <= end]
                blocks[-1].body = [p for p in pending if p > end]
            elif headings:
                start = max(
                    [
                        p
                        for p in pending
                        if p < headings[0] and any(map(numbers.is_number, rows[p]))
                    ],
                    default=-1,
                )
                fresh = _Block([p for p in pending if start < p <= headings[-1]])
                blocks[-1].body += [p for p in pending if p <= start]
                # The same headings again are only a new page.
                if (
                    any(row not in words(blocks[-1]) for row in words(fresh))
                    and _restarts(whens, blocks[-1], n)
                ) or (
                    words(fresh)[-1:] != words(blocks[-1])[-1:]
                    and cell_at(rows[headings[-1]], calendar.date) != ""
                ):
                    blocks.append(fresh)
                blocks[-1].body += [p for p in pending if p > headings[-1]]
            else:
                blocks[-1].body += pending
            pending = []
        blocks[-1].body.append(n)
    blocks[-1].body += pending
    return [block for block in blocks if any(whens[n] is not None for n in block.body)]


def _starts_with_a_date(cell: Cell) -> bool:
    """As when one row was typed with another separator, and so fell into a single cell."""
    first, *rest = re.split(r"[;,|\s]+", text_of(cell))
    return bool(rest and dates.readings(first) and numbers.is_number(rest[0]))


def _restarts(whens: Sequence[Cell | None], block: _Block, n: int) -> bool:
    return any(whens[earlier] == whens[n] for earlier in block.body)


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
    block: _Block,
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
    for n in block.body:
        row, when = rows[n], whens[n]
        cell, line = cell_at(row, column), grid.lines[column if across else n]
        if when is not None:
            # An unquoted decimal comma splits a number across two cells.
            split = grid.comma_separated and width and any(map(numbers.is_number, row[width:]))
            entries.append(Entry(line, when, "more cells than headings" if split else cell, row))
        elif any(numbers.is_number(c) for at, c in enumerate(row) if at not in calendar.columns):
            given = cell_at(row, calendar.date)
            year_only = any(dates.year_named(cell_at(row, c)) for c in calendar.columns)
            is_total = is_summary(row) or (year_only and (given == "" or dates.year_named(given)))
            if numbers.is_number(cell) and not is_total:
                entries.append(Entry(line, "", cell, row))
            elif not across or numbers.is_number(cell):
                notes.append(f"line {line} has no date and is left out: {shown(row)}")
        elif _starts_with_a_date(cell_at(row, calendar.date)):
            entries.append(Entry(line, "", "unreadable", row))
    return entries
