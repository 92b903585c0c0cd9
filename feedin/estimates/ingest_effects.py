"""Says which tariffs newly ingested data will change, or why none will."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from math import isclose

from feedin.errors import FeedinError, MissingDataError
from feedin.estimates.rates import schedules
from feedin.estimates.result_tables import periods_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.model.case import IndexMean, with_upstream
from feedin.periods import Period, last_day

_MOST_MONTHS_NAMED = 3
# A level that is closer than this to the old one differs only by floating-point error.
_SAME_LEVEL = 1e-12

SeriesMonth = tuple[str, date]


def describe_effects(
    before: InputSnapshot, after: InputSnapshot, ingested: Collection[str]
) -> Iterator[str]:
    """Yield a sentence for each ingested series, from the snapshots before and after the ingest."""
    catalogue = after.catalogue
    tariff_inputs = _TariffInputs(after)
    for series in ingested:
        indices = [
            name
            for name in catalogue.index_names
            if name == series or series in catalogue.sources_of(name)
        ]
        changed_months = _changed_months(before, after, indices)
        if not changed_months:
            yield f"{series}: no result changes, since no monthly value changes."
            continue
        since = min(month for _, month in changed_months)
        if tariffs := tariff_inputs.tariffs_that_read(changed_months, since):
            yield f"{series}: a refresh will change {', '.join(tariffs)}."
        else:
            yield f"{series}: no tariff changes: {tariff_inputs.why_unread(indices, since)}"


def _changed_months(
    before: InputSnapshot, after: InputSnapshot, indices: Iterable[str]
) -> set[SeriesMonth]:
    changed = set()
    for name in indices:
        old_levels = before.monthly.get(name, {})
        for month, level in after.monthly.get(name, {}).items():
            if not isclose(old_levels.get(month, 0), level, rel_tol=_SAME_LEVEL):
                changed.add((name, month))
    return changed


class _TariffInputs:
    """The index means that each method's rates read in each period, each found when first asked."""

    def __init__(self, snapshot: InputSnapshot) -> None:
        self._snapshot = snapshot
        self._methods = [name for name in installed().tariffs if snapshot.uses(name)]
        self._means: dict[tuple[str, Period], set[IndexMean]] = {}
        self._errors: dict[tuple[str, Period], FeedinError] = {}

    def tariffs_that_read(self, months: set[SeriesMonth], since: date) -> list[str]:
        """Return each such method with its first and last period: "rooftop 2024Q1 to 2024Q3"."""
        spans = []
        for method in self._methods:
            periods = self._periods_since(method, since)
            first = self._first_that_reads(months, method, periods)
            if first is not None:
                last = self._first_that_reads(months, method, reversed(periods))
                spans.append(
                    f"{method} {first}" if last == first else f"{method} {first} to {last}"
                )
        return spans

    def why_unread(self, indices: Collection[str], since: date) -> str:
        """Return the reason that no tariff reads the new months of these indices."""
        errors = []
        any_reads_an_index = False
        for method in self._methods:
            for period in self._periods_since(method, since):
                means = self._means_of(method, period)
                if reason := self._why_stood_in(means, indices):
                    return reason
                if means:
                    any_reads_an_index = True
                elif (method, period) in self._errors:
                    errors.append(self._errors[method, period])
        if any_reads_an_index or not errors:
            return "none that can be computed yet reads these months."
        # Someone who has just ingested a file needs no advice to ingest one.
        cause = errors[0].cause if isinstance(errors[0], MissingDataError) else errors[0]
        return f"none can be computed yet: {cause}"

    def _periods_since(self, method: str, since: date) -> list[Period]:
        periods = periods_of(self._snapshot, installed().tariffs[method].cadence)
        return [period for period in periods if last_day(period) >= since]

    def _means_of(self, method: str, period: Period) -> set[IndexMean]:
        """A period that cannot be computed reads none, and its error is kept."""
        if (method, period) not in self._means:
            try:
                self._means[method, period] = _means_read(self._snapshot, method, period)
            except FeedinError as error:
                self._means[method, period] = set()
                self._errors[method, period] = error
        return self._means[method, period]

    def _first_that_reads(
        self, months: set[SeriesMonth], method: str, periods: Iterable[Period]
    ) -> Period | None:
        for period in periods:
            for mean in self._means_of(method, period):
                if any((mean.series, month) in months for month in mean.months):
                    return period
        return None

    def _why_stood_in(self, means: set[IndexMean], indices: Collection[str]) -> str | None:
        for mean in means:
            if mean.requested_series not in indices or mean.series == mean.requested_series:
                continue
            needed = {
                month
                for m in means
                if m.requested_series == mean.requested_series
                for month in m.span
            }
            lacking = sorted(needed - self._snapshot.monthly.get(mean.requested_series, {}).keys())
            if lacking:
                months = ", ".join(f"{month:%Y-%m}" for month in lacking[:_MOST_MONTHS_NAMED])
                if len(lacking) > _MOST_MONTHS_NAMED:
                    months += " and more"
                return (
                    f"{mean.series} still stands in, since {mean.requested_series} lacks "
                    f"{months}. A ratio needs every month of both its base period and its "
                    "current one."
                )
        return None


def _means_read(snapshot: InputSnapshot, method: str, period: Period) -> set[IndexMean]:
    parts = [part for schedule in schedules(snapshot, method, period) for part in schedule.parts]
    cases = with_upstream(part.case() for part in parts)
    return {mean for case in cases for mean in case.index_means()}
