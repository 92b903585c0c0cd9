"""Brings a workspace's record up to this format, and rebuilds lost values from their snapshots.

Nothing is rebuilt unless it is shown to come out as it was. What cannot be repaired is left for
whatever reads it to refuse.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.progress import Progress
from feedin.store import chain, observations, settings_history
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Hashed, Ledger, Stored
from feedin.store.marker import FORMAT
from feedin.store.publications import unrecorded_paths
from feedin.store.workspace import WorkspaceFolder


def migrate_and_repair(workspace: WorkspaceFolder, notify: Progress) -> WorkspaceFolder:
    """Upgrade an old workspace, rebuild any damaged file of values, and return the workspace.

    Nothing is written if nothing needs it. `notify` is told of an upgrade and of each repair.
    """
    ledger = Ledger.read(workspace)
    is_old_format = ledger.chain.marker.format < FORMAT
    orphans = _files_without_entry(ledger) if is_old_format else []
    if orphans:
        # Migrating would give the lost entry's number to another.
        lost_entry = chain.path_of(workspace, ledger.next_number)
        notify(
            f"Notice: no ledger entry names {orphans[0]}. If {lost_entry} "
            "is lost, restore it from a backup before you add anything. If a publish or an ingest "
            "was cut short, run it again."
        )
    elif _needs_writing(ledger):
        # A workspace that cannot be written is read as it is.
        with suppress(OSError), workspace.writing(notify):
            # Read again, since another process may have written before the lock was free.
            _write_changes(Ledger.read(workspace), notify)
    return workspace


def _files_without_entry(ledger: Ledger) -> list[Path]:
    """Format 1 did not record where its ledger ends, so these are the only sign of a lost entry."""
    value_files = (ledger.workspace.home / "observations").glob(f"{ledger.next_number:08d}.*")
    return [*unrecorded_paths(ledger), *value_files]


def _needs_writing(ledger: Ledger) -> bool:
    return (
        not ledger.chain.is_anchored
        or settings_history.awaits_first_record(ledger)
        or bool(_unhashed_or_damaged(ledger))
    )


def _unhashed_or_damaged(ledger: Ledger) -> list[Delivery]:
    """Return the deliveries whose file of values has no recorded hash, or no longer has it."""
    return [
        delivery
        for delivery in ledger.deliveries
        if ledger.has_values(delivery)
        and (delivery.number not in ledger.stored or observations.damage(ledger, delivery))
    ]


def _write_changes(ledger: Ledger, notify: Progress) -> None:
    old_format = ledger.chain.marker.format
    ledger = replace(ledger, chain=ledger.chain.anchored())
    if old_format < FORMAT:
        home = ledger.workspace.home
        notify(f"Notice: {home} now has format {FORMAT}, which feedin 0.1 cannot open.")

    if settings_history.awaits_first_record(ledger):
        # A file that cannot be read is left for whatever needs it to refuse.
        with suppress(FeedinError):
            ledger = settings_history.record(ledger)

    new_hashes = {}
    for delivery in _unhashed_or_damaged(ledger):
        hashes = _repair_values(ledger, delivery, notify)
        if hashes and hashes != ledger.stored.get(delivery.number):
            new_hashes[delivery.number] = hashes
    if new_hashes:
        ledger.append(
            Hashed(number=ledger.next_number, recorded_at=periods.now(), deliveries=new_hashes)
        )


def _repair_values(ledger: Ledger, delivery: Delivery, notify: Progress) -> Stored | None:
    """Rebuild a delivery's file of values if that is needed and safe, and return its hashes.

    Returns None if the file is damaged and cannot be rebuilt.
    """
    path = observations.path_of(ledger.workspace, delivery)
    digest_on_disk = _digest_of_unhashed_values(ledger, delivery)
    points = _points_to_restore(ledger, delivery, digest_on_disk)
    if points is not None:
        notify(
            f"Notice: {path} was missing or damaged, and is rebuilt from its snapshot, the same."
        )
        return observations.write(ledger.workspace, delivery, points)
    if digest_on_disk:
        return Stored(values=digest_on_disk, file=sha256(path.read_bytes()))
    return None


def _digest_of_unhashed_values(ledger: Ledger, delivery: Delivery) -> str | None:
    """Return the hash of the values in a file of format 1. None if it is unreadable or hashed."""
    if delivery.number in ledger.stored:
        return None
    points = observations.unchecked(ledger.workspace, delivery)
    return None if points is None else observations.digest(points, delivery.known_on)


def _points_to_restore(
    ledger: Ledger, delivery: Delivery, digest_on_disk: str | None
) -> Sequence[observations.Point] | None:
    """Read the delivery's snapshot again. Return its points if the file of values should be them.

    That is so if they differ from those on disk, and are shown to be those that were first read.
    """
    # Every command opens a workspace, and few need the readers, which are slow to load.
    from feedin.ingest import intake
    from feedin.ingest.rereading import read_again

    try:
        catalogue = Catalogue.load(ledger.workspace.home)
        reading = read_again(ledger.workspace, catalogue, delivery)
        digest = observations.digest(reading.points, delivery.known_on)
        if digest == digest_on_disk:
            return None
        if recorded := ledger.stored.get(delivery.number):
            is_as_first_read = digest == recorded.values
        else:
            # Format 1 kept no hash of the values, but its verdict's key covers each of them.
            ledger_before = replace(ledger, entries=ledger.entries[: delivery.number - 1])
            parsed_file = intake.ParsedFile(
                series=catalogue[delivery.series],
                content=b"",
                origin="",
                known_on=delivery.known_on,
                options=delivery.options,
                reading=reading,
            )
            comparison = intake.compare(ledger_before, catalogue, parsed_file)
            is_as_first_read = comparison.key == delivery.verdict_key
    except FeedinError:
        return None
    return reading.points if is_as_first_read else None
