"""Writes every draw of a sweep to a Parquet file, a block at a time."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from feedin.risk.draws import DrawBlock
from feedin.store.files import replacing


def written(
    blocks: Iterable[DrawBlock], columns_of: Callable[[DrawBlock], dict[str, Any]], out: Path
) -> Iterator[DrawBlock]:
    """Yield each block once it is written. The file appears only when it is whole."""
    with ExitStack() as stack:
        writer = None
        for block in blocks:
            table = pa.table({name: _array(values) for name, values in columns_of(block).items()})
            if writer is None:
                scratch = stack.enter_context(replacing(out))
                writer = pq.ParquetWriter(
                    scratch,
                    table.schema,
                    use_dictionary=["problem"],
                    # Random numbers do not compress.
                    compression="none",
                    write_statistics=False,
                )
                stack.enter_context(writer)
            writer.write_table(table)
            yield block


def _array(values: Any) -> Any:
    """Make an Arrow array from the bytes, as Arrow's own way imports pandas. NaN becomes null."""
    if values.dtype == object:
        return pa.array(values, pa.string()) if values.any() else pa.nulls(len(values), pa.string())
    validity = pa.py_buffer(np.packbits(~np.isnan(values), bitorder="little"))
    content = pa.py_buffer(np.ascontiguousarray(values))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [validity, content])
