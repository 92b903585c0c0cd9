"""Records the calculation behind some rates as a seal, in the format of `seal`."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Protocol, TypeVar

from feedin.decisions.seal import (
    Seal,
    SealedCase,
    SealedInput,
    SealedMean,
    SealedMonth,
    SealedObservation,
    SealedPart,
    SealedSchedule,
)
from feedin.methods.schedules import Part, Rate, Schedule, cases_of
from feedin.model.case import Case, IndexMean, Output, Parameter, Source, with_upstream
from feedin.model.programs import Program, program_of
from feedin.records import Row

T = TypeVar("T")


class ObservationSource(Protocol):
    """Gives each series' unit, and the observations behind each of its monthly levels."""

    def unit_of(self, series: str) -> str:
        """Return the unit of a series' levels."""

    def observations_behind(self, series: str, month: date) -> list[Row]:
        """Return the observations that make a series' level in a month."""


def write_seal(
    rates: Sequence[Rate],
    observations: ObservationSource,
    figures: Mapping[str, Output] | None = None,
) -> bytes:
    """Return the seal of these rates, and of any figures that are published beside them."""
    figures = figures or {}
    final_cases = cases_of(rates) + [figure.case for figure in figures.values()]
    cases = with_upstream(final_cases)
    rates_by_schedule: dict[Schedule, list[Rate]] = {}
    for rate in rates:
        rates_by_schedule.setdefault(rate.schedule, []).append(rate)

    # Sealing the cases and schedules fills the writer's months, parameters and programs.
    writer = _SealWriter(observations, cases)
    sealed_cases = [writer.seal_case(case) for case in cases]
    sealed_schedules = [
        writer.seal_schedule(schedule, its_rates)
        for schedule, its_rates in rates_by_schedule.items()
    ]
    seal = Seal(
        units={name: observations.unit_of(name) for name in writer.series_names()},
        months=writer.months,
        parameters=writer.parameters,
        programs=writer.programs,
        cases=sealed_cases,
        schedules=sealed_schedules,
        figures={name: (cases.index(figure.case), figure.name) for name, figure in figures.items()},
    )
    return seal.model_dump_json(exclude_defaults=True).encode()


class _SealWriter:
    """Turns cases and schedules into records, and gathers what they share."""

    def __init__(self, observations: ObservationSource, cases: list[Case]) -> None:
        self._observations = observations
        self._case_positions = {case: position for position, case in enumerate(cases)}
        self.months: dict[str, dict[date, SealedMonth]] = {}
        self.parameters: list[Parameter] = []
        self.programs: list[Program] = []

    def series_names(self) -> list[str]:
        """Return the series that were read, and then those that their observations are of."""
        names = list(self.months)
        for months in self.months.values():
            for month in months.values():
                names += [observation.series for observation in month.behind]
        return list(dict.fromkeys(names))

    def seal_case(self, case: Case) -> SealedCase:
        """Run the case with tracing on, and return its record."""
        sheet = case.run(traced=True)
        defaulted = [name for name in sheet.inputs if name not in case.inputs]
        return SealedCase(
            program=_add_once(self.programs, program_of(case.method, sheet)),
            label=case.label,
            inputs={name: self._seal_input(source) for name, source in case.inputs.items()},
            defaults={name: case.method.defaults[name] for name in defaulted},
            solved={name: sheet[name] for name in sheet.residuals},
            settings=[_add_once(self.parameters, setting) for setting in case.settings],
            warnings=tuple(case.warnings),
        )

    def _seal_input(self, source: Source) -> SealedInput:
        if isinstance(source, Output):
            return SealedInput(output=(self._case_positions[source.case], source.name))
        if isinstance(source, Parameter):
            return SealedInput(parameter=_add_once(self.parameters, source))
        if isinstance(source, IndexMean):
            return SealedInput(mean=self._seal_mean(source))
        return SealedInput(fixed=source)

    def _seal_mean(self, mean: IndexMean) -> SealedMean:
        months = self.months.setdefault(mean.series, {})
        for month, level in zip(mean.months, mean.levels, strict=True):
            if month not in months:
                rows = self._observations.observations_behind(mean.series, month)
                behind = [_seal_observation(row) for row in rows]
                months[month] = SealedMonth(level=level, behind=behind)
        return SealedMean(
            series=mean.series,
            wanted=mean.requested_series,
            months=mean.months,
            per_cent=mean.per_cent,
            asked=mean.requested_months,
            provisional=mean.provisional,
            filled=mean.filled,
        )

    def seal_schedule(self, schedule: Schedule, rates: list[Rate]) -> SealedSchedule:
        """Return the record of a schedule and of its rates."""
        sealed_rates = []
        for rate in rates:
            part_positions = [schedule.parts.index(part) for part in rate.parts]
            sealed_rates.append((rate.component, rate.first_year, rate.last_year, part_positions))
        return SealedSchedule(
            method=schedule.method,
            technology=schedule.technology,
            band=schedule.band,
            option=schedule.option,
            reading=schedule.reading,
            in_force=schedule.in_force,
            parts=[self._seal_part(part) for part in schedule.parts],
            parameters=[
                _add_once(self.parameters, parameter) for parameter in schedule.parameters.values()
            ],
            rates=sealed_rates,
        )

    def _seal_part(self, part: Part) -> SealedPart:
        return SealedPart(
            component=part.component,
            first_year=part.first_year,
            last_year=part.last_year,
            case=self._case_positions[part.case()],
            line=part.line,
            hours=part.hours,
            unit=part.unit,
        )


def _seal_observation(row: Row) -> SealedObservation:
    return SealedObservation(**{name: row[name] for name in SealedObservation.model_fields})


def _add_once(items: list[T], item: T) -> int:
    """Add the item to the list unless it is there, and return its position."""
    if item not in items:
        items.append(item)
    return items.index(item)
