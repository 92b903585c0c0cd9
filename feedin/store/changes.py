"""What the last refresh covered, and whether anything has changed since.

It is asked before any heavy import, so it only hashes files.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from feedin import plugins
from feedin.bundled import bundled
from feedin.periods import Quarter, today
from feedin.store.files import sha256, write_whole
from feedin.store.workspace import WorkspaceFolder

# Three lines: the fingerprint, "whole" or "partial", and what a reader should be told.
_RECORD = "refreshed.txt"
# What a refresh left behind and said, if it left nothing to do that day.
_SETTLED = "settled.json"
_SETTINGS = ("sources", "data")
_READ_OR_WRITTEN = (
    *("workspace.json", "ledger", "observations", "publications", "alerts"),
    *("staging", "parquet", "warehouse.duckdb", "report.html", "dagster/dagster.yaml", _RECORD),
)
_HISTORY = ("dagster/history/runs.db", "dagster/history/runs/index.db")


def _digest(root: Path, places: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for place in places:
        for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
            if path.is_file() and path.suffix != ".pyc" and not path.name.startswith("."):
                name = path.relative_to(root).as_posix() if path.is_relative_to(root) else path.name
                digest.update(f"{name}\0{sha256(path.read_bytes())}".encode())
    return digest.hexdigest()


@cache
def code_version() -> str:
    """Changes with any formula or shipped file, also between releases."""
    package = Path(__file__).parents[1]
    shipped = (bundled(name) for name in (*_SETTINGS, "sql"))
    return _digest(package.parent, (package, *shipped, *plugins.locations()))[:16]


def fingerprint(workspace: WorkspaceFolder) -> str:
    home = workspace.home
    entries = len(list((home / "ledger").glob("[0-9]*.json")))
    settings = _digest(
        home, [*(home / n for n in (*_SETTINGS, "feedin.toml")), *home.glob("register.*")]
    )
    return sha256(repr([code_version(), str(Quarter.of(today())), entries, settings]).encode())


def mark_refreshed(
    workspace: WorkspaceFolder, state: str, *, whole: bool, caveat: str = ""
) -> None:
    lines = [state, "whole" if whole else "partial", caveat]
    write_whole(workspace.home / _RECORD, "\n".join(lines).encode())


def mark_unfinished(workspace: WorkspaceFolder, caveat: str) -> None:
    """Note that the stored tables may no longer all come from today's inputs, and why."""
    state, _, _ = _record(workspace)
    mark_refreshed(workspace, state, whole=False, caveat=caveat)


def mark_settled(workspace: WorkspaceFolder, notes: list[str]) -> None:
    content = json.dumps(notes)
    write_whole(workspace.home / _SETTLED, f'["{_stamp(workspace, content)}", {content}]'.encode())


def settled_notes(workspace: WorkspaceFolder) -> list[str] | None:
    """The last refresh's notes, if another would read, write and say just the same."""
    try:
        stamp, notes = json.loads((workspace.home / _SETTLED).read_bytes())
        return list(notes) if stamp == _stamp(workspace, json.dumps(notes)) else None
    except (OSError, ValueError, TypeError):
        return None


def _stamp(workspace: WorkspaceFolder, notes: str) -> str:
    home, headers = workspace.home, []
    for name in (name for name in _HISTORY if (home / name).exists()):
        # The daemon writes here all the time, so only its kind is looked at.
        with (home / name).open("rb") as history:
            headers.append(history.read(16))
    files = _digest(home, (home / name for name in _READ_OR_WRITTEN))
    variables = [os.environ.get(name) for name in ("FEEDIN_ALERT_URLS", "DAGSTER_HOME")]
    facts = [fingerprint(workspace), today(), files, headers, variables, notes]
    return sha256(repr(facts).encode())


def carry_mark(workspace: WorkspaceFolder, before: str) -> None:
    """After a change that has brought the warehouse up to date itself."""
    state, extent, caveat = _record(workspace)
    if state == before:
        mark_refreshed(workspace, fingerprint(workspace), whole=extent == "whole", caveat=caveat)


def is_refreshed(workspace: WorkspaceFolder) -> bool:
    return _record(workspace)[:2] == [fingerprint(workspace), "whole"]


def staleness(workspace: WorkspaceFolder) -> str:
    """What a reader of the warehouse should know. Empty if it is up to date."""
    state, _, caveat = _record(workspace)
    if state != fingerprint(workspace):
        return (
            "The warehouse may be out of date: the data, settings or quarter have changed. "
            "Run `feedin refresh --offline`."
        )
    return caveat


def _record(workspace: WorkspaceFolder) -> list[str]:
    path = workspace.home / _RECORD
    text = (
        path.read_text("utf-8", "replace") if path.exists() and workspace.warehouse.exists() else ""
    )
    return f"{text}\n\n".split("\n")[:3]
