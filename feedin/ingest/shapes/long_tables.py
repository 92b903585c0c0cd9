"""Keeps the rows of one series, in a table that lists several."""

from collections.abc import Sequence
from dataclasses import replace

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError, unknown
from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Grid, cell_at, folded, text_of
from feedin.ingest.shapes.column import MAX_CHOICES, DatedColumn, Entry
from feedin.ingest.shapes.naming import names, series_named
from feedin.ingest.shapes.wording import strange_words


def rows_where(grids: Sequence[Grid], condition: str) -> list[Grid]:
    name, equals, wanted = condition.partition("=")
    if not equals:
        raise FeedinError(f"--where takes COLUMN=VALUE, not '{condition}'.")
    kept, values = [], dict[str, None]()
    for grid in grids:
        places = (
            (n, c)
            for n, row in enumerate(grid.rows[:50])
            for c, cell in enumerate(row)
            if folded(cell) == folded(name)
        )
        top, column = next(places, (-1, 0))
        if top < 0:
            continue
        distinct = dict.fromkeys(cell_at(row, column) for row in grid.rows[top + 1 :])
        values |= dict.fromkeys(map(text_of, distinct))
        matching = {cell for cell in distinct if folded(cell) == folded(wanted)}
        # A row that names nothing may belong to the series above it, so it is kept to be judged.
        keep, inside = list(range(top + 1)), False
        for n in range(top + 1, len(grid.rows)):
            cell = cell_at(grid.rows[n], column)
            inside = cell in matching or (inside and cell == "")
            if inside:
                keep.append(n)
        if matching:
            kept.append(
                replace(
                    grid, rows=[grid.rows[n] for n in keep], lines=[grid.lines[n] for n in keep]
                )
            )
    if not values:
        headings = [
            text_of(cell) for cell in max(grids[0].rows[:5], key=len)[:MAX_CHOICES] if cell != ""
        ]
        raise unknown("column for --where", name, headings)
    if not kept:
        raise unknown(f"value of {name}", wanted, [*filter(None, values)][:MAX_CHOICES])
    return kept


def own_rows(
    column: DatedColumn,
    entries: list[Entry],
    series: Series,
    catalogue: Catalogue,
    notes: list[str],
    *,
    chosen: bool,
) -> list[Entry]:
    """`chosen`: --where has already picked the rows."""
    dated = [entry for entry in entries if entry.when != ""]
    days = len({entry.when for entry in dated})
    repeats = days < len(dated)
    for heading, position in column.beside.items():
        keys = dict.fromkeys(cell_at(entry.row, position) for entry in dated)
        # The other series of a date that is given once.
        keys |= {key: None for e in entries if keys and (key := cell_at(e.row, position)) != ""}
        words = [
            k
            for k in keys
            if isinstance(k, str)
            and not (numbers.is_missing(k) or numbers.is_number(k) or dates.readings(k))
        ]
        if len(words) < len(keys) - 1 or not words:
            continue
        ours = [word for word in words if folded(word) == folded(series.name)]
        loose = [word for word in words if names(series, word)]
        ours = ours or [word for word in loose if not strange_words(series, word)]
        # A sparse column is more likely remarks, unless it starts with a name given once.
        is_key = cell_at(dated[0].row, position) != ""
        others = is_key and series_named(catalogue, words) - {series.name}
        if len(ours) == 1 and len(words) > 1 and ("" not in keys or others or (repeats and is_key)):
            notes.append(f"only the rows where {heading} is '{ours[0]}' are read")
            return _under(ours[0], position, entries)
        if (
            (not ours and (others or (loose and "" not in keys and not chosen)))
            or (repeats and 1 < len(words) <= len(dated) / 2)
            # A name for each row is only its id, unless most rows share their dates.
            or (repeats and len(words) == len(dated) > 1.25 * days)
        ):
            raise FeedinError(
                f'it holds other or several series. Add --where "{heading}=VALUE", with one of: '
                f"{', '.join(words[:MAX_CHOICES])}."
            )
    return entries


def _under(key: Cell, position: int, entries: list[Entry]) -> list[Entry]:
    """A name given once holds for the rows below it. Undated rows with none stay, to be judged."""
    kept, current = [], key
    for entry in entries:
        own = cell_at(entry.row, position)
        current = own or current
        if current == key or own == entry.when == "":
            kept.append(entry)
    return kept
