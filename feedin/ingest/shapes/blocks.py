"""Divides a list's rows into headings and the rows under them. A sheet may stack several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, cell_at, folded, text_of
from feedin.ingest.shapes.calendar import DATE_HEADINGS, Calendar, Rows
from feedin.ingest.shapes.column import is_summary
from feedin.ingest.shapes.headings import NOTE, REMARK, numbers_the_columns
from feedin.ingest.shapes.naming import Naming


@dataclass
class RowGroup:
    head: list[int] = field(default_factory=list)
    body: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Stack:
    rows: Rows
    whens: Sequence[Cell | None]
    calendar: Calendar
    naming: Naming

    def blocks(self) -> list[RowGroup]:
        blocks, undated = [RowGroup()], list[int]()
        for n, when in enumerate(self.whens):
            if when is None:
                numbering = any(map(self._is_heading, undated[-1:])) and numbers_the_columns(
                    self.rows[n]
                )
                undated += [n] if any(cell != "" for cell in self.rows[n]) and not numbering else []
                continue
            if undated and not blocks[-1].body:
                blocks[-1] = self._first(undated)
            elif undated:
                blocks += self._interrupt(blocks[-1], undated, when)
            undated = []
            blocks[-1].body.append(n)
        blocks[-1].body += undated
        return [block for block in blocks if any(self.whens[n] is not None for n in block.body)]

    def _has_numbers(self, n: int) -> bool:
        """In figures, or in a row of words that is meant as one: it has a date and digits."""
        row = self.rows[n]
        if any(numbers.is_number(cell) or numbers.is_error(cell) for cell in row):
            return True
        others = (text_of(cell) for c, cell in enumerate(row) if c not in self.calendar.columns)
        dated = n > 0 and dates.mentioned(cell_at(row, self.calendar.date))
        return dated and any(re.search(r"\d(?!.*= ?100)", text) for text in others)

    def _is_heading(self, n: int) -> bool:
        others = (cell for c, cell in enumerate(self.rows[n]) if c not in self.calendar.columns)
        return not self._has_numbers(n) and not all(map(numbers.is_missing, others))

    def _first(self, undated: list[int]) -> RowGroup:
        """Rows of figures below the last heading are data that lack a date."""
        unheaded = undated[0] if cell_at(self.rows[undated[0]], self.calendar.date) == "" else -1
        end = max(filter(self._is_heading, undated), default=unheaded)
        return RowGroup([n for n in undated if n <= end], [n for n in undated if n > end])

    def _interrupt(self, block: RowGroup, undated: list[int], when: Cell) -> list[RowGroup]:
        """The block that these rows begin, if they begin one."""
        heads = [n for n in undated if self._is_heading(n)]
        titles = [n for n in undated if not self._has_numbers(n) and self._named([n])]
        # Where only a title names the series, any other title ends it.
        entitled = self._named(block.head[:-1]) - self._named(block.head[-1:])
        others = [n for n in undated if entitled and self._is_title(n)]
        titles += others
        marks = sorted({*heads, *titles})
        start = max(
            (n for n in undated if marks and n < marks[0] and self._has_numbers(n)), default=-1
        )
        head = [n for n in undated if marks and start < n <= marks[-1]]
        if not head or not (others or self._differs(block, head, when)):
            block.body += undated
            return []
        block.body += [n for n in undated if n <= start]
        # Under a title alone, the columns keep their headings.
        kept = [] if heads or self._named(block.head[-1:]) else block.head[-1:]
        return [RowGroup(head + kept, [n for n in undated if n > head[-1]])]

    def _is_title(self, n: int) -> bool:
        cells = [text_of(cell) for cell in self.rows[n] if cell != ""]
        words = re.sub(r"(?:19|20)\d\d", "", cells[0]).strip()
        remark = (
            not words or REMARK.fullmatch(words) or NOTE.match(words.lower()) or is_summary(cells)
        )
        return len(cells) == 1 and not (remark or self._has_numbers(n) or self._named([n]))

    def _named(self, rows: list[int]) -> frozenset[str]:
        return self.naming(cell for n in rows for cell in self.rows[n])

    def _differs(self, block: RowGroup, head: list[int], when: Cell) -> bool:
        """The same headings again are only a new page, and a remark is only a remark."""
        old, new = (
            [[folded(c) for c in self.rows[n]] for n in rows] for rows in (block.head, head)
        )
        if all(row in old for row in new):
            return False
        if self._named(head) - self._named(block.head):
            return True
        if not self._is_heading(head[-1]):
            return False
        if any(self.whens[n] == when for n in block.body):
            return True
        last, label = old[-1] if old else [], cell_at(new[-1], self.calendar.date)
        alike = label in DATE_HEADINGS or any(
            a == b != "" for a, b in zip(last, new[-1], strict=False)
        )
        return new[-1] != last and (alike or bool(self._named(head[-1:]) and label))
