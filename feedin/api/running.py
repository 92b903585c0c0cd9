"""Calls that run the pipeline."""

from datetime import date

from feedin import periods
from feedin.api import receipts as said
from feedin.api.answer import Answer, unless
from feedin.api.home import Day, Home, past_day
from feedin.api.reading import latest_tariffs, offered, queried
from feedin.errors import FeedinError, RequestError
from feedin.progress import Progress
from feedin.store import changes
from feedin.store.workspace import WorkspaceFolder, exists


class Running(Home):
    """The calls of a workspace that launch the pipeline, or try its alerts."""

    def refresh(
        self,
        first: str | None = None,
        last: str | None = None,
        *,
        as_of: Day = None,
        offline: bool = False,
    ) -> Answer:
        """Fetch, take the inbox, recompute and rebuild the warehouse. Gives the latest tariffs."""
        window, day = periods.Window.between(first, last), past_day(as_of)
        # A refresh that downloads needs nothing to start from.
        start = WorkspaceFolder.open if offline else WorkspaceFolder.open_or_start
        workspace = start(self._folder)
        notes = None
        if (day, window) == (periods.today(), periods.Window()) and (offline or workspace.sample):
            notes = _notes_if_idle(workspace, self._progress)
        if notes is None:
            notes = _run_refresh(workspace, day, window, self._progress, fetch=not offline)
        answer = latest_tariffs(workspace)
        answer.shown = [*offered(queried(workspace, "FROM current_offers").rows), *answer.shown]
        answer.notes[:0] = notes
        return answer

    def test_alert(self) -> Answer:
        """Send a test alert to every address. Raises unless each took it."""
        from feedin.alerts.addresses import send_test
        from feedin.store.settings import URLS_VARIABLE, Settings

        urls = Settings.load(self._folder).alerts.targets
        if not urls:
            raise FeedinError(
                f"No alert address is set. Give urls under [alerts] in "
                f"{self._folder / 'feedin.toml'}, or set {URLS_VARIABLE}."
            )
        rows = list(send_test(urls, sample=exists(self._folder) and self._open().sample))
        failed = [
            f"Alert address {r['address']} failed: {r['problem']}" for r in rows if r["problem"]
        ]
        return unless(failed, Answer(rows, ("address", "sent")))

    def demo(self) -> Answer:
        """Run the whole pipeline on the built-in sample, offline. The workspace holds only that."""
        from feedin.catalogue import Catalogue
        from feedin.ingest import intake, sample

        workspace = self._mended(WorkspaceFolder.create(self._folder, sample=True))
        catalogue = Catalogue.load(workspace.home)
        self._progress("Generating the sample and loading Great Expectations")
        offers = sample.sample_offers(catalogue, periods.today())
        intake.take(workspace, catalogue, offers, self._progress)
        answer, home = self.refresh(offline=True), self._folder
        answer.notes.append(f"Next: `feedin status --home {home}` or `feedin ui --home {home}`.")
        return answer


def _notes_if_idle(workspace: WorkspaceFolder, progress: Progress) -> list[str] | None:
    """The one shortcut: if nothing has changed since the last refresh, what that one said."""
    with workspace.writing(progress):
        if any(path.is_file() for path in workspace.inbox.glob("*")):
            return None
        notes = changes.settled_notes(workspace)
    if notes is None:
        return None
    return [f"Note: {note}" for note in ("Nothing is new, so the warehouse stands.", *notes)]


def _run_refresh(
    workspace: WorkspaceFolder,
    day: date,
    window: periods.Window,
    progress: Progress,
    *,
    fetch: bool,
) -> list[str]:
    """Launch the job, and return the notes to print. Raises if anything in it went wrong."""
    from feedin.tables.validator import helper_process

    with helper_process():
        progress("Loading Dagster")
        from feedin.alerts import outbox
        from feedin.estimates.effective_dates import put_off
        from feedin.methods.loading import load_snapshot
        from feedin.store.ledger import Ledger
        from pipelines import launch
        from pipelines.outcome import Outcome

        outcome = Outcome(progress)
        launch.refresh(workspace, outcome, day, window, fetch=fetch)

    for failure in outcome.failures:
        if isinstance(failure, RequestError) or not isinstance(failure, FeedinError):
            raise failure
    errors = [*outcome.errors, *dict.fromkeys(map(str, outcome.failures))]
    held = list(said.quarantined([*outcome.downloaded, *outcome.dropped]))
    if held:
        errors = [*held, *errors, "A file is in quarantine. The results use the last good data."]
    # These hold until the workspace changes, so an idle refresh repeats them.
    lasting = outcome.warnings
    if not outcome.failures:
        lasting += put_off(load_snapshot(workspace, day))
        if not held and (earlier := Ledger.read(workspace).in_state("quarantined")):
            lasting.append(f"{len(earlier)} file(s) are still in quarantine: `feedin deliveries`.")
        if unsent := outbox.pending(workspace):
            lasting.append(f"{unsent} alert(s) could not be sent, and will be tried again.")
        elif not errors and window == periods.Window():
            with workspace.writing(progress):
                if changes.is_refreshed(workspace):
                    changes.mark_settled(workspace, lasting)
    notes = [
        *said.remarks(outcome.downloaded),
        *said.findings(outcome.dropped),
        *(f"Note: {note.removeprefix('Notice: ')}" for note in (*outcome.notes, *lasting)),
    ]
    unless(errors, Answer(notes=notes, shown=[]))
    return notes
