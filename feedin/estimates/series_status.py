"""Each series' coverage and age, and what the next quarter is waiting for.

`series_state` alone decides whether a series is stale. `feedin status`, the report, the alert and
the pipeline's check all read its answer, in the rows of `series_status`.
"""

from collections.abc import Collection, Iterator
from datetime import date

from feedin.catalogue import Series
from feedin.estimates.result_tables import compute, periods_of, result_tables
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.periods import Quarter, month_end, months_from
from feedin.records import Row
from feedin.store.ledger import Ledger

# The states of a series.
ABSENT = "absent"
CURRENT = "current"
STALE = "stale"
# An old base of a chained index, with or without the last month, which links it to the next base.
CLOSED = "closed"
CANNOT_LINK = "cannot link"


def series_state(series: Series, age_days: int | None, months: Collection[date]) -> str:
    """Return whether a series is absent, current, stale, closed or cannot be linked.

    Args:
        series: Its entry in the catalogue.
        age_days: The days since the end of its newest observation, or None if it has none.
        months: The months for which it has a level.
    """
    if age_days is None:
        return ABSENT
    if series.last_month:
        return CLOSED if series.last_month in months else CANNOT_LINK
    if series.stale_after_days is not None and age_days > series.stale_after_days:
        return STALE
    return CURRENT


def series_status(snapshot: InputSnapshot, ledger: Ledger) -> list[Row]:
    """Return a row for each series of the catalogue: its months, state, age and held files."""
    return [_status_row(snapshot, ledger, series) for series in snapshot.catalogue]


def _status_row(snapshot: InputSnapshot, ledger: Ledger, series: Series) -> Row:
    months = snapshot.monthly.get(series.name, {})
    age_days = _age_days(snapshot, series)
    state = series_state(series, age_days, months)
    return {
        "series": series.name,
        "first": min(months, default=None),
        "last": max(months, default=None),
        "months": len(months),
        "state": state,
        "age_days": None if series.last_month else age_days,
        "stand_in": series.stand_in if state in (ABSENT, STALE) else None,
        "quarantined": len(ledger.in_state("quarantined", series=series.name)),
        "sample": snapshot.sample,
    }


def _age_days(snapshot: InputSnapshot, series: Series) -> int | None:
    observations = snapshot.vintages.known(series.name)
    if not observations:
        return None
    newest = max(_last_day_covered(observation) for observation in observations)
    return max((snapshot.as_of - newest).days, 0)


def _last_day_covered(observation: Row) -> date:
    day: date = observation["period"]
    if observation["frequency"] == "monthly":
        day = month_end(day)
    elif observation["frequency"] == "step":
        # A price that changes in steps is known to hold until it was last confirmed.
        day = observation["confirmed_on"]
    return day


def gap_notes(snapshot: InputSnapshot) -> Iterator[str]:
    """Yield a note for each monthly series that lacks a month between its first and its last."""
    for series in snapshot.catalogue:
        months = snapshot.monthly.get(series.name)
        if not months or series.frequency != "monthly" or series.sparse:
            continue
        span = months_from(min(months), max(months))
        if missing := [month for month in span if month not in months]:
            yield f"Gap: {snapshot.describe_missing(series.name, missing)}."


def waiting_for(snapshot: InputSnapshot) -> str:
    """Return why the first quarter after the headline tariff's newest cannot be computed yet.

    It is "" if even next quarter can be computed.
    """
    headline_table = result_tables(installed())[installed().headline_tariff.asset]
    this_quarter = Quarter.of(snapshot.as_of)
    reason = ""
    for quarter in reversed(periods_of(snapshot, "quarterly", this_quarter.shifted(1).start)):
        gaps = compute(snapshot, headline_table, [quarter]).gaps
        if not gaps:
            return reason
        reason = f"{quarter} waits: {gaps[quarter]}"
    cause = compute(snapshot, headline_table, [this_quarter]).gaps.get(this_quarter)
    return f"No quarter can be computed. {this_quarter}: {cause}"
