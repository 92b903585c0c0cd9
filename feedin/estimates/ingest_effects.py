"""Which tariffs new data will change, or why none."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from math import isclose

from feedin.errors import FeedinError
from feedin.estimates.rates import schedules
from feedin.estimates.result_tables import periods_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.model.case import IndexMean
from feedin.periods import Period, last_day


def effects(
    before: InputSnapshot, after: InputSnapshot, ingested: Collection[str]
) -> Iterator[str]:
    """A line for each series."""
    catalogue, reads = after.catalogue, _Reads(after)
    for series in ingested:
        names = [
            n for n in catalogue.index_names if n == series or series in catalogue.sources_of(n)
        ]
        moved = {
            (name, month)
            for name in names
            for month, level in after.monthly.get(name, {}).items()
            if not isclose(before.monthly.get(name, {}).get(month, 0), level, rel_tol=1e-12)
        }
        if not moved:
            yield f"{series}: no result changes, since no whole month's figure does."
        elif changed := list(reads.changed_by(moved)):
            yield f"{series}: a refresh will change {', '.join(changed)}."
        else:
            yield f"{series}: no tariff changes: {reads.why_none(names, min(m for _, m in moved))}"


class _Reads:
    def __init__(self, snapshot: InputSnapshot) -> None:
        self._snapshot = snapshot
        self._tariffs = {n: t for n, t in installed().tariffs.items() if snapshot.uses(n)}
        self._found: dict[tuple[str, Period], set[IndexMean] | FeedinError] = {}

    def _means(self, method: str, period: Period) -> set[IndexMean] | FeedinError:
        if (method, period) not in self._found:
            try:
                parts = (
                    p for found in schedules(self._snapshot, method, period) for p in found.parts
                )
                cases = {case for part in parts for case in part.case().upstream}
                sources = (source for case in cases for source in case.inputs.values())
                self._found[method, period] = {s for s in sources if isinstance(s, IndexMean)}
            except FeedinError as error:
                self._found[method, period] = error
        return self._found[method, period]

    def _periods(self, method: str, since: date) -> list[Period]:
        every = periods_of(self._snapshot, self._tariffs[method].cadence)
        return [period for period in every if last_day(period) >= since]

    def changed_by(self, moved: set[tuple[str, date]]) -> Iterator[str]:
        def first(method: str, periods: Iterable[Period]) -> Period | None:
            for period in periods:
                means = self._means(method, period)
                for mean in means if isinstance(means, set) else ():
                    if any((mean.series, month) in moved for month in mean.months):
                        return period
            return None

        for method in self._tariffs:
            periods = self._periods(method, min(month for _, month in moved))
            if start := first(method, periods):
                end = first(method, reversed(periods))
                yield f"{method} {start}{f' to {end}' * (end != start)}"

    def why_none(self, names: Collection[str], since: date) -> str:
        outcomes = [
            self._means(method, period)
            for method in self._tariffs
            for period in self._periods(method, since)
        ]
        for means in (means for means in outcomes if isinstance(means, set)):
            for mean in (m for m in means if m.wanted in names and m.series != m.wanted):
                own = self._snapshot.monthly.get(mean.wanted, {})
                needed = {month for m in means if m.wanted == mean.wanted for month in m.span}
                if lacking := sorted(needed - own.keys()):
                    shown = ", ".join(f"{month:%Y-%m}" for month in lacking[:3])
                    return (
                        f"{mean.series} still stands in, since {mean.wanted} lacks {shown}"
                        f"{' and more' * bool(lacking[3:])}. A ratio needs every month of both "
                        "its base period and its current one."
                    )
        errors = [outcome for outcome in outcomes if isinstance(outcome, FeedinError)]
        if errors and not any(isinstance(means, set) and means for means in outcomes):
            return f"none can be computed yet: {str(errors[0]).partition('. Ingest')[0]}."
        return "none that can be computed yet reads these months."
