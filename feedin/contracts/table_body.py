"""The cells below a table's headings, as columns that hold each distinct cell once."""

from dataclasses import dataclass
from operator import itemgetter

import numpy as np
import pyarrow as pa
from pyarrow import csv

from feedin.columns import Coded, Flags, Integers, encode
from feedin.grids.delimited import read_delimited
from feedin.grids.grid import Cell, Grid, text_of


@dataclass(frozen=True)
class TableBody:
    """The rows below a table's headings. There is a column for each heading."""

    columns: list[Coded]
    # Each row's line in the file.
    lines: Integers
    # By row, any cells that stand to the right of the last heading.
    overflow: dict[int, list[Cell]]

    def row(self, row: int) -> list[Cell]:
        """Return all the cells of one row."""
        return [column.at(row) for column in self.columns] + self.overflow.get(row, [])

    def equals(self, position: int, cell: Cell) -> Flags:
        """Flag the rows that hold that cell in the column at `position`."""
        column = self.columns[position]
        codes = [code for code, value in enumerate(column.values) if value == cell]
        return np.isin(column.codes, codes)

    def is_digits(self, position: int) -> Flags:
        """Flag the rows that hold only digits in the column at `position`."""
        column = self.columns[position]
        codes = [code for code, value in enumerate(column.values) if text_of(value).isdecimal()]
        return np.isin(column.codes, codes)

    def without(self, dropped: Flags) -> "TableBody":
        """Return the other rows. Dropped cells go too, so a total has no say in how any is read."""
        if not dropped.any():
            return self
        columns = []
        for column in self.columns:
            used_codes, new_codes = np.unique(column.codes[~dropped], return_inverse=True)
            columns.append(Coded([column.values[code] for code in used_codes.tolist()], new_codes))
        new_row = np.cumsum(~dropped) - 1
        overflow = {
            int(new_row[row]): cells for row, cells in self.overflow.items() if not dropped[row]
        }
        return TableBody(columns, self.lines[~dropped], overflow)


def read_body(grid: Grid, heading_row: int) -> TableBody:
    """Return all the rows below the headings, even where the grid holds only a file's first."""
    width = len(grid.rows[heading_row])
    first_row = heading_row + 1
    if grid.full_text:
        text, separator = grid.full_text
        body = _read_with_arrow(text, separator, grid.lines[first_row], width)
        if body is not None:
            return body
        grid = read_delimited(text)
    rows = [
        row + [""] * (width - len(row)) if len(row) < width else row
        for row in grid.rows[first_row:]
    ]
    return TableBody(
        columns=[encode(list(map(itemgetter(position), rows))) for position in range(width)],
        lines=np.array(grid.lines[first_row:], np.int64),
        overflow={
            number: row[width:]
            for number, row in enumerate(rows)
            if len(row) > width and any(row[width:])
        },
    )


def _read_with_arrow(text: str, separator: str, first_line: int, width: int) -> TableBody | None:
    """Split a text from `first_line` on with Arrow, which is several times faster than `csv`.

    Returns None unless each line is one row of `width` cells, which Arrow reads as `csv` would.
    """
    from_first_line = text.split("\n", first_line - 1)[-1]
    text = from_first_line.rstrip("\n") + "\n"
    # Arrow does not pass over the spaces that start a cell.
    if ' "' in text or separator == " ":
        return None
    names = [str(position) for position in range(width)]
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
        # Cells that differ only in their spaces become one.
        stripped = encode([cell.strip() for cell in cells.dictionary.to_pylist()])
        columns.append(stripped.of_rows(np.from_dlpack(cells.indices).astype(np.int32)))
    return TableBody(columns, np.arange(table.num_rows) + first_line, overflow={})
