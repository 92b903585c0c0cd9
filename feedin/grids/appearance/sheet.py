"""The appearance of one sheet, in the same form for every workbook format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

# A cell's row and column, both counted from 0.
CellPosition = tuple[int, int]


class CellStyle(Enum):
    """A way of showing a cell that changes what its value means."""

    PER_CENT = auto()
    # A date that is shown as a day and a month alone.
    YEARLESS = auto()
    STRUCK_OUT = auto()


class TextRun(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    is_superscript: bool


@dataclass
class SheetAppearance:
    """All that a sheet shows beside its bare values. Rows and columns count from 0."""

    hidden: bool = False
    # What to read in place of Calamine's value: errors, and texts with superscripts.
    texts: dict[CellPosition, str] = field(default_factory=dict)
    styles: dict[CellPosition, CellStyle] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    # The rows and columns of each merged cell.
    merged: list[tuple[range, range]] = field(default_factory=list)


def style_of_number_format(number_format: str) -> CellStyle | None:
    """Return the style that an Excel number format, such as "0.00%" or "d-mmm", gives a cell."""
    # A quoted or escaped % is only text, and does not scale the number.
    codes = set(re.sub(r'"[^"]*"|[\\_].|\[[^]]*\]', "", number_format.lower()))
    if "%" in codes:
        return CellStyle.PER_CENT
    if "d" in codes and "m" in codes and "y" not in codes:
        return CellStyle.YEARLESS
    return None


def text_with_superscripts(runs: Iterable[TextRun]) -> str | None:
    """Return a cell's text with superscripts as footnote marks, "11.75[2]". None if it has none."""
    pieces = []
    has_superscript = False
    for run in runs:
        if run.is_superscript and run.text.strip():
            has_superscript = True
            pieces.append(f"[{run.text.strip(' ()[]')}]")
        else:
            pieces.append(run.text)
    return "".join(pieces).strip() if has_superscript else None
