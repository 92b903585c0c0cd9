"""Exact statistics of a sweep, from few of its draws.

The first block shows roughly where each quantile lies. Of the rest, only the values near there are
kept, and the others counted. If a quantile turns out to lie elsewhere, the sweep is run again.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, floor, fsum, inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from feedin.model.tracing import Num

# The charts import QUANTILES from here, and need no method.
if TYPE_CHECKING:
    from feedin.risk.draws import DrawBlock

QUANTILES = {"q05": 0.05, "q10": 0.10, "median": 0.50, "q90": 0.90, "q95": 0.95}
# In shares of the first block: five times the standard error of its median.
_BRACKET_HALF_WIDTH = 0.01
# For these, more is better, so the cautious end is the low one. For costs it is the high one.
_GAINS = re.compile(r"irr$|npv$|dscr$|llcr$|^debt$|availability$|energy|profit|revenue|surplus")
# Relative. Results closer than this are equal: debt sized to a cover meets it but for rounding.
ROUNDING = 1e-9

Statistic = dict[str, Any]


def statistic(
    kind: str, output: str | None, name: str, value: Any, *, of: str | None = None, note: str = ""
) -> Statistic:
    """Return one row of a sweep's answer. `of` names the input that it is about, if any."""
    return {
        "kind": kind,
        "output": output,
        "input": of,
        "statistic": name,
        "value": value,
        "note": note,
    }


@dataclass(frozen=True)
class Chance:
    """The share of a sweep's draws in which an output falls below a limit."""

    output: str
    limit: float
    below: float
    # The same share, if every draw that could not be solved is counted as below.
    below_or_unsolved: float

    @property
    def condition(self) -> str:
        """The test as text, such as "equity_irr < 0.12". The limit is never rounded."""
        limit = f"{self.limit:g}"
        if float(limit) != self.limit:
            limit = f"{self.limit:.15g}"
        return f"{self.output} < {limit}"


@dataclass
class _Bracket:
    """The values from `low` to `high`, where a quantile should lie, and a count of those below."""

    low: float
    high: float
    below: int = 0
    inside: list[Num] = field(default_factory=list)

    def add(self, values: Num) -> None:
        under = values < self.low
        self.below += int(np.count_nonzero(under))
        self.inside.append(values[np.flatnonzero((values <= self.high) & ~under)])

    def widened(self, rank: float) -> "_Bracket | None":
        """Return a bracket that reaches the values either side of `rank`, or None if this does."""
        starts_too_high = rank < self.below
        ends_too_low = ceil(rank) >= self.below + sum(map(len, self.inside))
        if not (starts_too_high or ends_too_low):
            return None
        return _Bracket(-inf if starts_too_high else self.low, inf if ends_too_low else self.high)

    def at(self, rank: float) -> float:
        """Return the value of that rank among all values, interpolated between its neighbours."""
        values = np.sort(np.concatenate(self.inside))
        lower = values[floor(rank) - self.below]
        upper = values[ceil(rank) - self.below]
        return float(lower + (upper - lower) * (rank % 1))


class _Moments(NamedTuple):
    """What one block adds to an output's mean, standard deviation and ends."""

    size: int
    mean: float
    # The sum of squares about that mean.
    squares: float
    least: float
    most: float


class _OutputTally:
    """The statistics so far of one output's solved draws."""

    def __init__(self, limits: Sequence[float]) -> None:
        self.solved = 0
        self.count_below = dict.fromkeys(limits, 0)
        self.brackets: dict[str, _Bracket] = {}
        self._blocks: list[_Moments] = []

    def add(self, values: Num) -> None:
        """Count one block's values. The first block also places the brackets."""
        if not len(values):
            return
        if not self.brackets:
            ordered = np.sort(values)
            last = len(values) - 1
            for name, share in QUANTILES.items():
                low = ordered[floor((share - _BRACKET_HALF_WIDTH) * last)]
                high = ordered[ceil((share + _BRACKET_HALF_WIDTH) * last)]
                self.brackets[name] = _Bracket(float(low), float(high))
        for bracket in self.brackets.values():
            bracket.add(values)
        for limit in self.count_below:
            self.count_below[limit] += int(np.count_nonzero(values < limit - ROUNDING * abs(limit)))
        self.solved += len(values)
        mean = float(values.mean())
        squares = float(np.square(values - mean).sum())
        self._blocks.append(
            _Moments(len(values), mean, squares, float(values.min()), float(values.max()))
        )

    def rank(self, quantile: str) -> float:
        return QUANTILES[quantile] * (self.solved - 1)

    def summary(self) -> dict[str, float]:
        """Return the mean, standard deviation, ends and quantiles."""
        blocks = self._blocks
        mean = fsum(block.size * block.mean for block in blocks) / self.solved
        squares = fsum(block.squares + block.size * (block.mean - mean) ** 2 for block in blocks)
        sd = (squares / self.solved) ** 0.5
        return {
            "mean": mean,
            "sd": sd if sd > ROUNDING * abs(mean) else 0.0,
            "min": min(block.least for block in blocks),
            **{name: bracket.at(self.rank(name)) for name, bracket in self.brackets.items()},
            "max": max(block.most for block in blocks),
        }


