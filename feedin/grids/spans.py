"""Periods longer than a month: years, financial years and quarters."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.grid import Cell, plain, text_of, without_marks

_YEAR = re.compile(r"(?<![\d.])((?:19|20)\d\d)(?: ?[-/] ?((?:19|20)?\d\d))?(?!\d)")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_PART = re.compile(
    rf"(?P<quarterly>q(?:tr|uarter)?\W*(?:0?[1-4]|i+|iv)|[1-4](?:st|nd|rd|th)?\W*q(?:tr|uarter)?"
    rf"|(?:first|second|third|fourth) quarter|{_MONTH} ?(?:-|to) ?{_MONTH})"
    r"|(?P<half_yearly>[hs][12]|[12](?:st|nd)? ?h(?:alf)?)|(?P<yearly>fy|year|cy|)"
)
# Years that are not the figures' own: an index's base, and the day on which the file was made.
_BASE = re.compile(r"[\d/-]+[ a-z\d]{0,5}= ?100|base(?:d| year| period)?\W*(?:on )?[\d/-]+")
_DATED = re.compile(rf"({_MONTH} ?(?:-|to) ?)?\b{_MONTH}[ ,.-]*(?:\d\d?\w*[ ,]+)?(?:19|20)\d\d")
_ISSUED = re.compile(
    r"\b(?:publi|issue|updat|print|releas|download|report|bulletin|edition|source|as at|as of|no\.)"
)


class Year(NamedTuple):
    first: int
    # It runs on into the next, as 2017/18 does.
    split: bool = False

    def __str__(self) -> str:
        return f"{self.first}/{(self.first + 1) % 100:02d}" if self.split else str(self.first)


def _years(found: re.Match[str]) -> set[Year]:
    first, second = int(found[1]), found[2]
    if second and int(second) in (first + 1, (first + 1) % 100):
        return {Year(first, split=True)}
    return {Year(first), Year(int(second))} if second and len(second) == 4 else {Year(first)}


def year_of(cell: Cell) -> Year | None:
    if whole := dates.year_named(cell):
        return Year(whole)
    text = re.sub(r"^fy ?", "", without_marks(cell)) if isinstance(cell, str) else ""
    found = _YEAR.fullmatch(text)
    return next((year for year in _years(found) if year.split), None) if found else None


def years_in(texts: Iterable[Cell]) -> set[Year]:
    """Those that titles give to the figures under them."""
    whole = [plain(text_of(text)) for text in texts]
    if any(folded.startswith("base") and not _YEAR.search(folded) for folded in whole):
        return set()
    # One month of a year is the day of the table. A span of months is its subject.
    undated = (_DATED.sub(lambda found: found[0] if found[1] else "", text) for text in whole)
    parts = (_ISSUED.split(_BASE.sub("", text))[0] for text in undated)
    return {year for part in parts for found in _YEAR.finditer(part) for year in _years(found)}


def kind_of(cell: Cell) -> str:
    """Such as "yearly" or "quarterly". Empty for any other cell."""
    text = without_marks(text_of(cell))
    found = _PART.fullmatch(_YEAR.sub("", text).strip(" -/,.")) if len(text) < 40 else None
    kind = found.lastgroup if found else None
    if kind == "yearly" and not any(year_of(year[0]) for year in _YEAR.finditer(text)):
        return ""
    return (kind or "").replace("_", "-")


def calendar_years(months: Sequence[tuple[Year, int]]) -> Mapping[tuple[Year, int], int]:
    """Where a split year turns is seen from where December meets January, or one year the next."""
    runs: dict[Year, list[int]] = {}
    for year, month in dict.fromkeys(months):
        runs.setdefault(year, []).append(month)
    early, late = {13}, {0}
    for run in (run for year, run in runs.items() if year.split):
        for n, pair in enumerate(pairwise(run), start=1):
            if pair in ((12, 1), (1, 12)):
                early |= set(run[:n] if pair[0] == 12 else run[n:])
                late |= set(run[n:] if pair[0] == 12 else run[:n])
    for neighbours in pairwise(months):
        (old, last), (new, first) = sorted(neighbours)
        if old.split and new.first == old.first + 1 and first == last + 1:
            early, late = early | {first}, late | {last}
    for year, month in months:
        if year.split and (month >= min(early)) == (month <= max(late)):
            raise FeedinError(
                f"it does not show whether month {month} of {year} is in {year.first} or "
                f"{year.first + 1}. Give each figure its own year."
            )
    return {(y, month): y.first + (y.split and month <= max(late)) for y, month in months}
