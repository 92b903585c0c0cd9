"""Stores every alert in `alerts/`, and sends each to every address once, retrying until it goes."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from feedin import periods
from feedin.alerts import addresses
from feedin.errors import FeedinError
from feedin.records import Record, Row
from feedin.store.alert import Alert
from feedin.store.files import sha256, write_whole
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder

# The states of a stored alert. One that found no address is not sent when one is added later.
PENDING = "pending"
SENT = "sent"
NO_TARGET = "no target"

_FOLDER = "alerts"
# How much of a hash names an alert's file, and an address inside it.
_FILE_NAME_LENGTH = 24
_ADDRESS_ID_LENGTH = 16


class _StoredAlert(Record):
    alert: Alert
    raised_at: datetime
    # The addresses that have it, each by its hash, since an address may hold a password.
    sent_to: tuple[str, ...] = ()
    state: str = PENDING
    attempts: int = 0


def record(workspace: WorkspaceFolder, alerts: Iterable[Alert]) -> None:
    """Store each alert as pending, unless one of the same kind and key was ever stored."""
    for alert in alerts:
        if not _path(workspace, alert).exists():
            _save(workspace, _StoredAlert(alert=alert, raised_at=periods.now()))


def pending_count(workspace: WorkspaceFolder) -> int:
    """Return how many alerts are still to be sent to some address."""
    return len(_read_pending(workspace))


def sending_problems(workspace: WorkspaceFolder) -> list[str]:
    """Return a message for each address that cannot work, and one if any sending has failed."""
    messages = list(addresses.unusable_addresses(Settings.load(workspace.home).alerts.targets))
    failed = [stored for stored in _read_pending(workspace) if stored.attempts > 0]
    if failed:
        messages.append(
            f"{len(failed)} alert(s) could not be sent. `feedin test-alert` shows where."
        )
    return messages


def send_pending(workspace: WorkspaceFolder) -> None:
    """Send each pending alert to the addresses that lack it. The caller holds the writer's lock.

    An address that fails is not tried again until the next call.
    """
    urls = Settings.salvage(workspace.home).alerts.targets
    urls_by_id = {sha256(url.encode())[:_ADDRESS_ID_LENGTH]: url for url in urls}
    failing: set[str] = set()
    for stored in _read_pending(workspace):
        if not urls:
            _save(workspace, stored.model_copy(update={"state": NO_TARGET}))
            continue
        for address_id, url in urls_by_id.items():
            if address_id in stored.sent_to or address_id in failing:
                continue
            if addresses.send(url, stored.alert, sample=_is_sample(workspace)):
                # Saved at once, so that an interruption does not send it there again.
                stored = stored.model_copy(update={"sent_to": (*stored.sent_to, address_id)})
                _save(workspace, stored)
            else:
                failing.add(address_id)
        state = SENT if set(urls_by_id) <= set(stored.sent_to) else PENDING
        stored = stored.model_copy(update={"state": state, "attempts": stored.attempts + 1})
        _save(workspace, stored)


def table_rows(workspace: WorkspaceFolder) -> list[Row]:
    """Return the rows of the table `alerts`, oldest first."""
    return [
        {
            **stored.alert.model_dump(),
            **stored.model_dump(),
            "raised_at": stored.raised_at.replace(tzinfo=None),
        }
        for stored in _read_all(workspace)
    ]


def _is_sample(workspace: WorkspaceFolder) -> bool:
    """False if that cannot be told, since the alert may be about the very file that says so."""
    try:
        return workspace.sample
    except FeedinError:
        return False


def _path(workspace: WorkspaceFolder, alert: Alert) -> Path:
    digest = sha256(f"{alert.kind} {alert.key}".encode())
    return workspace.home / _FOLDER / f"{digest[:_FILE_NAME_LENGTH]}.json"


def _save(workspace: WorkspaceFolder, stored: _StoredAlert) -> None:
    write_whole(_path(workspace, stored.alert), stored.model_dump_json(indent=2).encode())


def _read(path: Path) -> _StoredAlert:
    try:
        return _StoredAlert.model_validate_json(path.read_bytes())
    except ValueError:
        raise FeedinError(f"{path} is damaged. Restore it from a backup, or delete it.") from None


def _read_all(workspace: WorkspaceFolder) -> list[_StoredAlert]:
    paths = (workspace.home / _FOLDER).glob("[0-9a-f]*.json")
    return sorted(map(_read, paths), key=lambda stored: (stored.raised_at, stored.alert.key))


def _read_pending(workspace: WorkspaceFolder) -> list[_StoredAlert]:
    return [stored for stored in _read_all(workspace) if stored.state == PENDING]
