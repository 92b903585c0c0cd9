"""The coming rates along paths of the indices: drawn from their joint history, or one past year.

Whole runs of months are drawn, the same for every series, so a path keeps both the persistence of
each index and the way that they move together.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import log

import numpy as np

from feedin.errors import MissingDataError
from feedin.estimates.rates import lead_schedules
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.model.case import Case, IndexMean, Output
from feedin.model.method import COLLAR
from feedin.model.tracing import Num
from feedin.periods import Quarter, add_months, months_between

HORIZON = 4
BLOCK_MONTHS = 6
PATHS = 4000
MIN_HISTORY_MONTHS = 60
SEED = 1

Levels = Mapping[date, float]


def lead_cases(snapshot: InputSnapshot, quarter: Quarter) -> dict[str, Case]:
    return {
        band: found.parts[0].case() for band, found in lead_schedules(snapshot, quarter).items()
    }


@cached_per_snapshot
def _changes(snapshot: InputSnapshot, series: str) -> dict[date, float]:
    levels = snapshot.monthly.get(series, {})
    before = {month: levels.get(add_months(month, -1)) for month in levels}
    return {month: log(levels[month] / last) for month, last in before.items() if last}


class Future:
    """The quarters after `origin`. `blind` hides every month after those that it used."""

    def __init__(self, snapshot: InputSnapshot, origin: Quarter, *, blind: bool) -> None:
        self._snapshot, self._origin = snapshot, origin
        shown, drivers = installed().headline, installed().lead.method.drivers
        self._last = last = shown.input_months(snapshot, origin)[-1]
        self._length = months_between(
            last, shown.input_months(snapshot, origin.shifted(HORIZON))[-1]
        )
        leaves = (leaf for case in lead_cases(snapshot, origin).values() for leaf in case.leaves())
        means = (leaf for leaf in leaves if isinstance(leaf, IndexMean) and leaf.span[-1] == last)
        end = last if blind else date.max
        self._known = {
            name: {month: x for month, x in snapshot.monthly[name].items() if month <= end}
            for name in sorted({m.series for m in means if drivers.get(m.series) != COLLAR})
        }
        self._history = {name: self._history_of(name, end) for name in self._known}
        self._shared = set.intersection(*map(set, self._history.values()))

    def _history_of(self, name: str, end: date) -> dict[date, float]:
        own = {month: x for month, x in _changes(self._snapshot, name).items() if month <= end}
        entry = self._snapshot.catalogue.get(name)
        if len(own) < MIN_HISTORY_MONTHS and entry and entry.stand_in:
            return {
                m: x for m, x in _changes(self._snapshot, entry.stand_in).items() if m <= self._last
            }
        return own

    def drawn(self) -> dict[str, Num]:
        """Each series' monthly log changes, a row for each path."""
        months = sorted(self._shared)
        # A block is a run of months with none missing, given by their places in `months`.
        blocks = [
            range(first, first + BLOCK_MONTHS)
            for first, last in enumerate(months[BLOCK_MONTHS - 1 :])
            if months_between(months[first], last) == BLOCK_MONTHS - 1
        ]
        if len(blocks) < MIN_HISTORY_MONTHS - BLOCK_MONTHS:
            raise MissingDataError(
                f"An outlook needs {MIN_HISTORY_MONTHS} months that all its series share."
            )
        # RandomState's stream is frozen, so the outlook is the same under every NumPy.
        chosen = np.random.RandomState(SEED).randint(
            len(blocks), size=(PATHS, self._length // BLOCK_MONTHS + 1)
        )
        drawn_months = np.array(blocks)[chosen].reshape(PATHS, -1)
        return {
            name: np.array([changes[month] for month in months])[drawn_months]
            for name, changes in self._history.items()
        }

    def replayed(self, year: int) -> dict[str, Num] | None:
        """The changes from that year's January on. None if the history lacks them."""
        months = [add_months(date(year, 1, 1), n) for n in range(self._length)]
        if not self._shared.issuperset(months):
            return None
        return {
            name: np.array([[changes[m] for m in months]])
            for name, changes in self._history.items()
        }

    def rates(
        self, steps: Mapping[str, Num], bands: Sequence[str] = ()
    ) -> Iterator[tuple[int, str, Case, Num]]:
        """For each quarter ahead and each band, or those `bands`: its case and each path's rate."""
        paths = {name: self._path(name, steps[name]) for name in self._known}
        # Any one path gives the cases their shape: which parameters, series and months they take.
        filled = {n: self._known[n] | {m: float(v[0]) for m, v in paths[n].items()} for n in paths}
        future, count = replace(self._snapshot, imagined=filled), len(next(iter(steps.values())))
        for ahead in range(1, HORIZON + 1):
            for band, found in lead_schedules(future, self._origin.shifted(ahead)).items():
                if band in (bands or [band]):
                    case = found.parts[0].case()
                    yield (
                        ahead,
                        band,
                        case,
                        _along(case, installed().headline.line, paths, count),
                    )

    def _path(self, name: str, steps: Num) -> dict[date, Num]:
        """A month that is known stays as it is, and an irregular series starts from its latest."""
        levels = self._known[name]
        level = np.array([levels[max(month for month in levels if month <= self._last)]])
        path = {self._last: level}
        for step in range(self._length):
            month = add_months(self._last, step + 1)
            level = np.array([levels[month]]) if month in levels else level * np.exp(steps[:, step])
            path[month] = level
        return path


def _along(case: Case, line: str, paths: Mapping[str, Mapping[date, Num]], count: int) -> Num:
    """The case's own method, run on every path at once."""
    given: dict[str, object] = {}
    for name, source in case.inputs.items():
        if isinstance(source, Output):
            given[name] = _along(source.case, source.name, paths, count)
        elif isinstance(source, IndexMean):
            months = zip(source.months, source.levels, strict=True)
            total = sum(
                (paths[source.series].get(month, level) for month, level in months), np.zeros(count)
            )
            given[name] = total / len(source.months) / (100 if source.per_cent else 1)
        else:
            given[name] = source.value
    sheet = case.method.run(given, tolerant=True)
    return np.where(sheet.failed(count), np.nan, sheet.lines[line].value)
