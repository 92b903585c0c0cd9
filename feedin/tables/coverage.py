"""Which periods of a result table the data allow, and what is wrong with the others."""

from datetime import date

from feedin import periods
from feedin.errors import FeedinError, RequestError
from feedin.estimates.result_tables import (
    ComputedTable,
    compute,
    describe_gaps,
    gap_span,
    periods_of,
)
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.methodology import ResultTable
from feedin.periods import Period, Quarter, Window, first_day
from feedin.records import Row
from feedin.tables.spec import Problem


def horizon() -> date:
    """Return the last day that is tried. No data reach further."""
    return date(periods.today().year + 2, 12, 31)


def rows_in_window(snapshot: InputSnapshot, result_table: ResultTable, window: Window) -> list[Row]:
    """Return the rows of every period in the window that can be computed.

    An essential table raises unless it has every period that the window's ends ask for.
    """
    computed = _compute_window(snapshot, result_table, window)
    if result_table.essential and not window.is_unbounded:
        tried = list(computed.rows) or list(computed.gaps)
        if tried:
            first = window.first or tried[0]
            last = window.last or (tried[-1] if computed.rows else first)
            lacking = {
                period: error
                for period, error in computed.gaps.items()
                if first_day(first) <= first_day(period) <= first_day(last)
            }
            if lacking:
                raise FeedinError(describe_gaps(result_table.name, lacking))
    return computed.all_rows


def missing_periods(
    snapshot: InputSnapshot, result_table: ResultTable, window: Window
) -> Problem | None:
    """Return why the table lacks a period that has begun. Waiting for late data is not serious."""
    computed = _compute_window(snapshot, result_table, window)
    if computed.faults:
        return _problem(computed.faults, serious=True)
    if not computed.rows:
        return _problem(computed.gaps, serious=result_table.essential)
    newest = first_day(list(computed.rows)[-1])
    due = {
        p: error for p, error in computed.gaps.items() if newest < first_day(p) <= snapshot.as_of
    }
    return _problem(due, serious=False)


def _compute_window(
    snapshot: InputSnapshot, result_table: ResultTable, window: Window
) -> ComputedTable:
    assert result_table.cadence
    every_period = periods_of(snapshot, result_table.cadence, horizon())
    return compute(snapshot, result_table, [period for period in every_period if period in window])


def _problem(gaps: dict[Period, FeedinError], *, serious: bool) -> Problem | None:
    if not gaps:
        return None
    first_cause = next(iter(gaps.values()))
    return Problem(str(first_cause), serious, periods=gap_span(gaps))


def require_known_data(snapshot: InputSnapshot) -> None:
    """Refuse a day before the first file was known."""
    if snapshot.deliveries and not snapshot.vintages.rows("FROM known LIMIT 1"):
        raise RequestError(
            f"No data were known on {snapshot.as_of}. Choose a later --as-of, or ingest older "
            "files with --known-on."
        )


def require_possible_quarters(snapshot: InputSnapshot, window: Window) -> None:
    """Refuse a window that ends before the first base cost, or after the horizon."""
    earliest = periods_of(snapshot, "quarterly", horizon())[0]
    assert isinstance(earliest, Quarter)
    for end in filter(None, (window.first, window.last)):
        if end < earliest:
            raise RequestError(
                f"No base-cost window covers {end}: the first opens in {earliest}. Start there, "
                "leave --from out, or add an earlier base_capital_per_kw in data/."
            )
        if end > Quarter.of(horizon()):
            raise RequestError(f"{end} is too far ahead for any data. Choose an earlier quarter.")
