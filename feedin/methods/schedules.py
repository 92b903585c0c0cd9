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
    """One component of a tariff, such as O&M, and the operating years and hours that earn it."""

    component: str
    first_year: int
    last_year: int
    # Built on demand, so that a contract with signed rates needs no index series.
    case: Callable[[], Case]
    # The line of the case that gives the rate, if it is not named after the component.
    line: str = ""
    # "all", or for a battery "priority" or "other".
    hours: str = "all"
    unit: str = "currency/kWh"

    @property
    def output(self) -> Output:
        """The line that gives this part's unrounded rate."""
        return self.case().output(self.line or self.component)


@dataclass(frozen=True, eq=False)
class Schedule:
    """The parts that a technology, band and option earn, if the contract is signed in `period`."""

    period: Period
    method: str
    technology: str
    band: str
    option: str
    parts: tuple[Part, ...]
    parameters: Mapping[str, Parameter]
    # Whether the publication's known errors are mended: "corrected" or "as-published".
    reading: str = "corrected"
    # False for a reading that is tabulated only for comparison.
    in_force: bool = True

    def __post_init__(self) -> None:
        currencies = (p.currency for p in self.parameters.values() if p.currency)
        currency = next(currencies, DEFAULT_CURRENCY)
        parts = tuple(replace(part, unit=unit_in(part.unit, currency)) for part in self.parts)
        object.__setattr__(self, "parts", parts)

    def parts_in(self, year: int) -> dict[str, list[Part]]:
        """Return the parts earned in one operating year, by their hours."""
        by_hours: dict[str, list[Part]] = {}
        for part in self.parts:
            if part.first_year <= year <= part.last_year:
                by_hours.setdefault(part.hours, []).append(part)
        return by_hours

    def rates(self) -> Iterator["Rate"]:
        """Yield a rate for each part, and then a total for each span of years and kind of hours."""
        for part in self.parts:
            yield Rate(self, part.component, part.first_year, part.last_year, (part,))
        if self.option == REFERENCE:
            return
        starts = {part.first_year for part in self.parts}
        stops = {part.last_year + 1 for part in self.parts}
        for first_year, next_change in pairwise(sorted(starts | stops)):
            for parts in self.parts_in(first_year).values():
                yield Rate(self, TOTAL, first_year, next_change - 1, tuple(parts))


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
        """Whether this is a whole rate that is paid, and not a part or another reading."""
        return self.component == TOTAL and self.schedule.in_force

    @property
    def outputs(self) -> list[Output]:
        """The line behind each of its parts."""
        return [part.output for part in self.parts]

    @property
    def unrounded(self) -> float:
        """The sum of its parts as the formulas give them."""
        return fsum(output.number for output in self.outputs)

    @property
    def payable(self) -> Decimal:
        """The rate paid. Each part is escalated by itself, so each is rounded before adding."""
        return sum((payable_decimal(output.number) for output in self.outputs), Decimal(0))

    @property
    def key(self) -> dict[str, str | int]:
        """The columns that identify this rate among those of its period."""
        return {
            "method": self.schedule.method,
            "technology": self.schedule.technology,
            "band": self.schedule.band,
            "option": self.schedule.option,
            "reading": self.schedule.reading,
            "component": self.component,
            "first_year": self.first_year,
            "last_year": self.last_year,
            "hours": self.parts[0].hours,
            "unit": self.parts[0].unit,
        }

    @property
    def label(self) -> str:
        """Its name in messages, such as "ncre-2011 wind tiered, years 1-8"."""
        schedule = self.schedule
        words = [schedule.method, schedule.technology, schedule.band, schedule.option]
        if not schedule.in_force:
            words.append(schedule.reading)
        if self.component != TOTAL:
            words.append(self.component)
        label = " ".join(word for word in words if word not in ("all", "standard"))
        label += f", years {self.first_year}-{self.last_year}"
        if self.parts[0].hours != "all":
            label += f", {self.parts[0].hours} hours"
        return label


def cases_of(rates: Iterable[Rate]) -> list[Case]:
    """Return the cases that give these rates, each once."""
    return list(dict.fromkeys(output.case for rate in rates for output in rate.outputs))
