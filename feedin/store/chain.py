"""The ledger's files. Each names the hash of the one before, and the marker that of the last.

Entries of format 1 name none. One list of their hashes takes their place at the chain's start.
"""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feedin.errors import FeedinError
from feedin.store.files import read_unaltered, sha256
from feedin.store.marker import FORMAT, Marker
from feedin.store.workspace import WorkspaceFolder, exists


@dataclass(frozen=True)
class Chain:
    workspace: WorkspaceFolder
    marker: Marker
    contents: tuple[bytes, ...]
    # What the next entry must name.
    head: str

    @classmethod
    def read(cls, workspace: WorkspaceFolder) -> "Chain":
        # The marker first: a writer may add an entry meanwhile, but never takes one away.
        marker = Marker.read(workspace.home) if exists(workspace.home) else Marker()
        last = max(marker.entries, _last_number(workspace, "ledger"))
        # A delivery's values are written just before its entry.
        last = max(last, _last_number(workspace, "observations") - 1)
        contents = tuple(_content(workspace, number, last) for number in range(1, last + 1))
        if marker.format == 1:
            return cls(workspace, marker, contents, "")
        _check_links(workspace, marker, contents)
        return cls(
            workspace,
            marker,
            contents,
            sha256(contents[-1]) if last > marker.entries else marker.head,
        )

    @property
    def is_anchored(self) -> bool:
        """Not so in format 1, nor after a kill between an entry and the marker."""
        return (self.marker.format, self.marker.entries) == (FORMAT, len(self.contents))

    def anchored(self) -> "Chain":
        """Writing the marker is the one step that migrates format 1. The caller holds the lock."""
        marker = replace(self.marker, format=FORMAT, entries=len(self.contents), head=self.head)
        if self.marker.format == 1 and self.contents:
            hashes = json.dumps([sha256(content) for content in self.contents], indent=2).encode()
            self.workspace.keep(_unchained_list(self.workspace), hashes)
            marker = replace(marker, unchained=len(self.contents), head=sha256(hashes))
        if marker != self.marker:
            marker.write(self.workspace.home)
        return replace(self, marker=marker, head=marker.head)

    def append(self, entry: dict[str, Any]) -> "Chain":
        chain = self.anchored()
        content = json.dumps(entry | {"previous": chain.head}, indent=2).encode()
        self.workspace.keep(path_of(self.workspace, len(self.contents) + 1), content)
        chain = replace(chain, contents=(*self.contents, content), head=sha256(content))
        # The entry has committed it. The next command can bring the marker up to it.
        with suppress(OSError):
            return chain.anchored()
        return chain


def path_of(workspace: WorkspaceFolder, number: int) -> Path:
    return workspace.home / "ledger" / f"{number:08d}.json"


def _unchained_list(workspace: WorkspaceFolder) -> Path:
    return workspace.home / "ledger" / "format-1.json"


def _last_number(workspace: WorkspaceFolder, folder: str) -> int:
    stems = (path.stem for path in (workspace.home / folder).glob("[0-9]*"))
    return max((int(stem) for stem in stems if stem.isdecimal() and len(stem) == 8), default=0)


def _content(workspace: WorkspaceFolder, number: int, last: int) -> bytes:
    path = path_of(workspace, number)
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise FeedinError(
            f"{path} is missing: the ledger has had {last} entries or more. Restore it from a "
            "backup. Until then nothing is written, and the warehouse stays as it is."
        ) from None


def altered(workspace: WorkspaceFolder, number: int) -> FeedinError:
    return FeedinError(f"{path_of(workspace, number)} has been altered. Restore it from a backup.")


def _check_links(workspace: WorkspaceFolder, marker: Marker, contents: tuple[bytes, ...]) -> None:
    """From the end, so that the file named is the altered one and not its successor."""
    expected = None
    for number in range(len(contents), marker.unchained, -1):
        digest = sha256(contents[number - 1])
        if expected not in (None, digest) or (number == marker.entries and digest != marker.head):
            raise altered(workspace, number)
        try:
            expected = str(json.loads(contents[number - 1])["previous"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise altered(workspace, number) from None
    if marker.entries == marker.unchained and expected not in (None, marker.head):
        raise altered(workspace, marker.entries + 1)
    if marker.unchained:
        hashes = json.loads(read_unaltered(_unchained_list(workspace), expected or marker.head))
        for number, (content, digest) in enumerate(zip(contents, hashes, strict=False), start=1):
            if sha256(content) != digest:
                raise altered(workspace, number)
