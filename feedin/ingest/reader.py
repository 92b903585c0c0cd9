"""Reads one series from a file. Start here to follow the three stages of reading.

1. `feedin.grids` turns the file's bytes into grids of cells.
2. `feedin.ingest.shapes` finds the grids' dated columns, and picks the series' one.
3. `feedin.ingest.figures` turns that column's cells into dated values: a `Reading`.

At each stage, what the file does not settle is refused, with the option that would settle it.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cached_property

from feedin.catalogue import Catalogue, Series, Signature
from feedin.errors import FeedinError
from feedin.grids.formats import read_grids
from feedin.grids.grid import Grid, cell_at, text_of
from feedin.ingest.figures import read_figures
from feedin.ingest.reading import Reading
from feedin.ingest.shapes import choice, other_series
from feedin.ingest.shapes.column import DatedColumn, with_numbers
from feedin.ingest.shapes.detection import find_dated_columns
from feedin.ingest.shapes.long_tables import cells_of_series, rows_where
from feedin.ingest.shapes.naming import series_named
from feedin.ingest.shapes.read_log import ReadLog
from feedin.ingest.shapes.signatures import select_by_signature, signed_grids
from feedin.store.ledger import ReadOptions

_MOST_UNREAD_COLUMNS_NOTED = 3


def read_series(
    content: bytes,
    name: str,
    series: Series,
    catalogue: Catalogue,
    options: ReadOptions,
    *,
    named: bool = False,
) -> Reading:
    """Return one series' dated values from a file of any supported format and shape.

    Args:
        content: The file.
        name: What error messages call the file.
        series: The series to read.
        catalogue: All the series, so that another one's figures are recognised and refused.
        options: The user's choices, such as --pick and --date-order.
        named: Take a lone column only if the file names the series. For a publisher's answer,
            which no person has looked at.
    """
    return SourceFile(content, name, catalogue, options).read(series, named=named)


class SourceFile:
    """A file that has been opened once, from which one series or several can be read."""

    def __init__(
        self, content: bytes, name: str, catalogue: Catalogue, options: ReadOptions
    ) -> None:
        self._content = content
        self._name = name
        self._catalogue = catalogue
        self._options = options
        with self._file_name_in_errors():
            self._grids = read_grids(content, options.sheet, hidden=True)
            for condition in options.where:
                self._grids = rows_where(self._grids, condition)

    def with_options(self, options: ReadOptions) -> "SourceFile":
        """Return this file under other options. A new pick alone does not parse it again."""
        if options != self._options.model_copy(update={"pick": options.pick}):
            return SourceFile(self._content, self._name, self._catalogue, options)
        other = copy(self)
        other._options = options
        return other

    def named_series(self) -> list[Series]:
        """Return the series that a signature, a heading or a key column names without doubt."""
        signatures = {
            series.name: signed.signature
            for series in self._catalogue
            for signed in signed_grids(self._grids, series)
            if signed.is_full_match
        }
        names = set(signatures)
        # A signature that picks its column describes the whole file, so no heading is needed.
        if not any(signature.pick for signature in signatures.values()):
            with self._file_name_in_errors():
                visible = [column for column in self._columns if not column.hidden]
            names |= _texts_beside_figures(visible) | self._names_in_headings(visible)
        return [series for series in self._catalogue if series.name in names]

    def read(self, series: Series, *, named: bool = False) -> Reading:
        """Return a series' dated values. With `named`, the file must name the series."""
        log = ReadLog()
        with self._file_name_in_errors():
            grids, signature = select_by_signature(self._grids, series, log)
            if signature:
                return self._read_by_signature(series, grids, signature, log)
            return self._read_by_headings(series, log, must_be_named=named)

    def _read_by_signature(
        self, series: Series, grids: Sequence[Grid], signature: Signature, log: ReadLog
    ) -> Reading:
        options = self._options
        if options.date_column is None:
            options = options.model_copy(update={"date_column": signature.date_column})
        if options.pick is None:
            options = options.model_copy(update={"pick": signature.pick})
        columns = find_dated_columns(grids, self._catalogue, options)
        column = choice.choose_column(
            columns, series, self._catalogue, options, must_be_named=False
        )
        self._note_choice(series, column, with_numbers(columns), log, is_certain=True)
        cells = column.read_cells(log)
        return read_figures(
            column, cells, series, options, log, usual_frequency=signature.frequency
        )

    def _read_by_headings(self, series: Series, log: ReadLog, *, must_be_named: bool) -> Reading:
        options = self._options
        catalogue = self._catalogue
        other_series.refuse_signature_of_other_series(self._grids, series, catalogue, options)
        column = choice.choose_column(
            self._columns, series, catalogue, options, must_be_named=must_be_named
        )
        is_picked = options.pick is not None
        self._note_choice(series, column, with_numbers(self._columns), log, is_certain=is_picked)
        cells = column.read_cells(log)
        cells = cells_of_series(
            column, cells, series, catalogue, log, already_filtered=bool(options.where)
        )
        other_series.refuse_rows_of_other_series(column, cells, series)
        return read_figures(column, cells, series, options, log)

    @cached_property
    def _columns(self) -> list[DatedColumn]:
        return find_dated_columns(self._grids, self._catalogue, self._options)

    @contextmanager
    def _file_name_in_errors(self) -> Iterator[None]:
        try:
            yield
        except FeedinError as error:
            error.unprefixed = str(error)
            error.args = (f"{self._name}: {error}",)
            raise

    def _names_in_headings(self, columns: list[DatedColumn]) -> set[str]:
        """Return the series that each have a column of figures to themselves."""
        column_by_name = {}
        for series in self._catalogue:
            if column := choice.named_column(series, columns, self._catalogue):
                column_by_name[series.name] = column
        # The bases of one index share their headings.
        descriptions = [column.description for column in column_by_name.values()]
        return {
            name
            for name, column in column_by_name.items()
            if column.has_numbers and descriptions.count(column.description) == 1
        }

    def _note_choice(
        self,
        series: Series,
        chosen: DatedColumn,
        columns: Sequence[DatedColumn],
        log: ReadLog,
        *,
        is_certain: bool,
    ) -> None:
        """Say which column was read, and which others a user might have expected to be."""
        if not is_certain and choice.has_unexpected_heading(chosen, series, self._catalogue):
            log.note(f"read from {chosen.description}, which does not name {series.name}")
        elif len(columns) > 1:
            log.note(f"read from {chosen.description}")
        others = [column for column in columns if column is not chosen]
        unread = [column for column in others if column.hidden]
        if not chosen.year_from_title:
            # Unnamed figures in the same place of another block may continue the column.
            unread += [
                column
                for column in others
                if column.place == chosen.place
                and not series_named(self._catalogue, column.headings + column.titles)
            ]
        for column in unread[:_MOST_UNREAD_COLUMNS_NOTED]:
            log.note(f"{column.description} is not read")


def _texts_beside_figures(columns: list[DatedColumn]) -> set[str]:
    """Return, in lower case, all that stands on the rows of the first column of figures."""
    columns = with_numbers(columns)
    if not columns:
        return set()
    positions = columns[0].columns_by_heading.values()
    return {
        text_of(cell_at(cell.row, position)).lower()
        for cell in columns[0].peek()
        for position in positions
    }
