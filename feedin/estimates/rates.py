"""Every rate that is computed for a period, whichever method sets it."""

from collections.abc import Iterator

from feedin.errors import FeedinError, MissingDataError, unknown_name
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.methodology import Cadence
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, Schedule, cases_of
from feedin.periods import Period, Quarter
from feedin.records import Row


def cadence_of(period: Period) -> Cadence:
    """Return "quarterly" for a quarter, and "annual" for a year."""
    return "quarterly" if isinstance(period, Quarter) else "annual"


def previous_period(period: Period) -> Period:
    """Return the quarter before a quarter, or the year before a year."""
    return period.shifted(-1) if isinstance(period, Quarter) else period - 1


@cached_per_snapshot
def schedules(snapshot: InputSnapshot, method: str, period: Period) -> list[Schedule]:
    """Return a method's schedule for each technology, band and option. Empty if not in force."""
    return list(installed().tariffs[method].schedules(snapshot, period))


def methods_of(snapshot: InputSnapshot, period: Period) -> list[str]:
    """Return the names of the workspace's methods that set rates at this period's cadence."""
    names = (tariff.method.name for tariff in installed().of_cadence(cadence_of(period)))
    return [name for name in names if snapshot.uses(name)]


def rates_of(snapshot: InputSnapshot, period: Period, method: str | None = None) -> list[Rate]:
    """Return a period's components and totals, of one method or of all.

    A rate is computed when its value is first read, so missing data may raise only then.
    """
    rates: list[Rate] = []
    for name in methods_of(snapshot, period):
        if method is None or name == method:
            for schedule in schedules(snapshot, name, period):
                rates += schedule.rates()
    return rates


def totals_in_force(snapshot: InputSnapshot, period: Period, method: str) -> list[Rate]:
    """Return a method's total rates, without their components or the readings not in force."""
    return [rate for rate in rates_of(snapshot, period, method) if rate.is_total_in_force]


def totals_of(snapshot: InputSnapshot, period: Period) -> tuple[list[Rate], list[str]]:
    """Return the total rates in force of each method that has its data, and a note for the rest.

    Raises if no method has any.
    """
    totals: list[Rate] = []
    errors: dict[str, MissingDataError] = {}
    for method in methods_of(snapshot, period):
        try:
            method_totals = totals_in_force(snapshot, period, method)
            # Building the cases reads their series.
            cases_of(method_totals)
        except MissingDataError as error:
            errors[method] = error
        else:
            totals += method_totals
    if totals:
        return totals, [f"{method} is left out: {error}" for method, error in errors.items()]
    if errors:
        raise next(iter(errors.values()))
    raise FeedinError(f"No method is in force in {period}.")


def lead_schedules(snapshot: InputSnapshot, period: Period) -> dict[str, Schedule]:
    """Return the schedules of the headline tariff, which reports show first, by band."""
    method = installed().headline_tariff.method.name
    return {schedule.band: schedule for schedule in schedules(snapshot, method, period)}


def lead_schedule(snapshot: InputSnapshot, period: Period, band: str, where: str = "") -> Schedule:
    """Return the headline tariff's schedule for a band. `where` opens the error if it has none."""
    by_band = lead_schedules(snapshot, period)
    if band not in by_band:
        raise unknown_name("tariff_band", band, by_band, where)
    return by_band[band]


def rate_row(snapshot: InputSnapshot, rate: Rate) -> Row:
    """Return a rate's row of a tariff table, with its caveats but without its period."""
    schedule = rate.schedule
    return {
        **rate.key,
        "rate": rate.payable,
        "formula_rate": rate.unrounded,
        "in_force": schedule.in_force,
        "offered_as": installed().offered_as(schedule.method, schedule.band, schedule.option),
        "apart": installed().is_other_regulators(schedule.method),
        **snapshot.provenance(*cases_of([rate])).columns(),
    }


def period_rows(method: str, snapshot: InputSnapshot, period: Period) -> Iterator[Row]:
    """Return one method's rows of the tariff table for a period."""
    period_column = {"year": period} if isinstance(period, int) else {"quarter": str(period)}
    return (period_column | rate_row(snapshot, rate) for rate in rates_of(snapshot, period, method))
