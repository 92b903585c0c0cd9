"""What a reader makes of a file: dated values, each with its row."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from feedin.ingest.shapes.column import Entry
from feedin.store.ledger import Frequency


@dataclass(frozen=True)
class Point:
    """`period` or `value` is None where the row's `text` could not be read."""

    line: int
    period: date | None
    value: float | None
    text: str
    # Set where the file itself dates each vintage.
    known_on: date | None = None
    provisional: bool = False
    # The cell, where it could not be read.
    address: str = ""


@dataclass(frozen=True)
class Reading:
    points: tuple[Point, ...]
    frequency: Frequency
    # Where the values were found, and every row with a number that was left out.
    notes: tuple[str, ...] = ()
    # Each cell that was looked at: with its point, or with the reason why it has none.
    cells: Sequence[tuple[Entry, Point | str]] = field(default=(), compare=False, repr=False)
