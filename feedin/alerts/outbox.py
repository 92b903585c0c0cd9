"""Keeps every alert, and sends each to every target once, retrying until it has gone."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from feedin import periods
from feedin.alerts.addresses import faults, notify
from feedin.errors import FeedinError
from feedin.records import Record, Row
from feedin.store.alert import Alert
from feedin.store.files import sha256, write_whole
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder


class _Kept(Record):
    alert: Alert
    raised_at: datetime
    # Hashes of the targets that have it, since an address may hold a password.
    sent_to: tuple[str, ...] = ()
    state: str = "pending"
    attempts: int = 0


def _path(workspace: WorkspaceFolder, alert: Alert) -> Path:
    return workspace.home / "alerts" / f"{sha256(f'{alert.kind} {alert.key}'.encode())[:24]}.json"


def _save(workspace: WorkspaceFolder, kept: _Kept) -> None:
    write_whole(_path(workspace, kept.alert), kept.model_dump_json(indent=2).encode())


def _read(path: Path) -> _Kept:
    try:
        return _Kept.model_validate_json(path.read_bytes())
    except ValueError:
        raise FeedinError(f"{path} is damaged. Restore it from a backup, or delete it.") from None


def _kept(workspace: WorkspaceFolder) -> list[_Kept]:
    paths = (workspace.home / "alerts").glob("[0-9a-f]*.json")
    return sorted(map(_read, paths), key=lambda kept: (kept.raised_at, kept.alert.key))


def record(workspace: WorkspaceFolder, alerts: Iterable[Alert]) -> None:
    for alert in alerts:
        if not _path(workspace, alert).exists():
            _save(workspace, _Kept(alert=alert, raised_at=periods.now()))


def pending(workspace: WorkspaceFolder) -> int:
    return sum(kept.state == "pending" for kept in _kept(workspace))


def troubles(workspace: WorkspaceFolder) -> list[str]:
    found = list(faults(Settings.load(workspace.home).alerts.targets))
    if waiting := sum(k.state == "pending" and k.attempts > 0 for k in _kept(workspace)):
        found.append(f"{waiting} alert(s) could not be sent. `feedin test-alert` shows where.")
    return found


def send_pending(workspace: WorkspaceFolder) -> None:
    """The caller holds the writer's lock. A target that fails is left alone until the next call."""
    urls = Settings.salvage(workspace.home).alerts.targets
    targets = {sha256(url.encode())[:16]: url for url in urls}
    failing: set[str] = set()
    for kept in (kept for kept in _kept(workspace) if kept.state == "pending"):
        for name, url in targets.items():
            if name not in {*kept.sent_to, *failing}:
                if notify(url, kept.alert, sample=_is_sample(workspace)):
                    kept = kept.model_copy(update={"sent_to": (*kept.sent_to, name)})
                    _save(workspace, kept)
                else:
                    failing.add(name)
        state = (
            "pending" if targets.keys() - set(kept.sent_to) else "sent" if targets else "no target"
        )
        _save(
            workspace,
            kept.model_copy(update={"state": state, "attempts": kept.attempts + bool(targets)}),
        )


def _is_sample(workspace: WorkspaceFolder) -> bool:
    """False if that cannot be told, since the alert may be about the very file that says so."""
    try:
        return workspace.sample
    except FeedinError:
        return False


def table_rows(workspace: WorkspaceFolder) -> list[Row]:
    return [
        {
            **kept.alert.model_dump(),
            **kept.model_dump(),
            "raised_at": kept.raised_at.replace(tzinfo=None),
        }
        for kept in _kept(workspace)
    ]
