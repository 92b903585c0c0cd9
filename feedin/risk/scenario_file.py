"""A user's table of scenarios: a column for each input, and perhaps one of names."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feedin.errors import FeedinError, errors_prefixed
from feedin.grids import numbers
from feedin.grids.formats import read_grids
from feedin.grids.grid import Cell, Grid, PerCent, cell_at, folded, row_text, text_of
from feedin.model.method import Method
from feedin.model.quantity import FRACTION, Quantity
from feedin.model.tracing import Num
from feedin.text_files import read_bytes

_LABELS = ("scenario", "name")
_ROWS_SEARCHED_FOR_HEADINGS = 50
# An empty row, or a lone cell that reads as a remark.
_FOOTER = re.compile(r"(?:(?:[#*(]|(?:note|source)s?\b)[^|]*|[^|]*:[^|]*)?", re.IGNORECASE)


@dataclass(frozen=True)
class ScenarioTable:
    """Each input's value in each scenario, and the scenarios' names if the table gives any."""

    columns: dict[str, Num]
    labels: list[str]


@dataclass(frozen=True)
class _Body:
    """The rows of scenarios below a table's headings."""

    grid: Grid
    row_indexes: list[int]

    def column(self, position: int) -> list[Cell]:
        return [cell_at(self.grid.rows[index], position) for index in self.row_indexes]


def read_scenarios(path: Path, method: Method, decimal: str | None) -> ScenarioTable:
    """Read a table whose headings are inputs of `method`. `decimal` is "point" or "comma"."""
    if decimal not in (None, "point", "comma"):
        raise FeedinError(f"--decimal takes point or comma, not '{decimal}'.")
    content = read_bytes(path)
    with errors_prefixed(path):
        return _read(content, method, decimal)


def _read(content: bytes, method: Method, decimal: str | None) -> ScenarioTable:
    name_by_heading = {folded(name): name for name in (*method.quantities, *_LABELS)}
    tables = []
    for grid in read_grids(content):
        for index, row in enumerate(grid.rows[:_ROWS_SEARCHED_FOR_HEADINGS]):
            if any(folded(cell) in name_by_heading for cell in row):
                tables.append((grid, index))
                break
    if len(tables) != 1:
        raise FeedinError(f"it needs exactly one table, headed with inputs of {method.name}.")
    grid, top = tables[0]
    headings = grid.rows[top]
    row_indexes = [
        index
        for index, row in enumerate(grid.rows)
        if index > top and row != headings and not _FOOTER.fullmatch(row_text(row))
    ]
    body = _Body(grid, row_indexes)

    columns: dict[str, Num] = {}
    labels: list[str] = []
    for position in range(max(len(grid.rows[index]) for index in [top, *row_indexes])):
        heading = cell_at(headings, position)
        cells = body.column(position)
        name = name_by_heading.get(folded(heading), text_of(heading))
        if name in _LABELS:
            labels = [text_of(cell) for cell in cells]
        elif numbers.is_remarks_heading(heading):
            continue
        elif name in columns:
            raise FeedinError(f"two columns are headed {name}. Keep one.")
        elif name or any(cell != "" for cell in cells):
            quantity = method.continuous(name, whole_too=True)
            in_per_cent = "%" in text_of(heading)
            columns[name] = _values(body, cells, name, quantity, decimal, in_per_cent=in_per_cent)
    if not row_indexes or not columns:
        raise FeedinError("it has no scenarios. Give each a row of numbers under the headings.")
    return ScenarioTable(columns, labels)


def _values(
    body: _Body,
    cells: list[Cell],
    name: str,
    quantity: Quantity,
    decimal: str | None,
    *,
    in_per_cent: bool,
) -> Num:
    """Return one input's value in each scenario, checked against its range."""
    grid = body.grid
    lines = [grid.lines[index] for index in body.row_indexes]
    parsed = numbers.read_numbers(
        cells,
        lines,
        decimal,
        comma_separated=grid.comma_separated,
        nearby=(cell for index in body.row_indexes for cell in grid.rows[index]),
        plausible=lambda value: bool(quantity.allows(np.asarray(value))),
    )
    values = []
    for line, cell, number in zip(lines, cells, parsed, strict=True):
        if number is None:
            raise FeedinError(f"line {line}: {name} is '{cell}'. Give it a number.")
        is_per_cent = quantity.unit == FRACTION and (in_per_cent or isinstance(number, PerCent))
        value = number / 100 if is_per_cent else float(number)
        values.append(quantity.number(f"line {line}, {name}", value))
    return np.array(values)
