"""Tables of years by months, either way round."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.grids import dates, numbers, spans
from feedin.grids.grid import Cell, Grid, cell_at, folded, text_of
from feedin.grids.shorthand import with_cents
from feedin.grids.spans import Year
from feedin.ingest.shapes.calendar import ASIDE, MONTH_HEADINGS, month_cell
from feedin.ingest.shapes.column import Account, DatedColumn, Entry, is_summary, shown
from feedin.ingest.shapes.headings import REMARK, numbers_the_columns

Row = Sequence[Cell]
Label = tuple[str, ...]


class _Found(NamedTuple):
    entry: Entry
    when: tuple[Year, int] | None
    # The cells that date it, with any footnote marks.
    marked: Row


@dataclass
class _Heading:
    row: Row
    # The month or the year of each column.
    periods: Mapping[int, int | Year]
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
        years = {c: year for c, cell in enumerate(row) if (year := spans.year_of(cell))}
        steps = {b.first - a.first for a, b in pairwise(dict.fromkeys(years.values()))}
        if not steps or months or 0 in years or len({y.split for y in years.values()}) > 1:
            return None
        # Index levels can look like years, so they must run on, or stand beside the word Month.
        likely = steps in ({1}, {-1}) or folded(row[min(years) - 1]) in MONTH_HEADINGS
        return cls(row, years, of_months=False) if likely else None

    def stub(self, row: Row) -> Row:
        return row[: min(self.periods)]

    def key_in(self, row: Row) -> int | Year | None:
        read = spans.year_of if self.of_months else dates.month_named
        aside = [c for c, cell in enumerate(self.stub(self.row)) if ASIDE.fullmatch(folded(cell))]
        keys = {read(cell) for c, cell in enumerate(self.stub(row)) if c not in aside} - {None}
        return keys.pop() if len(keys) == 1 else None

    def has_figures(self, row: Row) -> bool:
        cells = (cell_at(row, column) for column in self.periods)
        return bool(self.key_in(row)) or any(
            numbers.is_number(c) or numbers.is_error(c) for c in cells
        )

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

    def strays(self, row: Row) -> list[int]:
        """Figures under no period: a misspelt month's, or half of a number split at its comma."""
        misspelt = (c for c, cell in enumerate(self.row) if dates.month_named(text_of(cell)[:3]))
        return [
            c
            for c in range(min([*self.periods, *misspelt]), len(row))
            if c not in self.periods
            and numbers.is_number(row[c])
            and (c < max(self.periods) or cell_at(self.row, c) == "")
            and not is_summary([cell_at(self.row, c)])
        ]


def matrices(grid: Grid) -> list[DatedColumn]:
    """One column for each title or item: a bulletin stacks a matrix for each of its indices."""
    if not any(_Heading.read(row) for row in grid.rows[:100]):
        return []
    walk, rows = _Walk(grid), with_cents(grid.rows)
    for row, line, above in zip(rows, grid.lines, [[], *rows], strict=False):
        walk.take(row, line, above)
    found = {label: _dated(cells) for label, cells in walk.found.items()}
    for entries in found.values():
        _refuse_split_years(entries)
    return [
        DatedColumn(
            grid,
            f"from row {entries[0].line}",
            list(label),
            list(label),
            [*filter(None, [grid.name]), *(text for text in label if text in walk.titles)],
            partial(_accounted, entries, walk.account),
            any(numbers.is_number(entry.cell) for entry in entries),
            hidden=grid.hidden or all(entry.is_hidden for entry in entries),
        )
        for label, entries in found.items()
        if any(entry.when for entry in entries)
    ]


@dataclass
class _Walk:
    """Goes down a sheet, keeping the heading, title, item and year that hold at each row."""

    grid: Grid
    found: dict[Label, list[_Found]] = field(default_factory=dict)
    account: Account = field(default_factory=Account)
    titles: set[str] = field(default_factory=set)
    heading: _Heading | None = None
    title: Label = ()
    # The last line of text, which becomes the title if figures follow.
    waiting: Label = ()
    item: dict[int, str] = field(default_factory=dict)
    # The row's year, or its month where the years run across.
    key: int | Year | None = None

    def take(self, row: Row, line: int, above: Row) -> None:
        if self.heading and self.key is None and numbers_the_columns(row):
            return
        if heading := _Heading.read(row):
            self._begin(heading, line, above)
        elif self.heading and self.heading.has_figures(row):
            self._figures(self.heading, row, line)
        elif self.heading and self.key is None and self.heading.divide_by(row):
            return
        elif shown(row) and not REMARK.fullmatch(shown(row)):
            self.waiting = (shown(row),)
            self.titles.add(shown(row))

    def _begin(self, heading: _Heading, line: int, above: Row) -> None:
        heading.group_by(above)
        self.title = () if any(heading.items.values()) else self.waiting or self.title
        self.heading, self.waiting, self.item, self.key = heading, (), {}, None
        first = min(heading.periods)
        others = [c for at, c in enumerate(heading.row) if at > first and at not in heading.periods]
        if shown(others):
            self.account.notes.append(f"line {line}: the columns {shown(others)} are left out")

    def _figures(self, heading: _Heading, row: Row, line: int) -> None:
        stub, key = heading.stub(row), heading.key_in(row)
        if is_summary(stub) and not key:
            self.account.skip(Entry(self.grid, line, min(heading.periods), "", "", row), "a total")
            return
        filled = {c: cell for c, cell in enumerate(stub) if cell != ""}
        words = {
            c: text_of(cell)
            for c, cell in filled.items()
            if not (spans.year_of(cell) or dates.month_named(cell) or numbers.is_number(cell))
        }
        # A year given once holds for the other items listed under it.
        next_item = words != self.item and filled.keys() == words.keys() == self.item.keys()
        self.key = key or (self.key if next_item and not self.waiting else None)
        self.title, self.waiting, self.item = self.waiting or self.title, (), words or self.item
        for column, period in heading.periods.items():
            year, month = (self.key, period) if heading.of_months else (period, self.key)
            label = (*self.title, *self.item.values(), *filter(None, [heading.items.get(column)]))
            cell = cell_at(row, column)
            entry = Entry(self.grid, line, column, "", cell, [*stub, cell])
            when = (year, month) if isinstance(year, Year) and isinstance(month, int) else None
            marked = (*stub, cell_at(heading.row, column))
            self.found.setdefault(label, []).append(_Found(entry, when, marked))
        strays = (Entry(self.grid, line, c, "", row[c], row) for c in heading.strays(row))
        self.found[label] += [_Found(entry, None, ()) for entry in strays]


def _dated(found: list[_Found]) -> list[Entry]:
    years = spans.calendar_years([cell.when for cell in found if cell.when])
    return [
        entry._replace(when=month_cell(years[when], when[1], *marked)) if when else entry
        for entry, when, marked in found
    ]


def _refuse_split_years(entries: list[Entry]) -> None:
    by_year: dict[str, dict[str, None]] = {}
    for entry in entries:
        if entry.when and not numbers.is_missing(entry.cell):
            by_year.setdefault(str(entry.when)[:4], {})[str(entry.when)[:7]] = None
    for year, months in by_year.items():
        order = list(months)
        wraps = [month[5:] for month in order] == ["12", "01"]
        if wraps or order not in (sorted(order), sorted(order, reverse=True)):
            raise FeedinError(
                f"the months of {year} are not in calendar order, so some may belong to another "
                "year. Give each figure its own year."
            )


def _accounted(entries: list[Entry], walked: Account, account: Account) -> list[Entry]:
    account.notes += walked.notes
    account.skipped += walked.skipped
    return entries
