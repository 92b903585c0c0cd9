"""The workspace folder: its format version, its layout and its one writer."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feedin.errors import FeedinError
from feedin.progress import Progress, silent
from feedin.store.files import read_unaltered, sha256, write_whole

FORMAT = 1
MARKER = "workspace.json"


def default_home() -> Path:
    return Path(os.environ.get("FEEDIN_HOME") or "workspace")


@dataclass(frozen=True)
class Workspace:
    home: Path

    @classmethod
    def open(cls, home: Path) -> "Workspace":
        workspace = cls(home.expanduser().resolve())
        if not (workspace.home / MARKER).is_file():
            raise FeedinError(
                f"There is no workspace at {home}. Start one with `feedin ingest`, name another "
                "with --home, or try `feedin demo`."
            )
        version = workspace._marker()["format"]
        if version > FORMAT:
            raise FeedinError(
                f"The workspace at {home} has format {version}, and this feedin reads up to "
                f"format {FORMAT}. Upgrade feedin."
            )
        return workspace

    @classmethod
    def create(cls, home: Path, *, sample: bool = False) -> "Workspace":
        """Open the workspace, or start one. Sample and real observations never share one."""
        workspace = cls(home.expanduser().resolve())
        if not (workspace.home / MARKER).exists():
            workspace.inbox.mkdir(parents=True, exist_ok=True)
            with workspace.writing():
                if not (workspace.home / MARKER).exists():
                    marker = json.dumps({"format": FORMAT, "sample": sample}, indent=2)
                    write_whole(workspace.home / MARKER, marker.encode())
        cls.open(home).require_kind(sample=sample)
        return workspace

    def require_kind(self, *, sample: bool) -> None:
        if self.sample != sample:
            held, added = ("sample", "real") if self.sample else ("real", "sample")
            raise FeedinError(
                f"{self.home} is a workspace of {held} data, which never mix with {added} data. "
                "Choose another folder with --home."
            )

    @property
    def sample(self) -> bool:
        return bool(self._marker()["sample"])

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

    def keep_snapshot(self, content: bytes) -> str:
        digest = sha256(content)
        path = self.snapshot(digest)
        # Ingesting the original again mends a damaged copy.
        if not path.exists() or path.read_bytes() != content:
            write_whole(path, content)
        return digest

    def read_snapshot(self, digest: str) -> bytes:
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

    def _marker(self) -> dict[str, Any]:
        path = self.home / MARKER
        try:
            marker = json.loads(path.read_bytes())
            return {"format": int(marker["format"]), "sample": marker.get("sample", False)}
        except (ValueError, KeyError, TypeError):
            raise FeedinError(f"{path} is damaged. Restore it from a backup.") from None
