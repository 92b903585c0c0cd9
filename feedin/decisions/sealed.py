"""Runs a publication's seal again. None of today's methods, readers or data take part."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from pydantic import ValidationError

from feedin.decisions.seal import (
    LineReference,
    Seal,
    SealedInput,
    SealedMean,
    SealedMonth,
    SealedPart,
    SealedSchedule,
)
from feedin.errors import FeedinError
from feedin.inputs.provenance_source import provenance_of_cases
from feedin.methods.schedules import Part, Rate, Schedule
from feedin.model.case import Case, IndexMean, Output, Source
from feedin.model.operations import half_up
from feedin.model.programs import StoredMethod
from feedin.periods import parse_period
from feedin.provenance import Provenance
from feedin.records import Row
from feedin.store.ledger import Delivery
from feedin.store.publications import FrozenRate, Publication

# Limits on a seal from someone else. A year of every shipped method takes about a hundredth.
MAX_STEPS = 1_000_000
MAX_CASES = 5_000
# Another machine's arithmetic may differ in the last digits.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12
_MOST_WORDS_OF_ERROR = 30


@dataclass(frozen=True)
class _SealedRate(Rate):
    """Rounds as seals always have, whatever today's rule of rounding becomes."""

    @property
    def payable(self) -> Decimal:
        amounts = (Decimal(f"{half_up(output.number):.2f}") for output in self.outputs)
        return sum(amounts, Decimal(0))


class SealedPublication:
    """A publication with its calculation rebuilt from its seal. It is a `ProvenanceSource`.

    Attributes:
        schedules, rates, figures: As the seal's own formulas and inputs give them.
        faults: Each way in which those differ from what was published. Empty if it is reproduced.
    """

    # Sample data cannot be published.
    sample = False

    def __init__(self, publication: Publication, seal: bytes) -> None:
        self.publication = publication
        self._cases: list[Case] = []
        self.schedules: list[Schedule] = []
        self.rates: list[Rate] = []
        try:
            self._seal = Seal.model_validate_json(seal)
            self._run_cases()
            for stored in self._seal.schedules:
                self._add_schedule(stored)
            self.figures = {name: self._output(line) for name, line in self._seal.figures.items()}
            self.faults = [*self._level_faults(), *self._rate_faults(), *self._figure_faults()]
        except (ValidationError, LookupError, ArithmeticError, TypeError, ValueError) as error:
            cause = " ".join(str(error).split()[:_MOST_WORDS_OF_ERROR])
            raise FeedinError(f"Its sealed calculation cannot be read: {cause}") from None

    @property
    def as_of(self) -> date:
        """The day as of which its inputs were read."""
        return self.publication.as_of

    @property
    def deliveries(self) -> Sequence[Delivery]:
        """The delivered files that it rests on."""
        return self.publication.deliveries

    def unit_of(self, series: str) -> str:
        """Return the unit that the series had when it was sealed."""
        return self._seal.units[series]

    def observations_behind(self, series: str, month: date) -> list[Row]:
        """Return the observations that gave a month's level."""
        return [observation.model_dump() for observation in self._seal.months[series][month].behind]

    def provenance(self, *cases: Case) -> Provenance:
        """Return the caveats of these cases, as they were when published."""
        return provenance_of_cases(self.as_of, self.sample, cases)

    def _run_cases(self) -> None:
        seal = self._seal
        steps = sum(len(seal.programs[case.program].steps) for case in seal.cases)
        if steps > MAX_STEPS or len(seal.cases) > MAX_CASES:
            raise ValueError(f"it has over {MAX_STEPS:,} steps or {MAX_CASES:,} cases")
        for stored in seal.cases:
            case = Case(
                StoredMethod.of(seal.programs[stored.program], stored.defaults, stored.solved),
                stored.label,
                {name: self._source(stored_input) for name, stored_input in stored.inputs.items()},
                tuple(seal.parameters[position] for position in stored.settings),
                stored.warnings,
            )
            # Each is run now, in order, so that no chain of cases is followed by recursion.
            case.sheet.results()
            self._cases.append(case)

    def _source(self, stored: SealedInput) -> Source:
        if stored.output:
            return self._output(stored.output)
        if stored.mean:
            return self._index_mean(stored.mean)
        if stored.parameter is not None:
            return self._seal.parameters[stored.parameter]
        if stored.fixed is None:
            raise ValueError("an input has no value")
        return stored.fixed

    def _output(self, reference: LineReference) -> Output:
        case_position, line = reference
        return self._cases[case_position].output(line)

    def _index_mean(self, stored: SealedMean) -> IndexMean:
        months = self._seal.months[stored.series]
        return IndexMean(
            series=stored.series,
            requested_series=stored.wanted,
            months=stored.months,
            levels=tuple(months[month].level for month in stored.months),
            per_cent=stored.per_cent,
            requested_months=stored.asked,
            provisional=stored.provisional,
            filled=stored.filled,
        )

    def _add_schedule(self, stored: SealedSchedule) -> None:
        parameters = [self._seal.parameters[position] for position in stored.parameters]
        schedule = Schedule(
            period=parse_period(self.publication.period),
            method=stored.method,
            technology=stored.technology,
            band=stored.band,
            option=stored.option,
            parts=tuple(self._part(part) for part in stored.parts),
            parameters={parameter.name: parameter for parameter in parameters},
            reading=stored.reading,
            in_force=stored.in_force,
        )
        self.schedules.append(schedule)
        for component, first_year, last_year, part_positions in stored.rates:
            parts = tuple(schedule.parts[position] for position in part_positions)
            self.rates.append(_SealedRate(schedule, component, first_year, last_year, parts))

    def _part(self, stored: SealedPart) -> Part:
        return Part(
            component=stored.component,
            first_year=stored.first_year,
            last_year=stored.last_year,
            case=lambda: self._cases[stored.case],
            line=stored.line,
            hours=stored.hours,
            unit=stored.unit,
        )

    def _level_faults(self) -> Iterator[str]:
        listed_files = {(d.number, d.series, d.snapshot) for d in self.deliveries}
        for series, months in self._seal.months.items():
            for month, stored in months.items():
                level = _level_from_observations(stored)
                if not math.isclose(stored.level, level, rel_tol=RELATIVE_TOLERANCE):
                    yield (
                        f"{series} {month:%Y-%m} is stored as {stored.level!r}, but its "
                        f"observations give {level!r}."
                    )
                used_files = {(o.delivery, o.series, o.snapshot) for o in stored.behind}
                if not used_files <= listed_files:
                    yield f"{series} {month:%Y-%m} rests on a file that is not listed."

    def _rate_faults(self) -> Iterator[str]:
        for label, published, computed in match_rates(self.publication.rates, self.rates):
            if published is None:
                yield f"{label} is in the calculation, but not among the published rates."
            elif computed is None:
                yield f"{label} is published, but is not in the calculation."
            elif figures := disagreement(published, computed):
                yield (
                    f"{label} is published as {figures.published}, but its calculation gives "
                    f"{figures.computed}."
                )
            elif published.in_force != computed.schedule.in_force:
                yield f"{label} is in force in only one of the rates and the calculation."

    def _figure_faults(self) -> Iterator[str]:
        # A figure that only one of them has raises KeyError, which makes the seal unreadable.
        for name in sorted(self.figures.keys() | self.publication.figures.keys()):
            published = self.publication.figures[name]
            computed = self.figures[name].number
            if not _is_close(published, computed):
                yield (
                    f"{name} is published as {published!r}, but its calculation gives {computed!r}."
                )


