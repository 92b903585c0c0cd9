"""A grid of cells, the limits on its size, and the text of its cells in comparable forms."""

import re
import unicodedata
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from datetime import date
from string import ascii_uppercase
from typing import NamedTuple

from feedin.errors import FeedinError

MAX_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 400 * 2**20
# Headings are looked for only in this many rows from the top, and columns from the left.
HEADING_ROWS = 50
HEADING_COLUMNS = 200
# The text of a cell whose formula was saved without its result.
NOT_CALCULATED = "#NOT CALCULATED"


class PerCent(float):
    """A number shown with a per cent sign, as shown: 11.5 for 11.5%."""


class YearlessDate(date):
    """A spreadsheet's date that is shown without its year."""


# An empty cell is "".
Cell = str | float | date
Row = Sequence[Cell]
Rows = Sequence[Row]


class DelimitedText(NamedTuple):
    """All the text of a CSV or TSV file, and the character that separates its cells."""

    text: str
    separator: str


@dataclass(frozen=True)
class Grid:
    """One sheet or table of a file, as rows of cells. The rows may differ in length."""

    # The sheet's or table's name. Empty in a format that has none.
    name: str
    rows: list[list[Cell]]
    # Each row's line number in the file, as its user would count it.
    lines: Sequence[int]
    # If commas separate the cells, a comma is unlikely to be the decimal mark.
    comma_separated: bool = False
    # If only spaces separate the cells, an empty cell leaves no trace.
    space_separated: bool = False
    hidden: bool = False
    hidden_lines: Container[int] = ()
    hidden_columns: Container[int] = ()
    # The lines and columns of each merged cell that holds a number.
    merged_numbers: Sequence[tuple[range, range]] = ()
    # Set where `rows` are only the first rows of a delimited text.
    full_text: DelimitedText | None = None

    def only_rows(self, positions: Sequence[int]) -> "Grid":
        """Return a copy with only the rows at these positions. They keep their line numbers."""
        return replace(
            self,
            rows=[self.rows[n] for n in positions],
            lines=[self.lines[n] for n in positions],
        )


def check_cell_count(count: int) -> None:
    """Refuse a file that would have more cells than `MAX_CELLS`."""
    if count > MAX_CELLS:
        raise FeedinError(
            f"it spans more than the limit of {MAX_CELLS:,} cells. "
            "Export only the rows and columns that you need."
        )


def check_unpacked_size(size_bytes: int) -> None:
    """Refuse a file that would take more memory than `MAX_UNPACKED_BYTES`."""
    if size_bytes > MAX_UNPACKED_BYTES:
        raise FeedinError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. "
            "Export only the rows and columns that you need."
        )


def cell_at(row: Row, column: int) -> Cell:
    """Return a row's cell, or an empty one if the row ends before that column."""
    return row[column] if column < len(row) else ""


def column_letters(column: int) -> str:
    """Return a spreadsheet's name for a column: A for 0, B for 1, AA for 26."""
    rest, last = divmod(column, 26)
    prefix = column_letters(rest - 1) if rest else ""
    return prefix + ascii_uppercase[last]


def text_of(cell: Cell) -> str:
    """Return a cell as text. A whole number has no decimals: 2024.0 gives "2024"."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def row_text(row: Row) -> str:
    """Return the start of a row on one short line, for a message: "2024-01 | 11.5"."""
    return " | ".join(text_of(cell) for cell in row[:12] if cell != "")[:120]


def folded(cell: Cell) -> str:
    """Return only a cell's letters and digits, in lower case, for comparing names."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text_of(cell)).casefold())


_DROP_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
_DASHES_TO_HYPHEN = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_SUPERSCRIPT_DIGITS = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_SUPERSCRIPT_TO_DIGIT = str.maketrans(_SUPERSCRIPT_DIGITS, "0123456789")
_SUPERSCRIPT = re.compile(f"[{_SUPERSCRIPT_DIGITS}]+")

_STATUS = r"prov(?:isional)?|prelim(?:inary)?|revised|estimated?|forecast|තාවකාලික|தற்காலிகமானது"
_MARK = (
    rf"(?:[(\[](?:[a-z]{{1,3}}|[a-z](?:, ?[a-z])+|{_STATUS})\.?[)\]]"  # (a), (a, b), (revised)
    r"|\[\d(?:, ?\d)*\]"  # [1], [1, 2]
    r"|[*#\u2020\u2021]+"  # stars, hashes and daggers
    rf"|(?<=\d )(?:{_STATUS})\.?$)"  # the last word of "11.75 prov."
)
# A footnote mark, in text that has been through `normalised`.
FOOTNOTE_MARK = re.compile(_MARK)
# "(2)" is a mark only after a digit. Alone, it is a negative number.
_MARKS_AT_THE_ENDS = re.compile(rf"^(?:{_MARK}\s*)+|(?:\s*{_MARK})+$|(?<=\d)\s*\(\d\)$")
# Text of this length is prose, and searching it for marks would be slow.
_PROSE_LENGTH = 200


def normalised(text: str) -> str:
    """Return text in lower case and ordinary characters, with superscript digits in brackets."""
    if not text.isascii():
        text = _SUPERSCRIPT.sub(
            lambda match: f"[{match[0].translate(_SUPERSCRIPT_TO_DIGIT)}]", text
        )
        text = unicodedata.normalize("NFKC", text.translate(_DROP_INVISIBLE | _DASHES_TO_HYPHEN))
    # '2024-01 and ="2024-01" are how people make a spreadsheet keep a value as text.
    text = text.strip().lower().removeprefix("'")
    if text.startswith('="'):
        return text.removeprefix('="').removesuffix('"')
    return text


def without_marks(text: str) -> str:
    """Return `normalised` text without footnote marks at its ends: "12.25 (a)" gives "12.25"."""
    text = normalised(text)
    if len(text) >= _PROSE_LENGTH:
        return text
    return " ".join(_MARKS_AT_THE_ENDS.sub("", text).split())
