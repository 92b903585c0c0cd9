"""Writes out what typists leave to the eye: ditto marks, and rupees and cents in two cells."""

import re
from collections.abc import Sequence

from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, cell_at, text_of

_CENTS = re.compile(r"(?:.*[ (])?(?:cts?|cents?|ශත|சதம்)\W*", re.IGNORECASE)
_RUPEES = re.compile(r"(?:.*[ (])?(?:rs|rupees?|lkr|රු|ரூபா)\W*", re.IGNORECASE)


class Repeated(str):
    """The text of the cell above a ditto mark."""


def without_dittos(rows: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
    """A mark with no cell above it stays, and so cannot be read."""
    written = list(rows)
    for n, row in enumerate(rows):
        if n and not numbers.DITTOS.isdisjoint(row):
            written[n] = [
                Repeated(text_of(above))
                if cell in numbers.DITTOS and (above := cell_at(written[n - 1], c)) != ""
                else cell
                for c, cell in enumerate(row)
            ]
    return written


def with_cents(rows: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
    """A column headed Cts. moves into the one before it."""
    for top, row in enumerate(rows[:50]):
        texts = [text_of(cell) for cell in row[:200]]
        cents = [
            c
            for c in range(1, len(texts))
            if texts[c - 1] and len(texts[c]) < 60 and "per cent" not in texts[c].lower()
            if _CENTS.fullmatch(texts[c])
            or (texts[c].lower() in ("c", "c.") and _RUPEES.fullmatch(texts[c - 1]))
        ]
        if cents:
            return [*rows[:top], *(_joined(row, cents) for row in without_dittos(rows[top:]))]
    return rows


def _joined(row: Sequence[Cell], columns: list[int]) -> list[Cell]:
    joined = list(row)
    for c in (c for c in columns if c < len(row)):
        rupees, cents, joined[c] = row[c - 1], row[c], ""
        if numbers.is_missing(cents) or not re.search(r"[\d#]", text_of(rupees) + text_of(cents)):
            continue
        whole, part = numbers.readings(rupees)[0], dates.whole_number(cents, 0, 99)
        if whole is None or part is None or whole % 1:
            joined[c - 1] = f"{text_of(rupees)} rupees and {text_of(cents)} cents"
        else:
            joined[c - 1] = float(f"{whole:.0f}.{part:02d}")
    return joined
