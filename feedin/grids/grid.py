"""A grid of cells, and the limits on how large one may be."""

import re
import unicodedata
from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import date

from feedin.errors import FeedinError

MAX_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 400 * 2**20


class PerCent(float):
    """A number shown with a per cent sign, as shown: 11.5 for 11.5%."""


class Yearless(date):
    """A spreadsheet's date that is shown without its year."""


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
    hidden: bool = False
    hidden_lines: Container[int] = ()
    hidden_columns: Container[int] = ()
    # The lines and columns of each merged cell that holds a number.
    merged: Sequence[tuple[range, range]] = ()
    # Where `rows` are only the first of a delimited text: all of it, and its separator.
    whole: tuple[str, str] | None = None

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
_LOWERED = str.maketrans(
    "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079", "0123456789"
)
_RAISED = re.compile(f"[{''.join(map(chr, _LOWERED))}]+")
_STATUS = r"prov(?:isional)?|prelim(?:inary)?|revised|estimated?|forecast|තාවකාලික|தற்காலிகமானது"
_MARK = (
    rf"(?:[(\[](?:[a-z]{{1,3}}|[a-z](?:, ?[a-z])+|{_STATUS})\.?[)\]]|\[\d(?:, ?\d)*\]"
    rf"|[*#\u2020\u2021]+|(?<=\d )(?:{_STATUS})\.?$)"
)
MARK = re.compile(_MARK)
_MARKS = re.compile(rf"^(?:{_MARK}\s*)+|(?:\s*{_MARK})+$|(?<=\d)\s*\(\d\)$")


def plain(text: str) -> str:
    """Lower-case text in ordinary characters, with raised digits in brackets."""
    if not text.isascii():
        text = _RAISED.sub(lambda raised: f"[{raised[0].translate(_LOWERED)}]", text)
        text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE | _DASHES))
    text = text.strip().lower().removeprefix("'")
    # The quotes that make a spreadsheet keep it as text.
    return text[2:].removesuffix('"') if text.startswith('="') else text


def without_marks(text: str) -> str:
    text = plain(text)
    return " ".join(_MARKS.sub("", text).split()) if len(text) < 200 else text


def letters(column: int) -> str:
    """A spreadsheet's name for a column: A, B, ... AA."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(65 + last)
