"""The workspace folder: its layout, the files that are never overwritten, and its one writer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from feedin.errors import FeedinError
from feedin.progress import Progress, silent
from feedin.store.files import read_unaltered, sha256, write_whole
from feedin.store.marker import MARKER_FILE, Marker

if TYPE_CHECKING:
    from filelock import BaseFileLock


def exists(home: Path) -> bool:
    """Return whether the folder holds a workspace, even a damaged one."""
    # A ledger without its marker is a damaged workspace, and no place to start a new one.
    return (home / MARKER_FILE).exists() or any((home / "ledger").glob("[0-9]*.json"))


def default_home() -> Path:
    """Return the workspace to use when none is named: `$FEEDIN_HOME`, or else `./workspace`."""
    return Path(os.environ.get("FEEDIN_HOME") or "workspace")


@dataclass(frozen=True)
class WorkspaceFolder:
    """One workspace on disk: where its files are, and the lock that a writer must hold."""

    home: Path

    @classmethod
    def open(cls, home: Path) -> "WorkspaceFolder":
        """Open an existing workspace. Raise if there is none, or if its marker cannot be read."""
        workspace = cls(home.expanduser().resolve())
        if not exists(workspace.home):
            raise FeedinError(
                f"There is no workspace at {home}. Start one with `feedin ingest`, name another "
                "with --home, or try `feedin demo`."
            )
        Marker.read(workspace.home)
        return workspace

    @classmethod
    def create(cls, home: Path, *, sample: bool = False) -> "WorkspaceFolder":
        """Open the workspace, or start one. Sample and real observations never share one."""
        workspace = cls(home.expanduser().resolve())
        if not exists(workspace.home):
            workspace.inbox.mkdir(parents=True, exist_ok=True)
            with workspace.writing():
                if not exists(workspace.home):
                    Marker(sample=sample).write(workspace.home)
        cls.open(home).require_kind(sample=sample)
        return workspace

    @classmethod
    def open_or_start(cls, home: Path) -> "WorkspaceFolder":
        """Open the workspace, of either kind. If there is none, start one for real data."""
        return cls.open(home) if exists(home.expanduser()) else cls.create(home)

    def require_kind(self, *, sample: bool) -> None:
        """Raise unless the workspace holds the kind of data to be added: sample or real."""
        if self.sample != sample:
            present_kind = "sample" if self.sample else "real"
            new_kind = "sample" if sample else "real"
            raise FeedinError(
                f"{self.home} is a workspace of {present_kind} data, which never mix with "
                f"{new_kind} data. Choose another folder with --home."
            )

    @property
    def sample(self) -> bool:
        """Whether the workspace holds generated series, and not real ones."""
        return Marker.read(self.home).sample

    @property
    def report(self) -> Path:
        """The HTML report that a refresh writes."""
        return self.home / "report.html"

    @property
    def inbox(self) -> Path:
        """The folder in which people drop files for the next refresh to ingest."""
        return self.home / "inbox"

    @property
    def warehouse(self) -> Path:
        """The DuckDB file of results, which each refresh builds afresh."""
        return self.home / "warehouse.duckdb"

    def file_snapshot_path(self, digest: str) -> Path:
        """Return the path of a file snapshot: the stored copy of a file, named by its hash."""
        return self.home / "snapshots" / digest

    def has_file_snapshot(self, digest: str) -> bool:
        """Return whether the file snapshot with this hash is present and unaltered."""
        path = self.file_snapshot_path(digest)
        return path.is_file() and sha256(path.read_bytes()) == digest

    def read_file_snapshot(self, digest: str) -> bytes:
        """Return the bytes of a file snapshot. Raise if it is missing or altered."""
        return read_unaltered(self.file_snapshot_path(digest), digest)

    def keep_file_snapshot(self, content: bytes) -> str:
        """Store a copy of a file, and return its hash. This also repairs a damaged copy."""
        digest = sha256(content)
        self.write_record_file(self.file_snapshot_path(digest), content)
        return digest

    def write_record_file(self, path: Path, content: bytes) -> None:
        """Write a file of the permanent record, without overwriting anything.

        Whatever a crash or damage has left at that path is moved to `set-aside/` first.
        """
        if path.exists() and path.read_bytes() != content:
            self.set_aside(path)
        if not path.exists():
            write_whole(path, content)

    def set_aside(self, path: Path) -> Path:
        """Move a file or folder into `set-aside/` under an unused name, and return its new path."""
        folder = self.home / "set-aside"
        folder.mkdir(exist_ok=True)
        name = "-".join(path.relative_to(self.home).parts)
        number = 1
        while (folder / f"{number}-{name}").exists():
            number += 1
        return path.rename(folder / f"{number}-{name}")

    def is_being_written(self) -> bool:
        """Return whether another process or thread holds the writer's lock."""
        lock = self._writer_lock()
        if not _try_to_acquire(lock):
            return True
        lock.release()
        return False

    @contextmanager
    def writing(self, progress: Progress = silent) -> Iterator[None]:
        """Hold the writer's lock. It is re-entrant, and the system frees it if the process dies."""
        lock = self._writer_lock()
        if not _try_to_acquire(lock):
            progress("Waiting for another feedin process that is writing to this workspace")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def _writer_lock(self) -> "BaseFileLock":
        from filelock import FileLock  # Slow to import, and most commands only read.

        return FileLock(self.home / "writer.lock", is_singleton=True)


def _try_to_acquire(lock: "BaseFileLock") -> bool:
    from filelock import Timeout  # Slow to import, and most commands only read.

    try:
        lock.acquire(timeout=0)
    except Timeout:
        return False
    return True
