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

Whole = NDArray[np.int64]
BATCH = 50_000


@dataclass(frozen=True)
class Coded:
    """Each row's value is `values[code]`."""

    values: Sequence[Any]
    codes: NDArray[Any]

    def take(self, rows: Any) -> list[Any]:
        return [self.values[code] for code in self.codes[rows].tolist()]


@dataclass(frozen=True)
class Scaled:
    """Exact decimals, as whole numbers of their last place. None where not `known`."""

    units: NDArray[Any]
    known: NDArray[np.bool_]
    decimals: int = 2

    def take(self, rows: Any) -> list[Any]:
        pairs = zip(self.units[rows].tolist(), self.known[rows].tolist(), strict=True)
        return [Decimal(units).scaleb(-self.decimals) if known else None for units, known in pairs]


def coded(values: Sequence[Any]) -> Coded:
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return Coded(list(places), np.fromiter(map(places.__getitem__, values), np.int32, len(values)))


class Columns(Sequence[Row]):
    def __init__(self, count: int, columns: Mapping[str, Coded | Scaled]) -> None:
        self._count, self.columns = count, columns

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, rows: int) -> Row: ...
    @overload
    def __getitem__(self, rows: slice) -> list[Row]: ...
    def __getitem__(self, rows: int | slice) -> Row | list[Row]:
        return self.take(rows) if isinstance(rows, slice) else self.take([rows])[0]

    def __iter__(self) -> Iterator[Row]:
        return (row for at in range(0, len(self), BATCH) for row in self[at : at + BATCH])

    def take(self, rows: Any) -> list[Row]:
        found = zip(*(column.take(rows) for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, values, strict=True)) for values in found]

    def lines(self, cell: Callable[[str, Any], str], between: str) -> Iterator[list[str]]:
        """Batches of lines. `cell` writes a column's value; each distinct one is written once."""
        texts = {
            name: pa.array([cell(name, value) for value in column.values], pa.string())
            for name, column in self.columns.items()
            if isinstance(column, Coded)
        }
        for start in range(0, len(self), BATCH):
            rows, cells = slice(start, start + BATCH), []
            for name, column in self.columns.items():
                if isinstance(column, Coded):
                    cells.append(texts[name].take(column.codes[rows]))
                elif not column.known[rows].any():
                    cells.append(cell(name, None))
                else:
                    lead = cell(name, 0).removesuffix("0")
                    figures = pc.binary_join_element_wise(lead, _figures(column, rows), "")
                    cells.append(pc.if_else(column.known[rows], figures, cell(name, None)))
            yield pc.binary_join_element_wise(*cells, between).to_pylist()


def _figures(column: Scaled, rows: slice) -> pa.Array:
    units = column.units[rows].astype(np.int64)
    words = np.stack([units, units >> 63], axis=1)
    kind = pa.decimal128(38, column.decimals)
    return pa.Array.from_buffers(kind, len(units), [None, pa.py_buffer(words)]).cast(pa.string())
