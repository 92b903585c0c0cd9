"""Exact statistics of a sweep, from few of its draws.

The first block shows roughly where each quantile lies. Of the rest, only the values near there are
kept, and the others counted. If a quantile turns out to lie elsewhere, the sweep is run again.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, floor, fsum, inf
from typing import TYPE_CHECKING, Any

import numpy as np

from feedin.model.tracing import Num

if TYPE_CHECKING:
    from feedin.risk.draws import DrawBlock

QUANTILES = {"q05": 0.05, "q10": 0.10, "median": 0.50, "q90": 0.90, "q95": 0.95}
# In shares of the first block: five times the standard error of its median.
MARGIN = 0.01
# For these, more is better, so the cautious end is the low one. For costs it is the high one.
_GAINS = re.compile(r"irr$|npv$|dscr$|llcr$|^debt$|availability$|energy|profit|revenue|surplus")
# Relative. Results closer than this are equal: debt sized to a cover meets it but for rounding.
ROUNDING = 1e-9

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


@dataclass
class _Bracket:
    low: float
    high: float
    below: int = 0
    inside: list[Num] = field(default_factory=list)

    def add(self, values: Num) -> None:
        under = values < self.low
        self.below += int(np.count_nonzero(under))
        self.inside.append(values[np.flatnonzero((values <= self.high) ^ under)])

    def widened(self, rank: float) -> "_Bracket | None":
        """One that reaches the values on both sides of that rank. None if this one does."""
        early, late = rank < self.below, ceil(rank) >= self.below + sum(map(len, self.inside))
        return (
            _Bracket(-inf if early else self.low, inf if late else self.high)
            if early or late
            else None
        )

    def at(self, rank: float) -> float:
        values = np.sort(np.concatenate(self.inside))
        lower, upper = (values[end(rank) - self.below] for end in (floor, ceil))
        return float(lower + (upper - lower) * (rank % 1))


class _Output:
    def __init__(self, limits: Sequence[float]) -> None:
        self.solved, self.under = 0, dict.fromkeys(limits, 0)
        self.brackets: dict[str, _Bracket] = {}
        # Each block's count, mean, sum of squares about that, least and most.
        self._parts: list[tuple[int, float, float, float, float]] = []

    def add(self, values: Num) -> None:
        if not len(values):
            return
        if not self.brackets:
            ordered, last = np.sort(values), len(values) - 1
            for name, share in QUANTILES.items():
                ends = floor((share - MARGIN) * last), ceil((share + MARGIN) * last)
                self.brackets[name] = _Bracket(*ordered[list(ends)].tolist())
        for bracket in self.brackets.values():
            bracket.add(values)
        for limit in self.under:
            self.under[limit] += int(np.count_nonzero(values < limit - ROUNDING * abs(limit)))
        mean, self.solved = float(values.mean()), self.solved + len(values)
        squares = float(np.square(values - mean).sum())
        self._parts.append((len(values), mean, squares, float(values.min()), float(values.max())))

    def rank(self, name: str) -> float:
        return QUANTILES[name] * (self.solved - 1)

    def summary(self) -> dict[str, float]:
        mean = fsum(count * own for count, own, *_ in self._parts) / self.solved
        squares = fsum(part[2] + part[0] * (part[1] - mean) ** 2 for part in self._parts)
        sd = (squares / self.solved) ** 0.5
        return {
            "mean": mean,
            "sd": sd if sd > ROUNDING * abs(mean) else 0.0,
            "min": min(part[3] for part in self._parts),
            **{name: bracket.at(self.rank(name)) for name, bracket in self.brackets.items()},
            "max": max(part[4] for part in self._parts),
        }


def _solved(block: "DrawBlock") -> Iterator[Num]:
    return (values[~np.isnan(values)] if block.problems else values for values in block.results)


class Tally:
    def __init__(self, outputs: Sequence[str], thresholds: Sequence[tuple[str, float]]) -> None:
        self.draws = self.by_numpy = 0
        self._outputs = {o: _Output([x for name, x in thresholds if name == o]) for o in outputs}
        self._problems, self._warnings = Counter[str](), Counter[str]()

    def add(self, block: "DrawBlock") -> None:
        self.draws += block.results.shape[1]
        self.by_numpy += block.by_numpy
        self._problems.update({message: len(at) for message, at in block.problems.items()})
        self._warnings.update(block.warnings)
        for output, values in zip(self._outputs.values(), _solved(block), strict=True):
            output.add(values)

    def migrate_and_repair(self, again: Iterator["DrawBlock"]) -> None:
        """`again` gives the same blocks. It is run only if a quantile was missed."""
        missed = []
        for row, output in enumerate(self._outputs.values()):
            for name, bracket in output.brackets.items():
                if wider := bracket.widened(output.rank(name)):
                    output.brackets[name] = wider
                    missed.append((row, wider))
        for rows in (list(_solved(block)) for block in again) if missed else ():
            for row, bracket in missed:
                bracket.add(rows[row])

    def statistics(self) -> Iterator[Statistic]:
        for name, output in self._outputs.items():
            yield from self._of(name, output)
        for kind, counts in (("unsolved", self._problems), ("warning", self._warnings)):
            found = ((text, n) for text, n in sorted(counts.items()) if n)
            yield from (statistic(kind, None, "draws", n, note=text) for text, n in found)

    def _of(self, name: str, output: _Output) -> Iterator[Statistic]:
        unsolved = self.draws - output.solved
        yield statistic("summary", name, "draws", self.draws)
        yield statistic("summary", name, "unsolved", unsolved)
        for limit, below in output.under.items():
            for label, count in (("below", below), ("below_or_unsolved", below + unsolved)):
                yield statistic(
                    "chance", name, label, count / self.draws, note=f"{name} < {limit:g}"
                )
        if output.solved:
            found, note = (
                output.summary(),
                f"Of the {output.solved:,} solved draws" * bool(unsolved),
            )
            yield from (
                statistic("summary", name, n, value, note=note) for n, value in found.items()
            )
            end, side = ("q10", "above") if _GAINS.search(name) else ("q90", "below")
            yield statistic("summary", name, "p90", found[end], note=f"90% are {side}")
