"""Brings a workspace's record up to this format, and rebuilds lost values from their snapshots.

Nothing is rebuilt unless it is shown to come out as it was. What cannot be mended is left for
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
from feedin.store import observations
from feedin.store.chain import path_of
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Hashed, Ledger, Stored
from feedin.store.marker import FORMAT
from feedin.store.publications import unrecorded_paths
from feedin.store.settings_history import awaits_first_record, record
from feedin.store.workspace import WorkspaceFolder


def migrate_and_repair(workspace: WorkspaceFolder, notify: Progress) -> WorkspaceFolder:
    ledger = Ledger.read(workspace)
    if ledger.chain.marker.format < FORMAT and (orphans := _orphans(ledger)):
        # Migrating would give the lost entry's number to another.
        entry = path_of(workspace, ledger.next_number)
        notify(
            f"Notice: no ledger entry names {orphans[0]}. If {entry} "
            "is lost, restore it from a backup before you add anything. If a publish or an ingest "
            "was cut short, run it again."
        )
    elif not ledger.chain.is_anchored or awaits_first_record(ledger) or _in_doubt(ledger):
        # A workspace that cannot be written is read as it is.
        with suppress(OSError), workspace.writing(notify):
            _mend(Ledger.read(workspace), notify)
    return workspace


def _orphans(ledger: Ledger) -> list[Path]:
    """Format 1 did not record where its ledger ends, so these are the only sign of a lost entry."""
    observed = (ledger.workspace.home / "observations").glob(f"{ledger.next_number:08d}.*")
    return [*unrecorded_paths(ledger), *observed]


def _in_doubt(ledger: Ledger) -> list[Delivery]:
    kept = filter(ledger.has_values, ledger.deliveries)
    return [d for d in kept if d.number not in ledger.stored or observations.damage(ledger, d)]


def _mend(ledger: Ledger, notify: Progress) -> None:
    workspace, was = ledger.workspace, ledger.chain.marker.format
    ledger = replace(ledger, chain=ledger.chain.anchored())
    if was < FORMAT:
        notify(f"Notice: {workspace.home} now has format {FORMAT}, which feedin 0.1 cannot open.")
    if awaits_first_record(ledger):
        # A file that cannot be read is left for whatever needs it to refuse.
        with suppress(FeedinError):
            ledger = record(ledger)
    hashes = {}
    for delivery in _in_doubt(ledger):
        stored = _mended(ledger, delivery, notify)
        if stored and stored != ledger.stored.get(delivery.number):
            hashes[delivery.number] = stored
    if hashes:
        ledger.append(
            Hashed(number=ledger.next_number, recorded_at=periods.now(), deliveries=hashes)
        )


def _mended(ledger: Ledger, delivery: Delivery, notify: Progress) -> Stored | None:
    workspace, recorded = ledger.workspace, ledger.stored.get(delivery.number)
    path, day = observations.path_of(workspace, delivery), delivery.known_on
    held = None if recorded else observations.unchecked(workspace, delivery)
    as_found = None if held is None else observations.digest(held, day)
    points = _as_first_read(ledger, delivery, unless=as_found)
    if points is not None:
        notify(
            f"Notice: {path} was missing or damaged, and is rebuilt from its snapshot, the same."
        )
        return observations.write(workspace, delivery, points)
    return Stored(values=as_found, file=sha256(path.read_bytes())) if as_found else None


def _as_first_read(
    ledger: Ledger, delivery: Delivery, unless: str | None
) -> Sequence[observations.Point] | None:
    """Today's reading, if it is shown to be the first, and its hash is not `unless`."""
    from feedin.ingest import intake
    from feedin.ingest.rereading import read_again

    with suppress(FeedinError):
        catalogue = Catalogue.load(ledger.workspace.home)
        reading = read_again(ledger.workspace, catalogue, delivery)
        digest = observations.digest(reading.points, delivery.known_on)
        if digest == unless:
            return None
        if recorded := ledger.stored.get(delivery.number):
            return reading.points if digest == recorded.values else None
        # Format 1 kept no hash of the values, but its verdict's key covers each of them.
        before = replace(ledger, entries=ledger.entries[: delivery.number - 1])
        series = catalogue[delivery.series]
        offer = intake.ParsedFile(series, b"", "", delivery.known_on, delivery.options, reading)
        if intake.compare(before, catalogue, offer).key == delivery.verdict_key:
            return reading.points
    return None
