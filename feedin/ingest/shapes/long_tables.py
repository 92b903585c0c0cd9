"""Keeps the rows of one series in a long table, where a key column says what each row is."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError, unknown_name
from feedin.grids import dates, numbers
from feedin.grids.grid import HEADING_ROWS, Cell, Grid, cell_at, folded, text_of
from feedin.ingest.shapes.column import MAX_CHOICES, DatedColumn
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.naming import is_name_of, names_series, series_named
from feedin.ingest.shapes.read_log import ReadLog
from feedin.ingest.shapes.wording import unexpected_words

# With more rows than this for each date, different names on all the rows are not merely ids.
_MANY_ROWS_PER_DATE = 1.25


def rows_where(grids: Sequence[Grid], condition: str) -> list[Grid]:
    """Return the grids with only their headings and the rows that meet --where COLUMN=VALUE."""
    heading, equals_sign, value = condition.partition("=")
    if not equals_sign:
        raise FeedinError(f"--where takes COLUMN=VALUE, not '{condition}'.")
    filtered = []
    values_seen: list[str] = []
    for grid in grids:
        position = _find_heading(grid, heading)
        if position is None:
            continue
        top, column = position
        distinct = dict.fromkeys(cell_at(row, column) for row in grid.rows[top + 1 :])
        values_seen += map(text_of, distinct)
        matching = {cell for cell in distinct if folded(cell) == folded(value)}
        if matching:
            filtered.append(_rows_matching(grid, top, column, matching))
    if not values_seen:
        widest_row = max(grids[0].rows[:5], key=len)
        headings = [text_of(cell) for cell in widest_row[:MAX_CHOICES] if cell != ""]
        raise unknown_name("column for --where", heading, headings)
    if not filtered:
        choices = [text for text in dict.fromkeys(values_seen) if text]
        raise unknown_name(f"value of {heading}", value, choices[:MAX_CHOICES])
    return filtered


def _find_heading(grid: Grid, heading: str) -> tuple[int, int] | None:
    """Return the row and column of a heading."""
    for n, row in enumerate(grid.rows[:HEADING_ROWS]):
        for column, cell in enumerate(row):
            if folded(cell) == folded(heading):
                return n, column
    return None


def _rows_matching(grid: Grid, top: int, column: int, matching: Collection[Cell]) -> Grid:
    positions = list(range(top + 1))
    keep = False
    for n in range(top + 1, len(grid.rows)):
        cell = cell_at(grid.rows[n], column)
        # A row that names nothing may belong to the series above it, so it is kept to be judged.
        keep = cell in matching or (keep and cell == "")
        if keep:
            positions.append(n)
    return grid.only_rows(positions)


class _KeyColumn(NamedTuple):
    """A column of words beside the figures, which may say what series each row is of."""

    # Its distinct texts.
    words: list[str]
    # It is filled on every dated row. A sparse column is more likely remarks.
    is_full: bool
    # It is filled on the first dated row, as a name that is given only once would be.
    starts_filled: bool


def cells_of_series(
    column: DatedColumn,
    cells: list[DatedCell],
    series: Series,
    catalogue: Catalogue,
    log: ReadLog,
    *,
    already_filtered: bool,
) -> list[DatedCell]:
    """Return the cells on the series' rows: all of them, unless a key column marks some.

    A table that holds several series and marks none as this one is refused. `already_filtered`
    says that --where has picked the rows.
    """
    dated = [cell for cell in cells if cell.has_date]
    if not dated:
        return cells
    date_count = len({cell.raw_date for cell in dated})
    dates_repeat = date_count < len(dated)
    for heading, position in column.columns_by_heading.items():
        key_column = _as_key_column(position, cells, dated)
        if key_column is None:
            continue
        words, is_full, starts_filled = key_column
        loose_matches = [word for word in words if names_series(series, word)]
        matches = [word for word in words if is_name_of(series, word)]
        if not matches:
            matches = [word for word in loose_matches if not unexpected_words(series, word)]
        names_others = starts_filled and bool(series_named(catalogue, words) - {series.name})

        is_key = is_full or names_others or (dates_repeat and starts_filled)
        if is_key and len(words) > 1 and len(matches) == 1:
            log.note(f"only the rows where {heading} is '{matches[0]}' are read")
            return _cells_under(matches[0], position, cells)

        has_only_near_misses = bool(loose_matches) and is_full and not already_filtered
        lacks_the_series = not matches and (names_others or has_only_near_misses)
        has_few_names = 1 < len(words) <= len(dated) / 2
        # A name for each row is only its id, unless most rows share their dates.
        has_a_name_per_row = len(words) == len(dated) > _MANY_ROWS_PER_DATE * date_count
        if lacks_the_series or (dates_repeat and (has_few_names or has_a_name_per_row)):
            raise FeedinError(
                f'it holds other or several series. Add --where "{heading}=VALUE", with one of: '
                f"{', '.join(words[:MAX_CHOICES])}."
            )
    return cells


def _as_key_column(
    position: int, cells: list[DatedCell], dated: list[DatedCell]
) -> _KeyColumn | None:
    """Return None unless the column holds words, and at most one other value, such as a blank."""
    values = dict.fromkeys(cell_at(cell.row, position) for cell in dated)
    # Where a date is given once, the rows of the other series under it are undated.
    for cell in cells:
        value = cell_at(cell.row, position)
        if value != "":
            values.setdefault(value)
    words = [
        value
        for value in values
        if isinstance(value, str)
        and not (numbers.is_missing(value) or numbers.is_number(value) or dates.is_date(value))
    ]
    if not words or len(values) - len(words) > 1:
        return None
    starts_filled = cell_at(dated[0].row, position) != ""
    return _KeyColumn(words, is_full="" not in values, starts_filled=starts_filled)


def _cells_under(name: str, position: int, cells: list[DatedCell]) -> list[DatedCell]:
    """Return the cells on rows with this name. A name given once holds for the rows below it."""
    selected = []
    current_name: Cell = name
    for cell in cells:
        name_on_row = cell_at(cell.row, position)
        if name_on_row:
            current_name = name_on_row
        # A row with neither a name nor a date could be anyone's, so it stays to be judged.
        is_unclaimed = name_on_row == "" and not cell.has_date
        if current_name == name or is_unclaimed:
            selected.append(cell)
    return selected
