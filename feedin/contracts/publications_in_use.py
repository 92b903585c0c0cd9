"""The publications that contracts are priced on."""

from collections.abc import Iterable
from datetime import date
from functools import cache

from feedin.decisions import archive
from feedin.decisions.sealed import SealedPublication
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import Period
from feedin.store.ledger import Ledger, PublicationEntry


class PublicationsInUse:
    """The ledger's standing publications, with any `revisions` in place of their periods' own."""

    def __init__(self, ledger: Ledger, revisions: Iterable[PublicationEntry]) -> None:
        self.ledger = ledger
        by_start = {
            (entry.period, entry.effective_from or date.min): entry
            for entry in (*ledger.publications_in_force, *revisions)
        }
        self.entries = [by_start[start] for start in sorted(by_start)]
        # Each is read from disk at most once.
        self.open = cache(self._open)
        self.snapshot_of = cache(self._snapshot_of)

    def named(self, name: str) -> PublicationEntry:
        """Return the publication of a name such as 2024Q1-r2."""
        return next(entry for entry in self.entries if entry.name == name)

    def first_of(self, period: Period) -> PublicationEntry | None:
        """Return the period's publication that took effect first, if it has any."""
        return next((entry for entry in self.entries if entry.period == str(period)), None)

    def in_effect(self, period: Period, day: date) -> PublicationEntry | None:
        """Return the period's last publication that had taken effect by that day, if any."""
        for entry in reversed(self.entries):
            if entry.period == str(period) and (entry.effective_from or date.min) <= day:
                return entry
        return None

    def _open(self, entry: PublicationEntry) -> SealedPublication:
        """Return the calculations that a publication sealed."""
        return archive.open_sealed(self.ledger.workspace, entry)

    def _snapshot_of(self, sealed: SealedPublication) -> InputSnapshot:
        """Return the series and parameters as they were when a publication was made."""
        return archive.stored_snapshot(self.ledger.workspace, sealed.publication)
