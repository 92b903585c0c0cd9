"""A whole sweep: every draw run, tallied, and kept if asked."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from feedin.progress import Progress
from feedin.risk.draws import DrawBlock, Study
from feedin.risk.tally import Tally
from feedin.store.files import replacing

# Progress is told this many times in a long sweep.
UPDATES = 20


def columns_of(study: Study, block: DrawBlock) -> dict[str, Any]:
    """Every draw of the block, solved or not. A result replaces an input of the same name."""
    count, variations = block.results.shape[1], study.variations
    positions = np.arange(block.first, block.first + count)
    problem = np.full(count, None, dtype=object)
    for message, at in block.problems.items():
        problem[at] = message
    names: dict[str, Any] = {"draw": positions}
    if variations.labels:
        rows = np.unravel_index(positions % variations.scenarios, variations.shape)[0]
        names["scenario"] = np.array(variations.labels, dtype=object)[rows]
    return (
        names
        | block.inputs
        | dict(zip(study.outputs, block.results, strict=True))
        | {"problem": problem}
    )


def _array(values: Any) -> Any:
    """From the bytes, since Arrow's own conversion imports pandas. NaN becomes null."""
    import pyarrow as pa

    if values.dtype == object:
        return pa.array(values, pa.string()) if values.any() else pa.nulls(len(values), pa.string())
    parts = np.packbits(values == values, bitorder="little"), np.ascontiguousarray(values)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [*map(pa.py_buffer, parts)])


def recorded(
    study: Study, blocks: Iterable[DrawBlock], total: int, out: Path | None, progress: Progress
) -> Iterator[DrawBlock]:
    """The same blocks, written to Parquet on the way. The file appears only when it is whole."""
    with ExitStack() as stack:
        writer, told = None, 0
        for block in blocks:
            if out:
                import pyarrow as pa
                import pyarrow.parquet as pq

                table = pa.table({n: _array(v) for n, v in columns_of(study, block).items()})
                if writer is None:
                    scratch = stack.enter_context(replacing(out))
                    writer = stack.enter_context(
                        # Random numbers do not compress.
                        pq.ParquetWriter(
                            scratch,
                            table.schema,
                            use_dictionary=["problem"],
                            compression="none",
                            write_statistics=False,
                        )
                    )
                writer.write_table(table)
            done = block.first + block.results.shape[1]
            if done < total and done * UPDATES // total > told:
                told = done * UPDATES // total
                progress(f"{done:,} of {total:,} draws")
            yield block


def summarise(
    study: Study,
    blocks: Iterable[DrawBlock],
    again: Iterator[DrawBlock],
    thresholds: Sequence[tuple[str, float]],
) -> Tally:
    tally = Tally(study.outputs, thresholds)
    for block in blocks:
        tally.add(block)
    tally.migrate_and_repair(again)
    return tally
