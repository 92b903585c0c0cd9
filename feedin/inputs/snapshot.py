"""Everything that results rest on: the monthly series and the parameters, as of one day."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache, wraps
from inspect import signature
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from feedin.catalogue import ANNUAL_RATE_UNIT, Catalogue
from feedin.errors import MissingDataError
from feedin.inputs import ranges
from feedin.inputs.parameter_rules import ParameterSchema
from feedin.inputs.parameters import Parameters
from feedin.inputs.provenance_source import provenance_of_cases
from feedin.inputs.ranges import PlausibleParameters
from feedin.inputs.trial import WhatIfChanges
from feedin.model.case import Case, IndexMean
from feedin.periods import (
    Months,
    Period,
    first_day,
    month_end,
    months_ending,
    today,
    twelve_month_runs,
)
from feedin.provenance import Provenance, files_not_yet_known
from feedin.records import Row
from feedin.settings_files import SettingsFile

# A calculation imports its method, and should not wait for the store.
if TYPE_CHECKING:
    from feedin.store.ledger import Delivery
    from feedin.store.vintages import Vintages

P = ParamSpec("P")
T = TypeVar("T")

_MOST_MONTHS_NAMED = 3


@dataclass(frozen=True)
class EffectiveDate:
    """One period's rates begin on `day`, and their inputs end with the month `inputs_to`."""

    period: Period
    day: date
    inputs_to: date | None


@dataclass(frozen=True, eq=False)
class InputSnapshot:
    """The monthly series and the parameters as they were known on one day, `as_of`.

    It never changes, so cases that are built on it are cached in it. To try other inputs, copy it
    with `dataclasses.replace`.
    """

    parameter_schema: ParameterSchema
    vintages: "Vintages"
    deliveries: Sequence["Delivery"]
    catalogue: Catalogue
    # The catalogue's, the parameters' and every other file of settings.
    files: Sequence[SettingsFile]
    sample: bool
    # The methods that the workspace uses. None: all.
    chosen_methods: Sequence[str] | None = None
    # Levels that take the place of the stored ones, in a forecast.
    forecast_levels: Mapping[str, Mapping[date, float]] | None = None
    effective_date: EffectiveDate | None = None
    # The user's files that became known, or changed, after `as_of`.
    newer_files: Sequence[str] = ()
    trial: WhatIfChanges = WhatIfChanges()
    cache: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def uses(self, method: str) -> bool:
        """Return whether the workspace computes this tariff method."""
        return self.chosen_methods is None or method in self.chosen_methods

    def files_in(self, folder: str) -> list[SettingsFile]:
        """Return the settings files of one folder, such as "data/clauses"."""
        return [file for file in self.files if file.folder == folder]

    def day_of(self, period: Period) -> date:
        """Return the day whose parameters a period's rates use: by default, its first."""
        if self.effective_date and self.effective_date.period == period:
            return self.effective_date.day
        return first_day(period)

    def cut_off(self, period: Period) -> date | None:
        """Return the last month of a period's inputs, or None if it is the usual one."""
        return (
            self.effective_date.inputs_to
            if self.effective_date and self.effective_date.period == period
            else None
        )

    def input_year(self, year: int, years: int = 1) -> Months:
        """Return the months that a year's rates use: the year before, or those to a cut-off."""
        return months_ending(self.cut_off(year) or date(year - 1, 12, 1), 12 * years)

    @cached_property
    def ranges(self) -> PlausibleParameters:
        """The usual range of each parameter."""
        return PlausibleParameters(self.files_in(ranges.FOLDER))

    @cached_property
    def parameters(self) -> Parameters:
        """The dated parameters of every method, with any what-if's laid over them."""
        files = tuple(self.files_in("data"))
        return _parameters(files, self.parameter_schema, self.trial.files, self.trial.overrides)

    @property
    def as_of(self) -> date:
        """The day whose knowledge this holds."""
        return self.vintages.as_of

    @property
    def monthly(self) -> Mapping[str, Mapping[date, float]]:
        """Each series' level in each month, in the series' own unit."""
        return self.forecast_levels or self.vintages.monthly

    def mean(self, wanted: str, months: Months) -> IndexMean:
        """Return the mean of a series, or of its stand-in if the series lacks one of the months."""
        return self.means(wanted, months)[0]

    def means(self, wanted: str, *spans: Months) -> list[IndexMean]:
        """Return the mean of each span, all from one series, so that no ratio mixes two.

        The first span is the period's own, and any others are the bases that it is compared with.
        Raises MissingDataError if neither the series nor its stand-in has every month.
        """
        current, *bases = self._stored_means(wanted, spans)
        for shift in self.trial.shifts:
            current = shift.applied_to(current)
        return [current, *bases]

    def _stored_means(self, wanted: str, spans: Sequence[Months]) -> list[IndexMean]:
        entry = self.catalogue.get(wanted)
        candidates = [wanted, entry.stand_in] if entry and entry.stand_in else [wanted]
        gaps = []
        for series in candidates:
            missing = sorted(
                {month for span in spans for month in self.missing_months(series, span)}
            )
            if not missing:
                return [self._mean_of_span(series, wanted, span) for span in spans]
            gaps.append(self.describe_missing(series, missing))
        if self.as_of < today():
            remedy = (
                f"That is as known on {self.as_of}: a file counts from the day that it was "
                "ingested, or from its --known-on day."
            )
        else:
            remedy = "Ingest the missing data, or see `feedin status` for files in quarantine."
        raise MissingDataError(f"{'; its stand-in '.join(gaps)}.", remedy)

    def _mean_of_span(self, series: str, wanted: str, span: Months) -> IndexMean:
        entry = self.catalogue.get(wanted)
        levels = self.monthly.get(series, {})
        months = tuple(month for month in span if month in levels)
        marks = {
            month: mark
            for month, mark in self.vintages.provisional_or_filled.get(series, {}).items()
            if month in months
        }
        return IndexMean(
            series=series,
            requested_series=wanted,
            months=months,
            levels=tuple(levels[month] for month in months),
            per_cent=entry is not None and entry.unit == ANNUAL_RATE_UNIT,
            requested_months=() if months == span else span,
            provisional=tuple(month for month, mark in marks.items() if mark["provisional"]),
            filled=tuple(
                (month, mark["filled_by"]) for month, mark in marks.items() if mark["filled_by"]
            ),
        )

    def missing_months(self, series: str, span: Months) -> list[date]:
        """Return the months of a span that keep the series from giving its mean.

        An irregular series, such as that of bond auctions, need not have every month. It needs a
        figure in each year of the span, and a file that became known after the span.
        """
        levels = self.monthly.get(series, {})
        entry = self.catalogue.get(series)
        absent = [month for month in span if month not in levels]
        if not (absent and entry and entry.frequency == "irregular"):
            return absent
        empty_years = (year for year in twelve_month_runs(span) if levels.keys().isdisjoint(year))
        in_empty_year = {month for year in empty_years for month in year}
        covered_until = self.vintages.seen_until(series)
        return [m for m in absent if m in in_empty_year or month_end(m) > covered_until]

    def unit_of(self, series: str) -> str:
        """Return a series' unit. That of a chain-linked one is "index"."""
        return self.catalogue[series].unit if series in self.catalogue else "index"

    def has_begun(self, series: str, month: date) -> bool:
        """Return whether the series has a level for this month or an earlier one."""
        return min(self.monthly.get(series, ()), default=date.max) <= month

    def provenance(self, *cases: Case) -> Provenance:
        """Return the cases' caveats, with any likely slip in the user's own files."""
        faults = [fault for case in cases for fault in _implausible_upstream(self, case)]
        if self.newer_files:
            faults.append(files_not_yet_known(self.newer_files, self.as_of))
        provenance = provenance_of_cases(self.as_of, self.sample, cases)
        return replace(provenance, input_faults=tuple(dict.fromkeys(faults)))

    def observations_behind(self, series: str, month: date) -> list[Row]:
        """Return the observations that make a month's level, with any that link its base."""
        return self.vintages.observations_behind(series, month)

    def describe_missing(self, series: str, missing: list[date]) -> str:
        """Return a phrase that names a series' missing months, and any missing link month."""
        named = ", ".join(f"{month:%Y-%m}" for month in missing[:_MOST_MONTHS_NAMED])
        text = f"{series} has no value for {named}"
        if len(missing) > _MOST_MONTHS_NAMED:
            text += f" and {len(missing) - _MOST_MONTHS_NAMED} more months"
        for older, newer in pairwise(self.catalogue.chains.get(series, [])):
            link = older.last_month
            both_stored = older.name in self.monthly and newer.name in self.monthly
            if link and missing[0] <= link and both_stored:
                for name in (older.name, newer.name):
                    if link not in self.monthly[name]:
                        text += f" ({name} lacks {link:%Y-%m}, the month that links the bases)"
        return text


