"""Launches the Dagster runs that calls need, and turns what they report into notes and errors.

Importing this loads Dagster, so a caller imports it only once it knows that it must launch a run.
"""

from collections.abc import Callable
from datetime import date

from feedin.alerts import outbox
from feedin.api import receipt_notes
from feedin.api.answer import notes_only, raise_if_any
from feedin.errors import FeedinError, RequestError
from feedin.estimates.effective_dates import current_late_parameter_notes
from feedin.methods.loading import load_snapshot
from feedin.periods import Window
from feedin.progress import Progress
from feedin.store import freshness
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from pipelines import launch
from pipelines.outcome import Outcome


def launch_refresh(
    folder: WorkspaceFolder, as_of: date, window: Window, progress: Progress, *, fetch: bool
) -> Outcome:
    """Run the refresh job to its end, and return what it reported."""
    outcome = Outcome(progress)
    launch.refresh(folder, outcome, as_of, window, fetch=fetch)
    return outcome


def conclude_refresh(
    folder: WorkspaceFolder, outcome: Outcome, as_of: date, window: Window
) -> list[str]:
    """Return the notes of a finished refresh, or raise if anything in it went wrong.

    If it left nothing to do, that is recorded, so that the next refresh can be skipped.
    """
    for failure in outcome.failures:
        # An impossible request needs no account of the run, and a bug keeps its stack trace.
        if isinstance(failure, RequestError) or not isinstance(failure, FeedinError):
            raise failure

    quarantined = receipt_notes.quarantine_problems([*outcome.downloaded, *outcome.dropped])
    errors = [*quarantined, *outcome.errors, *dict.fromkeys(map(str, outcome.failures))]
    if quarantined:
        errors.append("A file is in quarantine. The results use the last good data.")

    # These hold until the workspace changes, so a refresh that is skipped repeats them.
    lasting_notes = list(outcome.warnings)
    if not outcome.failures:
        lasting_notes += current_late_parameter_notes(load_snapshot(folder, as_of))
        if not quarantined:
            lasting_notes += _notes_of_earlier_quarantine(folder)
        unsent_alerts = outbox.pending_count(folder)
        if unsent_alerts:
            lasting_notes.append(
                f"{unsent_alerts} alert(s) could not be sent, and will be tried again."
            )
        if not errors and not unsent_alerts and window.is_unbounded:
            _record_nothing_left_to_do(folder, lasting_notes, outcome.progress)

    notes = [
        *outcome.repair_notices,
        *receipt_notes.notes_of_downloads(outcome.downloaded),
        *receipt_notes.notes_of_files(outcome.dropped),
        *(f"Note: {note}" for note in [*outcome.notes, *lasting_notes]),
    ]
    raise_if_any(errors, notes_only(notes))
    return notes


def _notes_of_earlier_quarantine(folder: WorkspaceFolder) -> list[str]:
    count = len(Ledger.read(folder).in_state("quarantined"))
    return [f"{count} file(s) are still in quarantine: `feedin deliveries`."] if count else []


def _record_nothing_left_to_do(
    folder: WorkspaceFolder, lasting_notes: list[str], progress: Progress
) -> None:
    with folder.writing(progress):
        # Another process may have changed the workspace since the run freed the lock.
        if freshness.is_up_to_date(folder):
            freshness.record_notes_to_repeat(folder, lasting_notes)


def update_publication_tables(folder: WorkspaceFolder, notify: Callable[[str], object]) -> None:
    """Rebuild the warehouse's tables that show publications. Raises if a step of that fails."""
    outcome = Outcome()
    launch.show_publications(folder, outcome)
    for note in [*outcome.repair_notices, *outcome.notes]:
        notify(note)
    if outcome.failures:
        raise outcome.failures[0]
