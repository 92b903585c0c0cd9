"""The user's catalogue, parameter and decision files, as they were known on each day."""

import difflib
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from feedin import periods
from feedin.errors import FeedinError
from feedin.records import Row
from feedin.settings_files import SettingsFile, workspace_files
from feedin.store.files import sha256
from feedin.store.ledger import FileChange, Ledger, SettingsChanged, user_name

# The `known_on` of the files that a workspace of format 1 already had.
_ALWAYS_KNOWN = date.min
# A unified diff starts with two lines that name its files.
_DIFF_HEADER_LINES = 2


class FilesOnDay(NamedTuple):
    """The user's files as they were on one day, and today's files that differ from those."""

    known: list[SettingsFile]
    changed_since: list[SettingsFile]


def files_on_day(ledger: Ledger, day: date) -> FilesOnDay:
    """Return the user's files as they were on a day, and those added or changed since."""
    present_files = workspace_files(ledger.workspace.home)
    present_texts = {_hash_of(file): file.text for file in present_files}
    changes = [*_recorded_changes(ledger), *_unrecorded_changes(ledger, present_files)]
    last_changes = {change.name: change for change in changes if change.known_on <= day}
    known = []
    for name, change in sorted(last_changes.items()):
        if change.is_removal:
            continue
        # A version that is not recorded yet has no file snapshot.
        if change.snapshot in present_texts:
            text = present_texts[change.snapshot]
        else:
            text = _recorded_text(ledger, change)
        known.append(SettingsFile(name, text, is_users=True))
    return FilesOnDay(known, [file for file in present_files if file not in known])


def changed_files(ledger: Ledger) -> list[SettingsFile]:
    """Return the user's files that are not as they were last recorded. None of them is parsed."""
    last_hashes = {change.name: change.snapshot for change in _recorded_changes(ledger)}
    files = workspace_files(ledger.workspace.home)
    return [file for file in files if last_hashes.get(file.name) != _hash_of(file)]


def record(ledger: Ledger) -> Ledger:
    """Add any changes to the user's files to the ledger. The caller holds the writer's lock."""
    files = workspace_files(ledger.workspace.home)
    changes = _unrecorded_changes(ledger, files)
    if not changes and not awaits_first_record(ledger):
        return ledger
    for file in files:
        ledger.workspace.keep_file_snapshot(file.text.encode())
    return ledger.append(
        SettingsChanged(
            number=ledger.next_number, recorded_at=periods.now(), by=user_name(), files=changes
        )
    )


def awaits_first_record(ledger: Ledger) -> bool:
    """Return whether the workspace began in format 1, and has never recorded the user's files.

    The files that such a workspace already has count as always known.
    """
    marker = ledger.chain.marker
    began_in_format_1 = marker.format == 1 or marker.unchained > 0
    return began_in_format_1 and not _settings_entries(ledger)


def table_rows(ledger: Ledger) -> Iterator[Row]:
    """Yield the table `settings_changes`: each recorded change, with the lines that differ."""
    last_changes: dict[str, FileChange] = {}
    for entry in _settings_entries(ledger):
        for change in entry.files:
            previous = last_changes.get(change.name)
            last_changes[change.name] = change
            yield {
                "entry": entry.number,
                "recorded_at": entry.recorded_at.replace(tzinfo=None),
                "recorded_by": entry.by,
                "file": change.name,
                "change": _kind_of_change(previous, change),
                "known_on": None if change.known_on == _ALWAYS_KNOWN else change.known_on,
                "snapshot": None if change.is_removal else change.snapshot,
                "lines": _differing_lines(ledger, previous, change),
            }


def _kind_of_change(previous: FileChange | None, change: FileChange) -> str:
    if change.is_removal:
        return "removed"
    return "added" if previous is None or previous.is_removal else "changed"


def _differing_lines(ledger: Ledger, previous: FileChange | None, change: FileChange) -> str:
    """Return the lines removed and added or, if a version is lost, the error that says so."""
    try:
        old_lines = _recorded_text(ledger, previous).splitlines()
        new_lines = _recorded_text(ledger, change).splitlines()
    except FeedinError as error:
        return str(error)
    diff = list(difflib.unified_diff(old_lines, new_lines, lineterm="", n=0))
    return "\n".join(line for line in diff[_DIFF_HEADER_LINES:] if not line.startswith("@@"))


def _settings_entries(ledger: Ledger) -> list[SettingsChanged]:
    return [entry for entry in ledger.entries if isinstance(entry, SettingsChanged)]


def _recorded_changes(ledger: Ledger) -> list[FileChange]:
    return [change for entry in _settings_entries(ledger) for change in entry.files]


def _unrecorded_changes(ledger: Ledger, files: Sequence[SettingsFile]) -> list[FileChange]:
    last_changes = {change.name: change for change in _recorded_changes(ledger)}
    if awaits_first_record(ledger):
        return [
            FileChange(name=file.name, snapshot=_hash_of(file), known_on=_ALWAYS_KNOWN)
            for file in files
        ]
    changes = []
    for file in files:
        previous = last_changes.get(file.name)
        if previous is None or previous.snapshot != _hash_of(file):
            changes.append(_new_version(file, previous))
    for name in sorted(last_changes.keys() - {file.name for file in files}):
        if not last_changes[name].is_removal:
            changes.append(FileChange(name=name, snapshot="", known_on=periods.today()))
    return changes


def _new_version(file: SettingsFile, previous: FileChange | None) -> FileChange:
    """Return the change to an added or edited file: known today, or on a day it newly states."""
    day = periods.today()
    stated_day = file.known_on
    if stated_day and stated_day > day:
        raise FeedinError(f"{file.label}: known_on is in the future. Correct it.")
    # An edit that leaves the old day in place is not backdated by it.
    previously_stated_day = previous.stated if previous else None
    if stated_day and stated_day != previously_stated_day:
        day = stated_day
    return FileChange(name=file.name, snapshot=_hash_of(file), known_on=day, stated=stated_day)


def _hash_of(file: SettingsFile) -> str:
    return sha256(file.text.encode())


def _recorded_text(ledger: Ledger, change: FileChange | None) -> str:
    """Return a file's text after a change. A file that did not exist has none."""
    if change is None or change.is_removal:
        return ""
    return ledger.workspace.read_file_snapshot(change.snapshot).decode()
