"""What every shape of table is reduced to: a headed run of dated cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from feedin.ingest.grids.grid import Cell, Grid, text_of

MAX_CHOICES = 40
_SUMMARY = re.compile(r"\b(?:averages?|avg|annual|mean|total|year(?:ly)?|quarter|q[1-4]|sum)\b")


class Entry(NamedTuple):
    """`when` is the text or cell that gives the date; `row` is shown if something is unreadable."""

    line: int
    when: Cell
    cell: Cell
    row: Sequence[Cell]


EntryReader = Callable[[list[str]], list[Entry]]


@dataclass
class Column:
    """`headings` stand over the column itself; `groups` add those that span it."""

    grid: Grid
    place: str
    headings: list[str]
    groups: list[str]
    # The sheet's name and the titles.
    context: list[str]
    # Built on demand: a wide sheet has many columns and only one is read. It adds to the list
    # a note for each row with a number that it leaves out.
    entries: EntryReader
    has_numbers: bool
    # Other columns of the same rows, by heading, for telling the series of a long table apart.
    beside: dict[str, int] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return " ".join(self.groups) or " ".join(self.context[-1:]) or self.place

    @property
    def described(self) -> str:
        sheet = f" in sheet '{self.grid.name}'" if self.grid.name else ""
        return f"'{self.label[:70]}' ({self.place}{sheet})"


def shown(row: Sequence[Cell]) -> str:
    return " | ".join(text_of(cell) for cell in row[:12] if cell != "")[:120]


def is_summary(row: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _SUMMARY.search(cell.lower()) for cell in row)


def letters(column: int) -> str:
    """A spreadsheet's name for a column: A, B, ... AA."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(65 + last)
