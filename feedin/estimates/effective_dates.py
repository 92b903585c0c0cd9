"""Rates that begin on a day inside their period, on inputs that end with a month of their own."""

from dataclasses import replace
from datetime import date

from feedin.errors import FeedinError, MissingDataError
from feedin.estimates.rates import cadence_of, rates_of
from feedin.inputs.snapshot import EffectiveDate, InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import cases_of
from feedin.periods import Period, Quarter, add_months, first_day, last_day, months_from

# A month's figures are out by the start of the next but one.
USUAL_LAG_MONTHS = 2


@cached_per_snapshot
def with_effective_date(
    snapshot: InputSnapshot, period: Period, day: date, inputs_to: date | None = None
) -> InputSnapshot:
    """Return a snapshot in which the period's rates use the parameters in force on `day`.

    `inputs_to` is the last month of inputs. Without it, a quarter keeps its usual lag, and a year
    takes the newest month that is due by that day and that the data allow.
    """
    if not first_day(period) <= day <= last_day(period):
        raise FeedinError(f"{day} is not in {period}. Name the period in which the rates begin.")
    if inputs_to and inputs_to >= day.replace(day=1):
        raise FeedinError(f"{inputs_to:%Y-%m} has not ended by {day}. Give an earlier month.")
    if inputs_to or isinstance(period, Quarter):
        return replace(snapshot, effective_date=EffectiveDate(period, day, inputs_to))

    usual_last_month = date(period - 1, 12, 1)
    newest_due = max(add_months(day, -USUAL_LAG_MONTHS), usual_last_month)
    for month in reversed(months_from(usual_last_month, newest_due)):
        candidate = replace(snapshot, effective_date=EffectiveDate(period, day, month))
        if _has_every_input(candidate, period):
            break
    # If no month has its data, this is the usual one, whose rates will say what is missing.
    return candidate


def _has_every_input(snapshot: InputSnapshot, year: int) -> bool:
    try:
        # Building the cases reads their series.
        cases_of(rates_of(snapshot, year))
    except MissingDataError:
        return False
    return True


def late_parameter_notes(snapshot: InputSnapshot, period: Period) -> list[str]:
    """Return a note for each of the user's parameter sets that begins too late for a period.

    Such a set begins inside the period, but after the day that the period's rates are set on.
    """
    day = snapshot.day_of(period)
    notes = [
        f"{parameter.file} begins on {parameter.start}, so the rates of {period} from {day} do "
        "not use it. For rates from that day, run "
        f"`feedin publish {period} --effective-from {parameter.start} --dry-run`."
        for tariff in installed().of_cadence(cadence_of(period))
        for parameter in snapshot.parameters.set_by_user(tariff.method)
        if day < parameter.start <= last_day(period)
    ]
    return list(dict.fromkeys(notes))


def current_late_parameter_notes(snapshot: InputSnapshot) -> list[str]:
    """Return a note for each parameter set that begins too late for this quarter or this year."""
    today = snapshot.as_of
    return late_parameter_notes(snapshot, Quarter.of(today)) + late_parameter_notes(
        snapshot, today.year
    )
