"""Picks the one column, and the rows of it, that hold a series. It never guesses between two."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError, unknown
from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.grid import Grid, cell_at, folded, text_of
from feedin.ingest.shapes.column import Column, Entry
from feedin.ingest.shapes.lists import dates_across, dates_down
from feedin.ingest.shapes.matrices import matrices
from feedin.store.ledger import ReadOptions

_COUNTERS = {"no", "sn", "sno", "serial", "serialno", "id", "row", "unnamed0", "indexlevel0"}
MAX_CHOICES = 40


def dated_columns(grids: Sequence[Grid], options: ReadOptions) -> list[Column]:
    """Every column of figures, from whichever shape reads the most dates in each grid."""
    for condition in options.where:
        grids = _where(grids, condition)
    found = [column for grid in grids for column in _best_shape(grid, options)]
    if not found:
        raise FeedinError(
            "no figures with dates were found in it. Give each figure a date, or a year and a "
            "month, in a column or row of their own; `feedin template` writes such a sheet."
        )
    return found


def _best_shape(grid: Grid, options: ReadOptions) -> list[Column]:
    def reach(columns: list[Column]) -> int:
        return max(
            (sum(e.when != "" for e in column.entries([])) for column in columns[:1]), default=0
        )

    shapes: list[Callable[[], list[Column]]] = [
        lambda: matrices(grid),
        lambda: dates_down(grid, options.date_column),
        lambda: dates_across(grid),
    ]
    found, doubts = [], []
    for shape in shapes:
        try:
            found.append([column for column in shape() if column.has_numbers])
        except FeedinError as doubt:
            doubts.append(doubt)
    readable = [columns for columns in found if columns]
    if doubts and not readable:
        raise doubts[0]
    return readable[0] if len(readable) == 1 else max(readable, key=reach, default=[])


def _where(grids: Sequence[Grid], condition: str) -> list[Grid]:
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


def _names(series: Series, text: str) -> bool:
    return folded(text) == folded(series.name) or any(
        re.search(p, text, re.IGNORECASE) for p in series.labels
    )


def _searches(series: Series, columns: list[Column]) -> Iterator[list[Column]]:
    """From the surest sign to the weakest."""
    yield [c for c in columns if any(folded(text) == folded(series.name) for text in c.headings)]
    for pattern in series.labels:
        yield [c for c in columns if re.search(pattern, " ".join(c.headings), re.IGNORECASE)]
        yield [c for c in columns if re.search(pattern, c.label, re.IGNORECASE)]
    yield [c for c in columns if any(_names(series, text) for text in c.context)]


def named_column(series: Series, columns: list[Column]) -> Column | None:
    for found in _searches(series, columns):
        found = _without_extras(found)
        if len(found) == 1:
            return found[0]
    return None


def _without_extras(columns: list[Column]) -> list[Column]:
    def counts_rows(column: Column) -> bool:
        cells = [text_of(entry.cell) for entry in column.entries([])[:50]]
        running = cells in ([str(n + start) for n in range(len(cells))] for start in (0, 1))
        return running and (not column.headings or folded(column.label) in _COUNTERS)

    if len(columns) > MAX_CHOICES:
        return columns
    columns = [column for column in columns if len(columns) == 1 or not counts_rows(column)]
    one_table = len({id(column.grid) for column in columns}) == 1
    plain = [
        c for c in columns if one_table and folded(" ".join(c.headings)) in ("value", "obsvalue")
    ]
    return plain if len(plain) == 1 else columns


def choose(
    columns: list[Column], series: Series, catalogue: Catalogue, pick: str | None, *, named: bool
) -> Column:
    """With `named`, a lone column is not enough: its heading must name the series."""
    if pick is not None:
        return _picked(columns, pick)
    if found := named_column(series, columns):
        return found
    columns = _without_extras(columns)
    if len(columns) > 1 or named:
        raise FeedinError(f"cannot tell which figures are {series.name}. {_choices(columns)}")
    for other in catalogue:
        if other.name != series.name and any(_names(other, text) for text in columns[0].headings):
            raise FeedinError(
                f"its figures are headed {columns[0].described}, which is {other.name}, not "
                f'{series.name}. If they are right, add --pick "{columns[0].label}".'
            )
    return columns[0]


def _picked(columns: list[Column], pick: str) -> Column:
    key = folded(pick)
    tests: list[Callable[[Column], bool]] = [
        lambda c: pick.strip().lower() in (text.lower() for text in (c.label, *c.headings)),
        lambda c: key in map(folded, (c.label, *c.headings)),
        lambda c: key in (folded(c.place), folded(c.place).removeprefix("column")),
        lambda c: key in folded(" ".join([*c.context, c.label])),
    ]
    for test in tests:
        found = [column for column in columns if key and test(column)]
        if len(found) == 1:
            return found[0]
        if found:
            raise FeedinError(f"several columns match --pick '{pick}'. {_choices(found)}")
    raise FeedinError(f"no figures are headed '{pick}'. {_choices(columns)}")


def _choices(columns: list[Column]) -> str:
    several = len({id(column.grid) for column in columns}) > 1
    listed = "".join(f"\n  {column.described}" for column in columns[:MAX_CHOICES])
    more = f"\n  and {len(columns) - MAX_CHOICES} more" if len(columns) > MAX_CHOICES else ""
    return f"Add --pick with a heading or place{', or --sheet' if several else ''}:{listed}{more}"


def own_rows(
    column: Column, entries: list[Entry], series: Series, catalogue: Catalogue, notes: list[str]
) -> list[Entry]:
    """In a long table, the rows of this series."""
    dated = [entry for entry in entries if entry.when != ""]
    repeats = len({entry.when for entry in dated}) < len(dated)
    for heading, position in column.beside.items():
        keys = dict.fromkeys(cell_at(entry.row, position) for entry in dated)
        words = [
            k
            for k in keys
            if isinstance(k, str)
            and not (numbers.is_missing(k) or numbers.is_number(k) or dates.readings(k))
        ]
        if len(words) < len(keys) - 1 or not words:
            continue
        ours = [word for word in words if folded(word) == folded(series.name)]
        ours = ours or [word for word in words if _names(series, word)]
        if len(ours) == 1 and len(words) > 1 and "" not in keys:
            notes.append(f"only the rows where {heading} is '{ours[0]}' are read")
            return [entry for entry in entries if cell_at(entry.row, position) in (ours[0], "")]
        others = not ours and any(
            folded(word) == folded(s.name) for word in words for s in catalogue
        )
        if (
            others
            or (repeats and 1 < len(words) <= len(dated) / 2)
            or (repeats and len(words) == len(dated) > 1)
        ):
            raise FeedinError(
                f'it holds other or several series. Add --where "{heading}=VALUE", with one of: '
                f"{', '.join(words[:MAX_CHOICES])}."
            )
    return entries
