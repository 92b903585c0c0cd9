"""Each cost-plus order's tariffs: every band and subsidy level, in both readings."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from feedin.basis.basis import Basis, once
from feedin.basis.parameters import required, split
from feedin.basis.schedules import Part, Schedule
from feedin.methods.cost_plus.formulas import METHOD
from feedin.model.case import Case, Fixed, Source


@once
def order_case(
    basis: Basis, year: int, order: str, band: str, subsidy: float, reading: str
) -> Case:
    parameters, settings = split(
        METHOD, basis.parameters.values(METHOD, basis.day_of(year), band, order)
    )
    inputs: dict[str, Source] = {
        "currency": Fixed(basis.parameters.currency(METHOD, order), "That of the order"),
        **parameters,
        "subsidy_share": Fixed(subsidy, "One of the order's subsidy levels"),
        "reading": Fixed(reading, "Both readings are tabulated"),
    }
    label = f"cost-plus {year}, {order} {band} kW, subsidy {subsidy:.0%}, {reading}"
    return Case(METHOD, label, inputs, settings)


def first_years(basis: Basis) -> Iterator[int]:
    for order in basis.parameters.orders(METHOD):
        yield from (day.year for day in basis.parameters.starts(METHOD, "project_years", order))


def order_schedules(basis: Basis, year: int) -> Iterator[Schedule]:
    day = basis.day_of(year)
    for order in basis.parameters.orders(METHOD):
        for band in basis.parameters.scopes(METHOD, day, order):
            values = basis.parameters.values(METHOD, day, band, order)
            chosen: dict[str, Any] = {
                **METHOD.defaults,
                **{name: value.value for name, value in values.items()},
            }
            last = required(values, "project_years", f"cost-plus order {order}").whole
            levels = chosen.get("subsidy_levels", [float(chosen["subsidy_share"])])
            for subsidy, reading in product(levels, METHOD.quantities["reading"].choices):
                case = partial(order_case, basis, year, order, band, subsidy, reading)
                yield Schedule(
                    year,
                    METHOD.name,
                    chosen.get("technology_name", "rooftop_solar"),
                    band,
                    "-".join(filter(None, (order, f"subsidy-{subsidy * 100:g}"))),
                    (Part("tariff", 1, last, case),),
                    values,
                    reading,
                    in_force=reading == chosen["reading"],
                )
