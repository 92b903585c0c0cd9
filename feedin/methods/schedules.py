"""What a contract signed in some period is offered: which parts it earns, and when."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from math import fsum

from feedin.finance.rounding import payable_decimal
from feedin.model.case import Case, Output, Parameter
from feedin.model.quantity import DEFAULT_CURRENCY, unit_in
from feedin.periods import Period

TOTAL = "total"
# Marks a schedule that only lists a method's building blocks, which nobody signs.
REFERENCE = "components"


@dataclass(frozen=True)
class Part:
    """The case is built on demand, so a contract with signed rates needs no index series."""

    component: str
    first_year: int
    last_year: int
    case: Callable[[], Case]
    line: str = ""
    hours: str = "all"
    unit: str = "currency/kWh"

    @property
    def output(self) -> Output:
        return self.case().output(self.line or self.component)


@dataclass(frozen=True, eq=False)
class Schedule:
    period: Period
    method: str
    technology: str
    band: str
    option: str
    parts: tuple[Part, ...]
    parameters: Mapping[str, Parameter]
    reading: str = "corrected"
    in_force: bool = True

    def __post_init__(self) -> None:
        currencies = (parameter.currency for parameter in self.parameters.values())
        currency = next(filter(None, currencies), DEFAULT_CURRENCY)
        parts = tuple(replace(part, unit=unit_in(part.unit, currency)) for part in self.parts)
        object.__setattr__(self, "parts", parts)

    def parts_in(self, year: int) -> dict[str, list[Part]]:
        """The parts earned in one operating year, by hours."""
        due = [part for part in self.parts if part.first_year <= year <= part.last_year]
        by_hours: dict[str, list[Part]] = {}
        for part in due:
            by_hours.setdefault(part.hours, []).append(part)
        return by_hours

    def rates(self) -> Iterator["Rate"]:
        for part in self.parts:
            yield Rate(self, part.component, part.first_year, part.last_year, (part,))
        if self.option != REFERENCE:
            turns = sorted({year for p in self.parts for year in (p.first_year, p.last_year + 1)})
            for first, after in pairwise(turns):
                for parts in self.parts_in(first).values():
                    yield Rate(self, TOTAL, first, after - 1, tuple(parts))


@dataclass(frozen=True)
class Rate:
    """A row of a tariff table: one part, or the total of those that are earned together."""

    schedule: Schedule
    component: str
    first_year: int
    last_year: int
    parts: tuple[Part, ...]

    @property
    def is_total_in_force(self) -> bool:
        return self.component == TOTAL and self.schedule.in_force

    @property
    def outputs(self) -> list[Output]:
        return [part.output for part in self.parts]

    @property
    def unrounded(self) -> float:
        return fsum(output.number for output in self.outputs)

    @property
    def payable(self) -> Decimal:
        """Each part is paid, and escalated, by itself; so each is rounded before they are added."""
        return sum((payable_decimal(output.number) for output in self.outputs), Decimal(0))

    @property
    def key(self) -> dict[str, str | int]:
        named = ("method", "technology", "band", "option", "reading")
        return {
            **{name: getattr(self.schedule, name) for name in named},
            "component": self.component,
            "first_year": self.first_year,
            "last_year": self.last_year,
            "hours": self.parts[0].hours,
            "unit": self.parts[0].unit,
        }

    @property
    def label(self) -> str:
        schedule, hours = self.schedule, self.parts[0].hours
        words = [schedule.method, schedule.technology, schedule.band, schedule.option]
        words += [] if schedule.in_force else [schedule.reading]
        words += [] if self.component == TOTAL else [self.component]
        span = f"years {self.first_year}-{self.last_year}"
        named = " ".join(word for word in words if word not in ("all", "standard"))
        return f"{named}, {span}" + ("" if hours == "all" else f", {hours} hours")


def cases_of(rates: Iterable[Rate]) -> list[Case]:
    """The cases that give these rates, each once."""
    return list(dict.fromkeys(output.case for rate in rates for output in rate.outputs))
