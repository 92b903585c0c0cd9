"""Each cost-plus order's tariffs: every band and subsidy level, in both readings."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from feedin.inputs.parameters import required, split
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.cost_plus.formulas import METHOD
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, Fixed, Source


@cached_per_snapshot
def order_case(
    snapshot: InputSnapshot, year: int, order: str, band: str, subsidy: float, reading: str
) -> Case:
    parameters, settings = split(
        METHOD, snapshot.parameters.values(METHOD, snapshot.day_of(year), band, order)
    )
    inputs: dict[str, Source] = {
        "currency": Fixed(snapshot.parameters.currency(METHOD, order), "That of the order"),
        **parameters,
        "subsidy_share": Fixed(subsidy, "One of the order's subsidy levels"),
        "reading": Fixed(reading, "Both readings are tabulated"),
    }
    label = f"cost-plus {year}, {order} {band} kW, subsidy {subsidy:.0%}, {reading}"
    return Case(METHOD, label, inputs, settings)


def first_years(snapshot: InputSnapshot) -> Iterator[int]:
    for order in snapshot.parameters.orders(METHOD):
        yield from (day.year for day in snapshot.parameters.starts(METHOD, "project_years", order))


def order_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    day = snapshot.day_of(year)
    for order in snapshot.parameters.orders(METHOD):
        for band in snapshot.parameters.scopes(METHOD, day, order):
            values = snapshot.parameters.values(METHOD, day, band, order)
            chosen: dict[str, Any] = {
                **METHOD.defaults,
                **{name: value.value for name, value in values.items()},
            }
            last = required(values, "project_years", f"cost-plus order {order}").whole
            levels = chosen.get("subsidy_levels", [float(chosen["subsidy_share"])])
            for subsidy, reading in product(levels, METHOD.quantities["reading"].choices):
                case = partial(order_case, snapshot, year, order, band, subsidy, reading)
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
