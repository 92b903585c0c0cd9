"""Exact statistics of a sweep. Results wait on disk, so memory holds one output at a time."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from feedin.risk.draws import Block

QUANTILES = {"q05": 0.05, "q10": 0.10, "median": 0.50, "q90": 0.90, "q95": 0.95}
# For these, more is better, so the cautious end is the low one. For costs it is the high one.
_GAINS = re.compile(r"irr$|npv$|dscr$|availability$|energy|profit|revenue")

Statistic = dict[str, Any]


def statistic(
    kind: str, output: str | None, name: str, value: Any, *, of: str | None = None, note: str = ""
) -> Statistic:
    return {
        "kind": kind,
        "output": output,
        "input": of,
        "statistic": name,
        "value": value,
        "note": note,
    }


class Tally:
    def __init__(
        self, outputs: Sequence[str], thresholds: Sequence[tuple[str, float]], folder: Path
    ) -> None:
        self.draws = 0
        self._files = {name: folder / f"{number}.f8" for number, name in enumerate(outputs)}
        self._thresholds = thresholds
        self._problems, self._warnings = Counter[str](), Counter[str]()

    def add(self, block: "Block") -> None:
        self.draws += block.results.shape[1]
        self._problems.update({message: len(at) for message, at in block.problems.items()})
        self._warnings.update(block.warnings)
        for path, values in zip(self._files.values(), block.results, strict=True):
            with path.open("ab") as file:
                file.write((values[~np.isnan(values)] if block.problems else values).data)

    def statistics(self) -> Iterator[Statistic]:
        for output, path in self._files.items():
            yield from self._of(output, np.fromfile(path))
        for kind, counts in (("unsolved", self._problems), ("warning", self._warnings)):
            yield from (
                statistic(kind, None, "draws", n, note=text) for text, n in counts.items() if n
            )

    def _of(self, output: str, solved: Any) -> Iterator[Statistic]:
        unsolved = self.draws - len(solved)
        yield statistic("summary", output, "draws", self.draws)
        yield statistic("summary", output, "unsolved", unsolved)
        for limit in (limit for name, limit in self._thresholds if name == output):
            below = int(np.count_nonzero(solved < limit))
            for name, count in (("below", below), ("below_or_unsolved", below + unsolved)):
                yield statistic(
                    "chance", output, name, count / self.draws, note=f"{output} < {limit:g}"
                )
        if not len(solved):
            return
        note = f"Of the {len(solved):,} solved draws" if unsolved else ""
        mean = float(solved.mean())
        pieces = np.array_split(solved, len(solved) // 2**16 + 1)
        spread = (
            sum(float(np.square(piece - mean).sum()) for piece in pieces) / len(solved)
        ) ** 0.5
        solved.sort()
        ranks = np.array(list(QUANTILES.values())) * (len(solved) - 1)
        lower, upper = solved[np.floor(ranks).astype(int)], solved[np.ceil(ranks).astype(int)]
        quantiles = dict(
            zip(QUANTILES, (lower + (upper - lower) * (ranks % 1)).tolist(), strict=True)
        )
        ends = {"min": float(solved[0]), **quantiles, "max": float(solved[-1])}
        for name, value in {"mean": mean, "sd": spread, **ends}.items():
            yield statistic("summary", output, name, value, note=note)
        end, side = ("q10", "above") if _GAINS.search(output) else ("q90", "below")
        yield statistic("summary", output, "p90", quantiles[end], note=f"90% are {side}")
