"""A publication read back from its seal. None of today's methods, readers or data take part."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import groupby

from pydantic import ValidationError

from feedin.decisions.seal import Input, Month, Seal, SealedSchedule
from feedin.errors import FeedinError
from feedin.inputs.snapshot import provenance_of_cases
from feedin.methods.schedules import Part, Rate, Schedule
from feedin.model.case import Case, IndexMean, Source
from feedin.model.operations import half_up
from feedin.model.programs import StoredMethod
from feedin.periods import parse_period
from feedin.provenance import Provenance
from feedin.records import Row
from feedin.store.ledger import Delivery
from feedin.store.publications import FrozenRate, Publication

# A year of every shipped method takes about a hundredth of this.
MAX_STEPS = 1_000_000
MAX_CASES = 5_000
# Another machine's arithmetic may differ in the last digits.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class _SealedRate(Rate):
    @property
    def payable(self) -> Decimal:
        return sum((Decimal(f"{half_up(out.number):.2f}") for out in self.outputs), Decimal(0))


class Sealed:
    """Serves wherever a basis says what figures rest on."""

    sample = False

    def __init__(self, publication: Publication, content: bytes) -> None:
        self.publication = publication
        self._cases: list[Case] = []
        self.rates: list[Rate] = []
        try:
            self._seal = Seal.model_validate_json(content)
            self._build_cases()
            self.schedules = [self._schedule(stored) for stored in self._seal.schedules]
            self.figures = {
                name: self._cases[case].output(line)
                for name, (case, line) in self._seal.figures.items()
            }
            self.faults = [*self._wrong_levels(), *self._wrong_rates(), *self._wrong_figures()]
        except (ValidationError, LookupError, ArithmeticError, TypeError, ValueError) as error:
            cause = " ".join(str(error).split()[:30])
            raise FeedinError(f"Its sealed calculation cannot be read: {cause}") from None

    @property
    def as_of(self) -> date:
        return self.publication.as_of

    @property
    def deliveries(self) -> Sequence[Delivery]:
        return self.publication.deliveries

    def unit_of(self, series: str) -> str:
        return self._seal.units[series]

    def behind(self, series: str, month: date) -> list[Row]:
        return [observation.model_dump() for observation in self._seal.months[series][month].behind]

    def provenance(self, *cases: Case) -> Provenance:
        return provenance_of_cases(self.as_of, self.sample, cases)

    def _build_cases(self) -> None:
        seal = self._seal
        steps = sum(len(seal.programs[case.program].steps) for case in seal.cases)
        if steps > MAX_STEPS or len(seal.cases) > MAX_CASES:
            raise ValueError(f"it has over {MAX_STEPS:,} steps or {MAX_CASES:,} cases")
        for stored in seal.cases:
            case = Case(
                StoredMethod.of(seal.programs[stored.program], stored.defaults, stored.solved),
                stored.label,
                {name: self._source(given) for name, given in stored.inputs.items()},
                tuple(seal.parameters[position] for position in stored.settings),
                stored.warnings,
            )
            # In order, so that no chain of cases is followed by recursion.
            case.sheet.results()
            self._cases.append(case)

    def _source(self, given: Input) -> Source:
        if given.output:
            return self._cases[given.output[0]].output(given.output[1])
        if mean := given.mean:
            levels = tuple(self._seal.months[mean.series][month].level for month in mean.months)
            return IndexMean(levels=levels, **dict(mean))
        if given.parameter is not None:
            return self._seal.parameters[given.parameter]
        if given.fixed is None:
            raise ValueError("an input has no value")
        return given.fixed

    def _schedule(self, stored: SealedSchedule) -> Schedule:
        parts = tuple(
            Part(
                case=partial(self._cases.__getitem__, part.case),
                **part.model_dump(exclude={"case"}),
            )
            for part in stored.parts
        )
        parameters = (self._seal.parameters[position] for position in stored.parameters)
        schedule = Schedule(
            period=parse_period(self.publication.period),
            parts=parts,
            parameters={parameter.name: parameter for parameter in parameters},
            **stored.model_dump(exclude={"parts", "parameters", "rates"}),
        )
        self.rates += [
            _SealedRate(
                schedule, component, first, last, tuple(schedule.parts[n] for n in positions)
            )
            for component, first, last, positions in stored.rates
        ]
        return schedule

    def _wrong_levels(self) -> Iterator[str]:
        files = {(d.number, d.series, d.snapshot) for d in self.deliveries}
        for series, months in self._seal.months.items():
            for day, month in months.items():
                if not math.isclose(month.level, _level(month), rel_tol=TOLERANCE):
                    yield (
                        f"{series} {day:%Y-%m} is stored as {month.level!r}, but its observations "
                        f"give {_level(month)!r}."
                    )
                if not files.issuperset((o.delivery, o.series, o.snapshot) for o in month.behind):
                    yield f"{series} {day:%Y-%m} rests on a file that is not listed."

    def _wrong_figures(self) -> Iterator[str]:
        for name in sorted(self.figures.keys() | self.publication.figures.keys()):
            stated, found = self.publication.figures[name], self.figures[name].number
            if not math.isclose(stated, found, rel_tol=TOLERANCE, abs_tol=1e-12):
                yield f"{name} is published as {stated!r}, but its calculation gives {found!r}."

    def _wrong_rates(self) -> Iterator[str]:
        for label, frozen, rate in matched(self.publication.rates, self.rates):
            if frozen is None:
                yield f"{label} is in the calculation, but not among the published rates."
            elif rate is None:
                yield f"{label} is published, but is not in the calculation."
            elif change := disagreement(frozen, rate):
                yield f"{label} is published as {change[0]}, but its calculation gives {change[1]}."
            elif frozen.in_force != rate.schedule.in_force:
                yield f"{label} is in force in only one of the rates and the calculation."


def _level(month: Month) -> float:
    level = 1.0
    for (_, role), found in groupby(month.behind, key=lambda o: (o.position, o.role)):
        group = list(found)
        mean = math.fsum(o.weight * o.value for o in group) / math.fsum(o.weight for o in group)
        level = level / mean if role == "old base" else level * mean
    return level


def matched(
    published: Sequence[FrozenRate], rates: Sequence[Rate]
) -> Iterator[tuple[str, FrozenRate | None, Rate | None]]:
    """Each rate of either side with its label, beside the other side's or None."""
    left = {tuple(rate.key[name] for name in FrozenRate.KEY): rate for rate in rates}
    for frozen in published:
        rate = left.pop(frozen.key, None)
        yield rate.label if rate else " ".join(map(str, frozen.key)), frozen, rate
    yield from ((rate.label, None, rate) for rate in left.values())


def disagreement(frozen: FrozenRate, rate: Rate) -> tuple[str, str] | None:
    """The two figures that differ: the payable ones, or else those before rounding."""
    if frozen.rate != rate.payable:
        return str(frozen.rate), str(rate.payable)
    if math.isclose(frozen.formula_rate, rate.unrounded, rel_tol=TOLERANCE, abs_tol=1e-12):
        return None
    return f"{frozen.formula_rate:.12g} before rounding", f"{rate.unrounded:.12g}"
