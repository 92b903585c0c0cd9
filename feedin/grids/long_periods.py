"""Periods longer than a month: years, financial years, half-years and quarters."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.grid import Cell, normalised, text_of, without_marks

# 2017, 2017/18 or 2017-2019.
_YEAR = re.compile(
    r"(?<![\d.])(?P<first>(?:19|20)\d\d)(?: ?[-/] ?(?P<second>(?:19|20)?\d\d))?(?!\d)"
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What is left of a period's label without its year, by the frequency of such periods.
_LABELS = {
    "quarterly": re.compile(
        r"q(?:tr|uarter)?\W*(?:0?[1-4]|i+|iv)|[1-4](?:st|nd|rd|th)?\W*q(?:tr|uarter)?"
        rf"|(?:first|second|third|fourth) quarter|{_MONTH} ?(?:-|to) ?{_MONTH}"
    ),
    "half-yearly": re.compile(r"[hs][12]|[12](?:st|nd)? ?h(?:alf)?"),
    "yearly": re.compile(r"fy|year|cy|"),
}
_LONGEST_LABEL = 39
# Years that are not the figures' own: an index's base, and the day on which the file was made.
_INDEX_BASE = re.compile(r"[\d/-]+[ a-z\d]{0,5}= ?100|base(?:d| year| period)?\W*(?:on )?[\d/-]+")
_MONTH_WITH_YEAR = re.compile(
    rf"(?P<from_month>{_MONTH} ?(?:-|to) ?)?\b{_MONTH}[ ,.-]*(?:\d\d?\w*[ ,]+)?(?:19|20)\d\d"
)
_WORD_OF_ISSUE = re.compile(
    r"\b(?:publi|issue|updat|print|releas|download|report|bulletin|edition|source|as at|as of|no\.)"
)


class Year(NamedTuple):
    """A calendar year, or a financial year that starts in the calendar year `first`."""

    first: int
    # It runs on into the next calendar year, as 2017/18 does.
    financial: bool = False

    def __str__(self) -> str:
        if self.financial:
            return f"{self.first}/{(self.first + 1) % 100:02d}"
        return str(self.first)


class MonthOfYear(NamedTuple):
    """A month, 1 to 12, under the year that a table gives it. That may be a financial year."""

    year: Year
    month: int


def _years_matched(match: re.Match[str]) -> set[Year]:
    first = int(match["first"])
    second = match["second"]
    if second and int(second) in (first + 1, (first + 1) % 100):
        return {Year(first, financial=True)}
    if second and len(second) == 4:
        return {Year(first), Year(int(second))}
    return {Year(first)}


def year_of(cell: Cell) -> Year | None:
    """Return the year of a cell that holds nothing else: 2017, "2017/18" or "FY 2017-18"."""
    if calendar_year := dates.year_named(cell):
        return Year(calendar_year)
    if not isinstance(cell, str):
        return None
    match = _YEAR.fullmatch(re.sub(r"^fy ?", "", without_marks(cell)))
    if not match:
        return None
    return next((year for year in _years_matched(match) if year.financial), None)


def years_in_titles(titles: Iterable[Cell]) -> set[Year]:
    """Return the years that titles give to the figures under them."""
    texts = [normalised(text_of(title)) for title in titles]
    if any(text.startswith("base") and not _YEAR.search(text) for text in texts):
        # The base's year is in another of the cells.
        return set()
    years: set[Year] = set()
    for text in texts:
        subject = _INDEX_BASE.sub("", _MONTH_WITH_YEAR.sub(_keep_span_of_months, text))
        before_words_of_issue = _WORD_OF_ISSUE.split(subject)[0]
        for match in _YEAR.finditer(before_words_of_issue):
            years |= _years_matched(match)
    return years


def _keep_span_of_months(match: re.Match[str]) -> str:
    """Drop "March 2024", which dates the table itself. "Jan to March 2024" is its subject."""
    return match[0] if match["from_month"] else ""


def frequency_of_label(cell: Cell) -> str | None:
    """Return "quarterly", "half-yearly" or "yearly" if a cell labels such a period: "2023 Q1"."""
    text = without_marks(text_of(cell))
    if len(text) > _LONGEST_LABEL:
        return None
    without_year = _YEAR.sub("", text).strip(" -/,.")
    for frequency, label in _LABELS.items():
        if label.fullmatch(without_year):
            if frequency == "yearly" and not any(year_of(m[0]) for m in _YEAR.finditer(text)):
                return None
            return frequency
    return None


def calendar_years(months: Sequence[MonthOfYear]) -> Mapping[MonthOfYear, int]:
    """Return the calendar year of each month of a table, given in the table's order.

    January of 2017/18 may be in either year. The table is refused unless it shows which.
    """
    in_first_year, in_second_year = _sides_of_new_year(months)
    years = {}
    for month_of_year in months:
        year, month = month_of_year
        if not year.financial:
            years[month_of_year] = year.first
            continue
        is_in_first = any(month >= known for known in in_first_year)
        is_in_second = any(month <= known for known in in_second_year)
        if is_in_first == is_in_second:
            raise FeedinError(
                f"it does not show whether month {month} of {year} is in {year.first} or "
                f"{year.first + 1}. Give each figure its own year."
            )
        years[month_of_year] = year.first if is_in_first else year.first + 1
    return years


def _sides_of_new_year(months: Sequence[MonthOfYear]) -> tuple[set[int], set[int]]:
    """Return the months seen to be in a financial year's first and second calendar year."""
    in_first_year: set[int] = set()
    in_second_year: set[int] = set()

    # Where December meets January, within one financial year.
    runs: dict[Year, list[int]] = {}
    for year, month in dict.fromkeys(months):
        if year.financial:
            runs.setdefault(year, []).append(month)
    for run in runs.values():
        for cut, neighbours in enumerate(pairwise(run), start=1):
            if neighbours == (12, 1):
                in_first_year.update(run[:cut])
                in_second_year.update(run[cut:])
            elif neighbours == (1, 12):
                in_second_year.update(run[:cut])
                in_first_year.update(run[cut:])

    # Where one financial year meets the next.
    for pair in pairwise(months):
        closing, opening = sorted(pair)
        if (
            closing.year.financial
            and opening.year.first == closing.year.first + 1
            and opening.month == closing.month + 1
        ):
            in_first_year.add(opening.month)
            in_second_year.add(closing.month)
    return in_first_year, in_second_year
