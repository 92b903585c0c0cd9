"""A seal: the whole calculation behind a publication's rates, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any, Protocol, TypeVar

from pydantic import Field, NonNegativeInt

from feedin.methods.schedules import Rate, Schedule, cases_of
from feedin.model.case import Case, Fixed, IndexMean, Output, Parameter, Source
from feedin.model.programs import Program, program_of
from feedin.model.quantity import Value
from feedin.records import Record, Row

# Everything that is a number in these records, unless it is a float, is a position in a list.
Position = NonNegativeInt
T = TypeVar("T")


class Observation(Record):
    """`role` is value, or the base whose link month it is. `position` groups each link's."""

    role: str
    position: int
    weight: float = Field(gt=0)
    series: str
    frequency: str
    period: date
    value: float = Field(gt=0)
    known_on: date
    delivery: int
    line: int
    snapshot: str


class Month(Record):
    level: float
    behind: list[Observation] = Field(min_length=1)


class Mean(Record):
    series: str
    wanted: str
    months: tuple[date, ...] = Field(min_length=1)
    per_cent: bool
    asked: tuple[date, ...] = ()
    provisional: tuple[date, ...] = ()
    filled: tuple[tuple[date, str], ...] = ()


class Input(Record):
    """One of: a parameter, a mean, a fixed value, or a line of an earlier case."""

    parameter: Position | None = None
    mean: Mean | None = None
    fixed: Fixed | None = None
    output: tuple[Position, str] | None = None


class SealedCase(Record):
    program: Position
    label: str
    inputs: dict[str, Input]
    defaults: dict[str, Value]
    solved: dict[str, float]
    settings: list[Position]
    warnings: tuple[str, ...]


class SealedPart(Record):
    component: str
    first_year: int
    last_year: int
    case: Position
    line: str
    hours: str
    unit: str


class SealedSchedule(Record):
    method: str
    technology: str
    band: str
    option: str
    reading: str
    in_force: bool
    parts: list[SealedPart]
    parameters: list[Position]
    # Each rate's component, first and last year, and the parts that it adds.
    rates: list[tuple[str, int, int, list[Position]]]


class Seal(Record):
    units: dict[str, str]
    months: dict[str, dict[date, Month]]
    parameters: list[Parameter]
    programs: list[Program]
    cases: list[SealedCase]
    schedules: list[SealedSchedule]
    # Each figure's case and line.
    figures: dict[str, tuple[Position, str]] = {}


class Observed(Protocol):
    """Where monthly levels came from."""

    def unit_of(self, series: str) -> str: ...
    def behind(self, series: str, month: date) -> list[Row]: ...


def seal_of(
    rates: Sequence[Rate], series: Observed, figures: Mapping[str, Output] | None = None
) -> bytes:
    figures = figures or {}
    tops = [*cases_of(rates), *(figure.case for figure in figures.values())]
    cases = list(dict.fromkeys(case for top in tops for case in top.upstream))
    writer = _Writer(series, {case: position for position, case in enumerate(cases)})
    by_schedule: dict[Schedule, list[Rate]] = {}
    for rate in rates:
        by_schedule.setdefault(rate.schedule, []).append(rate)
    sealed = [writer.case(case) for case in cases]
    schedules = [writer.schedule(*item) for item in by_schedule.items()]
    behind = (o for months in writer.months.values() for m in months.values() for o in m.behind)
    seal = Seal(
        units={
            name: series.unit_of(name) for name in (*writer.months, *(o.series for o in behind))
        },
        months=writer.months,
        parameters=writer.parameters,
        programs=writer.programs,
        cases=sealed,
        schedules=schedules,
        figures={name: (cases.index(f.case), f.name) for name, f in figures.items()},
    )
    return seal.model_dump_json(exclude_defaults=True).encode()


def _position(items: list[T], item: T) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)


class _Writer:
    def __init__(self, series: Observed, places: dict[Case, int]) -> None:
        self._series, self._places = series, places
        self.months: dict[str, dict[date, Month]] = {}
        self.parameters: list[Parameter] = []
        self.programs: list[Program] = []

    def case(self, case: Case) -> SealedCase:
        sheet = case.run(traced=True)
        return SealedCase(
            program=_position(self.programs, program_of(case.method, sheet)),
            label=case.label,
            inputs={name: self._input(source) for name, source in case.inputs.items()},
            defaults={n: case.method.defaults[n] for n in sheet.inputs if n not in case.inputs},
            solved={name: sheet[name] for name in sheet.residuals},
            settings=[_position(self.parameters, setting) for setting in case.settings],
            warnings=tuple(case.warnings),
        )

    def _input(self, source: Source) -> Input:
        if isinstance(source, Output):
            return Input(output=(self._places[source.case], source.name))
        if isinstance(source, Parameter):
            return Input(parameter=_position(self.parameters, source))
        if not isinstance(source, IndexMean):
            return Input(fixed=source)
        months = self.months.setdefault(source.series, {})
        for month, level in zip(source.months, source.levels, strict=True):
            if month not in months:
                rows = self._series.behind(source.series, month)
                behind = [_record(Observation, row) for row in rows]
                months[month] = Month(level=level, behind=behind)
        return Input(mean=_record(Mean, asdict(source)))

    def schedule(self, schedule: Schedule, rates: list[Rate]) -> SealedSchedule:
        parts = [
            _record(SealedPart, vars(part) | {"case": self._places[part.case()]})
            for part in schedule.parts
        ]
        stored = {
            "parts": parts,
            "parameters": [_position(self.parameters, p) for p in schedule.parameters.values()],
            "rates": [
                (r.component, r.first_year, r.last_year, [*map(schedule.parts.index, r.parts)])
                for r in rates
            ],
        }
        return _record(SealedSchedule, vars(schedule) | stored)


RecordT = TypeVar("RecordT", bound=Record)


def _record(kind: type[RecordT], facts: dict[str, Any]) -> RecordT:
    return kind(**{name: facts[name] for name in kind.model_fields if name in facts})
