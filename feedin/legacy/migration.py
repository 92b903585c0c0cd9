"""Brings a workspace's record up to this format, and rebuilds lost values from file snapshots.

Nothing is rebuilt unless it is shown to come out as it was. What cannot be repaired is left for
whatever reads it to refuse.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.progress import Progress
from feedin.store import observations, publications, settings_history
from feedin.store.chain import NUMBER_DIGITS, entry_path
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, HashesRecorded, Ledger, StoredHashes
from feedin.store.marker import FORMAT
from feedin.store.workspace import WorkspaceFolder


def migrate_and_repair(workspace: WorkspaceFolder, notify: Progress) -> WorkspaceFolder:
    """Migrate and repair the workspace if it needs it, and return it. `notify` gets each notice."""
    ledger = Ledger.read(workspace)
    orphans = _orphaned_files(ledger) if ledger.chain.marker.format < FORMAT else []
    if orphans:
        # Migrating would give the lost entry's number to another.
        entry = entry_path(workspace, ledger.next_number)
        notify(
            f"Notice: no ledger entry names {orphans[0]}. If {entry} "
            "is lost, restore it from a backup before you add anything. If a publish or an ingest "
            "was cut short, run it again."
        )
    elif _needs_work(ledger):
        # A workspace that cannot be written is read as it is.
        with suppress(OSError), workspace.writing(notify):
            # Another writer may have added to the ledger before the lock was free.
            ledger = _migrate(Ledger.read(workspace), notify)
            _repair_values(ledger, notify)
    return workspace


def _orphaned_files(ledger: Ledger) -> list[Path]:
    """Return the files that no entry names: in format 1, the only sign of a lost last entry."""
    next_name = f"{ledger.next_number:0{NUMBER_DIGITS}d}.*"
    values_files = (ledger.workspace.home / "observations").glob(next_name)
    return [*publications.unrecorded_paths(ledger), *values_files]


def _needs_work(ledger: Ledger) -> bool:
    return (
        not ledger.chain.marker_is_current
        or settings_history.awaits_first_record(ledger)
        or bool(_unhashed_or_damaged(ledger))
    )


def _unhashed_or_damaged(ledger: Ledger) -> list[Delivery]:
    with_values = [delivery for delivery in ledger.deliveries if ledger.has_values(delivery)]
    return [
        delivery
        for delivery in with_values
        if delivery.number not in ledger.stored_hashes
        or observations.is_missing_or_altered(ledger, delivery)
    ]


def _migrate(ledger: Ledger, notify: Progress) -> Ledger:
    """Bring the marker up to date and, after format 1, record the user's files a first time."""
    old_format = ledger.chain.marker.format
    ledger = replace(ledger, chain=ledger.chain.update_marker())
    if old_format < FORMAT:
        home = ledger.workspace.home
        notify(f"Notice: {home} now has format {FORMAT}, which feedin 0.1 cannot open.")
    if settings_history.awaits_first_record(ledger):
        # A file that cannot be read is left for whatever needs it to refuse.
        with suppress(FeedinError):
            ledger = settings_history.record(ledger)
    return ledger


def _repair_values(ledger: Ledger, notify: Progress) -> None:
    """Rebuild each damaged file of values, and record every hash that the ledger lacks."""
    new_hashes = {}
    for delivery in _unhashed_or_damaged(ledger):
        hashes = _repair_delivery(ledger, delivery, notify)
        if hashes and hashes != ledger.stored_hashes.get(delivery.number):
            new_hashes[delivery.number] = hashes
    if new_hashes:
        ledger.append(
            HashesRecorded(
                number=ledger.next_number, recorded_at=periods.now(), deliveries=new_hashes
            )
        )


def _repair_delivery(ledger: Ledger, delivery: Delivery, notify: Progress) -> StoredHashes | None:
    """Return the hashes of a delivery's file, rebuilt if need be. None if it is beyond repair."""
    # The reader is slow to import, and a sound workspace does not need it.
    from feedin.ingest import rereading

    workspace = ledger.workspace
    path = observations.parquet_path(workspace, delivery)
    hash_on_disk = _hash_of_unhashed_values(ledger, delivery)
    # A file snapshot that is lost, or that today's reader refuses, rebuilds nothing.
    points_to_restore = None
    with suppress(FeedinError):
        catalogue = Catalogue.load(workspace.home)
        reading = rereading.read_again(workspace, catalogue, delivery)
        differs = observations.hash_of_values(reading.points, delivery.known_on) != hash_on_disk
        if differs and rereading.is_as_first_read(ledger, catalogue, delivery, reading):
            points_to_restore = reading.points
    if points_to_restore is not None:
        notify(
            f"Notice: {path} was missing or damaged, and is rebuilt from its snapshot with the "
            "same values."
        )
        return observations.write(workspace, delivery, points_to_restore)
    if hash_on_disk:
        return StoredHashes(values=hash_on_disk, file=sha256(path.read_bytes()))
    return None


def _hash_of_unhashed_values(ledger: Ledger, delivery: Delivery) -> str | None:
    """Hash the values in a file of format 1. None if it is damaged, or was hashed before."""
    if delivery.number in ledger.stored_hashes:
        return None
    points = observations.read_unhashed_file(ledger.workspace, delivery)
    return None if points is None else observations.hash_of_values(points, delivery.known_on)
