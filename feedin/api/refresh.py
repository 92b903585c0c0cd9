"""Brings the warehouse up to date. If nothing has changed, it does so without loading Dagster."""

from datetime import date

from feedin import periods
from feedin.api.answer import Answer
from feedin.api.arguments import Day, past_day
from feedin.api.handle import WorkspaceHandle
from feedin.api.latest_rates import latest_tariffs, show_current_offers
from feedin.api.warehouse import run_query
from feedin.progress import Progress
from feedin.store import freshness
from feedin.store.workspace import WorkspaceFolder
from feedin.tables.validator import helper_process


def refresh(
    workspace: WorkspaceHandle,
    first: str | None = None,
    last: str | None = None,
    *,
    as_of: Day = None,
    offline: bool = False,
) -> Answer:
    """Download the series, ingest the files in inbox/, and recompute the warehouse's tables.

    Args:
        first: The first quarter to recompute, such as "2023Q1". By default, the first possible.
        last: The last quarter to recompute. By default, the last possible.
        as_of: Use only the data and settings that were known on this day. By default, today.
        offline: Download nothing.

    Returns:
        The newest quarter's estimated tariffs, with a note of all that the run met.

    Raises:
        FeedinError: If a download or a table failed, a file was quarantined, or the quarters
            cannot be computed. What could be done has been done.

    Example:
        >>> latest = workspace.refresh(offline=True)
        >>> latest[0]["quarter"], latest[0]["band"]
        ('2024Q2', '0-20')
    """
    notes = bring_up_to_date(
        workspace, periods.Window.between(first, last), past_day(as_of), offline=offline
    )
    return latest_rates_answer(WorkspaceFolder.open(workspace.path), notes)


def bring_up_to_date(
    workspace: WorkspaceHandle, window: periods.Window, as_of: date, *, offline: bool
) -> list[str]:
    """Run the refresh job unless it would change nothing, and return the notes to print."""
    if offline:
        folder = WorkspaceFolder.open(workspace.path)
    else:
        # A refresh that downloads needs nothing to start from.
        folder = WorkspaceFolder.open_or_start(workspace.path)

    is_whole_and_current = window.is_unbounded and as_of == periods.today()
    downloads_nothing = offline or folder.sample
    if is_whole_and_current and downloads_nothing:
        notes = _notes_if_idle(folder, workspace.progress)
        if notes is not None:
            return notes

    with helper_process():
        workspace.progress("Loading Dagster")
        # Dagster takes over a second to load. Meanwhile the helper loads Great Expectations.
        from feedin.api import pipeline_runs

        outcome = pipeline_runs.launch_refresh(
            folder, as_of, window, workspace.progress, fetch=not offline
        )
    return pipeline_runs.conclude_refresh(folder, outcome, as_of, window)


def latest_rates_answer(folder: WorkspaceFolder, run_notes: list[str], hint: str = "") -> Answer:
    """Return today's offers and the newest estimates, after a run's notes and before any hint."""
    latest = latest_tariffs(folder)
    offers = show_current_offers(run_query(folder, "FROM current_offers").rows)
    notes = [*run_notes, *latest.notes, hint]
    return Answer(latest.rows, latest.columns, notes=notes, shown=[*offers, *latest.shown])


def _notes_if_idle(folder: WorkspaceFolder, progress: Progress) -> list[str] | None:
    """Return the last refresh's notes if nothing has changed since it, or else None."""
    with folder.writing(progress):
        if any(path.is_file() for path in folder.inbox.glob("*")):
            return None
        notes = freshness.notes_if_nothing_changed(folder)
    if notes is None:
        return None
    return [f"Note: {note}" for note in ("Nothing is new, so the warehouse stands.", *notes)]
