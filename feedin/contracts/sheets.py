"""A user's table with named columns, such as a register or a list of readings."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np

from feedin.columns import Coded
from feedin.contracts.pricing_trace import exact
from feedin.contracts.sheet_body import Body, Flags, body_of
from feedin.errors import FeedinError
from feedin.grids import date_orders, numbers
from feedin.grids.formats import read_grids
from feedin.grids.grid import Cell, Grid, PerCent, folded, text_of, without_marks
from feedin.store.ledger import ReadOptions
from feedin.text_files import read_bytes

_HEADING_WITHIN = 100
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))


def spelt(spellings: Mapping[str, str]) -> Callable[[Cell], str | None]:
    """Gives a heading's column. A unit in brackets is passed over."""
    names = {word: name for name, words in spellings.items() for word in words.split()}
    return lambda cell: names.get(folded(cell)) or names.get("".join(words_of(cell)))


def words_of(heading: Cell) -> list[str]:
    return re.findall(r"[a-z0-9]+", re.sub(r"[(\[].*[)\]]", "", text_of(heading).lower()))


def reference(cell: Cell) -> str:
    """A contract's id, the same however a spreadsheet kept it."""
    text = text_of(cell)
    if not text.isascii():
        text = " ".join(text.translate(_INVISIBLE).split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


@cache
def word(cell: Cell) -> str:
    return "" if numbers.is_missing(cell) else without_marks(text_of(cell))


class Sheet:
    """Each column's distinct cells are read once. `faults` has each bad row's first cause."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        column_of: Callable[[Cell], str | None],
        required: Sequence[str],
    ) -> None:
        self.options, self.notes, self.faults = options, list[str](), dict[int, str]()
        grids = read_grids(read_bytes(path), options.sheet, most_rows=_HEADING_WITHIN + 1)
        found = [(g, top) for g in grids if (top := _heading_row(g, column_of, required)) >= 0]
        if not found:
            raise FeedinError(f"no row has the headings {', '.join(required)}. Add those.")
        if len(found) > 1:
            raise FeedinError(f"choose one with --sheet: {', '.join(g.name for g, _ in found)}.")
        grid, top = found[0]
        self._commas, headings = grid.comma_separated, grid.rows[top]
        self.headings, places = dict[str, str](), dict[str, int]()
        for place, heading in enumerate(headings):
            if (name := column_of(heading)) in places:
                raise FeedinError(f"two columns are headed {name}. Keep one.")
            if name:
                places[name], self.headings[name] = place, text_of(heading)
            elif heading:
                self.notes.append(f"The column '{heading}' is not used.")
        body = body_of(grid, top)
        body = body.without(self._left_out(body, headings, *(places[n] for n in required[:2])))
        if not len(body.lines):
            raise FeedinError("it has headings but no rows.")
        self.lines: list[int] = body.lines.tolist()
        self._cells = {name: body.columns[place] for name, place in places.items()}
        for row in np.flatnonzero(self._split(body, headings, places.values())).tolist():
            self.faults[row] = "it has a comma that splits a cell in two. Quote it."

    def _left_out(self, body: Body, headings: Sequence[Cell], key: int, when: int) -> Flags:
        """Repeated headings, notes and totals."""
        found = body.holds(when, headings[when]) & body.holds(key, headings[key])
        for n in np.flatnonzero(body.holds(when, "")).tolist():
            if _is_remark(row := body.row(n), key):
                found[n] = True
                if text := " ".join(text_of(cell) for cell in row if cell != ""):
                    line = body.lines[n]
                    self.notes.append(f"Line {line} is a note or a total, and is left out: {text}")
        return found

    def _split(self, body: Body, headings: Sequence[Cell], used: Collection[int]) -> Flags:
        """Rows that run past the headings, or whose figure spilled into a column of words."""
        found = np.zeros(len(body.lines), bool)
        found[list(body.beyond)] = True
        for place in used if self._commas else ():
            after = place + 1
            if after < len(headings) and after not in used and numbers.is_wordy(headings[after]):
                found |= body.is_digits(place) & body.is_digits(after)
        return found

    def cells(self, name: str) -> Coded:
        return self._cells.get(name) or Coded([""], np.zeros(len(self.lines), np.int32))

    def fault(self, column: Coded, causes: Mapping[int, str]) -> None:
        """Marks the rows that hold those of the column's distinct cells."""
        for row in np.flatnonzero(np.isin(column.codes, list(causes))).tolist() if causes else ():
            self.faults.setdefault(row, causes[int(column.codes[row])])

    def _first_lines(self, column: Coded) -> list[int]:
        firsts = np.full(len(column.values), len(self.lines))
        np.minimum.at(firsts, column.codes, np.arange(len(self.lines)))
        return [self.lines[row] for row in firsts.tolist()]

    def days(self, *names: str) -> list[Coded]:
        """The columns share one order of day and month. None for a cell that is no date."""
        columns = [self.cells(name) for name in names]
        cells = [cell for column in columns for cell in column.values]
        lines = [line for column in columns for line in self._first_lines(column)]
        days = iter(date_orders.read_dates(cells, lines, self.options.date_order))
        return [Coded([next(days) for _ in column.values], column.codes) for column in columns]

    def amounts(self, name: str, most: float, least: float = 0, *, share: bool = False) -> Coded:
        """Decimals, or None for an empty cell. Any other cell marks its row."""
        column, causes = self.cells(name), {}
        read = numbers.read_numbers(
            column.values,
            self._first_lines(column),
            self.options.decimal,
            comma_separated=self._commas,
        )
        values: list[Decimal | None] = []
        for code, (cell, number) in enumerate(zip(column.values, read, strict=True)):
            value = None if number is None else exact(number)
            if (
                value is not None
                and share
                and (isinstance(number, PerCent) or "%" in self.headings[name])
            ):
                value /= 100
            elif isinstance(number, PerCent):
                causes[code] = f"{name} is an amount. Remove its per cent sign."
            if value is None and not numbers.is_missing(cell):
                causes[code] = f"{name} '{text_of(cell)}' is not a number."
            elif value is not None and not least <= value <= most:
                causes[code] = f"{name} '{text_of(cell)}' must be from {least:,g} to {most:,.0f}."
            values.append(None if code in causes else value)
        self.fault(column, causes)
        return Coded(values, column.codes)


def _heading_row(
    grid: Grid, column_of: Callable[[Cell], str | None], required: Sequence[str]
) -> int:
    tops = (
        n
        for n, row in enumerate(grid.rows[:_HEADING_WITHIN])
        if set(required) <= {*map(column_of, row)}
    )
    return next(tops, -1)


def _is_remark(row: Sequence[Cell], key: int) -> bool:
    filled = [cell for cell in row if cell != ""]
    is_total = any(re.match(r"(grand|sub)?total", folded(cell)) for cell in filled[:2])
    return is_total or not filled or (len(filled) == 1 and (row[key] == "" or " " in str(row[key])))
