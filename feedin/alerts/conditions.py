"""Finds the states of a workspace that call for a person, and words an alert for each."""

from collections.abc import Iterator
from contextlib import suppress

from feedin import periods
from feedin.alerts import published
from feedin.catalogue import Catalogue
from feedin.decisions import archive
from feedin.decisions.differences import differences
from feedin.errors import FeedinError
from feedin.estimates.rates import methods_of, previous_period, rates_of
from feedin.estimates.result_tables import COMBINED_RATE_TABLES, newest_periods
from feedin.estimates.series_status import STALE, series_status
from feedin.ingest.quality import finding_lines
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.periods import Period, Quarter
from feedin.store.alert import Alert
from feedin.store.ledger import Ledger
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder

_MOST_FAILURES_LISTED = 3
_MOST_MOVES_LISTED = 12


def current_alerts(workspace: WorkspaceFolder) -> Iterator[Alert]:
    """Yield an alert for everything that calls for a person today, even if it was raised before."""
    snapshot = load_snapshot(workspace, periods.today())
    ledger = Ledger.read(workspace)
    yield from quarantine_alerts(ledger)
    yield from stale_series_alerts(snapshot, ledger)
    yield from tariff_alerts(snapshot, ledger, Settings.load(workspace.home).alerts.tariff_move)
    yield from published.revised_data_alerts(snapshot, ledger)
    yield from published.corrected_code_alerts(ledger)


def failed_run(cause: str) -> Alert:
    """Return the alert for a run that failed.

    Its key holds the month, so a failure that lasts or comes back is raised again each month.
    """
    return Alert(
        kind="failed run",
        key=f"{periods.today():%Y-%m} {cause}",
        title="a run failed",
        happened=cause,
        action="Mend the cause and run `feedin refresh`. `feedin ui` has the run's log.",
    )


def quarantine_alerts(ledger: Ledger) -> Iterator[Alert]:
    """Yield an alert for each file that failed validation and awaits a decision."""
    for delivery in ledger.in_state("quarantined"):
        number = delivery.number
        failures = finding_lines(delivery, "failure", _MOST_FAILURES_LISTED)
        summary = f"{delivery.origin} failed validation and feeds nothing."
        yield Alert(
            kind="quarantine",
            key=str(number),
            title=f"a file of {delivery.series} is in quarantine",
            happened="\n".join([summary, *failures]),
            action=(
                f'Ingest a corrected file, and run `feedin withdraw {number} --reason "..."`. '
                f'If this one is right, run `feedin accept {number} --reason "..."`.'
            ),
        )


def stale_series_alerts(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Alert]:
    """Yield an alert for each series whose newest value is older than the catalogue allows."""
    for status in series_status(snapshot, ledger):
        if status["state"] == STALE:
            name = status["series"]
            yield Alert(
                kind="stale series",
                key=f"{name} {status['last']}",
                title=f"{name} is stale",
                happened=f"The newest value of {name} is {status['age_days']} days old.",
                action=_how_to_update(snapshot.catalogue, name),
            )


def _how_to_update(catalogue: Catalogue, name: str) -> str:
    routes = [route for route in catalogue.routes.values() if name in route.series]
    if not routes or not all(route.only_within for route in routes):
        return f"Run `feedin fetch {name}`, or ingest a newer file."
    action = f"Run `feedin fetch {name}` inside {routes[0].only_within}, or ingest a newer file."
    if stand_in := catalogue[name].stand_in:
        action += f" Until then {stand_in} stands in."
    return action


def tariff_alerts(
    snapshot: InputSnapshot, ledger: Ledger, move_threshold: float
) -> Iterator[Alert]:
    """Yield the methods' own alerts, and one for each period in which a rate moves far.

    `move_threshold` is a fraction of the previous period's rate.
    """
    for period in _watched_periods(snapshot):
        cases = cases_of(_computable_rates(snapshot, period))
        for methodology in installed():
            yield from methodology.alerts(snapshot, period, cases)
        # A publication that cannot be read has its own alert, in `published`.
        with suppress(FeedinError):
            yield from _tariff_move_alerts(snapshot, ledger, period, move_threshold)


def _watched_periods(snapshot: InputSnapshot) -> Iterator[Period]:
    """History is not news, so yield each cadence's newest period, and any under way or to come."""
    from_now_on = periods.Window(first=Quarter.of(snapshot.as_of))
    for table in COMBINED_RATE_TABLES.values():
        for position, period in enumerate(newest_periods(snapshot, table)):
            if position > 0 and period not in from_now_on:
                break
            yield period


def _computable_rates(snapshot: InputSnapshot, period: Period) -> list[Rate]:
    """A method that cannot be computed is the refresh's to report, and hides no other."""
    rates = []
    for method in methods_of(snapshot, period):
        with suppress(FeedinError):
            method_rates = rates_of(snapshot, period, method)
            for case in cases_of(method_rates):
                # Raises if the method fails on these inputs.
                case.sheet.results()
            rates += method_rates
    return rates


def _published_or_computed(snapshot: InputSnapshot, ledger: Ledger, period: Period) -> list[Rate]:
    sealed = archive.open_current(ledger, period)
    return sealed.rates if sealed else _computable_rates(snapshot, period)


def _tariff_move_alerts(
    snapshot: InputSnapshot, ledger: Ledger, period: Period, threshold: float
) -> Iterator[Alert]:
    previous = previous_period(period)
    before = _published_or_computed(snapshot, ledger, previous)
    after = _published_or_computed(snapshot, ledger, period)
    moves = [
        f"{difference.after.label}: {difference.before.payable} to {difference.after.payable}"
        for difference in differences(before, after)
        if abs(difference.change) > threshold * float(difference.before.payable)
    ]
    if not moves:
        return
    lines = moves[:_MOST_MOVES_LISTED]
    if len(moves) > _MOST_MOVES_LISTED:
        lines.append(f"and {len(moves) - _MOST_MOVES_LISTED} more")
    yield Alert(
        kind="tariff move",
        key=f"{period} {moves}",
        title=f"a tariff moves by more than {threshold * 100:g}% in {period}",
        happened="\n".join(lines),
        action=f"Run `feedin diff {previous} {period}` to see why, before publishing.",
    )
