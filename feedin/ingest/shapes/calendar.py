"""Finds which columns of a grid give each row's date."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from feedin.errors import FeedinError
from feedin.ingest.grids import dates
from feedin.ingest.grids.grid import Cell, cell_at, folded, text_of
from feedin.ingest.shapes.column import letters

Rows = Sequence[Sequence[Cell]]
DATE_HEADINGS = {"date", "period", "month", "observationdate", "yearmonth", "time", "timeperiod"}
DATE_HEADINGS |= {"effectivedate", "day", "dates", "monthyear"}
_SAMPLE_ROWS = 400
_YEAR = re.compile(r"(?:year )?(?:19|20)\d\d\b", re.IGNORECASE)


@dataclass(frozen=True)
class Calendar:
    """One column of dates; or a month column, with a year that may be given only once."""

    date: int
    by_month: bool = False
    year: int | None = None
    day: int | None = None
    serials: bool = False

    @property
    def columns(self) -> set[int]:
        return {column for column in (self.date, self.year, self.day) if column is not None}

    def dates(self, rows: Rows) -> Iterator[Cell | None]:
        """For each row, what gives its date, or None."""
        year, months = None, list[int]()
        for row in rows:
            cell = cell_at(row, self.date)
            if not self.by_month:
                yield cell if dates.readings(cell, self.serials) else None
                continue
            given = cell_at(row, self.date if self.year is None else self.year)
            month = dates.month_named(cell) or dates.whole_number(cell, 1, 12)
            whole = dates.readings(cell).get("dmy")
            if whole:
                year, month, months = whole.date.year, whole.date.month, []
            elif dates.year_named(given):
                year, months = dates.year_named(given), []
            elif (month and given != "" and self.year is not None) or _YEAR.match(text_of(given)):
                # Carrying the last year past an unreadable one would misdate these months.
                year = None
            if month and month not in months[-1:]:
                months = [*months[-2:], month]
                year = None if _may_change_year(months) else year
            day = "" if self.day is None else f"-{text_of(cell_at(row, self.day))}"
            yield f"{year}-{month:02d}{day}" if year and month else None


def _may_change_year(months: list[int]) -> bool:
    """Whether the last months under one year turn back, or cross the end of a year."""
    steps = [later - earlier for earlier, later in pairwise(months)]
    return any(step < -6 or step == 11 for step in steps) or len({s > 0 for s in steps}) > 1


def find_calendar(rows: Rows, chosen: str | None) -> Calendar | None:
    sample = rows[:_SAMPLE_ROWS]
    found: dict[str, Counter[int]] = {
        name: Counter() for name in ("date", "month", "year", "serial")
    }
    headings: dict[int, set[str]] = {}
    for position, row in enumerate(sample):
        for column, cell in enumerate(row[:200]):
            if cell == "":
                continue
            if dates.readings(cell):
                found["date"][column] += 1
            elif dates.month_named(cell):
                found["month"][column] += 1
            elif dates.year_named(cell):
                found["year"][column] += 1
            elif dates.readings(cell, True):
                found["serial"][column] += 1
            elif position < 50:
                headings.setdefault(column, set()).add(folded(cell))

    def headed(*names: str) -> int | None:
        return next((column for column, texts in headings.items() if texts & set(names)), None)

    def day_column() -> int | None:
        """One headed Date may hold only the day of the month."""
        column = headed("date")
        cells = (cell_at(row, column) for row in sample) if column is not None else ()
        days = any(dates.whole_number(cell, 1, 31) for cell in cells)
        return column if days else headed("day", "dd")

    def year_before(column: int) -> int | None:
        earlier = [c for c in found["year"] if c <= column]
        named = headed("year")
        return (
            named
            if named in found["year"]
            else max(earlier, key=found["year"].__getitem__, default=None)
        )

    dated = found["date"] + Counter(
        {
            column: count
            for column, count in found["serial"].items()
            if headings.get(column, set()) & DATE_HEADINGS
            or (column == 0 and count > len(sample) / 2)
        }
    )
    most = max(dated.values(), default=0)
    if found["month"] and (best := found["month"].most_common(1)[0])[1] > most:
        year = year_before(best[0])
        if year is not None or found["date"][best[0]]:
            return Calendar(best[0], True, None if year == best[0] else year, day_column())
    month, year = headed("month", "monthno", "mm"), headed("year", "yyyy")
    if not most and month is not None and year is not None:
        return Calendar(month, True, year, day_column())
    if not most:
        return None
    rivals = sorted(column for column, count in dated.items() if count > most / 2)
    titled = [column for column in dated if headings.get(column, set()) & DATE_HEADINGS]
    if chosen:
        rivals = [c for c in dated if folded(chosen) in {*headings.get(c, ()), letters(c).lower()}]
    elif len(titled) > 1:
        rivals = titled
    else:
        rivals = [c for c in rivals if c in titled] or rivals
    if len(rivals) != 1:
        choices = ", ".join(letters(column) for column in sorted(dated))
        raise FeedinError(
            f"columns {choices} all hold dates. Name the right one with --date-column."
        )
    return Calendar(rivals[0], serials=True)
