"""A period's tariffs from a day inside it, on inputs that end at a cut-off of their own."""

from dataclasses import replace
from datetime import date

from feedin.basis.basis import Basis, Dating, once
from feedin.basis.rates import cadence_of, rates_of
from feedin.errors import FeedinError, MissingDataError
from feedin.periods import Period, Quarter, add_months, first_day, last_day, months_ending

# A month's figures are out by the start of the next but one.
USUAL_LAG_MONTHS = 2


@once
def dated(basis: Basis, period: Period, day: date, inputs_to: date | None = None) -> Basis:
    """With no cut-off, a quarter keeps its lag, and a year takes the newest that the data allow."""
    if not first_day(period) <= day <= last_day(period):
        raise FeedinError(f"{day} is not in {period}. Name the period in which the rates begin.")
    if inputs_to and inputs_to >= day.replace(day=1):
        raise FeedinError(f"{inputs_to:%Y-%m} has not ended by {day}. Give an earlier month.")
    if inputs_to or isinstance(period, Quarter):
        return replace(basis, dating=Dating(period, day, inputs_to))
    newest = max(add_months(day, -USUAL_LAG_MONTHS), date(period - 1, 12, 1))
    for month in reversed(months_ending(newest, newest.month % 12 + 1)):
        tried = replace(basis, dating=Dating(period, day, month))
        if _has_its_data(tried, period):
            break
    return tried


def _has_its_data(basis: Basis, year: int) -> bool:
    try:
        for rate in rates_of(basis, year):
            _ = rate.outputs
    except MissingDataError:
        return False
    return True


def deferred(basis: Basis, period: Period) -> list[str]:
    """The user's parameters that begin after the day that a period's rates are set on."""
    day = basis.day_of(period)
    tariffs = basis.installed.of_cadence(cadence_of(period))
    found = (p for t in tariffs for p in basis.parameters.own(t.method))
    late = dict.fromkeys((p.file, p.start) for p in found if day < p.start <= last_day(period))
    return [
        f"{file} begins on {start}, so the rates of {period} from {day} do not use it. For rates "
        f"from that day, run `feedin publish {period} --effective-from {start} --dry-run`."
        for file, start in late
    ]


def put_off(basis: Basis) -> list[str]:
    """The same, for the quarter and the year under way."""
    return [
        note for p in (Quarter.of(basis.as_of), basis.as_of.year) for note in deferred(basis, p)
    ]
