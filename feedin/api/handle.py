"""The first argument of every function behind `Workspace`: its folder, and who to tell of events.

Every command loads this module. The ledger needs pydantic and a snapshot needs NumPy, so the
methods that read them import them, and `feedin sql` or an idle refresh never does.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from feedin.api.arguments import Day, File, past_day
from feedin.progress import Progress, silent
from feedin.settings_files import unread_files
from feedin.store.workspace import WorkspaceFolder, default_home, exists

if TYPE_CHECKING:
    from feedin.inputs.snapshot import InputSnapshot
    from feedin.store.ledger import Ledger


def home_folder(home: File | None) -> Path:
    """Return the folder that a `home` argument names: by default FEEDIN_HOME, or ./workspace."""
    if home is None:
        return default_home().expanduser()
    return Path(home).expanduser()


@dataclass
class WorkspaceHandle:
    """A workspace as the user named it. It may not exist yet; each method reads it afresh."""

    path: Path
    progress: Progress = silent
    notify: Callable[[str], object] = warnings.warn
    _unread_files_reported: set[str] = field(default_factory=set)

    def exists(self) -> bool:
        """Return whether a workspace has been started in the folder."""
        return exists(self.path)

    def open(self) -> WorkspaceFolder:
        """Return the workspace's folder, migrated and repaired. Raises if there is no workspace."""
        return self._repair(WorkspaceFolder.open(self.path))

    def open_or_create(self, *, sample: bool = False) -> WorkspaceFolder:
        """Return the folder of a workspace of real data, or of sample data, starting it if new."""
        return self._repair(WorkspaceFolder.create(self.path, sample=sample))

    def ledger(self) -> "Ledger":
        """Return the record of deliveries and publications. Raises if there is no workspace."""
        from feedin.store.ledger import Ledger

        return Ledger.read(self.open())

    def snapshot(self, as_of: Day = None) -> "InputSnapshot":
        """Return the series and parameters known on a day. Raises if there is no workspace."""
        from feedin.methods.loading import load_snapshot

        return load_snapshot(self.open(), past_day(as_of))

    def snapshot_without_series(self, as_of: Day = None) -> "InputSnapshot":
        """Return a snapshot of the shipped and the user's settings. It needs no workspace."""
        from feedin.methods.loading import all_settings_files, snapshot_of

        self._report_unread_files()
        return snapshot_of(all_settings_files(self.path), past_day(as_of))

    def snapshot_or_settings(self, as_of: Day = None, *, warn: bool = False) -> "InputSnapshot":
        """Return the snapshot of a day or, if there is no workspace, one of the settings alone.

        With `warn`, the user is told in that case that no series are used.
        """
        if self.exists():
            return self.snapshot(as_of)
        if warn:
            self._report_unread_files()
            self.notify(f"There is no workspace at {self.path}, so no index series are used.")
        return self.snapshot_without_series(as_of)

    def _repair(self, folder: WorkspaceFolder) -> WorkspaceFolder:
        from feedin.legacy.migration import migrate_and_repair

        self._report_unread_files()
        return migrate_and_repair(folder, self.notify)

    def _report_unread_files(self) -> None:
        """Warn, once for each, of files among the settings that are of no kind feedin reads."""
        names = [n for n in unread_files(self.path) if n not in self._unread_files_reported]
        if names:
            self._unread_files_reported.update(names)
            self.notify(
                f"Warning: not used: {', '.join(names)}. Settings are TOML files or, in data/ "
                "itself, sheets like that of `feedin parameters --out`."
            )
