"""One run of a method in which every input knows where it came from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import fsum

from feedin.errors import errors_prefixed
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.model.worksheet import Worksheet
from feedin.periods import Months, twelve_month_runs


@dataclass(frozen=True)
class Parameter:
    """A dated value from a parameter or design file, with its unit, status and citation."""

    name: str
    value: Value
    unit: str
    # The first day on which it holds.
    start: date
    # "published", "reported" or "assumed".
    status: str
    source: str
    file: str
    # The technology or band that it is limited to.
    scope: str = ""
    # The currency of the parameter set that it belongs to.
    currency: str = ""

    @property
    def number(self) -> float:
        """The value of a numeric parameter."""
        assert isinstance(self.value, float), self.name
        return self.value

    @property
    def whole(self) -> int:
        """The value of a parameter that is a whole number, such as a term in years."""
        return int(self.number)


@dataclass(frozen=True)
class IndexMean:
    """The mean of a series over some months, with the monthly levels behind it."""

    # The series that gave the levels, and the one that was requested. They differ for a stand-in.
    series: str
    requested_series: str
    months: Months
    levels: tuple[float, ...]
    # The levels are percentages, so `value` divides their mean by 100.
    per_cent: bool
    # The whole span, where an irregular series has figures for only some `months` of it.
    requested_months: Months = ()
    provisional: Months = ()
    # Months that were never published, each with the rule that gives it.
    filled: tuple[tuple[date, str], ...] = ()
    # The series whose change in a what-if has moved these levels from the stored ones.
    moved_by: str = ""

    @property
    def stand_ins(self) -> set[str]:
        """What took the place of missing data, such as "ccpi for diesel"."""
        names = {f"rule '{rule}' for {self.series} {month:%Y-%m}" for month, rule in self.filled}
        if self.series != self.requested_series:
            names.add(f"{self.series} for {self.requested_series}")
        return names

    @property
    def provisional_months(self) -> set[str]:
        """The months that the publisher may still change, such as "us_ppi 2026-05"."""
        return {f"{self.series} {month:%Y-%m}" for month in self.provisional}

    @property
    def span(self) -> Months:
        """Every month that the mean stands for, whether or not it has a figure."""
        return self.requested_months or self.months

    @property
    def span_text(self) -> str:
        """Its first and last month, such as "2023-01 to 2023-03"."""
        return f"{self.span[0]:%Y-%m} to {self.span[-1]:%Y-%m}"

    @property
    def groups(self) -> list[dict[date, float]]:
        """The levels, in groups that weigh equally: one group, or one a year if sparse."""
        levels = dict(zip(self.months, self.levels, strict=True))
        years = twelve_month_runs(self.requested_months) if self.requested_months else [self.months]
        return [{month: levels[month] for month in year if month in levels} for year in years]

    @property
    def value(self) -> float:
        """The mean. A percentage is given as a fraction."""
        means = [fsum(group.values()) / len(group) for group in self.groups]
        return fsum(means) / len(means) / (100 if self.per_cent else 1)


@dataclass(frozen=True)
class Fixed:
    """A value that follows from the period or the row, such as the years since the base."""

    value: Value
    reason: str


@dataclass(frozen=True)
class Output:
    """One line of another case's worksheet, such as the escalation that a tariff uses."""

    case: "Case"
    name: str

    @property
    def number(self) -> float:
        """The value of a line that is not yearly."""
        return self.case.sheet[self.name]

    @property
    def value(self) -> Value:
        """The line's value, which is a tuple if the line is yearly."""
        line = self.case.sheet.lines[self.name]
        return tuple(line.value[:, 0].tolist()) if line.yearly else self.number


# An input that no other case computes.
Leaf = Parameter | IndexMean | Fixed
Source = Leaf | Output


