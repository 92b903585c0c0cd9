"""Everything that results rest on: the monthly series and the parameters, as of one day."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache, wraps
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

from feedin.catalogue import PER_CENT, Catalogue
from feedin.errors import FeedinError, MissingDataError
from feedin.inputs import ranges
from feedin.inputs.parameter_rules import ParameterSchema
from feedin.inputs.parameters import Override, Parameters
from feedin.inputs.ranges import Ranges
from feedin.model.case import Case, IndexMean
from feedin.periods import Months, Period, first_day, month_end, months_ending, today, years_of
from feedin.provenance import Provenance, files_not_yet_known
from feedin.records import Row
from feedin.settings_files import SettingsFile

if TYPE_CHECKING:
    from feedin.store.ledger import Delivery
    from feedin.store.vintages import Vintages

P = ParamSpec("P")
T = TypeVar("T")


class ProvenanceSource(Protocol):
    """What figures rest on: a basis, or a sealed publication."""

    @property
    def as_of(self) -> date: ...
    @property
    def sample(self) -> bool: ...
    @property
    def deliveries(self) -> Sequence["Delivery"]: ...
    def unit_of(self, series: str) -> str: ...
    def behind(self, series: str, month: date) -> list[Row]: ...
    def provenance(self, *cases: Case) -> Provenance: ...


def provenance_of_cases(as_of: date, sample: bool, cases: Sequence[Case]) -> Provenance:
    """Return the caveats of these cases and of all that they rest on."""
    return Provenance(
        as_of=as_of,
        sample=sample,
        assumed=any(case.assumed for case in cases),
        stand_ins=tuple(sorted({name for case in cases for name in case.stand_ins})),
        provisional=tuple(sorted({name for case in cases for name in case.provisional})),
        warnings=tuple(dict.fromkeys(text for case in cases for text in case.warnings)),
    )


@dataclass(frozen=True)
class Dating:
    """One period's rates begin on `day`, and their inputs end with the month `inputs_to`."""

    period: Period
    day: date
    inputs_to: date | None


@dataclass(frozen=True)
class Shift:
    """In a what-if, each of these months of a series becomes `times` its level, plus `plus`."""

    series: str
    months: frozenset[date]
    times: float
    plus: float

    def moved(self, mean: IndexMean) -> IndexMean:
        if self.series not in (mean.series, mean.wanted) or self.months.isdisjoint(mean.months):
            return mean
        pairs = zip(mean.months, mean.levels, strict=True)
        levels = tuple(x * self.times + self.plus if m in self.months else x for m, x in pairs)
        if min(levels) <= 0:
            raise FeedinError(
                f"That change takes {self.series} to {min(levels):g}. It must stay above 0."
            )
        return replace(mean, levels=levels, moved_by=self.series)


@dataclass(frozen=True)
class Trial:
    """What a what-if changes."""

    files: tuple[SettingsFile, ...] = ()
    overrides: tuple[Override, ...] = ()
    shifts: tuple[Shift, ...] = ()


