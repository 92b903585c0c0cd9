"""Builds the input snapshot that the installed methods compute from, as known on some day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path

from feedin.catalogue import Catalogue
from feedin.errors import unknown_name
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.settings_files import SettingsFile, settings_files, with_shipped
from feedin.store import settings_history
from feedin.store.database import Connection
from feedin.store.ledger import Delivery, Ledger
from feedin.store.settings import Settings
from feedin.store.vintages import Vintages, stored_readings
from feedin.store.workspace import WorkspaceFolder


def all_settings_files(home: Path | None) -> tuple[SettingsFile, ...]:
    """Return today's settings files: the shipped ones, and the user's own in `home`."""
    return tuple(file for folder in installed().folders for file in settings_files(folder, home))


def _files_known_on(ledger: Ledger, day: date) -> tuple[tuple[SettingsFile, ...], tuple[str, ...]]:
    """Return the settings files of that day, and the names of the user's newer files, left out."""
    known, newer = settings_history.files_on_day(ledger, day)
    if newer:
        known += _later_definitions(known, newer)
    files = tuple(file for folder in installed().folders for file in with_shipped(folder, known))
    return files, tuple(file.name for file in newer if file not in known)


def _later_definitions(
    known: Sequence[SettingsFile], newer: Sequence[SettingsFile]
) -> list[SettingsFile]:
    """Return the newer files that only add a series or a clause, and so change no old figure."""
    catalogue = Catalogue(with_shipped("sources", known))
    known_names = {file.name for file in known}
    additions = []
    for file in newer:
        if file.name in known_names or file.folder not in ("sources", "data/clauses"):
            continue
        redefines_series = any(name in catalogue for name in file.parse().get("series", ()))
        if not redefines_series:
            additions.append(file)
    return additions


def load_snapshot(workspace: WorkspaceFolder, as_of: date) -> InputSnapshot:
    """Return the series and settings that a workspace knew on that day.

    While nothing changes, the same snapshot is returned, with the cases already built on it.
    """
    ledger = Ledger.read(workspace)
    chosen_methods = Settings.load(workspace.home).methods
    for name in chosen_methods or ():
        if name not in installed().tariffs:
            raise unknown_name("method", name, installed().tariffs, "feedin.toml")
    files, newer_files = _files_known_on(ledger, as_of)
    return _load(
        workspace,
        as_of,
        deliveries=tuple(ledger.live()),
        chosen_methods=chosen_methods,
        files=files,
        newer_files=newer_files,
    )


@lru_cache(maxsize=2)
def _load(
    workspace: WorkspaceFolder,
    as_of: date,
    *,
    deliveries: tuple[Delivery, ...],
    chosen_methods: tuple[str, ...] | None,
    files: tuple[SettingsFile, ...],
    newer_files: tuple[str, ...],
) -> InputSnapshot:
    """Build a snapshot. All that it depends on is an argument, so that the cache is never stale."""
    readings = stored_readings(Ledger.read(workspace), deliveries)
    snapshot = snapshot_of(files, as_of, deliveries, readings, sample=workspace.sample)
    return replace(snapshot, chosen_methods=chosen_methods, newer_files=newer_files)


def snapshot_of(
    files: Sequence[SettingsFile],
    as_of: date,
    deliveries: Sequence[Delivery] = (),
    readings: Connection | None = None,
    *,
    sample: bool = False,
) -> InputSnapshot:
    """Return a snapshot of some settings files and readings.

    With no readings it holds parameters alone, which serves commands that need no workspace.
    """
    catalogue = Catalogue(file for file in files if file.folder == "sources")
    snapshot = InputSnapshot(
        parameter_schema=installed().parameter_schema,
        vintages=Vintages(catalogue, as_of, readings),
        deliveries=deliveries,
        catalogue=catalogue,
        files=files,
        sample=sample,
    )
    # Read now, so that a fault in a parameter file is reported once, not as a gap in every period.
    _ = snapshot.parameters
    return snapshot
