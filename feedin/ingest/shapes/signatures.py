"""Finds a series' rows by a publisher's own codes, which the catalogue gives as its signatures.

One signature of usd_lkr says that the column "base" holds USD and the column "quote" holds LKR.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from feedin.catalogue import Series, Signature
from feedin.errors import FeedinError
from feedin.grids import numbers
from feedin.grids.grid import HEADING_COLUMNS, HEADING_ROWS, Grid, cell_at, folded, text_of
from feedin.ingest.shapes.naming import names_series
from feedin.ingest.shapes.read_log import ReadLog

# A row's (heading, value) under each of a signature's headings, such as
# (("base", "USD"), ("quote", "LKR")). It is empty for a row above the first value.
RowKey = tuple[tuple[str, str], ...]
_MOST_VALUES_LISTED = 5


@dataclass(frozen=True)
class SignedGrid:
    """A grid that has a signature's headings, and what each of its rows says under them."""

    grid: Grid
    signature: Signature
    # The position of the first row below the headings.
    first_row: int
    # The key of each row from there on.
    row_keys: list[RowKey]
    # The keys that mark a row as the series'.
    series_keys: set[RowKey]

    @property
    def distinct_keys(self) -> set[RowKey]:
        """The keys that the rows have, without the empty one."""
        return {key for key in self.row_keys if key}

    @property
    def is_full_match(self) -> bool:
        """Whether some row has the series' value under every heading of the signature."""
        return any(len(key) == len(self.signature.says) for key in self.series_keys)

    def series_grid(self) -> Grid:
        """Return the grid without the rows of other series."""
        positions = list(range(self.first_row))
        for n, key in enumerate(self.row_keys, start=self.first_row):
            if not key or key in self.series_keys:
                positions.append(n)
        return self.grid.only_rows(positions)


def signed_grids(grids: Sequence[Grid], series: Series) -> list[SignedGrid]:
    """Return each grid that has the headings of one of the series' signatures."""
    results = []
    for grid in grids:
        for signature in series.signatures:
            if signed := _read_keys(grid, signature, series):
                results.append(signed)
    return results


def select_by_signature(
    grids: Sequence[Grid], series: Series, log: ReadLog
) -> tuple[Sequence[Grid], Signature | None]:
    """Return only the rows that a file marks as the series', and the signature that marks them.

    A file with no signature's headings is returned whole. One that marks all its rows as something
    else is refused.
    """
    signed = signed_grids(grids, series)
    if not signed:
        return grids, None
    matching = [each for each in signed if each.series_keys or not each.row_keys]
    if not matching:
        expected = [
            f"{heading} is {' or '.join(values)}"
            for heading, values in signed[0].signature.says.items()
        ]
        raise FeedinError(
            f"it is another series: its {describe_keys(signed[0].row_keys)}. "
            f"For {series.name}, {' and '.join(expected)}."
        )
    if any(each.distinct_keys - each.series_keys for each in matching):
        log.note(f"only the rows where {describe_keys(sorted(matching[0].series_keys))} are read")
    signature = matching[0].signature
    return [each.series_grid() for each in matching if each.signature is signature], signature


def describe_keys(keys: Sequence[RowKey]) -> str:
    """Return rows' keys in words, such as "base is USD and quote is INR, LKR"."""
    values_by_heading: dict[str, list[str]] = {}
    for key in keys:
        for heading, value in key:
            values_by_heading.setdefault(heading, []).append(value[:40])
    phrases = []
    for heading, values in values_by_heading.items():
        distinct = list(dict.fromkeys(values))
        phrase = f"{heading} is {', '.join(distinct[:_MOST_VALUES_LISTED])}"
        if len(distinct) > _MOST_VALUES_LISTED:
            phrase += " or another"
        phrases.append(phrase)
    return " and ".join(phrases)


def _read_keys(grid: Grid, signature: Signature, series: Series) -> SignedGrid | None:
    expected_values = {
        folded(heading): set(map(folded, values)) for heading, values in signature.says.items()
    }
    top = _find_heading_row(grid, signature, key_headings=expected_values.keys())
    if top is None:
        return None
    key_headings = {
        column: text_of(cell)
        for column, cell in enumerate(grid.rows[top][:HEADING_COLUMNS])
        if folded(cell) in expected_values
    }
    row_keys = []
    # A value given once holds for the rows below it.
    values: dict[int, str] = {}
    for row in grid.rows[top + 1 :]:
        for column in key_headings:
            cell = cell_at(row, column)
            if cell != "" and not numbers.is_number(cell):
                values[column] = text_of(cell)
        row_keys.append(tuple((key_headings[column], values[column]) for column in sorted(values)))
    if row_keys and not values:
        # The columns hold figures, so their headings are alike only by chance.
        return None

    def is_series_key(key: RowKey) -> bool:
        if all(folded(value) in expected_values[folded(heading)] for heading, value in key):
            return True
        # A lone key column may give the series by its name in place of its code.
        _, first_value = key[0]
        return len(expected_values) == 1 and names_series(series, first_value)

    series_keys = {key for key in set(row_keys) if key and is_series_key(key)}
    return SignedGrid(grid, signature, top + 1, row_keys, series_keys)


def _find_heading_row(
    grid: Grid, signature: Signature, key_headings: Collection[str]
) -> int | None:
    """Return the first row with a key heading and with the columns that the signature reads."""
    required = {folded(heading) for heading in (signature.date_column, signature.pick) if heading}
    for n, row in enumerate(grid.rows[:HEADING_ROWS]):
        headings = {folded(cell) for cell in row[:HEADING_COLUMNS]}
        if required <= headings and not headings.isdisjoint(key_headings):
            return n
    return None
