"""Accounts for each row of a block: it is used, skipped for a reason, or marked unreadable."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from feedin.grids import numbers
from feedin.grids.grid import (
    Cell,
    Grid,
    Row,
    cell_at,
    column_letters,
    text_of,
    without_marks,
)
from feedin.grids.shorthand import DittoText
from feedin.ingest.shapes.blocks import Block, DatedList
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.read_log import ReadLog, SkipReason
from feedin.ingest.shapes.undated_rows import looks_like_figure, reason_to_skip

# Stands in for a value that cannot be trusted. It is no number, so validation stops the file.
_UNREADABLE = "unreadable"
_WITHDRAWN = re.compile(
    r"cancel|withdrawn|wrong|ignore|do not use|placeholder|dummy|assumed|not (?:yet )?published"
)
# A label that is nothing but the name of a sum or a mean, as against a remark that has such a word.
_TOTAL_LABEL = re.compile(
    r"(?:(?:annual|year(?:ly)?|quarter(?:ly)?|q[1-4]|period|grand|sub|simple|overall|ytd|\d+|months?)\W*)*"
    r"(?:averages?|avg|ave|mean|totals?|sum|min(?:imum)?|max(?:imum)?|median|annual)\b"
    r"(?:\W*(?:for|of|the|to|date|year|period|quarter|q[1-4]|\d+|[a-z]{3}\W+[a-z]{3}))*\W*"
)


@dataclass
class BlockReader:
    """Reads the cells of any one column of a block."""

    grid: Grid
    table: DatedList
    block: Block
    # The dates run across the grid, so the table's rows are the grid's columns.
    transposed: bool

    @cached_property
    def heading_rows(self) -> list[Row]:
        """The rows of the block's titles and headings."""
        return [self.table.rows[n] for n in self.block.head]

    @cached_property
    def dated(self) -> list[int]:
        """The positions of the block's dated rows."""
        return [n for n in self.block.body if self.table.raw_dates[n] is not None]

    @cached_property
    def heading_width(self) -> int:
        """The number of cells in the longest row of headings."""
        return max(map(len, self.heading_rows), default=0)

    @cached_property
    def dated_width(self) -> int:
        """The number of cells in the longest dated row."""
        return max(len(self.table.rows[n]) for n in self.dated)

    def read_cells(self, column: int, log: ReadLog) -> list[DatedCell]:
        """Return the cells of a column that may hold figures, and log those that do not."""
        for n in self.block.head:
            heading = self._cell(n, column)
            is_number_above_headings = (
                not self.transposed
                and n != self.block.head[-1]
                and numbers.is_number(heading.raw_value)
            )
            log.skip(heading, SkipReason.HEADING, quietly=not is_number_above_headings)

        next_heading = "".join(text_of(cell_at(row, column + 1)) for row in self.heading_rows)
        may_spill = not self.transposed and numbers.is_blank_or_remarks(next_heading)
        cells = []
        for n in self.block.body:
            raw_date = self.table.raw_dates[n]
            if raw_date is None:
                if undated := self._read_undated(n, column, log):
                    cells.append(undated)
            elif n in self._total_rows:
                log.skip(self._cell(n, column), SkipReason.TOTAL)
            else:
                cell = self._cell(n, column, raw_date)
                if self._has_stray_figure(n, column):
                    address = f"{column_letters(self._stray_figures[n])}{cell.line}"
                    log.note(f"the figure in {address} is left over: it has no heading")
                    cell = cell._replace(raw_value=_UNREADABLE)
                elif self._is_doubtful(cell.row, column, may_spill=may_spill):
                    cell = cell._replace(raw_value=_UNREADABLE)
                elif isinstance(cell.raw_value, DittoText):
                    log.note_line(cell.line, "repeats the figure above: ditto", kind="ditto")
                cells.append(cell)
        return cells

    def _cell(self, n: int, column: int, raw_date: Cell = "") -> DatedCell:
        row = self.table.rows[n]
        grid_row, grid_column = (column, n) if self.transposed else (n, column)
        return DatedCell(
            grid=self.grid,
            line=self.grid.lines[grid_row],
            column=grid_column,
            raw_date=raw_date,
            raw_value=cell_at(row, column),
            row=row,
        )

    def _read_undated(self, n: int, column: int, log: ReadLog) -> DatedCell | None:
        """Skip an undated row if there is a reason to. Otherwise return its cell, to be refused."""
        cell = self._cell(n, column)
        is_number = numbers.is_number(cell.raw_value)
        date_columns = self.table.date_columns
        reason = reason_to_skip(
            cell.row, column, date_columns, self.heading_rows, below_last_date=n > self.dated[-1]
        )
        if reason:
            if self.transposed:
                worth_a_note = is_number
            else:
                worth_a_note = reason is SkipReason.TOTAL or any(map(numbers.is_number, cell.row))
            log.skip(cell, reason, quietly=not worth_a_note)
            return None
        if not is_number:
            cell = cell._replace(raw_value=_UNREADABLE)
        if not self.transposed:
            # The cell to correct is the one that should hold the date.
            cell = cell._replace(column=date_columns.main)
        return cell

    def _is_doubtful(self, row: Row, column: int, *, may_spill: bool) -> bool:
        """Return whether a dated row's figure may be only part of a number, misplaced or withdrawn.

        `may_spill` says that the next column has no heading for figures.
        """
        # An unquoted decimal comma splits a number across two cells, and so do cents.
        if self.heading_width:
            beyond_headings = row[self.heading_width :]
            if self.grid.comma_separated and any(map(numbers.is_number, beyond_headings)):
                return True
            if may_spill and _is_digits(row, column) and _is_digits(row, column + 1):
                return True
        # With only spaces between them, the cells after a blank one move left.
        if self.grid.space_separated:
            date_cells = len(self.table.date_columns.positions)
            if date_cells < len(row) < self.dated_width:
                return True
        remarks = " ".join(text_of(cell_at(row, position)) for position in self._remarks_columns)
        return bool(_WITHDRAWN.search(remarks.lower())) and numbers.is_number(cell_at(row, column))

    def _has_stray_figure(self, n: int, column: int) -> bool:
        return n in self._stray_figures and column in self._headed_columns and not self.transposed

    @cached_property
    def _headed_columns(self) -> set[int]:
        return {
            column for row in self.heading_rows for column, cell in enumerate(row) if cell != ""
        }

    @cached_property
    def _remarks_columns(self) -> list[int]:
        headings = self.heading_rows[-1] if self.heading_rows else ()
        return [
            column for column, heading in enumerate(headings) if numbers.is_remarks_heading(heading)
        ]

    @cached_property
    def _total_rows(self) -> set[int]:
        """The dated rows that are labelled as totals."""
        rows = self.table.rows
        texts = {cell for n in self.dated for cell in rows[n] if isinstance(cell, str)}
        total_labels = {text for text in texts if _is_total_label(text)}
        if not total_labels:
            return set()
        labelled = {n for n in self.dated if not total_labels.isdisjoint(rows[n])}
        labelled_dates = {self.table.raw_dates[n] for n in labelled}
        other_dates = {self.table.raw_dates[n] for n in self.dated if n not in labelled}
        # A label that many of the dates have, such as Average, names the series.
        return labelled if len(labelled_dates) <= len(other_dates) / 2 else set()

    @cached_property
    def _stray_figures(self) -> dict[int, int]:
        """By dated row, the column of a figure that has no heading and is in a mostly empty column.

        Such a row may have slipped sideways.
        """
        if not self._headed_columns:
            return {}
        rows = self.table.rows
        all_columns = set(range(self.dated_width))
        unheaded = all_columns - self._headed_columns - self.table.date_columns.positions
        filled = [
            (n, column) for column in unheaded for n in self.dated if cell_at(rows[n], column) != ""
        ]
        filled_counts = Counter(column for _, column in filled)
        return {
            n: column
            for n, column in filled
            if filled_counts[column] <= len(self.dated) / 2 and looks_like_figure(rows[n][column])
        }


def _is_digits(row: Row, column: int) -> bool:
    return text_of(cell_at(row, column)).isdecimal()


def _is_total_label(text: str) -> bool:
    # Most texts are figures, which are quicker to rule out this way.
    if not text[-1:].isalpha() and numbers.is_number(text):
        return False
    return bool(_TOTAL_LABEL.fullmatch(without_marks(text)[:80]))