def _solved(block: "DrawBlock") -> Iterator[Num]:
    return (values[~np.isnan(values)] if block.problems else values for values in block.results)


class Tally:
    """The statistics of a sweep, gathered block by block.

    `thresholds` pairs an output with a level, for the chance that it falls below that level.
    """

    def __init__(self, outputs: Sequence[str], thresholds: Sequence[tuple[str, float]]) -> None:
        self.draws = 0
        self.uncompiled_draws = 0
        self._outputs = {
            output: _OutputTally([level for name, level in thresholds if name == output])
            for output in outputs
        }
        self._problems = Counter[str]()
        self._warnings = Counter[str]()

    def add(self, block: "DrawBlock") -> None:
        """Count one more block."""
        self.draws += block.results.shape[1]
        self.uncompiled_draws += block.uncompiled_draws
        self._problems.update({message: len(at) for message, at in block.problems.items()})
        self._warnings.update(block.warnings)
        for output, values in zip(self._outputs.values(), _solved(block), strict=True):
            output.add(values)

    def recount_missed_quantiles(self, same_blocks: Iterator["DrawBlock"]) -> None:
        """Run the sweep again, but only if a quantile fell outside the values that were kept."""
        missed = []
        for row, output in enumerate(self._outputs.values()):
            for name, bracket in output.brackets.items():
                if wider := bracket.widened(output.rank(name)):
                    output.brackets[name] = wider
                    missed.append((row, wider))
        if not missed:
            return
        for block in same_blocks:
            solved = list(_solved(block))
            for row, bracket in missed:
                bracket.add(solved[row])

    def statistics(self) -> Iterator[Statistic]:
        """Yield each output's summary, and then how many draws had each problem and warning."""
        for name, output in self._outputs.items():
            yield from self._statistics_of(name, output)
        for kind, counts in (("unsolved", self._problems), ("warning", self._warnings)):
            for message, count in sorted(counts.items()):
                if count:
                    yield statistic(kind, None, "draws", count, note=message)

    def chances(self) -> Iterator[Chance]:
        """Yield the chance of falling below each threshold, in the order of the outputs."""
        for name, output in self._outputs.items():
            yield from self._chances_of(name, output)

    def _chances_of(self, name: str, output: _OutputTally) -> Iterator[Chance]:
        unsolved = self.draws - output.solved
        for limit, below in output.count_below.items():
            yield Chance(name, limit, below / self.draws, (below + unsolved) / self.draws)

    def _statistics_of(self, name: str, output: _OutputTally) -> Iterator[Statistic]:
        unsolved = self.draws - output.solved
        yield statistic("summary", name, "draws", self.draws)
        yield statistic("summary", name, "unsolved", unsolved)
        for chance in self._chances_of(name, output):
            note = chance.condition
            yield statistic("chance", name, "below", chance.below, note=note)
            yield statistic(
                "chance", name, "below_or_unsolved", chance.below_or_unsolved, note=note
            )
        if not output.solved:
            return
        summary = output.summary()
        note = f"Of the {output.solved:,} solved draws" if unsolved else ""
        for label, value in summary.items():
            yield statistic("summary", name, label, value, note=note)
        if _GAINS.search(name):
            yield statistic("summary", name, "p90", summary["q10"], note="90% are above")
        else:
            yield statistic("summary", name, "p90", summary["q90"], note="90% are below")
