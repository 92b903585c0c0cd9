"""A refresh: takes new data, then recomputes what reads it. Dagster is loaded only for that."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from feedin.errors import RequestError
from feedin.periods import Window, today
from feedin.progress import Progress, silent
from feedin.store import changes
from feedin.store.workspace import Workspace

if TYPE_CHECKING:
    from feedin.ingest.intake import Collected, Receipt


@dataclass
class Outcome:
    receipts: list["Receipt"] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The first of the receipts: those of the fetch, ahead of the inbox's.
    downloads: list["Receipt"] = field(default_factory=list)

    def add(self, collected: "Collected") -> None:
        self.receipts += collected.receipts
        self.notes += collected.notes
        self.errors += [f"{source}: {cause}" for source, cause in collected.failures.items()]


def refresh(
    workspace: Workspace,
    as_of: date,
    window: Window,
    progress: Progress = silent,
    *,
    offline: bool,
    in_run: bool = False,
) -> Outcome:
    """The warehouse is swapped at the end, with whatever could be computed. Failures alert."""
    outcome, usual = Outcome(), (as_of, window) == (today(), Window())
    fetching = not offline and not workspace.sample
    try:
        dropped = any(path.is_file() for path in workspace.inbox.glob("*"))
        if fetching or dropped or changes.settled_notes(workspace) is None:
            _take_new_data(workspace, progress, outcome, fetching=fetching)
        with workspace.writing(progress):
            notes = changes.settled_notes(workspace) if usual and not outcome.errors else None
            if notes is None:
                _recompute(workspace, as_of, window, progress, outcome, in_run=in_run)
            else:
                outcome.notes += ["Nothing is new, so the warehouse stands.", *notes]
    except RequestError:
        raise
    except Exception as error:
        # Whatever stopped the refresh, such as a full disk, may stop the alert too.
        with suppress(Exception), workspace.writing():
            from pipelines.recompute import alert_outside_dagster

            alert_outside_dagster(workspace, [str(error)])
        raise
    if any(receipt.state == "quarantined" for receipt in outcome.receipts):
        outcome.errors.append("A file is in quarantine. The results use the last good data.")
    return outcome


def _take_new_data(
    workspace: Workspace, progress: Progress, outcome: Outcome, *, fetching: bool
) -> None:
    from feedin.ingest.inbox import take_inbox
    from feedin.ingest.upkeep import mend
    from feedin.store.settings import Settings

    Settings.load(workspace.home)
    mend(workspace, outcome.notes.append)
    if fetching:
        from feedin.ingest.fetching.collect import fetch

        outcome.add(fetch(workspace, progress=progress))
        outcome.downloads = list(outcome.receipts)
    outcome.add(take_inbox(workspace, progress))


def _recompute(
    workspace: Workspace,
    as_of: date,
    window: Window,
    progress: Progress,
    outcome: Outcome,
    *,
    in_run: bool,
) -> None:
    progress("Loading Dagster")
    from feedin.alerts import outbox
    from feedin.alerts.conditions import failed_run
    from feedin.decisions.standing import announced_offers
    from feedin.methods.loading import load_basis
    from feedin.store import settings_history
    from feedin.store.ledger import Ledger
    from pipelines.recompute import recompute

    # Files that cannot be read are refused here, and so are never recorded.
    announced_offers(load_basis(workspace, today()))
    settings_history.record(Ledger.read(workspace))
    state, caveat = changes.fingerprint(workspace), _caveat(workspace, as_of, window)
    whole = as_of == today() and (window == Window() or changes.is_refreshed(workspace))
    outbox.record(workspace, map(failed_run, outcome.errors))
    found = recompute(workspace, as_of, window, progress, outcome.notes.append, in_run=in_run)
    outcome.errors += found.errors
    outcome.notes += found.notes
    if found.errors:
        caveat = "The last refresh had errors, so some results may be missing or old."
    changes.mark_refreshed(workspace, state, whole=whole, caveat=caveat)
    if unsent := outbox.pending(workspace):
        outcome.notes.append(f"{unsent} alert(s) could not be sent, and will be tried again.")
    elif whole and window == Window() and not found.errors and changes.is_refreshed(workspace):
        changes.mark_settled(workspace, found.notes)


def _caveat(workspace: Workspace, as_of: date, window: Window) -> str:
    if as_of != today():
        return f"The last refresh used only the data known on {as_of}."
    if window != Window() and workspace.warehouse.exists() and changes.staleness(workspace):
        return f"The last refresh covered only {window}. Other periods may be out of date."
    return ""
