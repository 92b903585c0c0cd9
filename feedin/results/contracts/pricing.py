"""Escalates and adjusts what was signed. A later tariff never reprices an agreement."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache, partial

from feedin.errors import FeedinError, unknown
from feedin.finance.rounding import payable_decimal
from feedin.model.case import Case
from feedin.periods import Period, months_of_years
from feedin.results.annual import indexing
from feedin.results.annual.of_2026 import PLANT, plant_case
from feedin.results.basis import Basis, once
from feedin.results.contracts.agreement import Agreement
from feedin.results.rates import SCHEDULES, schedules
from feedin.results.schedules import REFERENCE, Part, Rate, Schedule
from feedin.store import publications
from feedin.store.database import Row
from feedin.store.ledger import Ledger
from feedin.tariffs.plant_2026 import after_first_year

COLUMNS = (
    "id",
    "month",
    "status",
    "contract_year",
    "hours",
    "rate",
    "unit",
    "parts",
    "rests_on",
    "as_of",
    "stand_ins",
    "sample",
    "assumed",
)
_ADJUSTED = ("non_escalable", "battery", "capacity")
_ESCALATED = {"om_base": "om", "om_late": "om", "om": "om", "fuel": "fuel", "incentive": "fuel"}
# What the 365-day adjustment starts from, if the agreement states it.
_BASES = ("usd_lkr", "ccpi")


def contract_rows(
    basis: Basis, agreements: Iterable[Agreement], months: Sequence[date], ledger: Ledger
) -> Iterator[Row]:
    """One row for each agreement, month and kind of hours."""
    # A register holds few distinct situations, so each is priced once.
    published = cache(partial(publications.latest, ledger))
    priced = lru_cache(maxsize=200_000)(
        lambda at: _Pricer(basis, at, published(at.schedule.period)).rows()
    )
    for agreement in agreements:
        try:
            schedule = _schedule(
                basis,
                agreement.method,
                agreement.period,
                agreement.technology,
                agreement.band,
                agreement.option,
            )
            for month in months:
                for row in priced(_situation(agreement, schedule, month)):
                    yield {"id": agreement.id, **row}
        except FeedinError as error:
            raise FeedinError(f"line {agreement.line}, contract {agreement.id}: {error}") from None


@once
def _schedule(basis: Basis, method: str, period: Period, *wanted: str) -> Schedule:
    if method not in SCHEDULES:
        raise unknown("method", method, SCHEDULES)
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


@dataclass(frozen=True, slots=True)
class _Situation:
    """All that an agreement's rate in one month depends on."""

    schedule: Schedule
    month: date
    operating_year: int
    commissioning_year: int
    adjustment_month: date | None
    signed_rates: tuple[tuple[str, float], ...]
    availability: float


def _situation(agreement: Agreement, schedule: Schedule, month: date) -> _Situation:
    day, adjusted_on = agreement.day_in(month), agreement.adjusted_on
    adjusts = day and day >= adjusted_on and schedule.method in ("plant-2026", "bess-2026")
    return _Situation(
        schedule,
        month,
        agreement.operating_year(day) if day else 0,
        (agreement.commissioned_on or month).year,
        adjusted_on.replace(day=1) if adjusts else None,
        agreement.signed_rates,
        agreement.availability,
    )


