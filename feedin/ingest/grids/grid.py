"""A grid of cells, and the limits on how large one may be."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from feedin.errors import FeedinError

MAX_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 400 * 2**20


class PerCent(float):
    """A number shown with a per cent sign, as shown: 11.5 for 11.5%."""


# An empty cell is "".
Cell = str | float | date


@dataclass(frozen=True)
class Grid:
    """`lines` gives each row's number in the file. `comma_separated` bears on decimal marks."""

    name: str
    rows: list[list[Cell]]
    lines: Sequence[int]
    comma_separated: bool = False
    # Only spaces part the cells, so an empty one leaves no trace.
    spaced: bool = False

    @classmethod
    def numbered(cls, name: str, rows: list[list[Cell]]) -> "Grid":
        return cls(name, rows, range(1, len(rows) + 1))


def require_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise FeedinError(
            f"it spans more than the limit of {MAX_CELLS:,} cells. "
            "Export only the rows and columns that you need."
        )


def require_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise FeedinError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. "
            "Export only the rows and columns that you need."
        )


def cell_at(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def folded(cell: Cell) -> str:
    """Letters and digits alone, in lower case, for comparing names."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text_of(cell)).casefold())


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_RAISED = dict.fromkeys(map(ord, "\u00b9\u00b2\u00b3\u2070\u2074\u2075\u2076\u2077\u2078\u2079"))
_MARK = r"(?:[(\[](?:[a-z]{1,3}|provisional|revised|estimated?)\.?[)\]]|\[\d\]|[*#\u2020\u2021]+)"
_MARKS = re.compile(rf"^(?:{_MARK}\s*)+|(?:\s*{_MARK})+$|(?<=\d)\s*\(\d\)$")


def without_marks(text: str) -> str:
    """Lower-case text without footnote marks, or the quotes that make a spreadsheet keep it."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE | _DASHES | _RAISED))
    text = text.strip().lower().removeprefix("'")
    if text.startswith('="'):
        text = text[2:].removesuffix('"')
    return " ".join(_MARKS.sub("", text).split()) if len(text) < 200 else text