def _level_from_observations(month: SealedMonth) -> float:
    """Return the month's own mean, times new base over old base for each link of a chain."""
    level = 1.0
    for (_, role), group in groupby(month.behind, key=lambda o: (o.position, o.role)):
        observations = list(group)
        weighted_sum = math.fsum(o.weight * o.value for o in observations)
        mean = weighted_sum / math.fsum(o.weight for o in observations)
        level = level / mean if role == "old base" else level * mean
    return level


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


class RateMatch(NamedTuple):
    """A published rate and the computed one of the same key. Either may be absent."""

    label: str
    published: FrozenRate | None
    computed: Rate | None


def match_rates(published: Sequence[FrozenRate], computed: Sequence[Rate]) -> Iterator[RateMatch]:
    """Yield each published rate with its computed one, and then the computed ones left over."""
    unmatched = {tuple(rate.key[name] for name in FrozenRate.KEY): rate for rate in computed}
    for frozen in published:
        rate = unmatched.pop(frozen.key, None)
        label = rate.label if rate else " ".join(map(str, frozen.key))
        yield RateMatch(label, frozen, rate)
    for rate in unmatched.values():
        yield RateMatch(rate.label, None, rate)


class Disagreement(NamedTuple):
    """Two figures for one rate, as text for a message."""

    published: str
    computed: str


def disagreement(published: FrozenRate, computed: Rate) -> Disagreement | None:
    """Return the payable rates if they differ, or else the unrounded ones if those do."""
    if published.rate != computed.payable:
        return Disagreement(str(published.rate), str(computed.payable))
    if _is_close(published.formula_rate, computed.unrounded):
        return None
    return Disagreement(
        f"{published.formula_rate:.12g} before rounding", f"{computed.unrounded:.12g}"
    )
