"""Keeps the ledger's entries on disk as a hash chain, so that a lost or altered one is noticed.

Each entry holds the hash of the one before it, and the marker holds the hash of the last.
Entries of format 1 hold none. One list of their hashes takes their place at the chain's start.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feedin.errors import FeedinError
from feedin.store.files import read_unaltered, sha256
from feedin.store.marker import FORMAT, Marker
from feedin.store.workspace import WorkspaceFolder, exists

# Ledger entries and their Parquet files are named like 00000012.json.
NUMBER_DIGITS = 8


@dataclass(frozen=True)
class LedgerChain:
    """The ledger's entries as bytes, checked against their hashes. `Ledger` parses them."""

    workspace: WorkspaceFolder
    marker: Marker
    # Entry 1 comes first.
    contents: tuple[bytes, ...]
    # The hash that the next entry must hold as "previous".
    head: str

    @classmethod
    def read(cls, workspace: WorkspaceFolder) -> "LedgerChain":
        """Read every entry. Raise if one is missing or has been altered."""
        # The marker first: a writer may add an entry meanwhile, but never takes one away.
        marker = Marker.read(workspace.home) if exists(workspace.home) else Marker()
        entry_count = max(
            marker.entries,
            _highest_number(workspace.home / "ledger"),
            # A delivery's values are written just before its entry, so may be one ahead.
            _highest_number(workspace.home / "observations") - 1,
        )
        contents = tuple(
            _read_entry(workspace, number, entry_count) for number in range(1, entry_count + 1)
        )
        if marker.format == 1:
            return cls(workspace, marker, contents, head="")
        _check_hashes(workspace, marker, contents)
        head = sha256(contents[-1]) if entry_count > marker.entries else marker.head
        return cls(workspace, marker, contents, head)

    @property
    def marker_is_current(self) -> bool:
        """False in format 1, and after a crash between writing an entry and the marker."""
        return self.marker.format == FORMAT and self.marker.entries == len(self.contents)

    def update_marker(self) -> "LedgerChain":
        """Record the chain's end in the marker. The caller holds the writer's lock.

        Writing the marker is also the one step that migrates a workspace from format 1.
        """
        marker = replace(self.marker, format=FORMAT, entries=len(self.contents), head=self.head)
        if self.marker.format == 1 and self.contents:
            hashes = json.dumps([sha256(content) for content in self.contents], indent=2).encode()
            self.workspace.write_record_file(_format_1_hashes_path(self.workspace), hashes)
            marker = replace(marker, unchained=len(self.contents), head=sha256(hashes))
        if marker != self.marker:
            marker.write(self.workspace.home)
        return replace(self, marker=marker, head=marker.head)

    def append(self, entry: dict[str, Any]) -> "LedgerChain":
        """Write the next entry and return the longer chain. The caller holds the writer's lock."""
        chain = self.update_marker()
        content = json.dumps(entry | {"previous": chain.head}, indent=2).encode()
        path = entry_path(self.workspace, len(self.contents) + 1)
        self.workspace.write_record_file(path, content)
        chain = replace(chain, contents=(*self.contents, content), head=sha256(content))
        # The entry is committed now. If the marker cannot follow, the next command updates it.
        with suppress(OSError):
            return chain.update_marker()
        return chain


def entry_path(workspace: WorkspaceFolder, number: int) -> Path:
    """Return the file of a ledger entry. Entries are numbered from 1."""
    return workspace.home / "ledger" / f"{number:0{NUMBER_DIGITS}d}.json"


def altered_entry_error(workspace: WorkspaceFolder, number: int) -> FeedinError:
    """Return the error for an entry that is not as it was written."""
    path = entry_path(workspace, number)
    return FeedinError(f"{path} has been altered. Restore it from a backup.")


def _format_1_hashes_path(workspace: WorkspaceFolder) -> Path:
    return workspace.home / "ledger" / "format-1.json"


def _highest_number(folder: Path) -> int:
    stems = (path.stem for path in folder.glob("[0-9]*"))
    numbers = (int(stem) for stem in stems if stem.isdecimal() and len(stem) == NUMBER_DIGITS)
    return max(numbers, default=0)


def _read_entry(workspace: WorkspaceFolder, number: int, entry_count: int) -> bytes:
    path = entry_path(workspace, number)
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise FeedinError(
            f"{path} is missing: the ledger has had {entry_count} entries or more. Restore it "
            "from a backup. Until then nothing is written, and the warehouse stays as it is."
        ) from None


def _check_hashes(workspace: WorkspaceFolder, marker: Marker, contents: Sequence[bytes]) -> None:
    # From the end, so that the error names the altered entry and not the one after it.
    expected_hash = None
    for number in range(len(contents), marker.unchained, -1):
        content = contents[number - 1]
        digest = sha256(content)
        if expected_hash is not None and digest != expected_hash:
            raise altered_entry_error(workspace, number)
        if number == marker.entries and digest != marker.head:
            raise altered_entry_error(workspace, number)
        try:
            expected_hash = str(json.loads(content)["previous"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise altered_entry_error(workspace, number) from None

    # A marker that counts no chained entry holds the hash that the first of them must name.
    marker_is_at_start = marker.entries == marker.unchained
    if marker_is_at_start and expected_hash is not None and expected_hash != marker.head:
        raise altered_entry_error(workspace, marker.entries + 1)
    if marker.unchained:
        _check_format_1_hashes(workspace, contents, list_hash=expected_hash or marker.head)


def _check_format_1_hashes(
    workspace: WorkspaceFolder, contents: Sequence[bytes], list_hash: str
) -> None:
    hashes = json.loads(read_unaltered(_format_1_hashes_path(workspace), list_hash))
    for number, (content, digest) in enumerate(zip(contents, hashes, strict=False), start=1):
        if sha256(content) != digest:
            raise altered_entry_error(workspace, number)
