"""Writes out typists' shorthand: ditto marks, and rupees and cents in two cells."""

import re
from collections.abc import Sequence

from feedin.grids import dates, numbers
from feedin.grids.grid import HEADING_COLUMNS, HEADING_ROWS, Cell, Row, Rows, cell_at, text_of

_CENTS_HEADING = re.compile(r"(?:.*[ (])?(?:cts?|cents?|ශත|சதம்)\W*", re.IGNORECASE)
_RUPEES_HEADING = re.compile(r"(?:.*[ (])?(?:rs|rupees?|lkr|රු|ரூபா)\W*", re.IGNORECASE)
_LONGEST_CENTS_HEADING = 59


class DittoText(str):
    """The text that has replaced a ditto mark, copied from the cell above."""


def expand_dittos(rows: Rows) -> Rows:
    """Return the rows with each ditto mark replaced by the text above it.

    A mark with nothing above it stays, and so cannot be read.
    """
    expanded = list(rows)
    for n, row in enumerate(rows):
        if n > 0 and not numbers.DITTOS.isdisjoint(row):
            expanded[n] = _expand_row(row, row_above=expanded[n - 1])
    return expanded


def _expand_row(row: Row, row_above: Row) -> list[Cell]:
    expanded = list(row)
    for column, cell in enumerate(row):
        above = cell_at(row_above, column)
        if cell in numbers.DITTOS and above != "":
            expanded[column] = DittoText(text_of(above))
    return expanded


def join_cents(rows: Rows) -> Rows:
    """Return the rows with any column headed Cts. moved into the column of rupees before it."""
    for top, row in enumerate(rows[:HEADING_ROWS]):
        headings = [text_of(cell) for cell in row[:HEADING_COLUMNS]]
        cents_columns = [
            column
            for column in range(1, len(headings))
            if _is_cents_heading(headings[column], heading_before=headings[column - 1])
        ]
        if cents_columns:
            joined = [_join_row(row, cents_columns) for row in expand_dittos(rows[top:])]
            return [*rows[:top], *joined]
    return rows


def _is_cents_heading(heading: str, heading_before: str) -> bool:
    if not heading_before or len(heading) > _LONGEST_CENTS_HEADING or "per cent" in heading.lower():
        return False
    if heading.lower() in ("c", "c."):
        return bool(_RUPEES_HEADING.fullmatch(heading_before))
    return bool(_CENTS_HEADING.fullmatch(heading))


def _join_row(row: Row, cents_columns: Sequence[int]) -> list[Cell]:
    joined = list(row)
    for column in cents_columns:
        if column >= len(row):
            continue
        rupees = row[column - 1]
        cents = row[column]
        joined[column] = ""
        holds_a_figure = re.search(r"[\d#]", text_of(rupees) + text_of(cents))
        if holds_a_figure and not numbers.is_missing(cents):
            joined[column - 1] = _amount(rupees, cents)
    return joined


def _amount(rupees_cell: Cell, cents_cell: Cell) -> Cell:
    """Return the amount in rupees. If the cells make none, return words, which are then refused."""
    rupees = numbers.value_with_point(rupees_cell)
    cents = dates.whole_number(cents_cell, 0, 99)
    if rupees is None or cents is None or not rupees.is_integer():
        return f"{text_of(rupees_cell)} rupees and {text_of(cents_cell)} cents"
    return float(f"{rupees:.0f}.{cents:02d}")
