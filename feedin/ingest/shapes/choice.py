"""Picks the one column that holds a series. It never guesses between two."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.grids import dates, numbers, spans
from feedin.grids.grid import Grid, folded, text_of
from feedin.ingest.shapes import wording
from feedin.ingest.shapes.calendar import ASIDE, MONTH_HEADINGS, sampled
from feedin.ingest.shapes.column import MAX_CHOICES, Account, DatedColumn, joined
from feedin.ingest.shapes.headings import rowless_columns
from feedin.ingest.shapes.identity import refuse_other_heading
from feedin.ingest.shapes.lists import dates_across, dates_down
from feedin.ingest.shapes.matrices import matrices
from feedin.ingest.shapes.naming import Naming, names, series_named
from feedin.store.ledger import ReadOptions

_COUNTERS = {"no", "sn", "sno", "serial", "serialno", "id", "row", "unnamed0", "indexlevel0"}
_PLAIN = ("value", "obsvalue")


class UnclearError(FeedinError):
    """No heading settles it. `picks` are the options that would give each possible column."""

    def __init__(self, message: str, picks: Sequence[dict[str, str]] = ()) -> None:
        super().__init__(message)
        self.picks = picks


def dated_columns(
    grids: Sequence[Grid], catalogue: Catalogue, options: ReadOptions
) -> list[DatedColumn]:
    """Every column of figures or blanks, from whichever shape reads the most dates in each grid."""
    naming = partial(series_named, catalogue)
    found: list[DatedColumn] = []
    for grid in grids:
        try:
            found += _best_shape(grid, options, naming)
        except FeedinError:
            if not grid.hidden:
                raise
    if not filled(found):
        _refuse_undated(grids)
    if not found:
        raise FeedinError(
            "no figures with dates were found in it. Give each figure a date, or a year and a "
            "month, in a column or row of their own; `feedin template` writes such a sheet."
        )
    return found


def _refuse_undated(grids: Sequence[Grid]) -> None:
    """Says why, where the figures are for longer periods or their months have no year."""
    rows = [row for grid in grids for row in sampled(grid.rows)]
    cells = [cell for row in rows for cell in row[:200] if cell != ""]
    if not any(numbers.is_number(cell) and not spans.year_of(cell) for cell in cells):
        return
    if sum(bool(dates.month_named(cell)) for cell in cells) > 1:
        raise FeedinError(
            "no figures with dates were found in it: its months have no year. Add --year."
        )
    kinds = {spans.kind_of(cell): text_of(cell) for cell in reversed(cells)}
    figures = sum(any(numbers.is_number(c) and not spans.year_of(c) for c in row) for row in rows)
    if any(folded(cell) in MONTH_HEADINGS for cell in cells) and figures > sum(
        map(bool, map(spans.kind_of, cells))
    ):
        return
    for kind in (kind for kind in ("quarterly", "half-yearly", "yearly") if kind in kinds):
        year = spans.year_of(kinds[kind])
        named = "the financial year " if year and year.split else ""
        raise FeedinError(
            f"its figures are {kind}, such as that of {named}{kinds[kind]}, "
            "and a figure for each month is needed. Get the monthly table."
        )


def _best_shape(grid: Grid, options: ReadOptions, naming: Naming) -> list[DatedColumn]:
    def reach(columns: list[DatedColumn]) -> int:
        return sum(entry.when != "" for entry in filled(columns)[0].entries(Account()))

    shapes: list[Callable[[], list[DatedColumn]]] = [
        lambda: matrices(grid),
        lambda: dates_down(grid, options, naming),
        lambda: dates_across(grid, options, naming),
    ]
    found, doubts = [], []
    for number, shape in enumerate(shapes):
        try:
            found.append([column for column in shape() if column.has_numbers or column.is_blank])
        except FeedinError as doubt:
            # Turned on its side, a list of named months seems to have dates in every column.
            named = (dates.month_named(cell) for row in grid.rows[:50] for cell in row[:3])
            doubts += [doubt] * (number < 2 or sum(map(bool, named)) < 3)
    readable = [columns for columns in found if filled(columns)]
    # A title's year is the weakest evidence, and does not outweigh another shape's doubt.
    readable = [c for c in readable if not c[0].titled_year] or ([] if doubts else readable)
    if doubts and not readable:
        raise doubts[0]
    if not readable:
        return next(filter(None, found), None) or rowless_columns(grid)
    return readable[0] if len(readable) == 1 else max(readable, key=reach)


def filled(columns: list[DatedColumn]) -> list[DatedColumn]:
    return [column for column in columns if column.has_numbers]


def _searches(
    series: Series, columns: list[DatedColumn], catalogue: Catalogue
) -> Iterator[list[DatedColumn]]:
    """From the surest sign to the weakest."""
    yield [c for c in columns if any(folded(text) == folded(series.name) for text in c.headings)]
    for pattern in series.labels:
        yield [c for c in columns if re.search(pattern, " ".join(c.headings), re.IGNORECASE)]
        yield [c for c in columns if re.search(pattern, c.label, re.IGNORECASE)]
    titled = (c for c in columns if any(names(series, text) for text in c.context))
    yield [c for c in titled if series_named(catalogue, c.headings + c.context) == {series.name}]


def named_column(
    series: Series, columns: list[DatedColumn], catalogue: Catalogue
) -> DatedColumn | None:
    """A blank column is the answer where no figures are named as surely."""
    doubtful, blank = False, None
    for surest, named in enumerate(_searches(series, columns, catalogue)):
        found = [c for c in named if not surest or not wording.doubt(series, c)]
        figures = _continued(_without_extras(filled(found)))
        if len(figures) == 1:
            return figures[0]
        doubtful = doubtful or bool(figures)
        blank = blank or (found[0] if found and not doubtful else None)
        # A blank row may be only the title of the rows below it.
        if blank and not blank.place.startswith("row"):
            break
    return None if doubtful else blank


def _continued(columns: list[DatedColumn]) -> list[DatedColumn]:
    """Like columns of a sheet for each year are one."""
    if len(columns) < 2 or not all(c.titled_year and c.label == columns[0].label for c in columns):
        return columns
    whens = [{entry.when for entry in column.entries(Account())} for column in columns]
    if len(set().union(*whens)) < sum(map(len, whens)):
        return columns
    return [replace(columns[0], entries=partial(joined, [column.entries for column in columns]))]


def has_strange_heading(column: DatedColumn, series: Series, catalogue: Catalogue) -> bool:
    heading = folded(" ".join(column.headings))
    return heading not in ("", *_PLAIN) and not named_column(series, [column], catalogue)


def _without_extras(columns: list[DatedColumn]) -> list[DatedColumn]:
    def counts_rows(column: DatedColumn) -> bool:
        cells = [text_of(entry.cell) for entry in column.entries(Account())[:50]]
        running = cells in ([str(n + start) for n in range(len(cells))] for start in (0, 1))
        return running and (not column.headings or folded(column.label) in _COUNTERS)

    if len(columns) > MAX_CHOICES:
        return columns
    if len(columns) > 1:
        columns = [
            c for c in columns if not counts_rows(c) and not ASIDE.fullmatch(folded(c.label))
        ]
    one_table = len({id(column.grid) for column in columns}) == 1
    plain = [c for c in columns if one_table and folded(" ".join(c.headings)) in _PLAIN]
    return plain if len(plain) == 1 else columns


def choose(
    columns: list[DatedColumn],
    series: Series,
    catalogue: Catalogue,
    options: ReadOptions,
    *,
    named: bool,
) -> DatedColumn:
    """With `named`, a lone column is not enough: its heading must name the series."""
    if options.pick is not None:
        return _picked(columns, options.pick)
    shown = [column for column in columns if options.hidden == "read" or not column.hidden]
    if found := named_column(series, shown, catalogue):
        return found
    figures = _continued(_without_extras(filled(shown)))
    if not figures and filled(columns):
        raise FeedinError(f"its figures are hidden. {_choices(filled(columns))}")
    if named and not figures:
        raise FeedinError(f"it has no figures, and no heading names {series.name}.")
    column = (figures or shown or columns)[0]
    if len(figures) < 2 and not named:
        refuse_other_heading(column, series, catalogue)
        if not (wording.doubt(series, column) or wording.other_subject(series, column)):
            return column
    loose = [c for found in _searches(series, figures, catalogue) for c in found]
    doubts = (
        wording.doubt(series, c) or wording.other_subject(series, c)
        for c in loose or figures[: len(figures) == 1]
    )
    cause = "".join(f": {doubt}" for doubt in [*filter(None, doubts)][:1])
    listed = [*figures, *(c for c in filled(columns) if c not in shown)]
    raise UnclearError(
        f"cannot tell which figures are {series.name}{cause}. {_choices(listed)}",
        [{"pick": c.place} | ({"sheet": c.grid.name} if c.grid.name else {}) for c in figures],
    )


def _picked(columns: list[DatedColumn], pick: str) -> DatedColumn:
    key = folded(pick)
    tests: list[Callable[[DatedColumn], bool]] = [
        lambda c: pick.strip().lower() in (text.lower() for text in (c.label, *c.headings)),
        lambda c: key in map(folded, (c.label, *c.headings)),
        lambda c: key in (folded(c.place), folded(c.place).removeprefix("column")),
        lambda c: key in folded(" ".join([*c.context, c.label])),
    ]
    for test in tests:
        matching = [column for column in columns if key and test(column)]
        matching = [column for column in matching if not column.hidden] or matching
        found = _continued(filled(matching)) or matching[:1]
        if len(found) == 1:
            return found[0]
        if found:
            raise FeedinError(f"several columns match --pick '{pick}'. {_choices(found)}")
    raise FeedinError(f"no figures are headed '{pick}'. {_choices(filled(columns) or columns)}")


def _choices(columns: list[DatedColumn]) -> str:
    several = len({id(column.grid) for column in columns}) > 1
    listed = "".join(f"\n  {column.described}" for column in columns[:MAX_CHOICES])
    more = f"\n  and {len(columns) - MAX_CHOICES} more" if len(columns) > MAX_CHOICES else ""
    return f"Add --pick with a heading or place{', or --sheet' if several else ''}:{listed}{more}"
