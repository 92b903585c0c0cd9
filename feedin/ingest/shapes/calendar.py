"""Finds which columns of a grid give each row's date."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from feedin.errors import FeedinError
from feedin.grids import dates, numbers, spans
from feedin.grids.grid import MARK, Cell, cell_at, folded, letters, plain, text_of
from feedin.grids.shorthand import Repeated
from feedin.grids.spans import Year

T = TypeVar("T")
Rows = Sequence[Sequence[Cell]]
MONTH_HEADINGS = set(map(folded, ("month", "months", "yearmonth", "monthyear", "මාසය", "மாதம்")))
YEAR_HEADINGS = set(map(folded, ("year", "yyyy", "වර්ෂය", "වසර", "ஆண்டு", "வருடம்")))
DATE_HEADINGS = {"date", "period", "observationdate", "time", "timeperiod", "effectivedate", "day"}
DATE_HEADINGS |= {"dates", *MONTH_HEADINGS, *map(folded, ("දිනය", "திகதி", "தேதி"))}
# Of columns whose years and dates are about the figures, and are not their periods.
ASIDE = re.compile(r"base(?:year|period|month|date|yr)?|(?:index|weight)base|yearofbase")
_ISSUED = re.compile(r".*(?:publi|releas|updat|issue|revis|enter|receiv).*")
_SAMPLE = 400
_YEAR = re.compile(r"(?:year )?(?:19|20)\d\d\b", re.IGNORECASE)
_YEAR_AND_MONTH = re.compile(r"\d{4}[-/]\d\d?")


def sampled(items: Sequence[T]) -> list[T]:
    """The first, and as many again from all the rest."""
    return [*items[:_SAMPLE], *items[_SAMPLE :: len(items) // _SAMPLE + 1]]


def month_cell(year: int, month: int, *marked: Cell, day: str = "") -> str:
    """It keeps the footnote marks of the cells that gave it."""
    marks = (mark for cell in marked if isinstance(cell, str) for mark in MARK.findall(plain(cell)))
    return f"{year}-{month:02d}{day}{''.join(f' {mark}' for mark in marks)}"


@dataclass(frozen=True)
class Calendar:
    """One column of dates; or a month column, with a year that may be given only once."""

    date: int
    by_month: bool = False
    year: int | None = None
    day: int | None = None
    serials: bool = False
    # No column has the year, so it is in the titles or the sheet's name.
    titled: bool = False

    @property
    def columns(self) -> set[int]:
        return {column for column in (self.date, self.year, self.day) if column is not None}

    def dates(self, rows: Rows, name: str, year: int | None) -> list[Cell | None]:
        """For each row, what gives its date, or None. `year` overrules the titles."""
        if not self.by_month:
            cells = [cell_at(row, self.date) for row in rows]
            undated = _split_years(cells)
            return [
                c if dates.readings(c, self.serials) and c not in undated else None for c in cells
            ]
        found = list(self._months(rows, name, year))
        years = spans.calendar_years([month[:2] for month in found if month])
        days = ("" if self.day is None else f"-{text_of(cell_at(row, self.day))}" for row in rows)
        return [
            month and month_cell(years[month[:2]], month[1], *month[2], day=day)
            for month, day in zip(found, days, strict=True)
        ]

    def _months(
        self, rows: Rows, name: str, stated: int | None
    ) -> Iterator[tuple[Year, int, tuple[Cell, Cell]] | None]:
        """Each row's year and month, and the cells that gave them."""
        year: Year | None = None
        source: Cell = ""
        months: list[int] = []
        titles = ({Year(stated)} if stated else spans.years_in([name])) if self.titled else set()
        for row in rows:
            cell = cell_at(row, self.date)
            given = cell_at(row, self.date if self.year is None else self.year)
            given = "" if isinstance(given, Repeated) and self.year is not None else given
            month = dates.month_named(cell) or dates.whole_number(cell, 1, 12)
            if whole := dates.readings(cell).get("dmy") if not spans.year_of(cell) else None:
                year, month, months, source = Year(whole.date.year), whole.date.month, [], ""
            elif spans.year_of(given):
                year, months, source = spans.year_of(given), [], given
            elif self.titled and not month:
                words = all(spans.year_of(c) or not numbers.is_number(c) for c in row)
                titles |= spans.years_in(row) if words and not stated else set()
            elif self.titled and titles:
                year, months, titles = _only(titles), [], set()
            elif (month and given != "" and self.year is not None) or _YEAR.match(text_of(given)):
                # Carrying the last year past an unreadable one would misdate these months.
                year = None
            if month and month not in months[-1:] and not (year and year.split):
                months = [*months[-2:], month]
                year = None if _may_change_year(months) else year
            yield (year, month, (source, cell)) if year and month else None


def _only(years: set[Year]) -> Year:
    if len(years) > 1:
        raise FeedinError(
            f"its months could be those of {' or '.join(map(str, sorted(years)))}. Add --year."
        )
    return min(years)


