"""What the last refresh covered, and whether anything has changed since."""

from feedin.periods import Quarter, today
from feedin.store.files import sha256, write_whole
from feedin.store.workspace import Workspace
from feedin.version import VERSION

# Three lines: the fingerprint, "whole" or "partial", and what a reader should be told.
_RECORD = "refreshed.txt"


def fingerprint(workspace: Workspace) -> str:
    home = workspace.home
    entries = len(list((home / "ledger").glob("[0-9]*.json")))
    files = sorted(
        path for folder in ("sources", "data") for path in (home / folder).rglob("*.toml")
    )
    state = [VERSION, str(Quarter.of(today())), entries, *(p.read_bytes() for p in files)]
    return sha256(repr(state).encode())


def mark_refreshed(workspace: Workspace, state: str, *, whole: bool, caveat: str = "") -> None:
    lines = [state, "whole" if whole else "partial", caveat]
    write_whole(workspace.home / _RECORD, "\n".join(lines).encode())


def carry_mark(workspace: Workspace, before: str) -> None:
    """After a change that has brought the warehouse up to date itself."""
    state, extent, caveat = _record(workspace)
    if state == before:
        mark_refreshed(workspace, fingerprint(workspace), whole=extent == "whole", caveat=caveat)


def is_refreshed(workspace: Workspace) -> bool:
    return _record(workspace)[:2] == [fingerprint(workspace), "whole"]


def staleness(workspace: Workspace) -> str:
    """What a reader of the warehouse should know. Empty if it is up to date."""
    state, _, caveat = _record(workspace)
    if state != fingerprint(workspace):
        return (
            "The warehouse may be out of date: the data, parameters or quarter have changed. "
            "Run `feedin refresh --offline`."
        )
    return caveat


def _record(workspace: Workspace) -> list[str]:
    path = workspace.home / _RECORD
    text = (
        path.read_text("utf-8", "replace") if path.exists() and workspace.warehouse.exists() else ""
    )
    return f"{text}\n\n".split("\n")[:3]
