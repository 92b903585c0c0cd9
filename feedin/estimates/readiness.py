"""Whether the months that a period's rates need are in, and which assumptions matter most."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from typing import NamedTuple

from feedin.catalogue import ANNUAL_RATE_UNIT, Series
from feedin.errors import FeedinError, MissingDataError
from feedin.estimates.assumptions import assumption_rows
from feedin.estimates.rates import methods_of, totals_in_force
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import cases_of
from feedin.model.case import IndexMean
from feedin.periods import Months, Period, month_end
from feedin.records import Row

# The states of a month.
HERE = "here"
PROVISIONAL = "provisional"
STOOD_IN = "stood in"
MISSING = "missing"
_BEST_TO_WORST = (HERE, PROVISIONAL, STOOD_IN, MISSING)

# The columns of a month's row, and the further ones of an assumed parameter's.
COLUMNS = ("kind", "series", "month", "state", "stand_in", "publisher", "due")
ASSUMPTION_COLUMNS = ("method", "name", "value", "unit", "effect", "tried", "source")

# Serves for a series with no data at all. It is plausible as an index and as a per cent.
_PLACEHOLDER_LEVEL = 10.0


class _RequestedMean(NamedTuple):
    mean: IndexMean
    # False if the nearest levels had to serve for missing months.
    is_complete: bool


@dataclass(frozen=True, eq=False)
class GapFillingSnapshot(InputSnapshot):
    """Records each mean that is asked for, and lets the nearest level serve for a missing month.

    A method then runs to its end, and so shows every month that it needs, not just the first gap.
    """

    requested: list[_RequestedMean] = field(default_factory=list)

    @classmethod
    def of(cls, snapshot: InputSnapshot) -> "GapFillingSnapshot":
        """Return one with the same inputs as the snapshot, and a cache of its own."""
        return cls(**{f.name: getattr(snapshot, f.name) for f in fields(snapshot) if f.init})

    def _stored_means(self, wanted: str, spans: Sequence[Months]) -> list[IndexMean]:
        try:
            means = super()._stored_means(wanted, spans)
            is_complete = True
        except MissingDataError:
            means = [self._mean_of_nearest_levels(wanted, span) for span in spans]
            is_complete = False
        self.requested.extend(_RequestedMean(mean, is_complete) for mean in means)
        return means

    def _mean_of_nearest_levels(self, wanted: str, span: Months) -> IndexMean:
        entry = self.catalogue.get(wanted)
        series = entry.stand_in if entry and entry.stand_in else wanted
        levels = self.monthly.get(series) or {date.min: _PLACEHOLDER_LEVEL}

        def nearest_level(month: date) -> float:
            return levels[min(levels, key=lambda known: abs(known - month))]

        return IndexMean(
            series=series,
            requested_series=wanted,
            months=span,
            levels=tuple(nearest_level(month) for month in span),
            per_cent=entry is not None and entry.unit == ANNUAL_RATE_UNIT,
        )


def readiness(snapshot: InputSnapshot, period: Period) -> tuple[list[Row], list[Row]]:
    """Return a row for each series and month that a period needs, and one for each assumption.

    The assumed parameters that move a rate most come first.
    """
    filled = GapFillingSnapshot.of(snapshot)
    totals_by_method = {
        method: totals_in_force(filled, period, method) for method in methods_of(snapshot, period)
    }
    if not any(totals_by_method.values()):
        raise FeedinError(f"No method is in force in {period}.")
    for totals in totals_by_method.values():
        # Building the cases requests their means.
        cases_of(totals)
    month_rows = _month_rows(snapshot, filled.requested)

    assumptions: list[Row] = []
    for method, totals in totals_by_method.items():
        assumptions += assumption_rows(filled, period, method, totals)
    assumptions.sort(key=lambda row: -1 if row["effect"] is None else row["effect"], reverse=True)
    return month_rows, assumptions


def _month_rows(snapshot: InputSnapshot, requests: list[_RequestedMean]) -> list[Row]:
    """A month that several means need takes the worst of its states."""
    rows: dict[tuple[str, date], list[Row]] = {}
    for request in requests:
        for month in request.mean.span:
            row = _month_row(snapshot, request, month)
            rows.setdefault((request.mean.requested_series, month), []).append(row)
    return [
        max(rows[key], key=lambda row: _BEST_TO_WORST.index(row["state"])) for key in sorted(rows)
    ]


def _month_row(snapshot: InputSnapshot, request: _RequestedMean, month: date) -> Row:
    name = request.mean.requested_series
    entry = _catalogue_entry(snapshot, name, month)
    state, stand_in = _state_and_stand_in(snapshot, request, month)
    return {
        "kind": "series",
        "series": name,
        "month": f"{month:%Y-%m}",
        "state": state,
        "stand_in": stand_in,
        "publisher": entry.publisher,
        "due": month_end(month) + timedelta(days=entry.due_after_days),
    }


def _catalogue_entry(snapshot: InputSnapshot, name: str, month: date) -> Series:
    """For a chained index, take the base on which the month is published."""
    bases = snapshot.catalogue.chains.get(name) or [snapshot.catalogue[name]]
    for base in bases:
        if base.last_month is None or month <= base.last_month:
            return base
    return bases[-1]


def _state_and_stand_in(
    snapshot: InputSnapshot, request: _RequestedMean, month: date
) -> tuple[str, str | None]:
    mean = request.mean
    uses_stand_in = mean.series != mean.requested_series
    if month in snapshot.monthly.get(mean.requested_series, {}):
        marks = snapshot.vintages.provisional_or_filled.get(mean.requested_series, {}).get(month)
        if marks:
            rule = f"rule '{marks['filled_by']}'" if marks["filled_by"] else None
            return (PROVISIONAL if marks["provisional"] else STOOD_IN), rule
    elif uses_stand_in and month in snapshot.monthly.get(mean.series, {}):
        return STOOD_IN, mean.series
    else:
        # An irregular series need not have a figure for every month of its span.
        can_be_skipped = request.is_complete and bool(mean.requested_months)
        if not can_be_skipped:
            return MISSING, None
    # With a stand-in, the month is here, but of no use until the other months of its ratio are.
    return HERE, (mean.series if uses_stand_in and request.is_complete else None)
