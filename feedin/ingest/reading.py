"""What the reader makes of a file: one series' dated values, each with its line number."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.read_log import SkipReason
from feedin.store.ledger import Frequency


@dataclass(frozen=True)
class Point:
    """One figure of a file. If it could not be read, its `period` or its `value` is None."""

    line: int
    period: date | None
    value: float | None
    # The row as the file has it, where it could not be read. Otherwise empty.
    text: str
    # Set where the file itself dates each vintage.
    known_on: date | None = None
    provisional: bool = False
    # The cell, such as B5, where it could not be read. Otherwise empty.
    address: str = ""


# What became of a cell: the point that it gave, or the reason why it gave none.
CellOutcome = Point | SkipReason


@dataclass(frozen=True)
class Reading:
    """All that was read of one series from one file, before it is validated."""

    points: tuple[Point, ...]
    frequency: Frequency
    # Where the values were found, and every row with a number that was left out.
    notes: tuple[str, ...] = ()
    # Each cell that was looked at, for `marked_sheet` to draw.
    cells: Sequence[tuple[DatedCell, CellOutcome]] = field(default=(), compare=False, repr=False)
    # Those of `notes` that say that a publisher's known misprint was left out.
    misprint_notes: tuple[str, ...] = ()
