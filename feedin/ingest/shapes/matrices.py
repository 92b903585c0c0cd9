"""Tables of years by months, either way round."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from feedin.errors import FeedinError
from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.grid import Cell, Grid, cell_at, folded, text_of
from feedin.ingest.shapes.column import Column, Entry, is_summary, shown

Row = Sequence[Cell]
Label = tuple[str, ...]
_REMARK = re.compile(
    r"\W*(?:provisional|preliminary|revised|estimate[sd]?|cont(?:inue)?d)\W*", re.I
)


@dataclass
class _Heading:
    row: Row
    # The month or the year of each column.
    periods: dict[int, int]
    of_months: bool
    # Where a period has several columns, what each holds.
    items: dict[int, str] = field(default_factory=dict)

    @classmethod
    def read(cls, row: Row) -> "_Heading | None":
        months = {c: month for c, cell in enumerate(row) if (month := dates.month_named(cell))}
        numbered = {c: n for c, cell in enumerate(row) if (n := dates.whole_number(cell, 1, 12))}
        if list(numbered.values()) == list(range(1, 13)):
            months = numbered
        if len(set(months.values())) == len(months) > 1:
            return cls(row, months, of_months=True)
        years = {c: year for c, cell in enumerate(row) if (year := dates.year_named(cell))}
        steps = {b - a for a, b in pairwise(dict.fromkeys(years.values()))}
        if not steps or months or 0 in years:
            return None
        # Index levels can look like years, so they must run on, or stand beside the word Month.
        likely = steps in ({1}, {-1}) or folded(row[min(years) - 1]) == "month"
        return cls(row, years, of_months=False) if likely else None

    def group_by(self, above: Row) -> None:
        """Years that repeat take the name above them, which a merged cell holds only once."""
        if len(set(self.periods.values())) < len(self.periods):
            for column in self.periods:
                left = [cell for cell in above[min(self.periods) : column + 1] if cell != ""]
                self.items[column] = text_of(left[-1]) if left else ""

    def divide_by(self, below: Row) -> bool:
        """Whether `below` gives each period several columns, which it then does."""
        first = min(self.periods)
        items = {c: text_of(below[c]) for c in range(first, len(below)) if below[c] != ""}
        owners = {c: self.periods[max(p for p in self.periods if p <= c)] for c in items}
        owners = {
            c: p for c, p in owners.items() if c in self.periods or cell_at(self.row, c) == ""
        }
        if len(set(owners.values())) == len(owners):
            return False
        self.periods, self.items = owners, items
        return True

    def strays(self, row: Row) -> list[Cell]:
        """Figures under no period: a misspelt month's, or half of a number split at its comma."""
        misspelt = (c for c, cell in enumerate(self.row) if dates.month_named(text_of(cell)[:3]))
        return [
            row[c]
            for c in range(min([*self.periods, *misspelt]), len(row))
            if c not in self.periods
            and numbers.is_number(row[c])
            and (c < max(self.periods) or cell_at(self.row, c) == "")
            and not is_summary([cell_at(self.row, c)])
        ]


def matrices(grid: Grid) -> list[Column]:
    """One column for each title or item: a bulletin stacks a matrix for each of its indices."""
    if not any(_Heading.read(row) for row in grid.rows[:100]):
        return []
    found, left_out = _entries_by_label(grid)
    for entries in found.values():
        _refuse_split_years(entries)
    return [
        Column(
            grid,
            f"from row {entries[0].line}",
            list(label),
            list(label),
            [*filter(None, [grid.name])],
            partial(_with_notes, entries, left_out),
            any(numbers.is_number(entry.cell) for entry in entries),
        )
        for label, entries in found.items()
        if any(entry.when for entry in entries)
    ]


def _entries_by_label(grid: Grid) -> tuple[dict[Label, list[Entry]], list[str]]:
    found: dict[Label, list[Entry]] = {}
    left_out: list[str] = []
    heading, key, fresh = None, None, False
    title, waiting, item = Label(), Label(), dict[int, str]()
    for n, (row, line) in enumerate(zip(grid.rows, grid.lines, strict=True)):
        if new := _Heading.read(row):
            heading, fresh, key, item = new, True, None, {}
            heading.group_by(grid.rows[n - 1] if n else ())
            grouped = any(heading.items.values())
            title, waiting = () if grouped else waiting or title, ()
            others = [
                c for at, c in enumerate(row) if at > min(new.periods) and at not in new.periods
            ]
            if shown(others):
                left_out.append(f"line {line}: the columns {shown(others)} are left out")
            continue
        stub = row[: min(heading.periods)] if heading else ()
        read = dates.year_named if heading and heading.of_months else dates.month_named
        own_key = next(filter(None, map(read, stub)), None)
        figures = any(numbers.is_number(cell_at(row, c)) for c in heading.periods) if heading else 0
        if not heading or not (own_key or figures):
            divides = heading and fresh and heading.divide_by(row)
            if shown(row) and not divides and not _REMARK.fullmatch(shown(row)):
                waiting = (shown(row),)
            continue
        if not own_key and is_summary(stub):
            left_out.append(f"line {line} has no date and is left out: {shown(row)}")
            continue
        words = {
            c: text_of(cell)
            for c, cell in enumerate(stub)
            if cell != "" and not read(cell) and not numbers.is_number(cell)
        }
        # A year given once holds for the other items listed under it.
        carried = words and words.keys() == item.keys() and words != item and not waiting
        key = own_key or (
            key if carried and sum(cell != "" for cell in stub) == len(words) else None
        )
        title, waiting, item, fresh = waiting or title, (), words or item, False
        for column, period in heading.periods.items():
            year, month = (key, period) if heading.of_months else (period, key)
            label = (*title, *item.values(), *filter(None, [heading.items.get(column)]))
            when, cell = f"{year}-{month:02d}" if year and month else "", cell_at(row, column)
            found.setdefault(label, []).append(Entry(line, when, cell, [*stub, cell]))
        found[label] += [Entry(line, "", cell, row) for cell in heading.strays(row)]
    return found, left_out


def _refuse_split_years(entries: list[Entry]) -> None:
    by_year: dict[str, dict[str, None]] = {}
    for entry in entries:
        if entry.when and not numbers.is_missing(entry.cell):
            by_year.setdefault(str(entry.when)[:4], {})[str(entry.when)] = None
    for year, months in by_year.items():
        order = list(months)
        wraps = [month[5:] for month in order] == ["12", "01"]
        if wraps or order not in (sorted(order), sorted(order, reverse=True)):
            raise FeedinError(
                f"the months of {year} are not in calendar order, so some may belong to another "
                "year. Give each figure its own year."
            )


def _with_notes(entries: list[Entry], left_out: list[str], notes: list[str]) -> list[Entry]:
    notes += left_out
    return entries
