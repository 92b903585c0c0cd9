"""A whole sweep: every draw run, tallied, and kept if asked."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from feedin.progress import Progress
from feedin.risk.draws import DrawBlock, Sweep
from feedin.risk.tally import Tally

# Progress is told this many times in a long sweep.
UPDATES = 20


def columns_of(study: Sweep, block: DrawBlock) -> dict[str, Any]:
    """Return a block's draws as columns: number, any name, inputs, results and any problem.

    A result replaces an input of the same name.
    """
    variations = study.variations
    count = block.results.shape[1]
    numbers = np.arange(block.first, block.first + count)
    columns: dict[str, Any] = {"draw": numbers}
    if variations.labels:
        # The table of scenarios is the first axis.
        table_rows = np.unravel_index(numbers % variations.scenarios, variations.shape)[0]
        columns["scenario"] = np.array(variations.labels, dtype=object)[table_rows]
    columns |= block.inputs
    columns |= zip(study.outputs, block.results, strict=True)
    columns["problem"] = np.full(count, None, dtype=object)
    for message, positions in block.problems.items():
        columns["problem"][positions] = message
    return columns


def recorded(
    study: Sweep, blocks: Iterable[DrawBlock], total: int, out: Path | None, progress: Progress
) -> Iterator[DrawBlock]:
    """Yield the same blocks, telling `progress` of them and writing them to `out`, if given."""
    if out:
        # Imported late: most sweeps keep no draws, and should not wait for Arrow.
        from feedin.risk.draws_file import written

        blocks = written(blocks, lambda block: columns_of(study, block), out)
    updates_told = 0
    for block in blocks:
        done = block.first + block.results.shape[1]
        if done < total and done * UPDATES // total > updates_told:
            updates_told = done * UPDATES // total
            progress(f"{done:,} of {total:,} draws")
        yield block


def summarise(
    study: Sweep,
    blocks: Iterable[DrawBlock],
    again: Iterator[DrawBlock],
    thresholds: Sequence[tuple[str, float]],
) -> Tally:
    """Return a sweep's statistics. `again` gives the same blocks, and is seldom needed."""
    tally = Tally(study.outputs, thresholds)
    for block in blocks:
        tally.add(block)
    tally.recount_missed_quantiles(again)
    return tally
