"""Every rate that is computed for a period, whichever method sets it."""

from collections.abc import Iterator

from feedin.errors import FeedinError, MissingDataError, unknown
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.methodology import Cadence
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, Schedule, cases_of
from feedin.periods import Period, Quarter
from feedin.records import Row


def cadence_of(period: Period) -> Cadence:
    return "quarterly" if isinstance(period, Quarter) else "annual"


@cached_per_snapshot
def schedules(snapshot: InputSnapshot, method: str, period: Period) -> list[Schedule]:
    return list(installed().tariffs[method].schedules(snapshot, period))


def methods_of(snapshot: InputSnapshot, period: Period) -> list[str]:
    names = (tariff.method.name for tariff in installed().of_cadence(cadence_of(period)))
    return [name for name in names if snapshot.uses(name)]


def rates_of(snapshot: InputSnapshot, period: Period, method: str | None = None) -> list[Rate]:
    names = (name for name in methods_of(snapshot, period) if method in (None, name))
    offered = (schedule for name in names for schedule in schedules(snapshot, name, period))
    return [rate for schedule in offered for rate in schedule.rates()]


def totals_in_force(snapshot: InputSnapshot, period: Period, method: str) -> list[Rate]:
    return [rate for rate in rates_of(snapshot, period, method) if rate.is_total_in_force]


def totals_of(snapshot: InputSnapshot, period: Period) -> tuple[list[Rate], list[str]]:
    """The total rates in force, and why any method has none."""
    found, lacking = list[Rate](), list[MissingDataError]()
    notes = []
    for method in methods_of(snapshot, period):
        try:
            own = totals_in_force(snapshot, period, method)
            cases_of(own)
            found += own
        except MissingDataError as error:
            lacking.append(error)
            notes.append(f"{method} is left out: {error}")
    if not found:
        raise lacking[0] if lacking else FeedinError(f"No method is in force in {period}.")
    return found, notes


def lead_schedules(snapshot: InputSnapshot, period: Period) -> dict[str, Schedule]:
    """Those of the tariff that is shown first, by band."""
    found = schedules(snapshot, installed().lead.method.name, period)
    return {schedule.band: schedule for schedule in found}


def lead_schedule(snapshot: InputSnapshot, period: Period, band: str, where: str = "") -> Schedule:
    if band not in (found := lead_schedules(snapshot, period)):
        raise unknown("tariff_band", band, found, where)
    return found[band]


def rate_row(snapshot: InputSnapshot, rate: Rate) -> Row:
    schedule = rate.schedule
    return {
        **rate.key,
        "rate": rate.payable,
        "formula_rate": rate.unrounded,
        "in_force": rate.schedule.in_force,
        "offered_as": installed().offered_as(schedule.method, schedule.band, schedule.option),
        "apart": installed().is_apart(schedule.method),
        **snapshot.provenance(*cases_of([rate])).columns(),
    }


def period_rows(method: str, snapshot: InputSnapshot, period: Period) -> Iterator[Row]:
    when = {"year": period} if isinstance(period, int) else {"quarter": str(period)}
    return (when | rate_row(snapshot, rate) for rate in rates_of(snapshot, period, method))