@dataclass(frozen=True, eq=False)
class InputSnapshot:
    parameter_schema: ParameterSchema
    vintages: "Vintages"
    deliveries: Sequence["Delivery"]
    catalogue: Catalogue
    # The catalogue's, the parameters' and every other file of settings.
    files: Sequence[SettingsFile]
    sample: bool
    # The methods that the workspace uses. None: all.
    chosen: Sequence[str] | None = None
    # Levels that take the place of the stored ones, in a forecast.
    imagined: Mapping[str, Mapping[date, float]] | None = None
    dating: Dating | None = None
    # The user's files that became known, or changed, after `as_of`.
    newer_files: Sequence[str] = ()
    trial: Trial = Trial()
    cache: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def uses(self, method: str) -> bool:
        return self.chosen is None or method in self.chosen

    def files_in(self, folder: str) -> list[SettingsFile]:
        return [file for file in self.files if file.folder == folder]

    def day_of(self, period: Period) -> date:
        """A period's rates use the parameters that hold on this day."""
        return (
            self.dating.day if self.dating and self.dating.period == period else first_day(period)
        )

    def cut_off(self, period: Period) -> date | None:
        """The last month of a period's inputs, where it is not the usual one."""
        return self.dating.inputs_to if self.dating and self.dating.period == period else None

    def input_year(self, year: int, years: int = 1) -> Months:
        """The months that a year's rates use: the calendar year before, or those to a cut-off."""
        return months_ending(self.cut_off(year) or date(year - 1, 12, 1), 12 * years)

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.files_in(ranges.FOLDER))

    @cached_property
    def parameters(self) -> Parameters:
        files, trial = tuple(self.files_in("data")), self.trial
        return _parameters(files, self.parameter_schema, trial.files, trial.overrides)

    @property
    def as_of(self) -> date:
        return self.vintages.as_of

    @property
    def monthly(self) -> Mapping[str, Mapping[date, float]]:
        return self.imagined or self.vintages.monthly

    def means(self, wanted: str, *spans: Months) -> list[IndexMean]:
        """The mean of each span, all from one series, so that no ratio mixes two.

        The first span is the period's own, and any others are what it is compared with.
        """
        own, *bases = self._stored_means(wanted, spans)
        for shift in self.trial.shifts:
            own = shift.moved(own)
        return [own, *bases]

    def _stored_means(self, wanted: str, spans: Sequence[Months]) -> list[IndexMean]:
        entry = self.catalogue.get(wanted)
        candidates = [wanted, entry.stand_in] if entry and entry.stand_in else [wanted]
        complaints = []
        for series in candidates:
            levels = self.monthly.get(series, {})
            missing = sorted({month for span in spans for month in self.lacking(series, span)})
            if not missing:
                per_cent = entry is not None and entry.unit == PER_CENT
                marked = self.vintages.marked.get(series, {}).items()
                found = [tuple(month for month in span if month in levels) for span in spans]
                return [
                    IndexMean(
                        series,
                        wanted,
                        months,
                        tuple(levels[month] for month in months),
                        per_cent,
                        () if months == span else span,
                        tuple(m for m, row in marked if row["provisional"] and m in months),
                        tuple(
                            (m, row["filled_by"])
                            for m, row in marked
                            if row["filled_by"] and m in months
                        ),
                    )
                    for span, months in zip(spans, found, strict=True)
                ]
            complaints.append(self.lack(series, missing))
        remedy = (
            f"That is as known on {self.as_of}: a file counts from the day that it was ingested, "
            "or from its --known-on day"
            if self.as_of < today()
            else "Ingest the missing data, or see `feedin status` for files in quarantine"
        )
        raise MissingDataError(f"{'; its stand-in '.join(complaints)}.", f"{remedy}.")

    def lacking(self, series: str, span: Months) -> list[date]:
        """An irregular series needs a figure in each year, and a file known after the span."""
        levels, entry = self.monthly.get(series, {}), self.catalogue.get(series)
        absent = [month for month in span if month not in levels]
        if not (absent and entry and entry.frequency == "irregular"):
            return absent
        empty = {month for year in years_of(span) if not levels.keys() & year for month in year}
        seen = self.vintages.seen_until(series)
        return [month for month in absent if month in empty or month_end(month) > seen]

    def mean(self, wanted: str, months: Months) -> IndexMean:
        return self.means(wanted, months)[0]

    def unit_of(self, series: str) -> str:
        return self.catalogue[series].unit if series in self.catalogue else "index"

    def has_begun(self, series: str, month: date) -> bool:
        return min(self.monthly.get(series, ()), default=date.max) <= month

    def provenance(self, *cases: Case) -> Provenance:
        """Return the cases' caveats, with any likely slip in the user's own files."""
        faults = [doubt for case in cases for doubt in _doubts(self, case)]
        if self.newer_files:
            faults.append(files_not_yet_known(self.newer_files, self.as_of))
        provenance = provenance_of_cases(self.as_of, self.sample, cases)
        return replace(provenance, input_faults=tuple(dict.fromkeys(faults)))

    def behind(self, series: str, month: date) -> list[Row]:
        return self.vintages.behind(series, month)

    def lack(self, series: str, missing: list[date]) -> str:
        shown = ", ".join(f"{month:%Y-%m}" for month in missing[:3])
        more = f" and {len(missing) - 3} more months" if len(missing) > 3 else ""
        bases = self.catalogue.chains.get(series, [])
        for older, newer in pairwise(bases):
            link, pair = older.last_month, (older.name, newer.name)
            if link and missing[0] <= link and all(name in self.monthly for name in pair):
                for name in pair:
                    if link not in self.monthly[name]:
                        more += f" ({name} lacks {link:%Y-%m}, the month that links the bases)"
        return f"{series} has no value for {shown}{more}"


_parameters = lru_cache(maxsize=8)(Parameters)


def cached_per_snapshot(
    build: Callable[Concatenate[InputSnapshot, P], T],
) -> Callable[Concatenate[InputSnapshot, P], T]:
    """Build a case once for each basis, so that every table and report shares it."""

    @wraps(build)
    def cached(snapshot: InputSnapshot, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (build, args, tuple(kwargs.items()))
        if key not in snapshot.cache:
            snapshot.cache[key] = build(snapshot, *args, **kwargs)
        result: T = snapshot.cache[key]
        return result

    return cached


@cached_per_snapshot
def _doubts(snapshot: InputSnapshot, case: Case) -> Sequence[str]:
    doubts = (doubt for upstream in case.upstream for doubt in _own_doubts(snapshot, upstream))
    return list(dict.fromkeys(doubts))


@cached_per_snapshot
def _own_doubts(snapshot: InputSnapshot, case: Case) -> Sequence[str]:
    return snapshot.ranges.doubts([*case.inputs.values(), *case.settings])
