"""A whole methodology from one method and a few facts about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Literal

from feedin.errors import FeedinError
from feedin.inputs.parameter_rules import ParameterRules
from feedin.inputs.parameters import required, split
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.methodology import Methodology, Tariff, parameters_of
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, Source
from feedin.model.method import Method
from feedin.periods import Period, Quarter, add_months, first_day, first_year_from, months_ending


@dataclass(frozen=True)
class Mean:
    """The mean of a series over `months` that end `lag` months before the period begins."""

    series: str
    months: int = 12
    lag: int = 0


def tariff_method(
    method: Method,
    *,
    every: Literal["quarter", "year"] = "year",
    means: Mapping[str, Mean] | None = None,
    term: str = "contract_years",
    technology: str = "",
    unit: str = "currency/kWh",
) -> Methodology:
    """Makes `method` set a tariff: its first headline, paid in `unit` for `term` years.

    `means` fills some inputs from series, and the files in `data/` fill the rest. They give values
    for each technology or, if one `technology` is named here, for each band.
    """
    means, quarterly = dict(means or {}), every == "quarter"
    if every not in ("quarter", "year"):
        raise FeedinError(f"every is 'quarter' or 'year', not {every!r}.")
    for name in (*means, *[term] * (term not in method.settings)):
        method.quantity(name)

    @cached_per_snapshot
    def case(snapshot: InputSnapshot, period: Period, scope: str) -> Case:
        day, cut_off = snapshot.day_of(period), snapshot.cut_off(period)
        parameters, settings = split(method, snapshot.parameters.values(method, day, scope))
        inputs: dict[str, Source] = {
            name: snapshot.mean(
                m.series,
                months_ending(cut_off or add_months(first_day(period), -1 - m.lag), m.months),
            )
            for name, m in means.items()
            if name not in parameters
        }
        return Case(method, f"{method.name} {period}, {scope}", inputs | parameters, settings)

    def schedules(snapshot: InputSnapshot, period: Period) -> Iterator[Schedule]:
        for scope in snapshot.parameters.scopes(method, snapshot.day_of(period)):
            values = snapshot.parameters.values(method, snapshot.day_of(period), scope)
            years = method.defaults.get(term) if term not in values else None
            years = years or required(values, term, f"{method.name} {period}").whole
            part = Part(
                method.headline[0], 1, int(years), partial(case, snapshot, period, scope), unit=unit
            )
            place = (technology, scope) if technology else (scope, "all")
            yield Schedule(period, method.name, *place, "standard", (part,), values)

    def first_period(day: date) -> Period:
        return Quarter.first_from(day) if quarterly else first_year_from(day)

    name = method.name.replace("-", "_")
    reads = (parameters_of(name), *(mean.series for mean in means.values()))
    return Methodology(
        name,
        (method,),
        {method.name: ParameterRules("band" if technology else "technology", quarterly=quarterly)},
        (Tariff(method, "quarterly" if quarterly else "annual", schedules, reads),),
        first_periods=lambda snapshot: map(first_period, snapshot.parameters.starts(method)),
    )
