"""The one object that a method's folder offers. All other code works on it, whichever it is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple, Protocol

from feedin.inputs.parameter_rules import ParameterRules
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Schedule
from feedin.model.case import Case, Output, Source
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.periods import Months, Period
from feedin.records import Row
from feedin.store.alert import Alert

Cadence = Literal["quarterly", "annual"]
# Among what a product reads: the parameter set that holds the quarterly lag and windows.
WINDOWS = "windows"


def parameters_of(methodology: str) -> str:
    """The asset that stands for its files in `data/`."""
    return f"{methodology}_parameters"


@dataclass(frozen=True, eq=False)
class ResultTable:
    """An asset. `rows` takes a basis and, unless the cadence is None, a period.

    `reads` names series, parameter sets and other products. Stand-ins are added from the catalogue.
    """

    name: str
    cadence: Cadence | None
    rows: Callable[..., Iterable[Row]]
    reads: tuple[str, ...]
    group: str
    # A period asked for by name must be computable, or the refresh fails.
    essential: bool = False
    # The schema of its rows, if that is not named after it.
    like: str = ""
    description: str = ""
    # Each returns what is wrong with the rows, or nothing.
    checks: Mapping[str, Callable[[InputSnapshot, list[Row]], str]] = field(default_factory=dict)


@dataclass(frozen=True)
class HeadlineTariff:
    """What the terminal, the report and the outlook need of a tariff that they lead with."""

    title: str
    technology: str
    # The method's line before any collar, and the lines that add up to it, with their labels.
    line: str
    components: Mapping[str, str]
    # The inputs whose effect is charted.
    swung: Sequence[str]
    input_months: Callable[[InputSnapshot, Any], Months]


@dataclass(frozen=True, eq=False)
class Tariff:
    """A method that sets rates, period by period."""

    method: Method
    cadence: Cadence
    schedules: Callable[[InputSnapshot, Any], Iterable[Schedule]]
    reads: tuple[str, ...]
    # A table of its own, which then takes the place of the usual asset.
    own_table: ResultTable | None = None
    headline: HeadlineTariff | None = None
    # The option that a decision would name, from a schedule's band and option.
    offered_as: Callable[[str, str], str] = lambda _, option: option
    # What a reader of an option's rates must know.
    notes: Mapping[str, str] = field(default_factory=dict)
    # For a part of an announced rate: the capital input that it implies, the line that must equal
    # it, and the line that holds our own capital, if the input does not.
    implied: Mapping[str, tuple[str, str, str]] = field(default_factory=dict)
    # Its name in words.
    title: str = ""

    @property
    def asset(self) -> str:
        return self.own_table.name if self.own_table else self.method.name.replace("-", "_")


class PlannedContract(NamedTuple):
    """A contract that a plant would sign, and how its indices are taken to move."""

    technology: str
    option: str
    kw: float
    signed_on: date
    commissioned_on: date
    # How many years' rates are wanted, and in how many of them the plant runs.
    years: int
    life: int
    # For each series, the input that states its yearly rise, and that rise.
    rises: Mapping[str, tuple[str, float | None]]
    priority_share: float | None
    rate_after: float | None


class ProjectedRates(NamedTuple):
    """The mean rate of each operating year, and where it comes from."""

    rates: tuple[float, ...]
    burns_fuel: bool
    source: str
    notes: Sequence[str]


class CalcContext(Protocol):
    """What a method's settings can draw on, in a calculation outside any period."""

    def offered(self, deal: PlannedContract) -> ProjectedRates: ...
    def design_yield(self, name: str) -> Mapping[str, Source]: ...


@dataclass(frozen=True, eq=False)
class Methodology:
    name: str
    # What `calc` and `sweep` can run, and what the files in `data/` may say about each.
    methods: tuple[Method, ...]
    parameter_rules: Mapping[str, ParameterRules] = field(default_factory=dict)
    tariffs: tuple[Tariff, ...] = ()
    tables: tuple[ResultTable, ...] = ()
    # Its other folders of settings, such as data/designs.
    folders: tuple[str, ...] = ()
    # The first period of each cadence that it has parameters for.
    first_periods: Callable[[InputSnapshot], Iterable[Period]] = lambda _: ()
    # What calls for a person among the cases behind a period's rates.
    alerts: Callable[[InputSnapshot, Period, list[Case]], Iterable[Alert]] = lambda *_: ()
    # Cases that a period's workbook shows beside the rates, and a page that its methods share.
    annex: Callable[[InputSnapshot, Period], Iterable[Case]] = lambda *_: ()
    pages: Mapping[str, str] = field(default_factory=dict)
    # Figures that a period's publication fixes beside its rates, for contracts to use.
    figures: Callable[[InputSnapshot, Period], Mapping[str, Output]] = lambda *_: {}
    # The series whose levels a publication states.
    base_series: tuple[str, ...] = ()
    # The case of a named design, for a published figure: basis, design, method and options.
    design_case: Callable[[InputSnapshot, str, str, Mapping[str, object]], Case] | None = None
    # A design's energy_by_year, design_kw, availability and failure_loss.
    design_yield: Callable[[InputSnapshot, str], Mapping[str, Source]] | None = None
    # With this, `calc` takes the method's settings too: it gives the inputs they choose, and notes.
    chosen_inputs: (
        Callable[[CalcContext, Mapping[str, Value]], tuple[dict[str, Source], list[str]]] | None
    ) = None