@dataclass
class _Pricer:
    basis: Basis
    at: _Situation
    publication: publications.Publication | None
    cases: list[Case] = field(default_factory=list)
    sources: set[str] = field(default_factory=set)

    assumed: bool = False

    def __post_init__(self) -> None:
        parts, self.signed = self.at.schedule.parts, dict(self.at.signed_rates)
        allowed = [p.component for p in parts if p.component not in ("charging", "portion_of_r1")]
        if len(parts) == 1 and "rate" in self.signed:
            self.signed[parts[0].component] = self.signed.pop("rate")
        allowed += _BASES if set(allowed) & set(_ADJUSTED) else ()
        for name in self.signed.keys() - set(allowed):
            raise unknown(
                "signed rate", f"signed_{name}", dict.fromkeys(f"signed_{n}" for n in allowed)
            )
        if self.at.schedule.option == "existing-bess" and "r1" not in self.signed:
            raise FeedinError("Give signed_r1: the rate of the prosumer's existing agreement.")

    def rows(self) -> list[Row]:
        due = self.at.schedule.parts_in(self.at.operating_year)
        if not due:
            status = "expired" if self.at.operating_year else "not commissioned"
            return [self._row({"status": status})]
        return [self._priced(hours, parts) for hours, parts in due.items()]

    def _priced(self, hours: str, parts: list[Part]) -> Row:
        amounts = {part.component: self._in_force(part) for part in parts}
        return self._row(
            {
                "status": "in force",
                "contract_year": self.at.operating_year,
                "hours": hours,
                "rate": sum(amounts.values()),
                "unit": parts[0].unit,
                "parts": " + ".join(f"{name} {amount}" for name, amount in amounts.items()),
                "rests_on": ", ".join(sorted(self.sources)),
            }
        )

    def _row(self, values: Row) -> Row:
        known = {"month": f"{self.at.month:%Y-%m}", **values, **self.basis.provenance(*self.cases)}
        known["assumed"] = known["assumed"] or self.assumed
        return {name: known.get(name) for name in COLUMNS[1:]}

    def _in_force(self, part: Part) -> Decimal:
        schedule, name = self.at.schedule, part.component
        if (
            name in ("charging", "portion_of_r1")
            and (passed := self._passed_through(part)) is not None
        ):
            return payable_decimal(passed)
        if (
            name == "fuel"
            and schedule.method == PLANT.name
            and self.at.month.year != schedule.period
        ):
            # Section 3.1: each year's approved fuel price holds for every plant on that fuel.
            self.cases.append(plant_case(self.basis, self.at.month.year, schedule.technology))
            return payable_decimal(self.cases[-1].sheet["fuel"])
        amount = self._as_signed(part)
        if name in _ADJUSTED and self.at.adjustment_month:
            amount *= after_first_year(
                *(self._ratio(series, self.at.adjustment_month) for series in _BASES)
            )
        if name in _ESCALATED:
            amount *= self._escalation(f"{_ESCALATED[name]}_escalation")
        return payable_decimal(amount * (self.at.availability if name == "capacity" else 1))

    def _as_signed(self, part: Part) -> float:
        if part.component in self.signed:
            self.sources.add("signed")
            return self.signed[part.component]
        key = Rate(self.at.schedule, part.component, part.first_year, part.last_year, (part,)).key
        for frozen in self.publication.rates if self.publication else ():
            if frozen.in_force and all(
                getattr(frozen, n) == key[n] for n in key.keys() - {"reading", "last_year"}
            ):
                self.sources.add("published")
                self.assumed |= frozen.assumed
                return float(frozen.rate)
        self.sources.add("computed")
        self.cases.append(part.case())
        return float(payable_decimal(part.output.number))

    def _passed_through(self, part: Part) -> float | None:
        """Parts that follow another price. None where the part stays as it was at signing."""
        schedule = self.at.schedule
        if part.component == "portion_of_r1":
            portion = schedule.parameters["off_priority_share"].number
            return portion * self.signed["r1"] if "r1" in self.signed else None
        if schedule.option == "new-solar-bess":
            return None
        if schedule.option == "existing-bess":
            price = self.signed["r1"]
        elif schedule.option == "new-bess":
            price = self.basis.mean("day_rate", (self.at.month,)).value
        else:
            price = float(
                sum(map(self._in_force, schedule.parts_in(self.at.operating_year)["other"]))
            )
        return price / schedule.parameters["round_trip_efficiency"].number

    def _ratio(self, series: str, month: date) -> float:
        level = self.basis.mean(series, (month,)).value
        if series in self.signed:
            return level / self.signed[series]
        return (
            level
            / self.basis.mean(series, months_of_years(int(str(self.at.schedule.period)) - 1)).value
        )

    def _escalation(self, line: str) -> float:
        """Each January after commissioning. A reset replaces the product of three years' rates."""
        first, last = self.at.commissioning_year, self.at.month.year
        resets = self.at.schedule.method != "ncre-2011"

        def since(start: int, year: int) -> float:
            if year <= start:
                return 1.0
            values = self.basis.parameters.values(
                PLANT, indexing.new_year(year), self.at.schedule.technology
            )
            reset = values.get("om_reset") if resets else None
            if reset and indexing.first_year_of(reset) == year:
                return since(start, year - 3) * (1 + reset.number) / since(year - 3, start)
            self.cases.append(indexing.yearly_escalation(self.basis, year))
            return (1 + self.cases[-1].sheet[line]) * since(start, year - 1)

        return since(first, last)
