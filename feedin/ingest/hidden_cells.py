"""Cells of a workbook that are hidden, or covered by a merged cell."""

from feedin.grids.dates import Day
from feedin.grids.grid import column_letters
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.read_log import ReadLog, SkipReason
from feedin.store.ledger import ReadOptions

# Publishers hide the years before those that they want read first. Fewer rows are not that.
_FEWEST_ROWS_OF_HIDDEN_HISTORY = 24


def without_hidden(
    cells: list[DatedCell], days: list[Day | None], options: ReadOptions, log: ReadLog
) -> tuple[list[DatedCell], list[Day | None]]:
    """Return the cells and their days without the hidden ones, which are logged as skipped.

    Years of hidden rows before the first visible date stay, unless --hidden is given.
    """
    hidden = {n for n, cell in enumerate(cells) if cell.is_hidden}
    if not hidden:
        return cells, days
    if options.hidden is None:
        hidden -= _earlier_history(hidden, days, log)
    for n in sorted(hidden):
        log.skip(cells[n], SkipReason.HIDDEN, quietly=cells[n].raw_value == "")
    to_read = [n for n in range(len(cells)) if n not in hidden]
    return [cells[n] for n in to_read], [days[n] for n in to_read]


def _earlier_history(hidden: set[int], days: list[Day | None], log: ReadLog) -> set[int]:
    """Return the positions of the hidden rows that are the series' earlier history, if any are."""
    visible_days = [day for n, day in enumerate(days) if day and n not in hidden]
    if not visible_days:
        return set()
    first_visible = min(visible_days)
    older = [n for n, day in enumerate(days) if day and n in hidden and day < first_visible]
    if len(older) < _FEWEST_ROWS_OF_HIDDEN_HISTORY:
        return set()
    log.note(
        f"{len(older)} hidden rows before {first_visible.date} are read as its earlier "
        "history. To leave them out, add --hidden skip"
    )
    # A row among them that has no date must still be answered for.
    return set(range(older[0], older[-1] + 1))


def mark_if_merged(cell: DatedCell) -> DatedCell:
    """Return the cell, made unreadable if it is dated and lies under another period's figure.

    One figure that is merged over several periods may be each one's, or their mean.
    """
    if cell.raw_value != "" or not cell.has_date:
        return cell
    for lines, columns in cell.grid.merged_numbers:
        if cell.line in lines and cell.column in columns:
            text = f"merged with {column_letters(columns[0])}{lines[0]}"
            return cell._replace(raw_value=text, row=[cell.raw_date, text])
    return cell
