"""`Methodology`: what a method's folder declares, so that no other code has to name a method."""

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
# In a table's `reads`, stands for the parameter set that holds the quarterly lag and base costs.
WINDOWS = "windows"


def parameters_of(methodology: str) -> str:
    """Return the name of the asset that stands for a methodology's files in `data/`."""
    return f"{methodology}_parameters"


@dataclass(frozen=True, eq=False)
class ResultTable:
    """A warehouse table that a method computes. Each becomes one asset of the pipeline."""

    name: str
    # None for a table that is not divided into periods.
    cadence: Cadence | None
    # Takes the input snapshot and, unless the cadence is None, a period.
    rows: Callable[..., Iterable[Row]]
    # The series, parameter sets and tables upstream. Stand-ins are added from the catalogue.
    reads: tuple[str, ...]
    # The asset's group in Dagster.
    group: str
    # A period asked for by name must be computable, or the refresh fails.
    essential: bool = False
    # The name of the schema of its rows, if that is not the table's own name.
    schema_name: str = ""
    description: str = ""
    # Asset checks by name. Each returns what is wrong with the rows, or "" if nothing is.
    checks: Mapping[str, Callable[[InputSnapshot, list[Row]], str]] = field(default_factory=dict)


@dataclass(frozen=True)
class HeadlineTariff:
    """What the terminal, the report and the outlook need of a tariff that they lead with."""

    title: str
    technology: str
    # The method's line before any collar, and the lines that add up to it, with their labels.
    line: str
    components: Mapping[str, str]
    # The inputs whose effect on the rate the report charts.
    sensitivity_inputs: Sequence[str]
    # Returns the months of index data that a period uses.
    input_months: Callable[[InputSnapshot, Any], Months]


class ImpliedCapital(NamedTuple):
    """How to work back from one part of an announced rate to the capital cost that it implies."""

    # The input to solve for, and the line that must equal the announced part.
    capital_input: str
    rate_line: str
    # The line that holds feedin's own capital cost, where the input may not be given.
    capital_line: str = ""


@dataclass(frozen=True, eq=False)
class Tariff:
    """A method that sets rates, period by period."""

    method: Method
    cadence: Cadence
    # Returns what a period offers: a schedule for each technology, band and option.
    schedules: Callable[[InputSnapshot, Any], Iterable[Schedule]]
    # The series, parameter sets and tables that its rates rest on.
    reads: tuple[str, ...]
    # A table with columns of its own, in place of the standard table of rates.
    own_table: ResultTable | None = None
    # Set for the one tariff that is shown first.
    headline: HeadlineTariff | None = None
    # Returns the option that a decision would name, given a schedule's band and option.
    offered_as: Callable[[str, str], str] = lambda band, option: option
    # For an option, what a reader of its rates must know.
    notes: Mapping[str, str] = field(default_factory=dict)
    # By the name of a part of an announced rate.
    implied_capital: Mapping[str, ImpliedCapital] = field(default_factory=dict)
    # Its name in words.
    title: str = ""

    @property
    def asset(self) -> str:
        """The name of the asset that holds its rates."""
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
    # The share of a battery's energy that is sold in priority hours.
    priority_share: float | None
    # The rate for each kWh once the contract has ended.
    rate_after: float | None


class ProjectedRates(NamedTuple):
    """The mean rate of each operating year, and where it comes from."""

    rates: tuple[float, ...]
    burns_fuel: bool
    source: str
    notes: Sequence[str]


class CalcContext(Protocol):
    """What a method's settings can draw on, in a calculation outside any period."""

    def projected_rates(self, deal: PlannedContract) -> ProjectedRates:
        """Return the rates that a contract would earn under the offer of its signing day."""

    def design_yield(self, name: str) -> Mapping[str, Source]:
        """Return the energy and reliability of a plant design, given its name or file."""


@dataclass(frozen=True, eq=False)
class Methodology:
    """The methods of one publication, with their tariffs, tables and hooks.

    Only `name` and `methods` are required. `tariff_method` builds one for a simple tariff.
    """

    name: str
    # What `calc` and `sweep` can run.
    methods: tuple[Method, ...]
    # What the files in `data/` may say about each method, by its name.
    parameter_rules: Mapping[str, ParameterRules] = field(default_factory=dict)
    tariffs: tuple[Tariff, ...] = ()
    # Tables other than those of its tariffs.
    tables: tuple[ResultTable, ...] = ()
    # Further folders of settings that it reads, such as data/designs.
    folders: tuple[str, ...] = ()
    # Returns periods from which it has parameters. A refresh starts at the earliest.
    first_periods: Callable[[InputSnapshot], Iterable[Period]] = lambda snapshot: ()
    # Returns alerts about the cases behind a period's rates, such as a collar that binds.
    alerts: Callable[[InputSnapshot, Period, list[Case]], Iterable[Alert]] = lambda *_: ()
    # Returns further cases for a period's workbook to show beside the rates.
    workbook_cases: Callable[[InputSnapshot, Period], Iterable[Case]] = lambda *_: ()
    # For a method that shares a page of that workbook with others, the page's title.
    workbook_pages: Mapping[str, str] = field(default_factory=dict)
    # Returns the figures that a period's publication fixes for contracts, such as O&M escalation.
    contract_figures: Callable[[InputSnapshot, Period], Mapping[str, Output]] = lambda *_: {}
    # The series whose levels a publication states.
    base_series: tuple[str, ...] = ()
    # Returns the case to reconcile with a published figure, given a design, method and options.
    design_case: Callable[[InputSnapshot, str, str, Mapping[str, object]], Case] | None = None
    # Returns a named design's energy_by_year, design_kw, availability and failure_loss.
    design_yield: Callable[[InputSnapshot, str], Mapping[str, Source]] | None = None
    # Lets `calc` take the method's settings too. Returns the inputs that they choose, and notes.
    chosen_inputs: (
        Callable[[CalcContext, Mapping[str, Value]], tuple[dict[str, Source], list[str]]] | None
    ) = None
