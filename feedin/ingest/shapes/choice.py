"""Picks the one column that holds a series. It never guesses between two."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.grids.grid import folded, text_of
from feedin.ingest.shapes import wording
from feedin.ingest.shapes.column import MAX_CHOICES, DatedColumn, chained, with_numbers
from feedin.ingest.shapes.headings import BASE_HEADING
from feedin.ingest.shapes.naming import is_name_of, names_series, series_named
from feedin.ingest.shapes.other_series import refuse_heading_of_other_series
from feedin.store.ledger import ReadOptions

# The `folded` headings of a column of row numbers, and of a table's one column of values.
_ROW_NUMBER_HEADINGS = {"no", "sn", "sno", "serial", "serialno", "id", "row"}
_PANDAS_INDEX_HEADINGS = {"unnamed0", "indexlevel0"}
_VALUE_HEADINGS = {"value", "obsvalue"}
_ROW_NUMBERS_CHECKED = 50


class AmbiguousColumnError(FeedinError):
    """No heading settles which column holds the series.

    `picks` has, for each possible column, the read options that would choose it.
    """

    def __init__(self, message: str, picks: Sequence[dict[str, str]] = ()) -> None:
        super().__init__(message)
        self.picks = picks


def choose_column(
    columns: list[DatedColumn],
    series: Series,
    catalogue: Catalogue,
    options: ReadOptions,
    *,
    must_be_named: bool,
) -> DatedColumn:
    """Return the column that --pick gives, or that names the series, or that stands alone.

    With `must_be_named`, standing alone is not enough.
    """
    if options.pick is not None:
        return _picked_column(columns, options.pick)
    visible = [column for column in columns if options.hidden == "read" or not column.hidden]
    if named := named_column(series, visible, catalogue):
        return named

    candidates = _candidates(visible)
    if not candidates and with_numbers(columns):
        raise FeedinError(f"its figures are hidden. {_how_to_pick(with_numbers(columns))}")
    if not candidates and must_be_named:
        raise FeedinError(f"it has no figures, and no heading names {series.name}.")
    if len(candidates) <= 1 and not must_be_named:
        # With no figures at all, a blank column gives an empty answer.
        lone = (candidates or visible or columns)[0]
        refuse_heading_of_other_series(lone, series, catalogue)
        if _objection(series, lone) is None:
            return lone
    hidden = [column for column in with_numbers(columns) if column not in visible]
    raise _unclear_error(series, catalogue, candidates, hidden)


def named_column(
    series: Series, columns: list[DatedColumn], catalogue: Catalogue
) -> DatedColumn | None:
    """Return the one column whose heading or title names the series, if there is one.

    A blank column is the answer where no figures are named as surely.
    """
    several_are_named = False
    blank = None
    for matches in _clear_matches(series, columns, catalogue):
        candidates = _candidates(matches)
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            several_are_named = True
        if matches and blank is None and not several_are_named:
            blank = matches[0]
        # A blank row may be only the title of the rows below it, so the search goes on.
        if blank and not blank.is_row:
            break
    return None if several_are_named else blank


def has_unexpected_heading(column: DatedColumn, series: Series, catalogue: Catalogue) -> bool:
    """Return whether a column has a heading that is neither "Value" nor a name of the series."""
    heading = folded(" ".join(column.headings))
    if not heading or heading in _VALUE_HEADINGS:
        return False
    return named_column(series, [column], catalogue) is None


def _exact_matches(series: Series, columns: list[DatedColumn]) -> list[DatedColumn]:
    return [
        column for column in columns if any(is_name_of(series, text) for text in column.headings)
    ]


def _loose_matches(
    series: Series, columns: list[DatedColumn], catalogue: Catalogue
) -> Iterator[list[DatedColumn]]:
    """Yield the columns that match by each of the series' labels, and then by a title."""
    for pattern in series.labels:
        label = re.compile(pattern, re.IGNORECASE)
        yield [column for column in columns if label.search(" ".join(column.headings))]
        yield [column for column in columns if label.search(column.label)]
    yield [
        column
        for column in columns
        if any(names_series(series, title) for title in column.titles)
        and series_named(catalogue, column.headings + column.titles) == {series.name}
    ]


def _clear_matches(
    series: Series, columns: list[DatedColumn], catalogue: Catalogue
) -> Iterator[list[DatedColumn]]:
    """Yield the columns that name the series and nothing more, from the surest sign down."""
    yield _exact_matches(series, columns)
    for matches in _loose_matches(series, columns, catalogue):
        yield [column for column in matches if wording.doubt_about_name(series, column) is None]


def _candidates(columns: list[DatedColumn]) -> list[DatedColumn]:
    """Return the columns whose figures could be a series."""
    return _join_yearly_parts(_without_side_columns(with_numbers(columns)))


