"""Escalates and adjusts what was signed. A later tariff never reprices an agreement."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache

from feedin.errors import FeedinError, unknown
from feedin.finance.rounding import payable_decimal
from feedin.model.case import Case
from feedin.periods import Period, months_of_years
from feedin.results.annual import indexing
from feedin.results.annual.of_2026 import PLANT
from feedin.results.basis import Basis
from feedin.results.contracts.agreement import Agreement
from feedin.results.contracts.offer import Offer
from feedin.results.schedules import Part, Schedule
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
# A signed level this far from the series' own is on another base, or mistyped.
_BASE_TOLERANCE = 1.15


def contract_rows(
    basis: Basis, agreements: Iterable[Agreement], months: Sequence[date], ledger: Ledger
) -> Iterator[Row]:
    """One row for each agreement, month and kind of hours."""

    @cache
    def offer_of(period: Period) -> Offer:
        return Offer(period, basis, ledger.workspace, publications.latest(ledger, period))

    # A register holds few distinct situations, so each is priced once.
    priced = lru_cache(maxsize=200_000)(lambda at: _Pricer(basis, at, offer_of).rows())
    for agreement in agreements:
        try:
            schedule = offer_of(agreement.period).schedule(
                agreement.method, agreement.technology, agreement.band, agreement.option
            )
            for month in months:
                for row in priced(_situation(agreement, schedule, month)):
                    yield {"id": agreement.id, **row}
        except FeedinError as error:
            raise FeedinError(f"line {agreement.line}, contract {agreement.id}: {error}") from None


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
    offer_of: Callable[[Period], Offer]
    cases: list[Case] = field(default_factory=list)
    sources: set[str] = field(default_factory=set)
    assumed: bool = False

    def __post_init__(self) -> None:
        parts, self.signed = self.at.schedule.parts, dict(self.at.signed_rates)
        allowed = [p.component for p in parts if p.component != "charging"]
        allowed += ["r2"] if self.at.schedule.option == "new-solar-bess" else []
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
        self.cases, self.sources, self.assumed = [], set(), False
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
            and name not in self.signed
            and (passed := self._passed_through(part)) is not None
        ):
            return payable_decimal(passed)
        if (
            name == "fuel"
            and schedule.method == PLANT.name
            and self.at.month.year != schedule.period
        ):
            return payable_decimal(self._fuel_of_the_year())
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
        return self._as_offered(self.at.schedule, part)

    def _fuel_of_the_year(self) -> float:
        """Section 3.1: each year's approved fuel price holds for every plant on that fuel."""
        year = self.at.month.year
        schedule = self.offer_of(year).schedule(PLANT.name, self.at.schedule.technology, "", "")
        for part in schedule.parts:
            if part.component == "fuel":
                return self._as_offered(schedule, part)
        raise FeedinError(f"{schedule.technology} has no fuel_per_kwh in {year}. Add it in data/.")

    def _as_offered(self, schedule: Schedule, part: Part) -> float:
        if frozen := self.offer_of(schedule.period).published(schedule, part):
            self.sources.add("published")
            self.assumed |= frozen.assumed
            return float(frozen.rate)
        self.sources.add("computed")
        self.cases.append(part.case())
        return float(payable_decimal(part.output.number))

    def _passed_through(self, part: Part) -> float | None:
        """Parts that follow another price. None where the part stays as it was at signing."""
        schedule, portion = self.at.schedule, part.component == "portion_of_r1"
        if portion or schedule.option in ("existing-bess", "new-solar-bess"):
            followed = "r1" if portion or schedule.option == "existing-bess" else "r2"
            if followed not in self.signed:
                return None
            self.sources.add("signed")
            price = self.signed[followed]
        elif schedule.option == "new-bess":
            price = self.basis.mean("day_rate", (self.at.month,)).value
        else:
            price = float(
                sum(map(self._in_force, schedule.parts_in(self.at.operating_year)["other"]))
            )
        share = schedule.parameters["off_priority_share" if portion else "round_trip_efficiency"]
        self.sources.add("published" if self.offer_of(schedule.period).publication else "computed")
        self.assumed |= share.status == "assumed"
        return price * share.number if portion else price / share.number

    def _ratio(self, series: str, month: date) -> float:
        level = self.basis.mean(series, (month,)).value
        if series not in self.signed:
            return level / self.offer_of(self.at.schedule.period).base_level(series)
        year, levels = int(str(self.at.schedule.period)), self.basis.monthly[series]
        near = [levels[m] for m in months_of_years(year, 2) if m in levels] or [level]
        if not min(near) / _BASE_TOLERANCE <= self.signed[series] <= max(near) * _BASE_TOLERANCE:
            raise FeedinError(
                f"signed_{series} is {self.signed[series]:g}, but {series} was {min(near):.1f} to "
                f"{max(near):.1f} around signing. Restate it on the series' newest base."
            )
        return level / self.signed[series]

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
