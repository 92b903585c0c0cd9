"""The workspace folder: its layout, the files that are never overwritten, and its one writer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from feedin.errors import FeedinError
from feedin.progress import Progress, silent
from feedin.store.files import read_unaltered, sha256, write_whole
from feedin.store.marker import MARKER, Marker


def exists(home: Path) -> bool:
    """A record without its marker is a damaged workspace, and no place to start a new one."""
    return (home / MARKER).exists() or any((home / "ledger").glob("[0-9]*.json"))


def default_home() -> Path:
    return Path(os.environ.get("FEEDIN_HOME") or "workspace")


@dataclass(frozen=True)
class WorkspaceFolder:
    home: Path

    @classmethod
    def open(cls, home: Path) -> "WorkspaceFolder":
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
        if self.sample != sample:
            held, added = ("sample", "real") if self.sample else ("real", "sample")
            raise FeedinError(
                f"{self.home} is a workspace of {held} data, which never mix with {added} data. "
                "Choose another folder with --home."
            )

    @property
    def sample(self) -> bool:
        return Marker.read(self.home).sample

    @property
    def report(self) -> Path:
        return self.home / "report.html"

    @property
    def inbox(self) -> Path:
        return self.home / "inbox"

    @property
    def warehouse(self) -> Path:
        return self.home / "warehouse.duckdb"

    def snapshot(self, digest: str) -> Path:
        return self.home / "snapshots" / digest

    def has_file_snapshot(self, digest: str) -> bool:
        path = self.snapshot(digest)
        return path.is_file() and sha256(path.read_bytes()) == digest

    def keep_file_snapshot(self, content: bytes) -> str:
        digest = sha256(content)
        # Ingesting the original again mends a damaged copy.
        self.keep(self.snapshot(digest), content)
        return digest

    def keep(self, path: Path, content: bytes) -> None:
        """Writes a file of the record. What a crash or damage left in its place is set aside."""
        if path.exists() and path.read_bytes() != content:
            self.set_aside(path)
        if not path.exists():
            write_whole(path, content)

    def set_aside(self, path: Path) -> Path:
        folder = self.home / "set-aside"
        folder.mkdir(exist_ok=True)
        name = "-".join(path.relative_to(self.home).parts)
        places = (folder / f"{number}-{name}" for number in count(1))
        return path.rename(next(place for place in places if not place.exists()))

    def read_file_snapshot(self, digest: str) -> bytes:
        return read_unaltered(self.snapshot(digest), digest)

    def is_being_written(self) -> bool:
        from filelock import FileLock, Timeout

        try:
            with FileLock(self.home / "writer.lock", is_singleton=True).acquire(timeout=0):
                return False
        except Timeout:
            return True

    @contextmanager
    def writing(self, progress: Progress = silent) -> Iterator[None]:
        """Hold the writer's lock. It is re-entrant, and the system frees it if the process dies."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.home / "writer.lock", is_singleton=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            progress("Waiting for another feedin process that is writing to this workspace")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()
