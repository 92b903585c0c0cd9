"""The state of a workspace: how far each series reaches, and what needs attention."""

from feedin.alerts import outbox
from feedin.api.answer import Answer
from feedin.api.handle import WorkspaceHandle
from feedin.api.latest_rates import latest_tariffs, show_current_offers
from feedin.decisions.tables import current_offer_rows
from feedin.estimates.effective_dates import current_late_parameter_notes
from feedin.estimates.series_status import gap_notes, series_status, waiting_for
from feedin.ingest import quality, rereading
from feedin.periods import parse_period
from feedin.reports.caveats import SAMPLE_NOTICE, Note
from feedin.reports.display import DisplayTable
from feedin.reports.readiness import readiness_answer
from feedin.store.ledger import Ledger

_SHOWN_COLUMNS = ("series", "first", "last", "state", "age_days", "stand_in", "quarantined")
_MOST_FAILURES_LISTED = 2


def status(workspace: WorkspaceHandle, period: str | int | None = None) -> Answer:
    """Report how far each series reaches, or whether the inputs of one period have arrived.

    Args:
        period: A quarter such as "2026Q3", or a year. Leave it out for the whole workspace.

    Returns:
        A row for each series, or for each input of the period. For the whole workspace, the notes
        name quarantined files, gaps and unsent alerts, and printing it adds the latest rates.

    Raises:
        FeedinError: If there is no workspace, or the period is not written as one.

    Example:
        >>> coverage = workspace.status().frame.set_index("series")
        >>> str(coverage.loc["usd_lkr", "last"])
        '2023-12-01'
    """
    if period is None:
        return _workspace_status(workspace)
    rows, shown, notes = readiness_answer(workspace.snapshot(), parse_period(str(period)))
    return Answer(rows, notes=notes, shown=shown)


def _workspace_status(workspace: WorkspaceHandle) -> Answer:
    snapshot = workspace.snapshot()
    ledger = workspace.ledger()
    folder = ledger.workspace
    rows = list(series_status(snapshot, ledger))
    notes: list[Note] = [*_quarantine_notes(ledger)]
    for notice in rereading.notices(ledger, snapshot.catalogue, remembered=True):
        notes.append(f"Notice: {notice}")

    offers = show_current_offers(list(current_offer_rows(snapshot, ledger)))
    shown = [*offers, DisplayTable(rows, _SHOWN_COLUMNS)]
    if folder.warehouse.exists():
        latest = latest_tariffs(folder)
        shown += ["", *latest.shown]
        notes += latest.notes
    else:
        if folder.sample:
            notes.append(SAMPLE_NOTICE)
        notes.append("There is no warehouse yet. Build it with `feedin refresh --offline`.")
    notes += [
        *gap_notes(snapshot),
        waiting_for(snapshot),
        *current_late_parameter_notes(snapshot),
        *outbox.sending_problems(folder),
    ]
    return Answer(rows, _SHOWN_COLUMNS, notes=notes, shown=shown)


def _quarantine_notes(ledger: Ledger) -> list[str]:
    notes = []
    for delivery in ledger.in_state("quarantined"):
        notes.append(
            f"\nIn quarantine: delivery {delivery.number}, {delivery.origin} as {delivery.series}"
        )
        failures = quality.finding_lines(delivery, "failure", _MOST_FAILURES_LISTED)
        notes += [f"  {failure}" for failure in failures]
    return notes