# Copies of a snapshot, as in a forecast, share their parameters.
_parameters = lru_cache(maxsize=8)(Parameters)


def cached_per_snapshot(
    build: Callable[Concatenate[InputSnapshot, P], T],
) -> Callable[Concatenate[InputSnapshot, P], T]:
    """Decorate a function so that it runs once for each snapshot and set of arguments.

    Every table and report then shares the same cases, whether it gives an argument by position,
    by name or by default.
    """
    build_signature = signature(build)
    argument_count = len(build_signature.parameters) - 1

    @wraps(build)
    def cached(snapshot: InputSnapshot, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key: Hashable = (build, args, ())
        # Binding is slow, and most calls give every argument by position.
        if kwargs or len(args) < argument_count:
            bound = build_signature.bind(snapshot, *args, **kwargs)
            bound.apply_defaults()
            key = (build, bound.args[1:], tuple(bound.kwargs.items()))
        if key not in snapshot.cache:
            snapshot.cache[key] = build(snapshot, *args, **kwargs)
        result: T = snapshot.cache[key]
        return result

    return cached


@cached_per_snapshot
def _implausible_upstream(snapshot: InputSnapshot, case: Case) -> Sequence[str]:
    faults = (fault for upstream in case.upstream for fault in _implausible(snapshot, upstream))
    return list(dict.fromkeys(faults))


@cached_per_snapshot
def _implausible(snapshot: InputSnapshot, case: Case) -> Sequence[str]:
    return snapshot.ranges.implausible([*case.inputs.values(), *case.settings])
