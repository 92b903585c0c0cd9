"""What every shape of table is reduced to: a headed run of dated cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from feedin.grids.grid import Cell, Grid, letters, text_of

MAX_CHOICES = 40
# BLS calls a year's average M13.
_SUMMARY = re.compile(r"\b(?:averages?|avg|annual|mean|total|year(?:ly)?|quarter|q[1-4]|sum|m13)\b")
WEEK = re.compile(r"(?<![a-z])week(?:.?end(?:ed|ing)?)?(?![a-z])", re.IGNORECASE)


class Entry(NamedTuple):
    """`when` is the text or cell that gives the date; `row` is shown if something is unreadable."""

    grid: Grid
    line: int
    column: int
    when: Cell
    cell: Cell
    row: Sequence[Cell]

    @property
    def address(self) -> str:
        return f"{letters(self.column)}{self.line}"

    @property
    def is_hidden(self) -> bool:
        return self.line in self.grid.hidden_lines or self.column in self.grid.hidden_columns


@dataclass
class Account:
    """What a reading has to say, and why each cell that it passed over was left out."""

    notes: list[str] = field(default_factory=list)
    skipped: list[tuple[Entry, str]] = field(default_factory=list)

    def skip(self, entry: Entry, reason: str, *, quietly: bool = False) -> None:
        self.skipped.append((entry, reason))
        if not quietly:
            self.notes.append(f"line {entry.line} is left out as {reason}: {shown(entry.row)}")


EntryReader = Callable[[Account], list[Entry]]


def joined(readers: Sequence[EntryReader], account: Account) -> list[Entry]:
    return [entry for read in readers for entry in read(account)]


@dataclass
class DatedColumn:
    """`headings` stand over the column itself; `groups` add those that span it."""

    grid: Grid
    place: str
    headings: list[str]
    groups: list[str]
    # The sheet's name and the titles.
    context: list[str]
    # Built on demand: a wide sheet has many columns and only one is read.
    entries: EntryReader
    has_numbers: bool
    # Other columns of the same rows, by heading, for telling the series of a long table apart.
    beside: dict[str, int] = field(default_factory=dict)
    date_heading: str = ""
    # Headed, with nothing under its headings.
    is_blank: bool = False
    hidden: bool = False
    # Its year comes from a title or the sheet's name, so the next sheet may continue it.
    titled_year: bool = False

    @property
    def label(self) -> str:
        return " ".join(self.groups) or " ".join(self.context[-1:]) or self.place

    @property
    def described(self) -> str:
        sheet = f" in sheet '{self.grid.name}'" if self.grid.name else ""
        return f"'{self.label[:70]}' ({'hidden ' * self.hidden}{self.place}{sheet})"


def shown(row: Sequence[Cell]) -> str:
    return " | ".join(text_of(cell) for cell in row[:12] if cell != "")[:120]


def is_summary(row: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _SUMMARY.search(cell.lower()) for cell in row)
