"""Divides a list into blocks: headings, and the rows under them. A sheet may stack several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from feedin.catalogue import Catalogue
from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Rows, cell_at, folded, text_of
from feedin.ingest.shapes.date_columns import DateColumns
from feedin.ingest.shapes.headings import (
    DATE_HEADINGS,
    NOT_A_TITLE,
    NOTE_OPENING,
    is_row_of_column_numbers,
    mentions_summary,
)
from feedin.ingest.shapes.naming import series_named

# A digit that is no part of an index's base, such as "2021 = 100".
DIGIT_OUTSIDE_BASE = re.compile(r"\d(?!.*= ?100)")


@dataclass(frozen=True)
class DatedList:
    """The rows of a table with a date on each row, and what dates them."""

    rows: Rows
    date_columns: DateColumns
    # For each row, the cell or text that gives its date, or None.
    raw_dates: Sequence[Cell | None]


@dataclass
class Block:
    """One table of a list, as positions in the list's rows."""

    # Its titles and headings. The last row is usually the columns' own headings.
    head: list[int] = field(default_factory=list)
    # Its dated rows, and any undated ones among or below them.
    body: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class BlockSplitter:
    """Decides, for each run of undated rows in a list, whether it begins a new block."""

    table: DatedList
    catalogue: Catalogue

    def blocks(self) -> list[Block]:
        """Return the blocks that have a dated row, from the top down."""
        raw_dates = self.table.raw_dates
        blocks = [Block()]
        undated: list[int] = []
        for n, raw_date in enumerate(raw_dates):
            if raw_date is None:
                if not self._is_ignored(n, undated):
                    undated.append(n)
                continue
            if undated and not blocks[-1].body:
                blocks[-1] = self._first_block(undated)
            elif undated:
                self._continue_or_begin(blocks, undated, next_date=raw_date)
            undated = []
            blocks[-1].body.append(n)
        blocks[-1].body += undated
        return [block for block in blocks if any(raw_dates[n] is not None for n in block.body)]

    def _is_ignored(self, n: int, undated_above: list[int]) -> bool:
        """Return whether a row is blank, or only numbers the columns under their headings."""
        row = self.table.rows[n]
        if all(cell == "" for cell in row):
            return True
        if not undated_above:
            return False
        return self._is_heading(undated_above[-1]) and is_row_of_column_numbers(row)

    def _first_block(self, undated: list[int]) -> Block:
        """Part the rows above the first date. Those below the last heading lack their dates."""
        headings = [n for n in undated if self._is_heading(n)]
        if headings:
            head_length = undated.index(headings[-1]) + 1
        elif cell_at(self.table.rows[undated[0]], self.table.date_columns.main) == "":
            # Headings that are numbers, with nothing over the dates.
            head_length = 1
        else:
            head_length = 0
        return Block(head=undated[:head_length], body=undated[head_length:])

    def _continue_or_begin(self, blocks: list[Block], undated: list[int], next_date: Cell) -> None:
        """Add a run of undated rows to the last block, or begin a new block with them."""
        block = blocks[-1]
        headings = [n for n in undated if self._is_heading(n)]
        series_titles = [n for n in undated if not self._has_figures(n) and self._series_in([n])]
        other_titles = []
        if self._series_in(block.head[:-1]) - self._series_in(block.head[-1:]):
            # Where only a title names the series, any other title ends it.
            other_titles = [n for n in undated if self._is_other_title(n)]

        head = self._rows_of_head(undated, sure_rows=headings + series_titles + other_titles)
        if not head or not (other_titles or self._heads_another_table(block, head, next_date)):
            block.body += undated
            return
        block.body += [n for n in undated if n < head[0]]
        body = [n for n in undated if n > head[-1]]
        if not headings and not self._series_in(block.head[-1:]):
            # Under a title alone, the columns keep their headings.
            head += block.head[-1:]
        blocks.append(Block(head, body))

    def _rows_of_head(self, undated: list[int], sure_rows: list[int]) -> list[int]:
        """Return the rows up to the last sure one, from just after any figures above the first."""
        if not sure_rows:
            return []
        first_sure = min(sure_rows)
        last_sure = max(sure_rows)
        figures_above = [n for n in undated if n < first_sure and self._has_figures(n)]
        start = figures_above[-1] + 1 if figures_above else 0
        return [n for n in undated if start <= n <= last_sure]

    def _heads_another_table(self, block: Block, head: list[int], next_date: Cell) -> bool:
        """The same headings again are only a new page, and a remark is only a remark."""
        old_rows = [self._folded_row(n) for n in block.head]
        new_rows = [self._folded_row(n) for n in head]
        if all(row in old_rows for row in new_rows):
            return False
        if self._series_in(head) - self._series_in(block.head):
            return True
        if not self._is_heading(head[-1]):
            return False
        dates_start_again = any(self.table.raw_dates[n] == next_date for n in block.body)
        if dates_start_again:
            return True

        old_headings = old_rows[-1] if old_rows else []
        new_headings = new_rows[-1]
        if new_headings == old_headings:
            return False
        over_dates = cell_at(new_headings, self.table.date_columns.main)
        shares_a_heading = any(
            old != "" and old == new for old, new in zip(old_headings, new_headings, strict=False)
        )
        if shares_a_heading or over_dates in DATE_HEADINGS:
            return True
        return over_dates != "" and bool(self._series_in(head[-1:]))

    def _has_figures(self, n: int) -> bool:
        """Return whether a row has a number, or words meant as one: they have a date and digits."""
        row = self.table.rows[n]
        date_columns = self.table.date_columns
        if any(numbers.is_number(cell) or numbers.is_error(cell) for cell in row):
            return True
        if n == 0 or not dates.mentions_date(cell_at(row, date_columns.main)):
            return False
        return any(
            DIGIT_OUTSIDE_BASE.search(text_of(cell)) for cell in date_columns.other_cells(row)
        )

    def _is_heading(self, n: int) -> bool:
        """Return whether a row has words, and no figures, over the columns of figures."""
        if self._has_figures(n):
            return False
        cells = self.table.date_columns.other_cells(self.table.rows[n])
        return not all(map(numbers.is_missing, cells))

    def _is_other_title(self, n: int) -> bool:
        """Return whether a row is one cell that titles something, but names no known series."""
        texts = [text_of(cell) for cell in self.table.rows[n] if cell != ""]
        if len(texts) != 1:
            return False
        words = re.sub(r"(?:19|20)\d\d", "", texts[0]).strip()
        if not words or NOT_A_TITLE.fullmatch(words) or NOTE_OPENING.match(words.lower()):
            return False
        return not (mentions_summary(texts) or self._has_figures(n) or self._series_in([n]))

    def _series_in(self, positions: list[int]) -> frozenset[str]:
        cells = (cell for n in positions for cell in self.table.rows[n])
        return series_named(self.catalogue, cells)

    def _folded_row(self, n: int) -> list[str]:
        return [folded(cell) for cell in self.table.rows[n]]
