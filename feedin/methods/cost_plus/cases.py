"""Each cost-plus order's tariffs: every band and subsidy level, in both readings."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from feedin.inputs.parameters import inputs_and_settings, required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.cost_plus.formulas import METHOD
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, Fixed, Source


@cached_per_snapshot
def order_case(
    snapshot: InputSnapshot, year: int, *, order: str, band: str, subsidy: float, reading: str
) -> Case:
    """Return an order's tariff for one band, subsidy (a fraction of capital) and reading."""
    values = snapshot.parameters.values(METHOD, snapshot.day_of(year), band, order)
    parameters, settings = inputs_and_settings(METHOD, values)
    inputs: dict[str, Source] = {
        "currency": Fixed(snapshot.parameters.currency(METHOD, order), "That of the order"),
        **parameters,
        "subsidy_share": Fixed(subsidy, "One of the order's subsidy levels"),
        "reading": Fixed(reading, "Both readings are tabulated"),
    }
    label = f"cost-plus {year}, {order} {band} kW, subsidy {subsidy:.0%}, {reading}"
    return Case(METHOD, label, inputs, settings)


def first_years(snapshot: InputSnapshot) -> Iterator[int]:
    """Yield the year in which each order begins."""
    for order in snapshot.parameters.orders(METHOD):
        yield from (day.year for day in snapshot.parameters.starts(METHOD, "project_years", order))


def order_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    """Yield a schedule for each band, subsidy level and reading of each order in force."""
    for order in snapshot.parameters.orders(METHOD):
        for band in snapshot.parameters.scopes(METHOD, snapshot.day_of(year), order):
            yield from _band_schedules(snapshot, year, order, band)


def _band_schedules(
    snapshot: InputSnapshot, year: int, order: str, band: str
) -> Iterator[Schedule]:
    parameters = snapshot.parameters.values(METHOD, snapshot.day_of(year), band, order)
    values: dict[str, Any] = METHOD.defaults | {name: p.value for name, p in parameters.items()}
    last_year = required(parameters, "project_years", f"cost-plus order {order}").whole
    subsidies = values.get("subsidy_levels", [float(values["subsidy_share"])])
    for subsidy, reading in product(subsidies, METHOD.quantities["reading"].choices):
        case = partial(
            order_case, snapshot, year, order=order, band=band, subsidy=subsidy, reading=reading
        )
        option = f"subsidy-{subsidy * 100:g}"
        yield Schedule(
            period=year,
            method=METHOD.name,
            technology=values.get("technology_name", "rooftop_solar"),
            band=band,
            option=f"{order}-{option}" if order else option,
            parts=(Part("tariff", 1, last_year, case),),
            parameters=parameters,
            reading=reading,
            in_force=reading == values["reading"],
        )
