"""The workspace's own catalogue, parameters and decisions, as they were known on each day."""

import difflib
from collections.abc import Iterator, Sequence
from datetime import date

from feedin import periods
from feedin.errors import FeedinError
from feedin.records import Row
from feedin.settings_files import SettingsFile, own_files
from feedin.store.files import sha256
from feedin.store.ledger import FileChange, Ledger, SettingsChanged, user_name


def _recorded(ledger: Ledger) -> list[tuple[SettingsChanged, FileChange]]:
    entries = (entry for entry in ledger.entries if isinstance(entry, SettingsChanged))
    return [(entry, change) for entry in entries for change in entry.files]


def awaits_first_record(ledger: Ledger) -> bool:
    """The files that a workspace of format 1 already had count as always known."""
    marker = ledger.chain.marker
    old = marker.format == 1 or marker.unchained > 0
    return old and not any(isinstance(entry, SettingsChanged) for entry in ledger.entries)


def _unrecorded(ledger: Ledger, files: Sequence[SettingsFile]) -> Iterator[FileChange]:
    latest = {change.name: change for _, change in _recorded(ledger)}
    usual = date.min if awaits_first_record(ledger) else periods.today()
    for file in files:
        digest, before = sha256(file.text.encode()), latest.get(file.name)
        if not before or before.snapshot != digest:
            stated = None if usual == date.min else file.known_on
            if stated and stated > periods.today():
                raise FeedinError(f"{file.label}: known_on is in the future. Correct it.")
            # An edit that leaves the old day in place is not backdated by it.
            anew = stated and not (before and before.snapshot and before.stated == stated)
            day = stated if stated and anew else usual
            yield FileChange(name=file.name, snapshot=digest, known_on=day, stated=stated)
    for name in sorted(latest.keys() - {file.name for file in files}):
        if latest[name].snapshot:
            yield FileChange(name=name, snapshot="", known_on=usual)


def changed_files(ledger: Ledger) -> list[SettingsFile]:
    """Return the user's files that are not as they were last recorded. None of them is parsed."""
    latest = {change.name: change.snapshot for _, change in _recorded(ledger)}
    files = own_files(ledger.workspace.home)
    return [file for file in files if latest.get(file.name) != sha256(file.text.encode())]


def record(ledger: Ledger) -> Ledger:
    """The caller holds the writer's lock."""
    files = own_files(ledger.workspace.home)
    changes = list(_unrecorded(ledger, files))
    if not changes and not awaits_first_record(ledger):
        return ledger
    for file in files:
        ledger.workspace.keep_file_snapshot(file.text.encode())
    return ledger.append(
        SettingsChanged(
            number=ledger.next_number, recorded_at=periods.now(), by=user_name(), files=changes
        )
    )


def known_on(ledger: Ledger, day: date) -> tuple[list[SettingsFile], list[SettingsFile]]:
    """The files as they were on that day, and those that have been added or changed since."""
    files = own_files(ledger.workspace.home)
    changes = [*(change for _, change in _recorded(ledger)), *_unrecorded(ledger, files)]
    then = {change.name: change.snapshot for change in changes if change.known_on <= day}
    texts = {sha256(file.text.encode()): file.text for file in files}
    known = [
        SettingsFile(name, texts[digest] if digest in texts else _text(ledger, digest), own=True)
        for name, digest in sorted(then.items())
        if digest
    ]
    return known, [file for file in files if file not in known]


def _text(ledger: Ledger, digest: str) -> str:
    return ledger.workspace.read_file_snapshot(digest).decode() if digest else ""


def table_rows(ledger: Ledger) -> Iterator[Row]:
    last: dict[str, str] = {}
    for entry, change in _recorded(ledger):
        before, last[change.name] = last.get(change.name, ""), change.snapshot
        try:
            old, new = (_text(ledger, d).splitlines() for d in (before, change.snapshot))
            lines = list(difflib.unified_diff(old, new, lineterm="", n=0))[2:]
        except FeedinError as error:
            lines = [str(error)]
        yield {
            "entry": entry.number,
            "recorded_at": entry.recorded_at.replace(tzinfo=None),
            "recorded_by": entry.by,
            "file": change.name,
            "change": "removed" if not change.snapshot else "changed" if before else "added",
            "known_on": None if change.known_on == date.min else change.known_on,
            "snapshot": change.snapshot or None,
            "lines": "\n".join(line for line in lines if not line.startswith("@@")),
        }