@dataclass(frozen=True, eq=False)
class Case:
    """A method with a source for each input. It runs when its `sheet` is first read."""

    method: Method
    # Names the case in messages and workbooks, such as "Rooftop tariff 2023Q3, 0-20 kW".
    label: str
    inputs: Mapping[str, Source]
    # Parameters that shaped the inputs without being one, such as the lag.
    settings: tuple[Parameter, ...] = ()
    # Warnings about how the inputs were chosen. The formulas put theirs on the sheet.
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        currency = self._currency_of_inputs()
        if currency:
            object.__setattr__(self, "method", self.method.priced_in(currency))

    def _currency_of_inputs(self) -> str:
        """Return the currency of the parameters or else of an upstream case, if any names one."""
        for source in self.inputs.values():
            if isinstance(source, Parameter) and source.currency:
                return source.currency
        for case in self.source_cases():
            if case.method.currency:
                return case.method.currency
        return ""

    def source_cases(self) -> list["Case"]:
        """Return the case behind each input that another case computes."""
        return [source.case for source in self.inputs.values() if isinstance(source, Output)]

    def index_means(self) -> list[IndexMean]:
        """Return its own inputs that are means of a series, without those of cases upstream."""
        return [source for source in self.inputs.values() if isinstance(source, IndexMean)]

    @cached_property
    def sheet(self) -> Worksheet:
        """The worksheet of an untraced run, computed once."""
        return self.run()

    @property
    def has_run(self) -> bool:
        """Whether `sheet` is already computed."""
        return "sheet" in vars(self)

    def store_sheet(self, sheet: Worksheet) -> None:
        """Take a worksheet that was computed in a batch as this case's `sheet`."""
        vars(self)["sheet"] = sheet

    def input_values(self) -> dict[str, Value]:
        """Return the inputs' values, without their sources."""
        return {name: source.value for name, source in self.inputs.items()}

    def run(self, *, traced: bool = False) -> Worksheet:
        """Run the method afresh. The message of a refusal starts with the case's label."""
        # Outside `errors_prefixed`, because an upstream case names itself when it fails.
        values = self.input_values()
        with errors_prefixed(self.label):
            return self.method.run(values, traced=traced)

    def output(self, name: str) -> Output:
        """Return a reference to one line, for use as an input of another case."""
        return Output(self, name)

    @cached_property
    def upstream(self) -> tuple["Case", ...]:
        """Every case that this one rests on, each after its own sources, and itself last."""
        return (*with_upstream(self.source_cases()), self)

    def leaves(self) -> Iterator[Leaf]:
        """Yield every parameter, index mean and fixed value behind this case, at any depth."""
        for case in self.upstream:
            yield from (source for source in case.inputs.values() if not isinstance(source, Output))
            yield from case.settings

    @cached_property
    def stand_ins(self) -> frozenset[str]:
        """What took the place of missing data, in this case or any upstream."""
        direct = frozenset(name for mean in self.index_means() for name in mean.stand_ins)
        return direct.union(*(case.stand_ins for case in self.upstream[:-1]))

    @cached_property
    def provisional(self) -> frozenset[str]:
        """The provisional months that this case or any upstream uses."""
        direct = frozenset(name for mean in self.index_means() for name in mean.provisional_months)
        return direct.union(*(case.provisional for case in self.upstream[:-1]))

    @cached_property
    def assumed(self) -> frozenset[str]:
        """The names of the assumed parameters that this case or any upstream uses."""
        direct = frozenset(
            source.name
            for source in (*self.inputs.values(), *self.settings)
            if isinstance(source, Parameter) and source.status == "assumed"
        )
        return direct.union(*(case.assumed for case in self.upstream[:-1]))

    @property
    def warnings(self) -> list[str]:
        """This case's notes and its formulas' warnings. Those of upstream cases are left out."""
        return [*self.notes, *self.sheet.warnings]


def with_upstream(cases: Iterable[Case]) -> list[Case]:
    """Return these cases and all that they rest on, each once and after its own sources."""
    return list(dict.fromkeys(case for final in cases for case in final.upstream))
