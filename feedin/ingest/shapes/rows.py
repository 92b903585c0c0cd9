"""Accounts for each row of a list: it is used, skipped for a reason, or left to be stopped."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from feedin.grids import dates, numbers, spans
from feedin.grids.grid import Cell, Grid, cell_at, folded, letters, text_of, without_marks
from feedin.grids.shorthand import Repeated
from feedin.ingest.shapes.blocks import RowGroup
from feedin.ingest.shapes.calendar import Calendar, Rows
from feedin.ingest.shapes.column import Account, Entry, is_summary
from feedin.ingest.shapes.headings import NOTE

UNREADABLE = "unreadable"
_SMALL = re.compile(r"\W*[0-2]?\d\W*")
_WITHDRAWN = re.compile(
    r"cancel|withdrawn|wrong|ignore|do not use|placeholder|dummy|assumed|not (?:yet )?published"
)
# A label that is nothing but the name of a sum or a mean, as against a remark that has such a word.
_TOTAL = re.compile(
    r"(?:(?:annual|year(?:ly)?|quarter(?:ly)?|q[1-4]|period|grand|sub|simple|overall|ytd|\d+|months?)\W*)*"
    r"(?:averages?|avg|ave|mean|totals?|sum|min(?:imum)?|max(?:imum)?|median|annual)\b"
    r"(?:\W*(?:for|of|the|to|date|year|period|quarter|q[1-4]|\d+|[a-z]{3}\W+[a-z]{3}))*\W*"
)


@dataclass
class Listing:
    """One block of dated rows. With `across`, its rows are the grid's columns."""

    grid: Grid
    rows: Rows
    whens: Sequence[Cell | None]
    block: RowGroup
    calendar: Calendar
    across: bool

    @cached_property
    def dated(self) -> list[int]:
        return [n for n in self.block.body if self.whens[n] is not None]

    @cached_property
    def _headed(self) -> set[int]:
        return {c for n in self.block.head for c, cell in enumerate(self.rows[n]) if cell != ""}

    @cached_property
    def _remarks(self) -> list[int]:
        last = self.rows[self.block.head[-1]] if self.block.head else ()
        return [c for c, cell in enumerate(last) if numbers.REMARKS.fullmatch(folded(cell))]

    @cached_property
    def _totals(self) -> set[int]:
        """Dated rows that are labelled as totals. A label that most rows have names the series."""
        labels = {cell for n in self.dated for cell in self.rows[n] if isinstance(cell, str)}
        labels = {text for text in labels if text[-1:].isalpha() or not numbers.is_number(text)}
        labels = {text for text in labels if _TOTAL.fullmatch(without_marks(text)[:80])}
        found = {n for n in self.dated if not labels.isdisjoint(self.rows[n])} if labels else set()
        others = {self.whens[n] for n in self.dated if n not in found}
        return found if len({self.whens[n] for n in found}) <= len(others) / 2 else set()

    @cached_property
    def _strays(self) -> dict[int, int]:
        """Rows with a figure in a column that has no heading and is mostly empty."""
        width = max(len(self.rows[n]) for n in self.dated)
        bare = set(range(width)) - self._headed - self.calendar.columns if self._headed else ()
        filled = [(n, c) for c in bare for n in self.dated if cell_at(self.rows[n], c) != ""]
        counts = Counter(c for _, c in filled)
        return {
            n: c for n, c in filled if counts[c] <= len(self.dated) / 2 and self._is_figure(n, c)
        }

    def _is_figure(self, n: int, column: int) -> bool:
        """A year and a footnote's or a page's number are none."""
        cell = cell_at(self.rows[n], column)
        small = _SMALL.fullmatch(without_marks(text_of(cell))) and "." not in text_of(cell)[:-1]
        return numbers.is_number(cell) and not dates.year_named(cell) and not small

    def entries(self, column: int, account: Account) -> list[Entry]:
        rows, head = self.rows, self.block.head

        def entry(n: int, when: Cell = "", cell: Cell | None = None) -> Entry:
            line, across = (column, n) if self.across else (n, column)
            cell = cell_at(rows[n], column) if cell is None else cell
            return Entry(self.grid, self.grid.lines[line], across, when, cell, rows[n])

        for n in head:
            above = not self.across and numbers.is_number(cell_at(rows[n], column))
            account.skip(entry(n), "a heading", quietly=not above or n == head[-1])
        width = max((len(rows[n]) for n in head), default=0)
        full = max(len(rows[n]) for n in self.dated)
        next_heading = "".join(text_of(cell_at(rows[n], column + 1)) for n in head)
        entries, totals, strays = [], self._totals, self._strays
        for n in self.block.body:
            row, when = rows[n], self.whens[n]
            if when is None:
                if reason := self._excuse(n, column):
                    quiet = self.across and not numbers.is_number(cell_at(row, column))
                    quiet |= reason != "a total" and not any(map(numbers.is_number, row))
                    account.skip(entry(n), reason, quietly=quiet)
                else:
                    is_number = numbers.is_number(cell_at(row, column))
                    found = entry(n, "", None if is_number else UNREADABLE)
                    entries.append(
                        found if self.across else found._replace(column=self.calendar.date)
                    )
                continue
            if n in totals:
                account.skip(entry(n), "a total")
                continue
            # An unquoted decimal comma splits a number across two cells, and so do cents.
            split = width and (
                (self.grid.comma_separated and any(map(numbers.is_number, row[width:])))
                or (not self.across and numbers.spills(row, column, next_heading))
            )
            # With only spaces between them, the cells after a blank one move left.
            shifted = self.grid.spaced and len(self.calendar.columns) < len(row) < full
            remarks = " ".join(text_of(cell_at(row, c)) for c in self._remarks).lower()
            disowned = _WITHDRAWN.search(remarks) and numbers.is_number(cell_at(row, column))
            stray = n in strays and column in self._headed and not self.across
            doubtful = split or shifted or stray or disowned
            entries.append(entry(n, when, UNREADABLE if doubtful else None))
            if stray:
                place = f"{letters(strays[n])}{entries[-1].line}"
                account.notes.append(f"the figure in {place} is left over: it has no heading")
            elif isinstance(entries[-1].cell, Repeated):
                account.notes.append(f"line {entries[-1].line} repeats the figure above: ditto")
        return entries

    def _excuse(self, n: int, column: int) -> str:
        """Why a row with no date holds no figure of this column. Empty if it may."""
        row, calendar = self.rows[n], self.calendar
        cell, labels = cell_at(row, column), [cell_at(row, c) for c in calendar.columns]
        given, words = cell_at(row, calendar.date), " ".join(map(text_of, row)).strip().lower()
        if any(map(numbers.is_error, labels)):
            return "" if cell != "" else "another column's"
        if any(numbers.is_number(c) for at, c in enumerate(row) if at not in calendar.columns):
            longer = spans.kind_of(given) or (given == "" and any(map(spans.year_of, labels)))
            if is_summary(row) or longer:
                return "a total"
            if NOTE.match(words) and not self._is_figure(n, column) and n > self.dated[-1]:
                return "a note"
            return "another column's" if numbers.is_missing(cell) else ""
        # It was typed with another separator, or lacks a cell.
        first, *rest = re.split(r"[;,|\s]+", text_of(given))
        if rest and dates.readings(first) and numbers.is_number(rest[0]):
            return ""
        if is_summary(row) and not dates.mentioned(given):
            return "a note" if numbers.is_missing(cell) else "a total"
        if any(self._is_figure(n, c) for c in calendar.columns):
            return ""
        if cell != "" and any(cell == cell_at(self.rows[h], column) for h in self.block.head):
            return "a heading"
        if NOTE.match(words) and not dates.mentioned(" ".join(words.split()[:2])):
            return "a note"
        amount = re.search(
            r"(?:rs\.?|lkr) ?\d|\d ?(?:/[-=]|%|rupees)|(?<![\d.])\d+\.\d+(?!\.?\d)", words
        )
        if dates.mentioned(words) and amount:
            return ""
        if numbers.is_missing(cell):
            return "a note"
        meant = dates.mentioned(given) or numbers.is_error(cell)
        return (
            ""
            if meant or re.search(r"\d(?!.*= ?100)", re.sub(r"(?:19|20)\d\d", "", text_of(cell)))
            else "a note"
        )