def _without_side_columns(columns: list[DatedColumn]) -> list[DatedColumn]:
    """Leave out row numbers and base years, and all else beside a column headed Value."""
    if len(columns) <= 1 or len(columns) > MAX_CHOICES:
        return columns
    columns = [
        column
        for column in columns
        if not _numbers_the_rows(column) and not BASE_HEADING.fullmatch(folded(column.label))
    ]
    values = [column for column in columns if folded(" ".join(column.headings)) in _VALUE_HEADINGS]
    return values if len(values) == 1 and _count_grids(columns) == 1 else columns


def _numbers_the_rows(column: DatedColumn) -> bool:
    if (
        column.headings
        and folded(column.label) not in _ROW_NUMBER_HEADINGS | _PANDAS_INDEX_HEADINGS
    ):
        return False
    texts = [text_of(cell.raw_value) for cell in column.peek()[:_ROW_NUMBERS_CHECKED]]
    from_zero = [str(n) for n in range(len(texts))]
    from_one = [str(n + 1) for n in range(len(texts))]
    return texts in (from_zero, from_one)


def _join_yearly_parts(columns: list[DatedColumn]) -> list[DatedColumn]:
    """Return one column in place of like ones that each hold a year, as with a sheet for each."""
    if len(columns) < 2:
        return columns
    first = columns[0]
    if not all(column.year_from_title and column.label == first.label for column in columns):
        return columns
    dates_seen = set[object]()
    for column in columns:
        raw_dates = {cell.raw_date for cell in column.peek()}
        if not dates_seen.isdisjoint(raw_dates):
            return columns
        dates_seen |= raw_dates
    return [replace(first, read_cells=chained([column.read_cells for column in columns]))]


def _objection(series: Series, column: DatedColumn) -> str | None:
    return wording.doubt_about_name(series, column) or wording.doubt_about_title(series, column)


def _unclear_error(
    series: Series, catalogue: Catalogue, candidates: list[DatedColumn], hidden: list[DatedColumn]
) -> AmbiguousColumnError:
    """Return the error that lists the columns, with the reason why the likeliest was not taken."""
    near_misses = _exact_matches(series, candidates)
    for matches in _loose_matches(series, candidates, catalogue):
        near_misses += matches
    if not near_misses and len(candidates) == 1:
        near_misses = candidates
    message = f"cannot tell which figures are {series.name}"
    for column in near_misses:
        if objection := _objection(series, column):
            message += f": {objection}"
            break
    picks = [_options_that_pick(column) for column in candidates]
    return AmbiguousColumnError(f"{message}. {_how_to_pick(candidates + hidden)}", picks)


def _options_that_pick(column: DatedColumn) -> dict[str, str]:
    options = {"pick": column.place}
    if column.grid.name:
        options["sheet"] = column.grid.name
    return options


def _picked_column(columns: list[DatedColumn], pick: str) -> DatedColumn:
    for matches in _pick_matches(columns, pick):
        if not matches:
            continue
        visible = [column for column in matches if not column.hidden]
        preferred = visible or matches
        with_figures = _join_yearly_parts(with_numbers(preferred))
        if len(with_figures) > 1:
            raise FeedinError(
                f"several columns match --pick '{pick}'. {_how_to_pick(with_figures)}"
            )
        return with_figures[0] if with_figures else preferred[0]
    raise FeedinError(
        f"no figures are headed '{pick}'. {_how_to_pick(with_numbers(columns) or columns)}"
    )


def _pick_matches(columns: list[DatedColumn], pick: str) -> Iterator[list[DatedColumn]]:
    """Yield the columns that --pick could mean, from the strictest reading of it to the loosest."""
    key = folded(pick)
    if not key:
        return

    def names(column: DatedColumn) -> list[str]:
        return [column.label, *column.headings]

    def places(column: DatedColumn) -> list[str]:
        return [folded(column.place), folded(column.place).removeprefix("column")]

    def all_words(column: DatedColumn) -> str:
        return folded(" ".join([*column.titles, column.label]))

    yield [column for column in columns if pick.strip().lower() in map(str.lower, names(column))]
    yield [column for column in columns if key in map(folded, names(column))]
    yield [column for column in columns if key in places(column)]
    yield [column for column in columns if key in all_words(column)]


def _how_to_pick(columns: list[DatedColumn]) -> str:
    advice = "Add --pick with a heading or place"
    if _count_grids(columns) > 1:
        advice += ", or --sheet"
    choices = [column.description for column in columns[:MAX_CHOICES]]
    if len(columns) > MAX_CHOICES:
        choices.append(f"and {len(columns) - MAX_CHOICES} more")
    return "\n  ".join([f"{advice}:", *choices])


def _count_grids(columns: list[DatedColumn]) -> int:
    return len({id(column.grid) for column in columns})
