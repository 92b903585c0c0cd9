"""Millions of rows held as columns, which still read as a sequence of rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from feedin.records import Row

Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
RowSelection = slice | list[int] | Integers

# How many rows are turned into Python objects at a time.
BATCH = 50_000


@dataclass(frozen=True)
class Coded:
    """A dictionary-encoded column: the value of a row is `values[codes[row]]`.

    Work that is done once for each of the few `values` serves all the rows.
    """

    values: Sequence[Any]
    codes: Integers

    def at(self, row: int) -> Any:
        """Return the value of one row."""
        return self.values[self.codes[row]]

    def take(self, rows: RowSelection) -> list[Any]:
        """Return the values of those rows."""
        return [self.values[code] for code in self.codes[rows].tolist()]

    def of_rows(self, rows: RowSelection) -> "Coded":
        """Return a column of only those rows. It keeps all the `values`."""
        return Coded(self.values, self.codes[rows])

    def to_list(self) -> list[Any]:
        """Return the value of every row."""
        return self.take(slice(None))

    def map(self, function: Callable[[Any], Any]) -> "Coded":
        """Return the column of `function(value)`, which is called once for each of `values`."""
        return Coded([function(value) for value in self.values], self.codes)

    def to_array(self) -> NDArray[Any]:
        """Return the value of every row as a NumPy array. It suits numbers and truth values."""
        return np.array(self.values)[self.codes]


@dataclass(frozen=True)
class Scaled:
    """A column of exact decimals, held as whole numbers of their last place: 12.34 as 1234."""

    units: NDArray[Any]
    # False for a row whose value is None.
    known: Flags
    decimals: int = 2

    def take(self, rows: RowSelection) -> list[Any]:
        """Return the values of those rows, each a Decimal or None."""
        pairs = zip(self.units[rows].tolist(), self.known[rows].tolist(), strict=True)
        return [Decimal(units).scaleb(-self.decimals) if known else None for units, known in pairs]


def encode(values: Sequence[Any]) -> Coded:
    """Return a column that holds each distinct value once, in order of first appearance."""
    code_of = {value: code for code, value in enumerate(dict.fromkeys(values))}
    codes = np.fromiter(map(code_of.__getitem__, values), np.int32, len(values))
    return Coded(list(code_of), codes)


class Columns(Sequence[Row]):
    """A table of `count` rows. A row's dictionary is built only when it is asked for."""

    def __init__(self, count: int, columns: Mapping[str, Coded | Scaled]) -> None:
        self._count = count
        self.columns = columns

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, rows: int) -> Row: ...
    @overload
    def __getitem__(self, rows: slice) -> list[Row]: ...
    def __getitem__(self, rows: int | slice) -> Row | list[Row]:
        return self.take(rows) if isinstance(rows, slice) else self.take([rows])[0]

    def __iter__(self) -> Iterator[Row]:
        for batch in self._batches():
            yield from self.take(batch)

    def coded(self, name: str) -> Coded:
        """Return a column that is known to be dictionary-encoded."""
        column = self.columns[name]
        assert isinstance(column, Coded)
        return column

    def take(self, rows: RowSelection) -> list[Row]:
        """Return those rows, each as a dictionary by column name."""
        values_by_column = [column.take(rows) for column in self.columns.values()]
        values_by_row = zip(*values_by_column, strict=True)
        return [dict(zip(self.columns, values, strict=True)) for values in values_by_row]

    def lines(self, cell: Callable[[str, Any], str], between: str) -> Iterator[list[str]]:
        """Yield the rows as batches of text lines, whose cells are joined by `between`.

        `cell(name, value)` gives a cell's text. It is called once for each distinct value.
        """
        texts = {
            name: pa.array([cell(name, value) for value in column.values], pa.string())
            for name, column in self.columns.items()
            if isinstance(column, Coded)
        }
        for batch in self._batches():
            cells = []
            for name, column in self.columns.items():
                if isinstance(column, Coded):
                    cells.append(texts[name].take(column.codes[batch]))
                else:
                    # What `cell` puts before a number, such as its key in JSON.
                    prefix = cell(name, 0).removesuffix("0")
                    cells.append(_decimal_cells(column, batch, prefix, empty=cell(name, None)))
            yield pc.binary_join_element_wise(*cells, between).to_pylist()

    def _batches(self) -> Iterator[slice]:
        return (slice(start, start + BATCH) for start in range(0, len(self), BATCH))


def _decimal_cells(column: Scaled, rows: slice, prefix: str, empty: str) -> Any:
    """Return the text of those rows as an Arrow array; or one text, if all are empty."""
    known = column.known[rows]
    if not known.any():
        return empty
    # Arrow holds a decimal in 128 bits: the units, and then 64 copies of their sign bit.
    units = column.units[rows].astype(np.int64)
    buffer = pa.py_buffer(np.stack([units, units >> 63], axis=1))
    decimals = pa.Array.from_buffers(pa.decimal128(38, column.decimals), len(units), [None, buffer])
    figures = pc.binary_join_element_wise(prefix, decimals.cast(pa.string()), "")
    return pc.if_else(known, figures, empty)
