"""Judges a list's row that has no date: is it a total or a note, or a figure that lost its date?"""

import re

from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Row, Rows, cell_at, text_of, without_marks
from feedin.grids.long_periods import frequency_of_label, year_of
from feedin.ingest.shapes.blocks import DIGIT_OUTSIDE_BASE
from feedin.ingest.shapes.date_columns import DateColumns
from feedin.ingest.shapes.headings import NOTE_OPENING, mentions_summary
from feedin.ingest.shapes.read_log import SkipReason

_SMALL_WHOLE_NUMBER = re.compile(r"\W*[0-2]?\d\W*")
# In lower case: "rs. 343", "343/=", "9%" or "11.5".
_AMOUNT = re.compile(r"(?:rs\.?|lkr) ?\d|\d ?(?:/[-=]|%|rupees)|(?<![\d.])\d+\.\d+(?!\.?\d)")


def looks_like_figure(cell: Cell) -> bool:
    """Return whether a cell is a number, and neither a year nor a footnote's or a page's number."""
    if not numbers.is_number(cell) or dates.year_named(cell):
        return False
    text = text_of(cell)
    has_decimals = "." in text[:-1]
    return has_decimals or not _SMALL_WHOLE_NUMBER.fullmatch(without_marks(text))


def reason_to_skip(
    row: Row, column: int, date_columns: DateColumns, heading_rows: Rows, *, below_last_date: bool
) -> SkipReason | None:
    """Return why an undated row holds no figure of a column.

    None means that it may hold one. The row is then kept as unreadable, which stops the file.
    """
    if any(numbers.is_error(cell_at(row, position)) for position in date_columns.positions):
        return SkipReason.OTHER_COLUMN if cell_at(row, column) == "" else None
    if any(map(numbers.is_number, date_columns.other_cells(row))):
        return _judge_row_with_numbers(row, column, date_columns, below_last_date=below_last_date)
    return _judge_row_of_words(row, column, date_columns, heading_rows)


def _judge_row_with_numbers(
    row: Row, column: int, date_columns: DateColumns, *, below_last_date: bool
) -> SkipReason | None:
    cell = cell_at(row, column)
    date_cell = cell_at(row, date_columns.main)
    has_only_a_year = date_cell == "" and any(
        year_of(cell_at(row, position)) for position in date_columns.positions
    )
    if mentions_summary(row) or frequency_of_label(date_cell) or has_only_a_year:
        return SkipReason.TOTAL
    if below_last_date and NOTE_OPENING.match(_sentence(row)) and not looks_like_figure(cell):
        return SkipReason.NOTE
    return SkipReason.OTHER_COLUMN if numbers.is_missing(cell) else None


def _judge_row_of_words(
    row: Row, column: int, date_columns: DateColumns, heading_rows: Rows
) -> SkipReason | None:
    cell = cell_at(row, column)
    date_cell = cell_at(row, date_columns.main)
    sentence = _sentence(row)
    if _holds_date_and_number(date_cell):
        return None
    if mentions_summary(row) and not dates.mentions_date(date_cell):
        return SkipReason.NOTE if numbers.is_missing(cell) else SkipReason.TOTAL
    if any(looks_like_figure(cell_at(row, position)) for position in date_columns.positions):
        # The figure has slipped into a column of dates.
        return None
    if cell != "" and any(cell == cell_at(heading_row, column) for heading_row in heading_rows):
        return SkipReason.HEADING
    first_two_words = " ".join(sentence.split()[:2])
    if NOTE_OPENING.match(sentence) and not dates.mentions_date(first_two_words):
        return SkipReason.NOTE
    if dates.mentions_date(sentence) and _AMOUNT.search(sentence):
        # Such as "Raised to Rs. 343 on 1 September 2023".
        return None
    if numbers.is_missing(cell):
        return SkipReason.NOTE
    without_years = re.sub(r"(?:19|20)\d\d", "", text_of(cell))
    may_be_figure = numbers.is_error(cell) or DIGIT_OUTSIDE_BASE.search(without_years)
    return None if may_be_figure or dates.mentions_date(date_cell) else SkipReason.NOTE


def _holds_date_and_number(cell: Cell) -> bool:
    """Return whether a cell is a whole row, typed with another separator: "2024-02;12.5"."""
    pieces = re.split(r"[;,|\s]+", text_of(cell))
    return len(pieces) > 1 and dates.is_date(pieces[0]) and numbers.is_number(pieces[1])


def _sentence(row: Row) -> str:
    return " ".join(map(text_of, row)).strip().lower()
