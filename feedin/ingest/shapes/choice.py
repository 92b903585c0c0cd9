"""Picks the one column that holds a series. It never guesses between two."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.ingest.grids.grid import Grid, folded, text_of
from feedin.ingest.shapes.column import MAX_CHOICES, Column
from feedin.ingest.shapes.lists import dates_across, dates_down
from feedin.ingest.shapes.long_tables import rows_where
from feedin.ingest.shapes.matrices import matrices
from feedin.ingest.shapes.naming import Naming, names, series_named
from feedin.store.ledger import ReadOptions

_COUNTERS = {"no", "sn", "sno", "serial", "serialno", "id", "row", "unnamed0", "indexlevel0"}
_PLAIN = ("value", "obsvalue")


def dated_columns(
    grids: Sequence[Grid], catalogue: Catalogue, options: ReadOptions
) -> list[Column]:
    """Every column of figures, from whichever shape reads the most dates in each grid."""
    for condition in options.where:
        grids = rows_where(grids, condition)
    naming = partial(series_named, catalogue)
    found = [column for grid in grids for column in _best_shape(grid, options, naming)]
    if not found:
        raise FeedinError(
            "no figures with dates were found in it. Give each figure a date, or a year and a "
            "month, in a column or row of their own; `feedin template` writes such a sheet."
        )
    return found


def _best_shape(grid: Grid, options: ReadOptions, naming: Naming) -> list[Column]:
    def reach(columns: list[Column]) -> int:
        return max(
            (sum(e.when != "" for e in column.entries([])) for column in columns[:1]), default=0
        )

    shapes: list[Callable[[], list[Column]]] = [
        lambda: matrices(grid),
        lambda: dates_down(grid, options.date_column, naming),
        lambda: dates_across(grid, naming),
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


def _searches(
    series: Series, columns: list[Column], catalogue: Catalogue
) -> Iterator[list[Column]]:
    """From the surest sign to the weakest."""
    yield [c for c in columns if any(folded(text) == folded(series.name) for text in c.headings)]
    for pattern in series.labels:
        yield [c for c in columns if re.search(pattern, " ".join(c.headings), re.IGNORECASE)]
        yield [c for c in columns if re.search(pattern, c.label, re.IGNORECASE)]
    titled = (c for c in columns if any(names(series, text) for text in c.context))
    yield [c for c in titled if series_named(catalogue, c.headings + c.context) == {series.name}]


def named_column(series: Series, columns: list[Column], catalogue: Catalogue) -> Column | None:
    for found in _searches(series, columns, catalogue):
        found = _without_extras(found)
        if len(found) == 1:
            return found[0]
    return None


def has_strange_heading(column: Column, series: Series, catalogue: Catalogue) -> bool:
    heading = folded(" ".join(column.headings))
    return heading not in ("", *_PLAIN) and not named_column(series, [column], catalogue)


def _without_extras(columns: list[Column]) -> list[Column]:
    def counts_rows(column: Column) -> bool:
        cells = [text_of(entry.cell) for entry in column.entries([])[:50]]
        running = cells in ([str(n + start) for n in range(len(cells))] for start in (0, 1))
        return running and (not column.headings or folded(column.label) in _COUNTERS)

    if len(columns) > MAX_CHOICES:
        return columns
    columns = [column for column in columns if len(columns) == 1 or not counts_rows(column)]
    one_table = len({id(column.grid) for column in columns}) == 1
    plain = [c for c in columns if one_table and folded(" ".join(c.headings)) in _PLAIN]
    return plain if len(plain) == 1 else columns


def choose(
    columns: list[Column], series: Series, catalogue: Catalogue, pick: str | None, *, named: bool
) -> Column:
    """With `named`, a lone column is not enough: its heading must name the series."""
    if pick is not None:
        return _picked(columns, pick)
    if found := named_column(series, columns, catalogue):
        return found
    columns = _without_extras(columns)
    if len(columns) > 1 or named:
        raise FeedinError(f"cannot tell which figures are {series.name}. {_choices(columns)}")
    for text in (*columns[0].headings, *columns[0].context):
        for other in sorted(series_named(catalogue, [text]) - {series.name}):
            raise FeedinError(
                f"its figures are headed '{text[:70]}', which is {other}, not {series.name}. "
                f'If they are right, add --pick "{columns[0].label}".'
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
