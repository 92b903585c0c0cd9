"""Recognises the words around a table's figures: headings of dates, remarks, notes and totals."""

import re

from feedin.grids import numbers
from feedin.grids.grid import Row, folded, text_of
from feedin.ingest.shapes.dated_cell import DatedCell


def _folded_set(headings: str) -> frozenset[str]:
    return frozenset(map(folded, headings.split()))


# Compare these with `folded` text. They are in English, Sinhala and Tamil.
MONTH_HEADINGS = _folded_set("month months yearmonth monthyear මාසය மாதம்")
YEAR_HEADINGS = _folded_set("year yyyy වර්ෂය වසර ஆண்டு வருடம்")
DATE_HEADINGS = MONTH_HEADINGS | _folded_set(
    "date dates day period time timeperiod observationdate effectivedate දිනය திகதி தேதி"
)
# The `folded` heading of an index's base period, which is not the period of any figure.
BASE_HEADING = re.compile(r"base(?:year|period|month|date|yr)?|(?:index|weight)base|yearofbase")

# A heading over the dates of a weekly table, such as "Week ending".
WEEK_HEADING = re.compile(r"(?<![a-z])week(?:.?end(?:ed|ing)?)?(?![a-z])", re.IGNORECASE)
# A line that titles nothing: a status, a new page, or an index's base.
NOT_A_TITLE = re.compile(
    r"\W*(?:provisional|preliminary|revised|estimate[sd]?|forecasts?|cont(?:inue)?d|year|page \d+"
    r"|(?:(?:base|year|index)\W*)*[\d/]* ?= ?100)\W*",
    re.IGNORECASE,
)
# How a note under a table starts, in lower case: "source: ", "(a) ", "* revised", "1 provisional".
NOTE_OPENING = re.compile(
    r"\W*(?:sources?|notes?|n\.?b)\b|[(\[]\w{1,2}[)\]]|[*#\u2020\u2021]+[ a-z]|\d [a-z]{4}"
)
# The US Bureau of Labor Statistics calls a year's average M13.
_SUMMARY_WORD = re.compile(
    r"\b(?:averages?|avg|annual|mean|total|year(?:ly)?|quarter|q[1-4]|sum|m13)\b"
)
_COLUMN_NUMBER = re.compile(r"[-(\[\u2212]?(\d{1,3})[)\]]?")


def mentions_summary(row: Row) -> bool:
    """Return whether any cell has a word such as Average, Total or Q1."""
    return any(isinstance(cell, str) and _SUMMARY_WORD.search(cell.lower()) for cell in row)


def is_row_of_column_numbers(row: Row) -> bool:
    """Return whether a row only numbers the columns, as statistical tables do.

    It reads 1, 2, 3 or (1), (2), (3), which a spreadsheet stores as -1, -2, -3. Some may be
    skipped.
    """
    texts = {column: text_of(cell) for column, cell in enumerate(row) if cell != ""}
    column_numbers = []
    for text in texts.values():
        match = _COLUMN_NUMBER.fullmatch(text)
        if not match:
            return False
        column_numbers.append(int(match[1]))
    if not column_numbers or len(set(column_numbers)) < len(column_numbers):
        return False

    first_number = column_numbers[0]
    starts_in_place = 0 < first_number <= min(texts) + 1
    skips_too_many = len(column_numbers) < max(column_numbers) / 3
    if skips_too_many or not starts_in_place:
        return False
    if not any(text.isdecimal() for text in texts.values()):
        # All are bracketed. They need not be in order: a new column may take the next free number.
        return True
    # Bare numbers could be figures, so more is asked of them.
    return (
        first_number <= 2 and len(column_numbers) > 1 and column_numbers == sorted(column_numbers)
    )


def is_index_base(cell: DatedCell) -> bool:
    """Return whether a cell is an undated 100, alone on its row but for the word Base."""
    if cell.has_date:
        return False
    others = [other for other in cell.row if other != "" and not folded(other).startswith("base")]
    return {numbers.value_with_point(other) for other in others} == {100}
