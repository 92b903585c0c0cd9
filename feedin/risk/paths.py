"""The coming rates along paths of the indices: drawn from their joint history, or one past year.

Whole runs of months are drawn, the same for every series, so a path keeps both the persistence of
each index and the way that they move together.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from math import log
from typing import NamedTuple

import numpy as np

from feedin.errors import MissingDataError
from feedin.estimates.rates import lead_schedules
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.model.case import Case, IndexMean, Output
from feedin.model.method import COLLAR
from feedin.model.tracing import Num
from feedin.periods import Quarter, add_months, months_between

# In quarters.
HORIZON = 4
BLOCK_MONTHS = 6
PATHS = 4000
MIN_HISTORY_MONTHS = 60
SEED = 1


class RateForecast(NamedTuple):
    """One band's rate in a coming quarter, on each path of the indices."""

    quarters_ahead: int
    band: str
    case: Case
    rates: Num


def lead_cases(snapshot: InputSnapshot, quarter: Quarter) -> dict[str, Case]:
    """Return the case of each band of the lead tariff in a quarter."""
    schedules = lead_schedules(snapshot, quarter)
    return {band: schedule.parts[0].case() for band, schedule in schedules.items()}


@cached_per_snapshot
def _log_changes(snapshot: InputSnapshot, series: str) -> dict[date, float]:
    levels = snapshot.monthly.get(series, {})
    before = {month: levels.get(add_months(month, -1)) for month in levels}
    return {month: log(levels[month] / previous) for month, previous in before.items() if previous}


class IndexPaths:
    """The possible futures of the indices after the quarter `origin`, and the rates on each.

    `blind` hides every month after those that the origin's rate used, as a back-test must.
    """

    def __init__(self, snapshot: InputSnapshot, origin: Quarter, *, blind: bool) -> None:
        self._snapshot = snapshot
        self._origin = origin
        input_months = installed().headline.input_months
        self._last_month = input_months(snapshot, origin)[-1]
        horizon_month = input_months(snapshot, origin.shifted(HORIZON))[-1]
        self._months_ahead = months_between(self._last_month, horizon_month)
        end = self._last_month if blind else date.max
        self._known = {
            name: {month: level for month, level in snapshot.monthly[name].items() if month <= end}
            for name in self._forecast_series()
        }
        self._history = {name: self._history_of(name, end) for name in self._known}
        self._shared_months = set.intersection(*map(set, self._history.values()))

    def _forecast_series(self) -> list[str]:
        """Return the series read in the origin's newest month, except the collar's."""
        drivers = installed().headline_tariff.method.drivers
        names = set()
        for case in lead_cases(self._snapshot, self._origin).values():
            for leaf in case.leaves():
                if isinstance(leaf, IndexMean) and leaf.span[-1] == self._last_month:
                    names.add(leaf.series)
        return sorted(name for name in names if drivers.get(name) != COLLAR)

    def _history_of(self, name: str, end: date) -> dict[date, float]:
        """Return a series' monthly log changes or, if they are too few, its stand-in's."""
        history = self._changes_until(name, end)
        entry = self._snapshot.catalogue.get(name)
        if len(history) < MIN_HISTORY_MONTHS and entry and entry.stand_in:
            return self._changes_until(entry.stand_in, self._last_month)
        return history

    def _changes_until(self, name: str, end: date) -> dict[date, float]:
        changes = _log_changes(self._snapshot, name)
        return {month: change for month, change in changes.items() if month <= end}

    def drawn(self) -> dict[str, Num]:
        """Return each series' monthly log changes, drawn from history: a row for each path."""
        months = sorted(self._shared_months)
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
            len(blocks), size=(PATHS, self._months_ahead // BLOCK_MONTHS + 1)
        )
        drawn_months = np.array(blocks)[chosen].reshape(PATHS, -1)
        return {
            name: np.array([changes[month] for month in months])[drawn_months]
            for name, changes in self._history.items()
        }

    def replayed(self, year: int) -> dict[str, Num] | None:
        """Return the changes from that year's January on, or None if the history lacks them."""
        months = [add_months(date(year, 1, 1), n) for n in range(self._months_ahead)]
        if not self._shared_months.issuperset(months):
            return None
        return {
            name: np.array([[changes[m] for m in months]])
            for name, changes in self._history.items()
        }

    def rates(self, changes: Mapping[str, Num], only_band: str = "") -> Iterator[RateForecast]:
        """Yield the rates of each coming quarter and band, along the paths of `changes`."""
        paths = {name: self._path(name, changes[name]) for name in self._known}
        # Any one path gives the cases their shape: which parameters, series and months they take.
        first_path = {
            name: self._known[name] | {month: float(levels[0]) for month, levels in path.items()}
            for name, path in paths.items()
        }
        future = replace(self._snapshot, forecast_levels=first_path)
        count = len(next(iter(changes.values())))
        for ahead in range(1, HORIZON + 1):
            for band, schedule in lead_schedules(future, self._origin.shifted(ahead)).items():
                if only_band in ("", band):
                    case = schedule.parts[0].case()
                    rates = _line_on_paths(case, installed().headline.line, paths, count)
                    yield RateForecast(ahead, band, case, rates)

    def _path(self, name: str, steps: Num) -> dict[date, Num]:
        """A month that is known stays as it is, and an irregular series starts from its latest."""
        levels = self._known[name]
        level = np.array([levels[max(month for month in levels if month <= self._last_month)]])
        path = {self._last_month: level}
        for step in range(self._months_ahead):
            month = add_months(self._last_month, step + 1)
            level = np.array([levels[month]]) if month in levels else level * np.exp(steps[:, step])
            path[month] = level
        return path


def _line_on_paths(
    case: Case, line: str, paths: Mapping[str, Mapping[date, Num]], count: int
) -> Num:
    """Return one line of a case, by running its own method on every path at once."""
    inputs: dict[str, object] = {}
    for name, source in case.inputs.items():
        if isinstance(source, Output):
            inputs[name] = _line_on_paths(source.case, source.name, paths, count)
        elif isinstance(source, IndexMean):
            months = zip(source.months, source.levels, strict=True)
            total = sum(
                (paths[source.series].get(month, level) for month, level in months), np.zeros(count)
            )
            inputs[name] = total / len(source.months) / (100 if source.per_cent else 1)
        else:
            inputs[name] = source.value
    sheet = case.method.run(inputs, tolerant=True)
    return np.where(sheet.failed(count), np.nan, sheet.lines[line].value)
