"""The folder that a workspace's calls work on."""

import warnings
from collections.abc import Callable
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from feedin import periods
from feedin.errors import FeedinError
from feedin.progress import Progress, silent
from feedin.store.files import write_whole
from feedin.store.workspace import WorkspaceFolder, default_home, exists

if TYPE_CHECKING:
    from feedin.inputs.snapshot import InputSnapshot
    from feedin.store.ledger import Ledger

File = str | PathLike[str]
Day = date | str | None


class Home:
    def __init__(
        self,
        home: File | None = None,
        *,
        create: bool = False,
        progress: Progress = silent,
        notify: Callable[[str], object] = warnings.warn,
    ) -> None:
        folder = (default_home() if home is None else Path(home)).expanduser()
        # A notebook may change its folder later; a command names it as the user did.
        self._folder = folder if folder.is_absolute() or create else folder.resolve()
        self._progress, self._notify = progress, notify
        self._named: set[str] = set()
        if not create:
            WorkspaceFolder.open(folder)

    def _mended(self, workspace: WorkspaceFolder) -> WorkspaceFolder:
        from feedin.legacy.migration import migrate_and_repair

        self._name_unread_files()
        return migrate_and_repair(workspace, self._say)

    def _name_unread_files(self) -> None:
        from feedin.settings_files import unread_files

        if unread := [name for name in unread_files(self._folder) if name not in self._named]:
            self._named.update(unread)
            self._say(
                f"Warning: not used: {', '.join(unread)}. Settings are TOML files or, in data/ "
                "itself, sheets like that of `feedin parameters --out`."
            )

    def _say(self, notice: str) -> None:
        self._notify(notice)

    def _open(self) -> WorkspaceFolder:
        return self._mended(WorkspaceFolder.open(self._folder))

    def _ledger(self) -> "Ledger":
        from feedin.store.ledger import Ledger

        return Ledger.read(self._open())

    def _snapshot(self, as_of: Day = None) -> "InputSnapshot":
        from feedin.methods.loading import load_snapshot

        return load_snapshot(self._open(), past_day(as_of))

    def _snapshot_if_any(self, as_of: Day = None, *, quiet: bool = False) -> "InputSnapshot":
        from feedin.methods.loading import every_file, snapshot_of

        if exists(self._folder):
            return self._snapshot(as_of)
        self._name_unread_files()
        if not quiet:
            self._say(f"There is no workspace at {self._folder}, so no index series are used.")
        return snapshot_of(every_file(self._folder), past_day(as_of))


def any_day(day: Day) -> date:
    """By default, today."""
    if isinstance(day, date):
        return date(day.year, day.month, day.day)
    return periods.parse_day(day) if day else periods.today()


def past_day(day: Day) -> date:
    if (found := any_day(day)) > periods.today():
        raise FeedinError(f"{found} is in the future. Give today or earlier.")
    return found


def require_suffix(file: File, suffixes: tuple[str, ...]) -> None:
    if Path(file).suffix.lower() not in suffixes:
        raise FeedinError(f"--out must end in {suffixes[0]}, so {file} was not written.")


def save(file: File, suffixes: tuple[str, ...], content: bytes) -> str:
    path = Path(file)
    require_suffix(path, suffixes)
    write_whole(path, content)
    return f"Wrote {path}."
