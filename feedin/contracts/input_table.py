"""A user's table with named columns, such as a register or a list of readings."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from feedin.columns import Coded, Flags
from feedin.contracts.money import to_decimal
from feedin.contracts.table_body import TableBody, read_body
from feedin.errors import FeedinError
from feedin.grids import date_orders, numbers
from feedin.grids.formats import read_grids
from feedin.grids.grid import Cell, Grid, PerCent, folded, text_of
from feedin.store.ledger import ReadOptions
from feedin.text_files import read_bytes

# The headings are looked for in this many rows from the top.
_HEADINGS_WITHIN = 100


class InputTable:
    """A CSV file or a spreadsheet, read by column. Each column's distinct cells are read once.

    A bad cell raises nothing. It marks its row in `faults`, which keeps each row's first cause.

    Args:
        path: The file.
        options: The user's choice of sheet, order of dates and decimal mark.
        column_of: Gives the column that a heading names, or None.
        required: The columns that the table must have. They include "id" and `date_column`.
        date_column: A column that every real row fills, and that a note or a total leaves empty.
    """

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        column_of: Callable[[Cell], str | None],
        *,
        required: Sequence[str],
        date_column: str,
    ) -> None:
        self._options = options
        self.notes: list[str] = []
        self.faults: dict[int, str] = {}

        grids = read_grids(read_bytes(path), options.sheet, most_rows=_HEADINGS_WITHIN + 1)
        grid, heading_row = _find_headings(grids, column_of, required)
        self._comma_separated = grid.comma_separated
        self._heading_cells = grid.rows[heading_row]
        self._positions = self._locate_columns(column_of)

        body = read_body(grid, heading_row)
        self._body = body.without(self._rows_that_are_not_data(body, date_column))
        # Each row's line in the file.
        self.lines: list[int] = self._body.lines.tolist()
        if not self.lines:
            raise FeedinError("it has headings but no rows.")
        for row in np.flatnonzero(self._rows_split_by_comma()).tolist():
            self.faults[row] = "it has a comma that splits a cell in two. Quote it."

    @property
    def column_names(self) -> list[str]:
        """The columns that the table has, from left to right."""
        return list(self._positions)

    def cells(self, name: str) -> Coded:
        """Return a column's cells as they were typed. A column that is absent is all empty."""
        if name not in self._positions:
            return Coded([""], np.zeros(len(self.lines), np.int32))
        return self._body.columns[self._positions[name]]

    def mark_faults(self, name: str, cause_by_code: Mapping[int, str]) -> None:
        """Mark the rows that hold some of a column's distinct cells, given by their codes."""
        if not cause_by_code:
            return
        codes = self.cells(name).codes
        for row in np.flatnonzero(np.isin(codes, list(cause_by_code))).tolist():
            self.faults.setdefault(row, cause_by_code[int(codes[row])])

    def days(self, *names: str) -> list[Coded]:
        """Return those columns as `Day`s, with None for a cell that is no date.

        They are read together, because one order of day and month must suit them all.
        """
        columns = [self.cells(name) for name in names]
        cells = [cell for column in columns for cell in column.values]
        lines = [line for column in columns for line in self._first_lines(column)]
        days = iter(date_orders.read_dates(cells, lines, self._options.date_order))
        return [Coded([next(days) for _ in column.values], column.codes) for column in columns]

    def amounts(self, name: str, *, least: float = 0, most: float) -> Coded:
        """Return a column as Decimals. An empty cell is None; so is a bad one, which is marked."""
        return self._decimals(name, least, most, is_share=False)

    def shares(self, name: str) -> Coded:
        """Return a column of shares as Decimals from 0 to 1. They may be typed in per cent."""
        return self._decimals(name, 0, 1, is_share=True)

    def _decimals(self, name: str, least: float, most: float, *, is_share: bool) -> Coded:
        column = self.cells(name)
        parsed = numbers.read_numbers(
            column.values,
            self._first_lines(column),
            self._options.decimal,
            comma_separated=self._comma_separated,
        )
        heading = self._heading_cells[self._positions[name]] if name in self._positions else ""
        headed_per_cent = "%" in text_of(heading)
        values: list[Decimal | None] = []
        causes = {}
        for code, (cell, number) in enumerate(zip(column.values, parsed, strict=True)):
            if number is None:
                if not numbers.is_missing(cell):
                    causes[code] = f"{name} '{text_of(cell)}' is not a number."
                values.append(None)
                continue
            value = to_decimal(number)
            if is_share and (headed_per_cent or isinstance(number, PerCent)):
                value /= 100
            if not least <= value <= most:
                causes[code] = f"{name} '{text_of(cell)}' must be from {least:,g} to {most:,.0f}."
            elif isinstance(number, PerCent) and not is_share:
                causes[code] = f"{name} is an amount. Remove its per cent sign."
            values.append(None if code in causes else value)
        self.mark_faults(name, causes)
        return Coded(values, column.codes)

    def _first_lines(self, column: Coded) -> list[int]:
        """Return the line on which each of a column's distinct cells first appears."""
        first_rows = np.full(len(column.values), len(self.lines))
        np.minimum.at(first_rows, column.codes, np.arange(len(self.lines)))
        return [self.lines[row] for row in first_rows.tolist()]

    def _locate_columns(self, column_of: Callable[[Cell], str | None]) -> dict[str, int]:
        """Return each column's position, and note the headings that name none."""
        positions: dict[str, int] = {}
        for position, heading in enumerate(self._heading_cells):
            name = column_of(heading)
            if name in positions:
                raise FeedinError(f"two columns are headed {name}. Keep one.")
            if name:
                positions[name] = position
            elif heading:
                self.notes.append(f"The column '{heading}' is not used.")
        return positions

    def _rows_that_are_not_data(self, body: TableBody, date_column: str) -> Flags:
        """Flag repeated headings, blank rows, notes and totals, and note the last two."""
        id_position = self._positions["id"]
        date_position = self._positions[date_column]
        left_out = body.equals(id_position, self._heading_cells[id_position])
        left_out &= body.equals(date_position, self._heading_cells[date_position])
        for row in np.flatnonzero(body.equals(date_position, "")).tolist():
            cells = body.row(row)
            filled = [cell for cell in cells if cell != ""]
            if not filled:
                left_out[row] = True
            elif _is_total(filled) or _is_note(filled, cells[id_position]):
                left_out[row] = True
                text = " ".join(text_of(cell) for cell in filled)
                self.notes.append(
                    f"Line {body.lines[row]} is a note or a total, and is left out: {text}"
                )
        return left_out

    def _rows_split_by_comma(self) -> Flags:
        """Flag rows that run past the headings, or whose figure spilled into a column of words."""
        body = self._body
        is_split = np.zeros(len(self.lines), bool)
        is_split[list(body.overflow)] = True
        if not self._comma_separated:
            return is_split
        used = self._positions.values()
        for position in used:
            right = position + 1
            is_unused = right < len(self._heading_cells) and right not in used
            if is_unused and numbers.is_blank_or_remarks(self._heading_cells[right]):
                is_split |= body.is_digits(position) & body.is_digits(right)
        return is_split


def _find_headings(
    grids: Sequence[Grid], column_of: Callable[[Cell], str | None], required: Sequence[str]
) -> tuple[Grid, int]:
    """Return the one sheet that has the required headings, and the first row that holds them."""
    candidates = []
    for grid in grids:
        for row, cells in enumerate(grid.rows[:_HEADINGS_WITHIN]):
            if set(required) <= {column_of(cell) for cell in cells}:
                candidates.append((grid, row))
                break
    if not candidates:
        raise FeedinError(f"no row has the headings {', '.join(required)}. Add those.")
    if len(candidates) > 1:
        names = ", ".join(grid.name for grid, _ in candidates)
        raise FeedinError(f"choose one with --sheet: {names}.")
    return candidates[0]


def _is_total(filled: Sequence[Cell]) -> bool:
    return any(re.match(r"(grand|sub)?total", folded(cell)) for cell in filled[:2])


def _is_note(filled: Sequence[Cell], id_cell: Cell) -> bool:
    """A lone cell is a note, unless it is one word under `id`: that is a row lacking its date."""
    return len(filled) == 1 and (id_cell == "" or " " in str(id_cell))
