"""Every rate on offer in a period, whichever method sets it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from feedin.periods import Period, Quarter
from feedin.results import quarterly
from feedin.results.annual import of_2011, of_2026, orders
from feedin.results.basis import Basis, once
from feedin.results.schedules import Rate, Schedule, cases_of
from feedin.store.database import Row

SCHEDULES: dict[str, Callable[[Basis, Any], Iterable[Schedule]]] = {
    "rooftop": quarterly.rooftop_schedules,
    "ncre-2011": of_2011.ncre_schedules,
    "plant-2026": of_2026.plant_schedules,
    "prosumer-2026": of_2026.prosumer_schedules,
    "bess-2026": of_2026.bess_schedules,
    "cost-plus": orders.order_schedules,
}
ANNUAL_METHODS = tuple(name for name in SCHEDULES if name != "rooftop")


@once
def schedules(basis: Basis, method: str, period: Period) -> list[Schedule]:
    return list(SCHEDULES[method](basis, period))


def methods_of(period: Period) -> tuple[str, ...]:
    return ("rooftop",) if isinstance(period, Quarter) else ANNUAL_METHODS


def rates_of(basis: Basis, period: Period, method: str | None = None) -> list[Rate]:
    offered = (schedules(basis, n, period) for n in methods_of(period) if method in (None, n))
    return [rate for found in offered for schedule in found for rate in schedule.rates()]


def rate_row(basis: Basis, rate: Rate) -> Row:
    return {
        **rate.key,
        "rate": rate.payable,
        "formula_rate": rate.unrounded,
        "in_force": rate.schedule.in_force,
        **basis.provenance(*cases_of([rate])),
    }


def annual_rows(method: str, basis: Basis, year: int) -> Iterator[Row]:
    return ({"year": year, **rate_row(basis, rate)} for rate in rates_of(basis, year, method))
