"""One run of a method in which every input knows where it came from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import fsum

from feedin.errors import located
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.model.worksheet import Worksheet
from feedin.periods import Months, years_of


@dataclass(frozen=True)
class Parameter:
    name: str
    value: Value
    unit: str
    start: date
    status: str
    source: str
    file: str
    # The technology or band that it is limited to.
    scope: str = ""
    # That of its whole set.
    currency: str = ""

    @property
    def number(self) -> float:
        assert isinstance(self.value, float), self.name
        return self.value

    @property
    def whole(self) -> int:
        return int(self.number)


@dataclass(frozen=True)
class IndexMean:
    """The mean of some months of a series. `wanted` differs from `series` for a stand-in."""

    series: str
    wanted: str
    months: Months
    levels: tuple[float, ...]
    per_cent: bool
    # The whole span, where an irregular series has figures for only some `months` of it.
    asked: Months = ()
    provisional: Months = ()
    # Months that were never published, each with the rule that gives it.
    filled: tuple[tuple[date, str], ...] = ()
    # The series whose change in a what-if has moved these levels from the stored ones.
    moved_by: str = ""

    @property
    def stand_ins(self) -> set[str]:
        whole = {f"{self.series} for {self.wanted}"} if self.series != self.wanted else set()
        return whole | {
            f"rule '{rule}' for {self.series} {month:%Y-%m}" for month, rule in self.filled
        }

    @property
    def provisional_months(self) -> set[str]:
        return {f"{self.series} {month:%Y-%m}" for month in self.provisional}

    @property
    def span(self) -> Months:
        return self.asked or self.months

    @property
    def groups(self) -> list[dict[date, float]]:
        """Levels whose mean counts once: all together, or those of each year of a sparse span."""
        levels = dict(zip(self.months, self.levels, strict=True))
        years = years_of(self.asked) if self.asked else [self.months]
        return [{month: levels[month] for month in year if month in levels} for year in years]

    @property
    def value(self) -> float:
        means = [fsum(group.values()) / len(group) for group in self.groups]
        return fsum(means) / len(means) / (100 if self.per_cent else 1)


@dataclass(frozen=True)
class Fixed:
    """A value that follows from the period or the row, such as the years since the base."""

    value: Value
    reason: str


@dataclass(frozen=True)
class Output:
    case: "Case"
    name: str

    @property
    def number(self) -> float:
        return self.case.sheet[self.name]

    @property
    def value(self) -> Value:
        line = self.case.sheet.lines[self.name]
        return tuple(line.value[:, 0].tolist()) if line.yearly else self.number


Leaf = Parameter | IndexMean | Fixed
Source = Leaf | Output


@dataclass(frozen=True, eq=False)
class Case:
    method: Method
    label: str
    inputs: Mapping[str, Source]
    # Parameters that shaped the inputs without being one, such as the lag.
    settings: tuple[Parameter, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        sources = self.inputs.values()
        currencies = (
            *(source.currency for source in sources if isinstance(source, Parameter)),
            *(source.case.method.currency for source in sources if isinstance(source, Output)),
        )
        if currency := next(filter(None, currencies), ""):
            object.__setattr__(self, "method", self.method.priced_in(currency))

    @cached_property
    def sheet(self) -> Worksheet:
        return self.run()

    def given(self) -> dict[str, Value]:
        """The inputs' values, without their origins."""
        return {name: source.value for name, source in self.inputs.items()}

    def run(self, *, traced: bool = False) -> Worksheet:
        # An upstream case names itself when it fails.
        given = self.given()
        with located(self.label):
            return self.method.run(given, traced=traced)

    def output(self, name: str) -> Output:
        return Output(self, name)

    @cached_property
    def upstream(self) -> tuple["Case", ...]:
        """Every case that this one rests on, each after its own sources, and itself last."""
        sources = [source.case for source in self.inputs.values() if isinstance(source, Output)]
        return (*dict.fromkeys(case for source in sources for case in source.upstream), self)

    def leaves(self) -> Iterator[Leaf]:
        for case in self.upstream:
            yield from (s for s in case.inputs.values() if not isinstance(s, Output))
            yield from case.settings

    @cached_property
    def stand_ins(self) -> frozenset[str]:
        means = (source for source in self.inputs.values() if isinstance(source, IndexMean))
        own = frozenset(name for mean in means for name in mean.stand_ins)
        return own.union(*(case.stand_ins for case in self.upstream[:-1]))

    @cached_property
    def provisional(self) -> frozenset[str]:
        means = (source for source in self.inputs.values() if isinstance(source, IndexMean))
        own = frozenset(name for mean in means for name in mean.provisional_months)
        return own.union(*(case.provisional for case in self.upstream[:-1]))

    @cached_property
    def assumed(self) -> frozenset[str]:
        parameters = (
            p for p in (*self.inputs.values(), *self.settings) if isinstance(p, Parameter)
        )
        own = frozenset(p.name for p in parameters if p.status == "assumed")
        return own.union(*(case.assumed for case in self.upstream[:-1]))

    @property
    def warnings(self) -> list[str]:
        return [*self.notes, *self.sheet.warnings]
