"""Whether the warehouse is up to date. No other module decides that.

A workspace's fingerprint covers all that results depend on: the code, the ledger, the settings and
the current quarter. A refresh records the fingerprint that it began with, and the warehouse is up
to date while the workspace still has that fingerprint. Commands ask before any heavy import, so
this module only hashes files.

Whether a series is stale, because its publisher's newest figure is old, is another question:
see `estimates/series_status.py`.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from feedin import plugins
from feedin.bundled import bundled
from feedin.periods import Quarter, Window, today
from feedin.store.files import sha256, write_whole
from feedin.store.workspace import WorkspaceFolder

HAD_ERRORS = "The last refresh had errors, so some results may be missing or old."
_CHANGED = (
    "The warehouse may be out of date: the data, settings or quarter have changed. "
    "Run `feedin refresh --offline`."
)
_REFRESH_FILE = "refreshed.txt"
_NOTES_TO_REPEAT_FILE = "settled.json"
_SETTINGS_FOLDERS = ("sources", "data")
# What a refresh reads or writes, beyond what the fingerprint covers.
_TOUCHED_BY_REFRESH = (
    "workspace.json",
    "ledger",
    "observations",
    "publications",
    "alerts",
    "staging",
    "parquet",
    "warehouse.duckdb",
    "report.html",
    "dagster/dagster.yaml",
    _REFRESH_FILE,
)
_HISTORY_DATABASES = ("dagster/history/runs.db", "dagster/history/runs/index.db")
_SQLITE_HEADER_BYTES = 16


@dataclass(frozen=True)
class _LastRefresh:
    """What the warehouse was built from. It is kept in `refreshed.txt`, a field on each line."""

    fingerprint: str
    # False if some periods or tables may come from other inputs.
    is_whole: bool
    # What a reader of the warehouse should be told, if anything.
    notice: str

    @classmethod
    def read(cls, workspace: WorkspaceFolder) -> "_LastRefresh":
        path = workspace.home / _REFRESH_FILE
        if not (path.exists() and workspace.warehouse.exists()):
            return cls("", is_whole=False, notice="")
        fingerprint, _, rest = path.read_text("utf-8", "replace").partition("\n")
        extent, _, rest = rest.partition("\n")
        return cls(fingerprint, extent == "whole", rest.partition("\n")[0])

    def write(self, workspace: WorkspaceFolder) -> None:
        lines = [self.fingerprint, "whole" if self.is_whole else "partial", self.notice]
        write_whole(workspace.home / _REFRESH_FILE, "\n".join(lines).encode())


@cache
def code_version() -> str:
    """Return a hash of the code, the shipped files and any plug-ins. Any edit changes it."""
    package = Path(__file__).parents[1]
    shipped = (bundled(name) for name in (*_SETTINGS_FOLDERS, "sql"))
    return _digest(package.parent, (package, *shipped, *plugins.locations()))[:16]


def fingerprint(workspace: WorkspaceFolder) -> str:
    """Return a hash of all that the results depend on."""
    home = workspace.home
    ledger_entries = len(list((home / "ledger").glob("[0-9]*.json")))
    settings = [home / name for name in (*_SETTINGS_FOLDERS, "feedin.toml")]
    settings_hash = _digest(home, [*settings, *home.glob("register.*")])
    facts = [code_version(), str(Quarter.of(today())), ledger_entries, settings_hash]
    return sha256(repr(facts).encode())


def is_up_to_date(workspace: WorkspaceFolder) -> bool:
    """Return whether every period of every table comes from today's inputs."""
    last = _LastRefresh.read(workspace)
    return last.is_whole and last.fingerprint == fingerprint(workspace)


def out_of_date_notice(workspace: WorkspaceFolder) -> str:
    """Return what a reader of the warehouse should be told, or "" if it is up to date."""
    last = _LastRefresh.read(workspace)
    return last.notice if last.fingerprint == fingerprint(workspace) else _CHANGED


def record_refresh(
    workspace: WorkspaceFolder,
    began_with: str,
    window: Window,
    *,
    turned_back: str,
    had_errors: bool,
    had_warehouse: bool,
) -> None:
    """Record that a run has made every table and the warehouse.

    Args:
        workspace: The workspace.
        began_with: Its fingerprint when the run read its inputs.
        window: The periods that the run replaced.
        turned_back: For a run as of an earlier day, the notice that says so.
        had_errors: Whether a table failed a serious check.
        had_warehouse: Whether there was a warehouse before, which keeps the other periods.
    """
    every_period_current = window.is_unbounded or is_up_to_date(workspace)
    notice = turned_back
    if had_errors:
        notice = HAD_ERRORS
    elif had_warehouse and not every_period_current and not turned_back:
        notice = f"The last refresh covered only {window}. Other periods may be out of date."
    _LastRefresh(began_with, every_period_current and not turned_back, notice).write(workspace)


def record_unfinished(workspace: WorkspaceFolder, notice: str) -> None:
    """Record that the stored tables may no longer all come from today's inputs, and why."""
    replace(_LastRefresh.read(workspace), is_whole=False, notice=notice).write(workspace)


def record_publication(workspace: WorkspaceFolder, fingerprint_before: str) -> None:
    """Record that a publication, which updates its own tables, has left the rest as they were."""
    last = _LastRefresh.read(workspace)
    if last.fingerprint == fingerprint_before:
        replace(last, fingerprint=fingerprint(workspace)).write(workspace)


def record_notes_to_repeat(workspace: WorkspaceFolder, notes: list[str]) -> None:
    """Keep what a clean refresh said, so that another with nothing to do can repeat it at once."""
    content = json.dumps([_stamp_of_notes(workspace, notes), notes])
    write_whole(workspace.home / _NOTES_TO_REPEAT_FILE, content.encode())


def notes_if_nothing_changed(workspace: WorkspaceFolder) -> list[str] | None:
    """Return the last refresh's notes if another would read, write and say the same; else None."""
    try:
        stamp, notes = json.loads((workspace.home / _NOTES_TO_REPEAT_FILE).read_bytes())
        return list(notes) if stamp == _stamp_of_notes(workspace, notes) else None
    except (OSError, ValueError, TypeError):
        return None


def _stamp_of_notes(workspace: WorkspaceFolder, notes: list[str]) -> str:
    """Return a hash that changes with the day, and with any file that a refresh would mend."""
    home = workspace.home
    headers = []
    for name in _HISTORY_DATABASES:
        if (home / name).exists():
            # The daemon writes here all the time, so only the kind of file is looked at.
            with (home / name).open("rb") as history:
                headers.append(history.read(_SQLITE_HEADER_BYTES))
    files = _digest(home, (home / name for name in _TOUCHED_BY_REFRESH))
    variables = [os.environ.get(name) for name in ("FEEDIN_ALERT_URLS", "DAGSTER_HOME")]
    facts = [fingerprint(workspace), today(), files, headers, variables, json.dumps(notes)]
    return sha256(repr(facts).encode())


def _digest(root: Path, places: Iterable[Path]) -> str:
    """Return one hash of the names and contents of these files, and of those in these folders."""
    digest = hashlib.sha256()
    for place in places:
        paths = sorted(place.rglob("*")) if place.is_dir() else [place]
        for path in paths:
            if path.is_file() and path.suffix != ".pyc" and not path.name.startswith("."):
                name = path.relative_to(root).as_posix() if path.is_relative_to(root) else path.name
                digest.update(f"{name}\0{sha256(path.read_bytes())}".encode())
    return digest.hexdigest()
