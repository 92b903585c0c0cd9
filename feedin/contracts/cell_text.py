"""Reads the headings, ids and words of a register or of readings, however they were typed."""

import re
from collections.abc import Mapping
from functools import cache

from feedin.grids import numbers
from feedin.grids.grid import Cell, folded, text_of, without_marks

ID_SPELLINGS = "id contract contractid contractno agreement agreementid reference"

# For `str.translate`: it deletes the zero-width characters that come with pasted text.
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))


class HeadingSpellings:
    """The headings that each column may have: by column, lower-case spellings parted by spaces."""

    def __init__(self, spellings: Mapping[str, str]) -> None:
        self._columns = {
            spelling: column for column, text in spellings.items() for spelling in text.split()
        }

    def column_of(self, heading: Cell) -> str | None:
        """Return the column that a heading names, if any. A unit in brackets is passed over."""
        without_unit = "".join(heading_words(heading))
        return self._columns.get(folded(heading)) or self._columns.get(without_unit)


def heading_words(heading: Cell) -> list[str]:
    """Return a heading's words in lower case, without what stands in brackets."""
    without_brackets = re.sub(r"[(\[].*[)\]]", "", text_of(heading).lower())
    return re.findall(r"[a-z0-9]+", without_brackets)


def contract_id(cell: Cell) -> str:
    """Return a contract's id, the same however a spreadsheet kept it."""
    text = text_of(cell)
    if not text.isascii():
        text = " ".join(text.translate(_INVISIBLE).split())
    # Spreadsheets keep leading zeros as ="007" or as '007.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.removeprefix("'")


@cache
def plain_text(cell: Cell) -> str:
    """Return a cell's text in lower case and without accents, or "" for a missing value."""
    return "" if numbers.is_missing(cell) else without_marks(text_of(cell))
