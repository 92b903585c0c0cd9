"""What a reader makes of a file: dated values, each with its row."""

from dataclasses import dataclass
from datetime import date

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


@dataclass(frozen=True)
class Reading:
    points: tuple[Point, ...]
    frequency: Frequency
    # Where the values were found, and every row with a number that was left out.
    notes: tuple[str, ...] = ()
