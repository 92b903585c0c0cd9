"""The cells below a table's headings, as columns that hold each distinct cell once."""

from dataclasses import dataclass
from operator import itemgetter

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from feedin.columns import Coded, Whole, coded
from feedin.grids.delimited import read_delimited
from feedin.grids.grid import Cell, Grid, text_of

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Body:
    columns: list[Coded]
    lines: Whole
    # By row, what stands to the right of the last heading.
    beyond: dict[int, list[Cell]]

    def row(self, row: int) -> list[Cell]:
        return [c.values[c.codes[row]] for c in self.columns] + self.beyond.get(row, [])

    def holds(self, place: int, cell: Cell) -> Flags:
        column = self.columns[place]
        return np.isin(column.codes, [n for n, value in enumerate(column.values) if value == cell])

    def is_digits(self, place: int) -> Flags:
        column = self.columns[place]
        digits = [n for n, value in enumerate(column.values) if text_of(value).isdecimal()]
        return np.isin(column.codes, digits)

    def without(self, rows: Flags) -> "Body":
        """Their cells go too, so that a total has no say in how its column is read."""
        if not rows.any():
            return self
        columns, places = [], np.cumsum(~rows) - 1
        for column in self.columns:
            used, codes = np.unique(column.codes[~rows], return_inverse=True)
            columns.append(Coded([column.values[code] for code in used.tolist()], codes))
        beyond = {int(places[n]): cells for n, cells in self.beyond.items() if not rows[n]}
        return Body(columns, self.lines[~rows], beyond)


def body_of(grid: Grid, top: int) -> Body:
    """`top` is the row of headings."""
    width = len(grid.rows[top])
    if grid.whole:
        if body := _of_even_text(*grid.whole, grid.lines[top + 1], width):
            return body
        grid = read_delimited(grid.whole[0])
    rows = [
        row + [""] * (width - len(row)) if len(row) < width else row for row in grid.rows[top + 1 :]
    ]
    return Body(
        [coded([*map(itemgetter(place), rows)]) for place in range(width)],
        np.array(grid.lines[top + 1 :], np.int64),
        {n: row[width:] for n, row in enumerate(rows) if len(row) > width and any(row[width:])},
    )


def _of_even_text(text: str, separator: str, first_line: int, width: int) -> Body | None:
    """Arrow is several times faster, where each line is one row as wide as the headings."""
    text = text.split("\n", first_line - 1)[-1].rstrip("\n") + "\n"
    # Arrow does not pass over the spaces that start a cell.
    if ' "' in text or separator == " ":
        return None
    names = [str(place) for place in range(width)]
    try:
        table = csv.read_csv(
            pa.py_buffer(text.encode()),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except ValueError:
        return None
    if table.num_rows != text.count("\n"):
        return None
    columns = []
    for column in table.columns:
        cells = column.combine_chunks().dictionary_encode()
        texts = coded([*map(str.strip, cells.dictionary.to_pylist())])
        codes = np.from_dlpack(cells.indices).astype(np.int32)
        columns.append(Coded(texts.values, texts.codes[codes]))
    return Body(columns, np.arange(table.num_rows) + first_line, {})
