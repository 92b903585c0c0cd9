"""Cuts the sheets of a reading down to the rows and columns worth showing, and marks each cell."""

import re
from collections.abc import Collection, Sequence
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from feedin.grids.grid import Grid, Row, cell_at, column_letters, text_of
from feedin.ingest.reading import CellOutcome, Point, Reading
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.store.ledger import Finding

_CellOutcomes = list[tuple[DatedCell, CellOutcome]]


class CellStatus(StrEnum):
    """What became of a cell that the reader looked at."""

    USED = "used"
    SKIPPED = "skipped"
    # It could not be read, or validation failed its line.
    DOUBTFUL = "doubtful"


class MarkedCell(NamedTuple):
    """A cell's text, with its status. That is None if the reader did not look at it."""

    text: str
    status: CellStatus | None = None


class MarkedRow(NamedTuple):
    """One row of an excerpt. With no `cells`, it stands for rows that are not shown."""

    line: str
    cells: list[MarkedCell]
    # What became of the row, in words, such as "used: 2024-01-01" or "skipped: a total".
    verdict: str
    status: CellStatus | None = None


class SheetExcerpt(NamedTuple):
    """The rows to show of one sheet. The first holds the columns' letters."""

    sheet_name: str
    rows: list[MarkedRow]


class _JudgedRow(NamedTuple):
    line: int
    row: Row
    outcomes: _CellOutcomes
    status: CellStatus | None
    verdict: str


def excerpts(
    reading: Reading, findings: Sequence[Finding], *, rows_at_each_end: int, most_columns: int
) -> list[SheetExcerpt]:
    """Return an excerpt of each sheet that a reading used.

    Of a long run of rows that fared alike, only `rows_at_each_end` are kept at each end.
    """
    failed_lines = {finding.line for finding in findings if finding.severity == "failure"}
    by_grid_id: dict[int, _CellOutcomes] = {}
    for cell, outcome in reading.cells:
        by_grid_id.setdefault(id(cell.grid), []).append((cell, outcome))
    return [
        _excerpt(outcomes, failed_lines, rows_at_each_end, most_columns)
        for outcomes in by_grid_id.values()
    ]


def _excerpt(
    outcomes: _CellOutcomes, failed_lines: Collection[int], rows_at_each_end: int, most_columns: int
) -> SheetExcerpt:
    first_cell, _ = outcomes[0]
    grid = first_cell.grid
    by_line: dict[int, _CellOutcomes] = {}
    for cell, outcome in outcomes:
        by_line.setdefault(cell.line, []).append((cell, outcome))
    columns = _columns_to_show(grid, by_line.values(), most_columns)
    judged_rows = [
        _judge_row(line, row, by_line.get(line, []), failed_lines)
        for line, row in zip(grid.lines, grid.rows, strict=True)
        if any(cell != "" for cell in row)
    ]

    def marked(run: Sequence[_JudgedRow]) -> list[MarkedRow]:
        return [_marked_row(judged, columns, failed_lines) for judged in run]

    rows = [MarkedRow("", [MarkedCell(column_letters(column)) for column in columns], "")]
    # Rows fared alike if their verdicts would look the same but for dates and line numbers.
    for _, alike in groupby(judged_rows, key=lambda judged: re.sub("[0-9]", "", judged.verdict)):
        run = list(alike)
        left_out = len(run) - 2 * rows_at_each_end
        if left_out > 1:
            rows += marked(run[:rows_at_each_end])
            rows.append(MarkedRow("", [], f"{left_out:,} more like these"))
            rows += marked(run[-rows_at_each_end:])
        else:
            rows += marked(run)
    return SheetExcerpt(grid.name, rows)


def _columns_to_show(grid: Grid, lines: Collection[_CellOutcomes], most_columns: int) -> list[int]:
    all_columns = range(max(map(len, grid.rows)))
    outcomes = [pair for line in lines for pair in line]
    looked_at = sorted({cell.column for cell, _ in outcomes}, reverse=True)
    unreadable = [
        cell.column for cell, outcome in outcomes if isinstance(outcome, Point) and outcome.address
    ]
    # The first two columns usually hold the dates, and the last one read the newest figure.
    by_importance = dict.fromkeys(
        [*all_columns[:2], looked_at[0], *unreadable, *looked_at, *all_columns]
    )
    return sorted(list(by_importance)[:most_columns])


def _judge_row(
    line: int, row: Row, outcomes: _CellOutcomes, failed_lines: Collection[int]
) -> _JudgedRow:
    if not outcomes:
        return _JudgedRow(line, row, outcomes, status=None, verdict="")
    points = [outcome for _, outcome in outcomes if isinstance(outcome, Point)]
    unreadable = [point for point in points if point.address]
    if not points:
        status = CellStatus.SKIPPED
        _, first_reason = outcomes[0]
        detail = str(first_reason)
    elif unreadable:
        status = CellStatus.DOUBTFUL
        lacking = "number" if unreadable[0].period else "date"
        detail = f"{unreadable[0].address} has no {lacking}"
    else:
        status = _status(points[0], failed_lines)
        periods = sorted({str(point.period) for point in points})
        detail = periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
        if any(point.provisional for point in points):
            detail += " provisional"
    return _JudgedRow(line, row, outcomes, status, f"{status}: {detail}")


def _marked_row(
    judged: _JudgedRow, columns: Sequence[int], failed_lines: Collection[int]
) -> MarkedRow:
    statuses = {cell.column: _status(outcome, failed_lines) for cell, outcome in judged.outcomes}
    cells = [
        MarkedCell(text_of(cell_at(judged.row, column)), statuses.get(column)) for column in columns
    ]
    return MarkedRow(str(judged.line), cells, judged.verdict, judged.status)


def _status(outcome: CellOutcome, failed_lines: Collection[int]) -> CellStatus:
    if not isinstance(outcome, Point):
        return CellStatus.SKIPPED
    if outcome.address or outcome.line in failed_lines:
        return CellStatus.DOUBTFUL
    return CellStatus.USED
