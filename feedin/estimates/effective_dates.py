"""A period's tariffs from a day inside it, on inputs that end at a cut-off of their own."""

from dataclasses import replace
from datetime import date

from feedin.errors import FeedinError, MissingDataError
from feedin.estimates.rates import cadence_of, rates_of
from feedin.inputs.snapshot import Dating, InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.periods import Period, Quarter, add_months, first_day, last_day, months_ending

# A month's figures are out by the start of the next but one.
USUAL_LAG_MONTHS = 2


@cached_per_snapshot
def dated(
    snapshot: InputSnapshot, period: Period, day: date, inputs_to: date | None = None
) -> InputSnapshot:
    """With no cut-off, a quarter keeps its lag, and a year takes the newest that the data allow."""
    if not first_day(period) <= day <= last_day(period):
        raise FeedinError(f"{day} is not in {period}. Name the period in which the rates begin.")
    if inputs_to and inputs_to >= day.replace(day=1):
        raise FeedinError(f"{inputs_to:%Y-%m} has not ended by {day}. Give an earlier month.")
    if inputs_to or isinstance(period, Quarter):
        return replace(snapshot, dating=Dating(period, day, inputs_to))
    newest = max(add_months(day, -USUAL_LAG_MONTHS), date(period - 1, 12, 1))
    for month in reversed(months_ending(newest, newest.month % 12 + 1)):
        tried = replace(snapshot, dating=Dating(period, day, month))
        if _has_its_data(tried, period):
            break
    return tried


def _has_its_data(snapshot: InputSnapshot, year: int) -> bool:
    try:
        for rate in rates_of(snapshot, year):
            _ = rate.outputs
    except MissingDataError:
        return False
    return True


def deferred(snapshot: InputSnapshot, period: Period) -> list[str]:
    """The user's parameters that begin after the day that a period's rates are set on."""
    day = snapshot.day_of(period)
    tariffs = installed().of_cadence(cadence_of(period))
    found = (p for t in tariffs for p in snapshot.parameters.own(t.method))
    late = dict.fromkeys((p.file, p.start) for p in found if day < p.start <= last_day(period))
    return [
        f"{file} begins on {start}, so the rates of {period} from {day} do not use it. For rates "
        f"from that day, run `feedin publish {period} --effective-from {start} --dry-run`."
        for file, start in late
    ]


def put_off(snapshot: InputSnapshot) -> list[str]:
    """The same, for the quarter and the year under way."""
    return [
        note
        for p in (Quarter.of(snapshot.as_of), snapshot.as_of.year)
        for note in deferred(snapshot, p)
    ]