def _split_years(cells: Sequence[Cell]) -> set[Cell]:
    """2006/07 is July only if it stands alone, or other months are written so."""
    texts = {cell for cell in cells if isinstance(cell, str) and dates.readings(cell)}
    alike = {text for text in texts if _YEAR_AND_MONTH.fullmatch(MARK.sub("", plain(text)).strip())}
    if not all(map(spans.year_of, alike)):
        return set()
    others = any(spans.year_of(c) or dates.readings(c) for c in set(cells) - alike)
    return {*alike} if len(alike) > 1 or others else set()


def _may_change_year(months: list[int]) -> bool:
    """Whether the last months under one year turn back, or cross the end of a year."""
    steps = [later - earlier for earlier, later in pairwise(months)]
    return any(step < -6 or step == 11 for step in steps) or len({s > 0 for s in steps}) > 1


class _Census:
    """How many cells of each column could be dates, months or years, and the words above them."""

    def __init__(self, rows: Rows, chosen: str | None) -> None:
        self.sample, self.chosen = sampled(rows), chosen
        self.headings: dict[int, set[str]] = {}
        self.dates, self.months, self.years, serials = (Counter[int]() for _ in range(4))
        for position, row in enumerate(self.sample):
            for column, cell in ((c, cell) for c, cell in enumerate(row[:200]) if cell != ""):
                if spans.year_of(cell):
                    self.years[column] += 1
                if dates.readings(cell):
                    self.dates[column] += 1
                elif dates.month_named(cell):
                    self.months[column] += 1
                elif dates.readings(cell, True):
                    serials[column] += 1
                elif position < 50:
                    self.headings.setdefault(column, set()).add(folded(cell))
        for column, count in serials.items():
            first = column == 0 and count > len(self.sample) / 2
            if first or self.is_headed(column, DATE_HEADINGS) or self.is_chosen(column):
                self.dates[column] += count
        for column, texts in self.headings.items():
            if any(map(ASIDE.fullmatch, texts)) and not self.is_chosen(column):
                only = len(texts) == 1 or not texts & (DATE_HEADINGS | YEAR_HEADINGS)
                for counted in (self.dates, self.months, self.years) if only else ():
                    counted.pop(column, None)

    def is_headed(self, column: int, names: set[str]) -> bool:
        return bool(self.headings.get(column, set()) & names)

    def headed(self, *names: str) -> int | None:
        return next((c for c in self.headings if self.is_headed(c, set(names))), None)

    def is_chosen(self, column: int) -> bool:
        return folded(self.chosen or "") in {
            *self.headings.get(column, ()),
            letters(column).lower(),
        }

    def day_column(self) -> int | None:
        """One headed Date may hold only the day of the month."""
        column = self.headed("date")
        cells = (cell_at(row, column) for row in self.sample) if column is not None else ()
        days = any(dates.whole_number(cell, 1, 31) for cell in cells)
        return column if days else self.headed("day", "dd")

    def year_beside(self, month: int) -> int | None:
        named = [c for c in self.years if any("year" in text for text in self.headings.get(c, ()))]
        for found in (
            list(filter(self.is_chosen, self.years)),
            [c for c in self.years if self.is_headed(c, YEAR_HEADINGS)],
            [c for c in named if c <= month],
            [c for c in self.years if c <= month and self.years[c] > 1],
            [c for c in self.years if c <= month],
        ):
            given = {tuple(spans.year_of(cell_at(row, c)) for row in self.sample) for c in found}
            if len(given) > 1:
                raise _several(found, "years")
            if found:
                return found[0]
        return None


def _several(columns: Sequence[int], what: str) -> FeedinError:
    choices = ", ".join(map(letters, sorted(columns)))
    return FeedinError(f"columns {choices} all hold {what}. Name the right one with --date-column.")


def find_calendar(rows: Rows, chosen: str | None) -> Calendar | None:
    found = _Census(rows, chosen)
    numbered, year = found.headed("monthno", "mm", *MONTH_HEADINGS), found.headed(*YEAR_HEADINGS)
    dated = found.dates.copy()
    for column in found.dates if found.months or None not in (numbered, year) else ():
        # Beside months, neither 2011-12 nor a day of issue is the period.
        issued = any(map(_ISSUED.fullmatch, found.headings.get(column, ())))
        if (issued or found.years[column] >= dated[column]) and not found.is_chosen(column):
            del dated[column]
    most = max(dated.values(), default=0)
    if found.months and (best := found.months.most_common(1)[0])[1] > most:
        month, year = best[0], found.year_beside(best[0])
        titled = year is None and not dated[month]
        return Calendar(
            month, True, None if year == month else year, found.day_column(), False, titled
        )
    if not most and numbered is not None and not found.dates[numbered]:
        year = found.year_beside(numbered) if year is None else year
        return Calendar(numbered, True, year, found.day_column(), titled=year is None)
    dated = dated or found.dates
    if not (most := max(dated.values(), default=0)):
        return None
    rivals = sorted(column for column, count in dated.items() if count > most / 2)
    titled_dates = [column for column in dated if found.is_headed(column, DATE_HEADINGS)]
    if chosen:
        rivals = list(filter(found.is_chosen, dated))
    elif len(titled_dates) > 1:
        rivals = titled_dates
    else:
        rivals = [c for c in rivals if c in titled_dates] or rivals
    if len(rivals) != 1:
        raise _several(list(dated), "dates")
    return Calendar(rivals[0], serials=True)
