"""Makes a basis for the installed methods."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path

from feedin.catalogue import Catalogue
from feedin.errors import unknown
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.settings_files import SettingsFile, settings_files, with_shipped
from feedin.store import settings_history
from feedin.store.database import Connection
from feedin.store.ledger import Delivery, Ledger
from feedin.store.settings import Settings
from feedin.store.vintages import Vintages, stored_readings
from feedin.store.workspace import WorkspaceFolder


def every_file(home: Path | None) -> tuple[SettingsFile, ...]:
    return tuple(file for folder in installed().folders for file in settings_files(folder, home))


def files_known_on(ledger: Ledger, day: date) -> tuple[tuple[SettingsFile, ...], tuple[str, ...]]:
    """The settings of that day, and the names of the user's files that are newer."""
    known, newer = settings_history.known_on(ledger, day)
    if newer:
        # A series or a clause that is only defined later changes no earlier figure.
        listed, names = Catalogue(with_shipped("sources", known)), {file.name for file in known}
        known += [
            file
            for file in newer
            if file.name not in names and file.folder in ("sources", "data/clauses")
            if not any(name in listed for name in file.parse().get("series", ()))
        ]
    files = tuple(file for folder in installed().folders for file in with_shipped(folder, known))
    return files, tuple(file.name for file in newer if file not in known)


def load_snapshot(workspace: WorkspaceFolder, as_of: date) -> InputSnapshot:
    """Reuses the last basis, with the cases built on it, while nothing has changed."""
    ledger, chosen = Ledger.read(workspace), Settings.load(workspace.home).methods
    for name in (name for name in chosen or () if name not in installed().tariffs):
        raise unknown("method", name, installed().tariffs, "feedin.toml")
    return _load(workspace, as_of, tuple(ledger.live()), chosen, *files_known_on(ledger, as_of))


@lru_cache(maxsize=2)
def _load(
    workspace: WorkspaceFolder,
    as_of: date,
    deliveries: tuple[Delivery, ...],
    chosen: tuple[str, ...] | None,
    files: tuple[SettingsFile, ...],
    newer: tuple[str, ...],
) -> InputSnapshot:
    readings = stored_readings(Ledger.read(workspace), deliveries)
    snapshot = snapshot_of(files, as_of, deliveries, readings, sample=workspace.sample)
    return replace(snapshot, chosen=chosen, newer_files=newer)


def snapshot_of(
    files: Sequence[SettingsFile],
    as_of: date,
    deliveries: Sequence[Delivery] = (),
    readings: Connection | None = None,
    *,
    sample: bool = False,
) -> InputSnapshot:
    """With no readings, for commands that can run with no workspace."""
    catalogue = Catalogue(file for file in files if file.folder == "sources")
    snapshot = InputSnapshot(
        installed().parameter_schema,
        Vintages(catalogue, as_of, readings),
        deliveries,
        catalogue,
        files,
        sample,
    )
    # A fault in a parameter file is reported once, and not as a gap in every period.
    _ = snapshot.parameters
    return snapshot
