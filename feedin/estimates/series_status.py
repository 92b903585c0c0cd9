"""Coverage and staleness of each series."""

from collections.abc import Iterator
from datetime import date

from feedin.catalogue import Series
from feedin.estimates.result_tables import compute, periods_of, result_tables
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.periods import Quarter, month_end, months_from
from feedin.records import Row
from feedin.store.ledger import Ledger


def series_status(snapshot: InputSnapshot, ledger: Ledger) -> list[Row]:
    return [_status(snapshot, ledger, series) for series in snapshot.catalogue]


def _status(snapshot: InputSnapshot, ledger: Ledger, series: Series) -> Row:
    known = snapshot.vintages.known(series.name)
    months = snapshot.monthly.get(series.name, {})
    newest = max(map(_current_until, known), default=None)
    age = max((snapshot.as_of - newest).days, 0) if newest else None
    if age is None:
        state = "absent"
    elif series.last_month:
        state = "closed" if series.last_month in months else "cannot link"
    else:
        limit = series.stale_after_days
        state = "stale" if limit is not None and age > limit else "current"
    return {
        "series": series.name,
        "first": min(months, default=None),
        "last": max(months, default=None),
        "months": len(months),
        "state": state,
        "age_days": None if series.last_month else age,
        "stand_in": series.stand_in if state in ("absent", "stale") else None,
        "quarantined": len(ledger.in_state("quarantined", series=series.name)),
        "sample": snapshot.sample,
    }


def holes(snapshot: InputSnapshot) -> Iterator[str]:
    """A series can be current at its end, and still lack a month that results need."""
    for series in snapshot.catalogue:
        months = snapshot.monthly.get(series.name)
        if not months or series.frequency != "monthly" or series.sparse:
            continue
        span = months_from(min(months), max(months))
        if missing := [month for month in span if month not in months]:
            yield f"Gap: {snapshot.lack(series.name, missing)}."


def _current_until(observation: Row) -> date:
    if observation["frequency"] == "monthly":
        return month_end(observation["period"])
    day: date = observation["confirmed_on" if observation["frequency"] == "step" else "period"]
    return day


def waiting_for(snapshot: InputSnapshot) -> str:
    """Why the quarter after the last computable one must wait."""
    result_table = result_tables(installed())[installed().lead.asset]
    until = Quarter.of(snapshot.as_of).shifted(1).start
    reason = ""
    for quarter in reversed(periods_of(snapshot, "quarterly", until)):
        gaps = compute(snapshot, result_table, [quarter]).gaps
        if not gaps:
            return reason
        reason = f"{quarter} waits: {gaps[quarter]}"
    current = Quarter.of(snapshot.as_of)
    cause = compute(snapshot, result_table, [current]).gaps.get(current)
    return f"No quarter can be computed. {current}: {cause}"
