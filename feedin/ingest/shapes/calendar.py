"""Finds which columns of a grid give each row's date."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from feedin.errors import FeedinError
from feedin.ingest.grids import dates
from feedin.ingest.grids.grid import Cell, cell_at, folded, text_of
from feedin.ingest.shapes.column import letters

Rows = Sequence[Sequence[Cell]]
_DATE_HEADINGS = {"date", "period", "month", "observationdate", "yearmonth", "time", "timeperiod"}
_DATE_HEADINGS |= {"effectivedate", "day", "dates", "monthyear"}
_SAMPLE_ROWS = 400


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
        year = None
        for row in rows:
            cell = cell_at(row, self.date)
            if not self.by_month:
                yield cell if dates.readings(cell, self.serials) else None
                continue
            given = cell_at(row, self.date if self.year is None else self.year)
            month = dates.month_named(cell) or dates.whole_number(cell, 1, 12)
            whole = dates.readings(cell).get("dmy")
            if whole:
                year, month = whole.date.year, whole.date.month
            elif dates.year_named(given):
                year = dates.year_named(given)
            elif month and given != "" and self.year is not None:
                # Carrying the last year past an unreadable one would misdate these months.
                year = None
            day = "" if self.day is None else f"-{text_of(cell_at(row, self.day))}"
            yield f"{year}-{month:02d}{day}" if year and month else None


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
            if headings.get(column, set()) & _DATE_HEADINGS
            or (column == 0 and count > len(sample) / 2)
        }
    )
    most = max(dated.values(), default=0)
    if found["month"] and (best := found["month"].most_common(1)[0])[1] > most:
        year = year_before(best[0])
        if year is not None or found["date"][best[0]]:
            return Calendar(best[0], True, None if year == best[0] else year, headed("day"))
    month, year = headed("month", "monthno", "mm"), headed("year", "yyyy")
    if not most and month is not None and year is not None:
        return Calendar(month, True, year, headed("day", "dd"))
    if not most:
        return None
    rivals = sorted(column for column, count in dated.items() if count > most / 2)
    if chosen:
        rivals = [c for c in dated if folded(chosen) in {*headings.get(c, ()), letters(c).lower()}]
    elif len(rivals) > 1:
        rivals = [c for c in rivals if headings.get(c, set()) & _DATE_HEADINGS] or rivals
    if len(rivals) != 1:
        choices = ", ".join(letters(column) for column in sorted(dated))
        raise FeedinError(
            f"columns {choices} all hold dates. Name the right one with --date-column."
        )
    return Calendar(rivals[0], serials=True)
