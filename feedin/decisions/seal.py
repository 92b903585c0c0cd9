"""The format of a seal: the whole calculation behind a publication's rates, as JSON.

A seal's hash is part of its publication's fingerprint, so the names, order and defaults of these
fields must not change. `seal_writer` writes a seal, and `sealed` runs one again.
"""

from datetime import date

from pydantic import Field, NonNegativeInt

from feedin.model.case import Fixed, Parameter
from feedin.model.programs import Program
from feedin.model.quantity import Value
from feedin.records import Record

# What several records share is stored once, in a list, and named by its position there.
Position = NonNegativeInt
# A position in `Seal.cases`, and the name of a line of that case.
LineReference = tuple[Position, str]


class SealedObservation(Record):
    """One value in a publisher's file, which goes into a month's level."""

    # "value" for the month's own, or else the base whose link month it is of.
    role: str
    # Groups the observations of each link between two bases of a chained index.
    position: int
    # Its weight in the mean of its group.
    weight: float = Field(gt=0)
    series: str
    frequency: str
    period: date
    value: float = Field(gt=0)
    known_on: date
    # The delivery's number, the line of its file, and the file's hash.
    delivery: int
    line: int
    snapshot: str


class SealedMonth(Record):
    """A series' level for one month, and the observations that give it."""

    level: float
    behind: list[SealedObservation] = Field(min_length=1)


class SealedMean(Record):
    """An `IndexMean` without its levels, which are in `Seal.months`."""

    series: str
    wanted: str
    months: tuple[date, ...] = Field(min_length=1)
    per_cent: bool
    asked: tuple[date, ...] = ()
    provisional: tuple[date, ...] = ()
    filled: tuple[tuple[date, str], ...] = ()


class SealedInput(Record):
    """An input of a case. Just one field is set, which says where its value comes from."""

    # In `Seal.parameters`.
    parameter: Position | None = None
    mean: SealedMean | None = None
    fixed: Fixed | None = None
    # A line of an earlier case.
    output: LineReference | None = None


class SealedCase(Record):
    """One run of a method."""

    # In `Seal.programs`.
    program: Position
    label: str
    inputs: dict[str, SealedInput]
    # The method's default for each input that the case did not give.
    defaults: dict[str, Value]
    # The values that a solver found. A reader checks them, and does not solve again.
    solved: dict[str, float]
    # In `Seal.parameters`.
    settings: list[Position]
    warnings: tuple[str, ...]


class SealedPart(Record):
    """One component of a schedule, and the line of a case that gives its amount."""

    component: str
    first_year: int
    last_year: int
    # In `Seal.cases`.
    case: Position
    line: str
    hours: str
    unit: str


class SealedSchedule(Record):
    """What one technology, band and option earns."""

    method: str
    technology: str
    band: str
    option: str
    reading: str
    in_force: bool
    parts: list[SealedPart]
    # In `Seal.parameters`.
    parameters: list[Position]
    # Each rate's component, first year and last year, and the positions of the `parts` it adds.
    rates: list[tuple[str, int, int, list[Position]]]


class Seal(Record):
    """All that is needed to compute a publication's rates again, with none of today's methods."""

    # Both by series.
    units: dict[str, str]
    months: dict[str, dict[date, SealedMonth]]
    parameters: list[Parameter]
    # The methods' formulas, as recorded steps.
    programs: list[Program]
    # Each comes after the cases that it rests on.
    cases: list[SealedCase]
    schedules: list[SealedSchedule]
    # What is published beside the rates, such as a year's escalation.
    figures: dict[str, LineReference] = {}
