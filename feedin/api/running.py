"""Calls that run the pipeline."""

from feedin import periods
from feedin.api import receipts as said
from feedin.api.answer import Answer, unless
from feedin.api.home import Day, Home, past_day
from feedin.api.reading import latest_tariffs, offered, queried
from feedin.errors import FeedinError
from feedin.store.workspace import Workspace, exists


class Running(Home):
    def refresh(
        self,
        first: str | None = None,
        last: str | None = None,
        *,
        as_of: Day = None,
        offline: bool = False,
    ) -> Answer:
        """Fetch, take the inbox, recompute and rebuild the warehouse. Gives the latest tariffs."""
        from pipelines.refresh import refresh

        window, day = periods.Window.between(first, last), past_day(as_of)
        # A refresh that downloads needs nothing to start from.
        start = Workspace.open if offline or exists(self._folder) else Workspace.create
        workspace = start(self._folder)
        outcome = refresh(workspace, day, window, self._progress, offline=offline)
        notes = [
            *said.remarks(outcome.downloads),
            *said.findings(outcome.receipts[len(outcome.downloads) :]),
            *(f"Note: {note.removeprefix('Notice: ')}" for note in outcome.notes),
        ]
        unless(
            [*said.quarantined(outcome.receipts), *outcome.errors], Answer(notes=notes, shown=[])
        )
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

        workspace = self._mended(Workspace.create(self._folder, sample=True))
        catalogue = Catalogue.load(workspace.home)
        self._progress("Generating the sample and loading Great Expectations")
        offers = sample.sample_offers(catalogue, periods.today())
        intake.take(workspace, catalogue, offers, self._progress)
        answer, home = self.refresh(offline=True), self._folder
        answer.notes.append(f"Next: `feedin status --home {home}` or `feedin ui --home {home}`.")
        return answer
