"""Finds what was on offer when an agreement was signed."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from feedin.errors import FeedinError, MissingDataError, unknown
from feedin.periods import Period, Quarter, months_of_years
from feedin.results import quarterly
from feedin.results.basis import Basis, once
from feedin.results.publishing import frozen_basis, frozen_parameters
from feedin.results.rates import SCHEDULES, schedules
from feedin.results.schedules import REFERENCE, Part, Rate, Schedule
from feedin.store.publications import FrozenRate, Publication
from feedin.store.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Offer:
    """One period's tariffs. Once it is published, no later parameter or revision changes them."""

    period: Period
    today: Basis
    workspace: Workspace
    publication: Publication | None

    @cached_property
    def _terms(self) -> Basis:
        if not self.publication:
            return self.today
        return replace(self.today, parameters=frozen_parameters(self.workspace, self.publication))

    @cached_property
    def _frozen(self) -> Basis | None:
        return frozen_basis(self.workspace, self.publication) if self.publication else None

    def schedule(self, method: str, technology: str, band: str, option: str) -> Schedule:
        return _schedule(self._terms, method, self.period, technology, band, option)

    def published(self, schedule: Schedule, part: Part) -> FrozenRate | None:
        key = Rate(schedule, part.component, part.first_year, part.last_year, (part,)).key
        rates = self.publication.rates if self.publication else ()
        return next((rate for rate in rates if rate.has(key)), None)

    def base_level(self, series: str) -> float:
        """The mean that the tariff was set on, in the units of today's series."""
        months = months_of_years(int(str(self.period)) - 1)
        if not self._frozen or not set(months) <= self._frozen.monthly.get(series, {}).keys():
            return self.today.mean(series, months).value
        # The index may have been rebased since.
        base = list(self._frozen.vintages.link_factors(series))[-1]
        factors = self.today.vintages.link_factors(series)
        if base not in factors:
            raise MissingDataError(f"{series} no longer reaches {base}. Ingest its missing months.")
        return self._frozen.mean(series, months).value * factors[base]


@once
def _schedule(basis: Basis, method: str, period: Period, *wanted: str) -> Schedule:
    if method not in SCHEDULES:
        raise unknown("method", method, SCHEDULES)
    if isinstance(period, Quarter) and not quarterly.has_bands(basis, period):
        # Older than the first base cost, which a signed rate does not need.
        return quarterly.rooftop_schedule(basis, period, "all")
    found = [s for s in schedules(basis, method, period) if s.in_force and s.option != REFERENCE]
    if not found:
        raise FeedinError(
            f"{method} is not in force in {period}. Check the method and signing date."
        )
    for name, text in zip(("technology", "band", "option"), wanted, strict=True):
        choices = {_plain(getattr(s, name)): getattr(s, name) for s in found}
        if not text and len(choices) > 1 and not (name == "option" and _usual(choices)):
            raise FeedinError(f"Give its {name}: one of {', '.join(choices.values())}.")
        key = _plain(text) or _usual(choices) or next(iter(choices))
        if key not in choices:
            raise unknown(name, text, choices.values())
        found = [s for s in found if getattr(s, name) == choices[key]]
    return found[0]


def _plain(name: str) -> str:
    """`Mini Hydro` names mini_hydro, and `0 - 20 kW` names 0-20."""
    return re.sub(r"[\s_]|(?<![\d\s])-|kw$", "", name.lower())


def _usual(choices: dict[str, str]) -> str:
    return next((key for key in ("tiered", "newsolar") if key in choices), "")
