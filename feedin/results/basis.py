"""Everything that results rest on: the monthly series and the parameters, as of one day."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache, wraps
from itertools import pairwise
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from feedin.catalogue import PER_CENT, Catalogue
from feedin.errors import MissingDataError
from feedin.model.case import Case, IndexMean
from feedin.periods import Months
from feedin.results.parameters import Parameters
from feedin.results.plants.designs import Designs
from feedin.store.database import Row
from feedin.store.ledger import Delivery, Ledger
from feedin.store.vintages import Vintages
from feedin.store.workspace import Workspace
from feedin.text_files import SettingsFile, settings_files

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Basis:
    vintages: Vintages
    deliveries: Sequence[Delivery]
    catalogue: Catalogue
    parameters: Parameters
    sample: bool
    designs: Designs = field(default_factory=Designs.load)
    # Levels that take the place of the stored ones, in a forecast.
    imagined: Mapping[str, Mapping[date, float]] | None = None
    cache: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @classmethod
    def load(cls, workspace: Workspace, as_of: date) -> "Basis":
        """Reuses the last basis, with the cases built on it, while nothing has changed."""
        ledger = Ledger.read(workspace)
        files = (
            tuple(settings_files(folder, workspace.home))
            for folder in ("sources", "data", "data/designs")
        )
        return _load(workspace, as_of, tuple(ledger.live()), *files)

    @classmethod
    def without_series(cls, as_of: date, home: Path) -> "Basis":
        """For commands that can run with no workspace."""
        catalogue = Catalogue.load()
        vintages, designs = Vintages(catalogue, as_of), Designs.load(home)
        return cls(vintages, (), catalogue, Parameters.load(home), sample=False, designs=designs)

    @property
    def as_of(self) -> date:
        return self.vintages.as_of

    @property
    def monthly(self) -> Mapping[str, Mapping[date, float]]:
        return self.imagined or self.vintages.monthly

    def means(self, wanted: str, *spans: Months) -> list[IndexMean]:
        """The mean of each span, all from one series, so that no ratio mixes two."""
        entry = self.catalogue.get(wanted)
        candidates = [wanted, entry.stand_in] if entry and entry.stand_in else [wanted]
        complaints = []
        for series in candidates:
            levels = self.monthly.get(series, {})
            missing = sorted({month for span in spans for month in span if month not in levels})
            if not missing:
                per_cent = entry is not None and entry.unit == PER_CENT
                return [
                    IndexMean(series, wanted, span, tuple(levels[m] for m in span), per_cent)
                    for span in spans
                ]
            complaints.append(self._complaint(series, missing))
        raise MissingDataError(
            "; its stand-in ".join(complaints) + ". Ingest the missing data, or see "
            "`feedin status` for files in quarantine."
        )

    def mean(self, wanted: str, months: Months) -> IndexMean:
        return self.means(wanted, months)[0]

    def unit_of(self, series: str) -> str:
        return self.catalogue[series].unit if series in self.catalogue else "index"

    def has_begun(self, series: str, month: date) -> bool:
        return min(self.monthly.get(series, ()), default=date.max) <= month

    def provenance(self, *cases: Case) -> Row:
        """The columns that every result row carries."""
        return {
            "as_of": self.as_of,
            "stand_ins": ", ".join(sorted({name for case in cases for name in case.stand_ins})),
            "sample": self.sample,
            "assumed": any(case.assumed for case in cases),
            "warnings": " | ".join(dict.fromkeys(text for case in cases for text in case.warnings)),
        }

    def _complaint(self, series: str, missing: list[date]) -> str:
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


@lru_cache(maxsize=2)
def _load(
    workspace: Workspace,
    as_of: date,
    deliveries: tuple[Delivery, ...],
    sources: tuple[SettingsFile, ...],
    data: tuple[SettingsFile, ...],
    designs: tuple[SettingsFile, ...],
) -> Basis:
    catalogue = Catalogue(sources)
    vintages = Vintages.stored(workspace, deliveries, catalogue, as_of)
    return Basis(
        vintages, deliveries, catalogue, Parameters(data), workspace.sample, Designs(designs)
    )


def once(build: Callable[Concatenate[Basis, P], T]) -> Callable[Concatenate[Basis, P], T]:
    """Build a case once for each basis, so that every table and report shares it."""

    @wraps(build)
    def cached(basis: Basis, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (build, args, tuple(kwargs.items()))
        if key not in basis.cache:
            basis.cache[key] = build(basis, *args, **kwargs)
        result: T = basis.cache[key]
        return result

    return cached
