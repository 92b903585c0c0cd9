"""Whether anything has changed since the last complete refresh."""

from feedin.periods import Quarter, today
from feedin.store.files import sha256, write_whole
from feedin.store.workspace import Workspace
from feedin.version import VERSION

_RECORD = "refreshed.txt"


def fingerprint(workspace: Workspace) -> str:
    home = workspace.home
    entries = len(list((home / "ledger").glob("[0-9]*.json")))
    files = sorted(
        path for folder in ("sources", "data") for path in (home / folder).rglob("*.toml")
    )
    state = [
        VERSION,
        str(Quarter.of(today())),
        entries,
        *(p.read_bytes() for p in files),
    ]
    return sha256(repr(state).encode())


def mark_refreshed(workspace: Workspace, state: str) -> None:
    write_whole(workspace.home / _RECORD, state.encode())


def is_refreshed(workspace: Workspace) -> bool:
    record = workspace.home / _RECORD
    return (
        workspace.warehouse.exists()
        and record.exists()
        and record.read_text() == fingerprint(workspace)
    )
