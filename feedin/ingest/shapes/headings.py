"""Headings that could be taken for something else: rows of numbers, and tables without rows."""

import re
from collections.abc import Sequence
from itertools import takewhile

from feedin.grids import numbers
from feedin.grids.grid import Cell, Grid, cell_at, folded, letters, text_of
from feedin.ingest.shapes.calendar import DATE_HEADINGS
from feedin.ingest.shapes.column import DatedColumn, Entry

# Lines that title nothing: a status, a new page, or an index's base.
REMARK = re.compile(
    r"\W*(?:provisional|preliminary|revised|estimate[sd]?|forecasts?|cont(?:inue)?d|year|page \d+"
    r"|(?:(?:base|year|index)\W*)*[\d/]* ?= ?100)\W*",
    re.IGNORECASE,
)
NOTE = re.compile(
    r"\W*(?:sources?|notes?|n\.?b)\b|[(\[]\w{1,2}[)\]]|[*#\u2020\u2021]+[ a-z]|\d [a-z]{4}"
)
_WEEK_END = re.compile("(?:end(?:of)?)?week(?:end(?:ed|ing)?)?")
_COLUMN_NUMBER = re.compile(r"[-(\[\u2212]?(\d{1,3})[)\]]?")


def numbers_the_columns(row: Sequence[Cell]) -> bool:
    """1, 2, 3 or (1), (2), (3), which a spreadsheet stores as -1, -2, -3. Some may be skipped."""
    cells = {c: text_of(cell) for c, cell in enumerate(row) if cell != ""}
    found = [int(m[1]) for text in cells.values() if (m := _COLUMN_NUMBER.fullmatch(text))]
    if not found or len(found) < len(cells):
        return False
    marked = not any(text.isdecimal() for text in cells.values())
    # A column added later may take the next free number, so only marked ones may be out of order.
    in_order = marked or (len(found) > 1 and found == sorted(set(found)))
    starts = 0 < found[0] <= (min(cells) + 1 if marked else min(min(cells) + 1, 2))
    return in_order and starts and len(set(found)) == len(found) >= max(found) / 3


def is_base_figure(entry: Entry) -> bool:
    """An undated 100, alone on its row."""
    cells = [c for c in entry.row if c != "" and not folded(c).startswith("base")]
    return entry.when == "" and {numbers.readings(cell)[0] for cell in cells} == {100}


def rowless_columns(grid: Grid) -> list[DatedColumn]:
    """The columns of a table that has its headings and at most a line such as "No records"."""
    if len(grid.rows) > 50:
        return []
    rows = [row for row in grid.rows if not numbers_the_columns(row)]
    places = (
        (n, c)
        for n, row in enumerate(rows)
        for c, cell in enumerate(row)
        if folded(cell) in DATE_HEADINGS or _WEEK_END.fullmatch(folded(cell))
    )
    top, when = next(places, (-1, 0))
    if top < 0 or any(numbers.is_number(cell) for row in rows for cell in row):
        return []
    heads = list(takewhile(lambda row: cell_at(row, when) in ("", rows[top][when]), rows[top:]))
    rest = {text_of(cell) for row in rows[top + len(heads) :] for cell in row} - {""}
    if len(rest) > 1 or any(re.search(r"\d", text) for text in rest):
        return []
    headings = {
        c: [text_of(cell_at(row, c)) for row in heads if cell_at(row, c) != ""]
        for c in range(max(map(len, heads)))
    }
    return [
        DatedColumn(
            grid, f"column {letters(c)}", texts, texts, [], lambda _: [], False, is_blank=True
        )
        for c, texts in headings.items()
        if texts and c != when
    ]
