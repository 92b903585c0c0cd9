"""What the reader tells its user: notes, and the reason why each skipped cell was left out."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from feedin.grids.grid import row_text
from feedin.ingest.shapes.dated_cell import DatedCell

# So many notes of one kind are given as a single note.
_ENOUGH_TO_SUMMARISE = 3


class SkipReason(StrEnum):
    """Why a cell gives no figure. Each value completes "line 5 is left out as ..."."""

    HEADING = "a heading"
    TOTAL = "a total"
    NOTE = "a note"
    OTHER_COLUMN = "another column's"
    HIDDEN = "hidden (--hidden read takes it)"
    EMPTY = "empty"
    MARKED_MISSING = "marked missing"
    OTHER_SOURCE = "another source's"
    MISPRINT = "a known misprint"
    REPEAT = "a repeat"


class _LineNote(NamedTuple):
    line: int
    kind: Hashable
    text: str


@dataclass
class ReadLog:
    """The notes and skipped cells that are gathered while one series is read from one file."""

    skipped: list[tuple[DatedCell, SkipReason]] = field(default_factory=list)
    _notes: list[str | _LineNote] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Add a note about the file as a whole."""
        self._notes.append(text)

    def note_line(self, line: int, predicate: str, *, kind: Hashable) -> None:
        """Add the note "line 5 `predicate`". Many notes of the same `kind` become one."""
        self._notes.append(_LineNote(line, kind, f"line {line} {predicate}"))

    def remark_on_line(self, line: int, remark: str, *, kind: Hashable = "remark") -> None:
        """Add the note "line 5: `remark`". Many notes of the same `kind` become one."""
        self._notes.append(_LineNote(line, kind, f"line {line}: {remark}"))

    def skip(self, cell: DatedCell, reason: SkipReason, *, quietly: bool = False) -> None:
        """Record that a cell is left out. Unless `quietly`, say so in a note too."""
        self.skipped.append((cell, reason))
        if not quietly:
            self.note_line(cell.line, f"is left out as {reason}: {row_text(cell.row)}", kind=reason)

    def extend(self, other: "ReadLog") -> None:
        """Add all that another log holds."""
        self._notes += other._notes
        self.skipped += other.skipped

    def notes_of_kind(self, kind: Hashable) -> tuple[str, ...]:
        """Return those of `summarised_notes` that are of one kind."""
        line_notes = [note for note in self._notes if isinstance(note, _LineNote)]
        return tuple(_summary([note for note in line_notes if note.kind == kind]))

    def summarised_notes(self) -> tuple[str, ...]:
        """Return each note once, with a single note in place of three or more of a kind."""
        line_notes: dict[Hashable, list[_LineNote]] = {}
        for note in self._notes:
            if isinstance(note, _LineNote):
                line_notes.setdefault(note.kind, []).append(note)
        texts = []
        for note in self._notes:
            if isinstance(note, str):
                texts.append(note)
            elif note.kind in line_notes:
                # All the notes of a kind stand where its first one does.
                texts += _summary(line_notes.pop(note.kind))
        return tuple(dict.fromkeys(texts))


def _summary(alike: list[_LineNote]) -> list[str]:
    if len(alike) < _ENOUGH_TO_SUMMARISE:
        return [note.text for note in alike]
    lines = [note.line for note in alike]
    return [
        f"{len(alike)} lines, from {min(lines)} to {max(lines)}, are like this: {alike[0].text}"
    ]
