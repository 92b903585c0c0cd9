"""Reads one series from a file: bytes to grids, grids to a column, the column to dated values."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cached_property

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.grids.formats import read_grids
from feedin.grids.grid import cell_at, text_of
from feedin.ingest.figures import read_figures
from feedin.ingest.reading import Reading
from feedin.ingest.shapes import choice, identity
from feedin.ingest.shapes.column import Account, DatedColumn
from feedin.ingest.shapes.long_tables import own_rows, rows_where
from feedin.ingest.shapes.naming import series_named
from feedin.store.ledger import ReadOptions


class Source:
    """A file's columns of figures, from which one series or several can be read."""

    def __init__(
        self, content: bytes, name: str, catalogue: Catalogue, options: ReadOptions
    ) -> None:
        self._name, self._catalogue, self._options = name, catalogue, options
        self._content = content
        with self._named_in_errors():
            self._grids = read_grids(content, options.sheet, hidden=True)
            for condition in options.where:
                self._grids = rows_where(self._grids, condition)

    def with_options(self, options: ReadOptions) -> "Source":
        """The file is read again only if more than the pick differs."""
        if options != self._options.model_copy(update={"pick": options.pick}):
            return Source(self._content, self._name, self._catalogue, options)
        other = copy(self)
        other._options = options
        return other

    @contextmanager
    def _named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except FeedinError as error:
            error.args = (f"{self._name}: {error}",)
            raise

    @cached_property
    def _columns(self) -> list[DatedColumn]:
        return choice.dated_columns(self._grids, self._catalogue, self._options)

    def named_series(self) -> list[Series]:
        """The series that a signature, a heading or a long table's column names without doubt."""
        claims = {s.name: identity.claims(self._grids, s) for s in self._catalogue}
        signed = {name: c.signature for name, found in claims.items() for c in found if c.is_whole}
        if any(signature.pick for signature in signed.values()):
            return [self._catalogue[name] for name in signed]
        with self._named_in_errors():
            shown = [column for column in self._columns if not column.hidden]
        columns = choice.filled(shown)
        in_rows = {
            text_of(cell_at(entry.row, position)).lower()
            for column in columns[:1]
            for entry in column.entries(Account())
            for position in column.beside.values()
        }
        headed = {s.name: choice.named_column(s, shown, self._catalogue) for s in self._catalogue}
        places = [column and column.described for column in headed.values()]
        # The bases of one index share their headings.
        alone = (
            n for n, c in headed.items() if c and c.has_numbers and places.count(c.described) == 1
        )
        named = {*signed, *in_rows, *alone}
        return [series for series in self._catalogue if series.name in named]

    def read(self, series: Series, *, named: bool = False) -> Reading:
        with self._named_in_errors():
            account, options = Account(), self._options
            grids, signature = identity.own_part(self._grids, series, account.notes)
            if signature:
                usual = {"date_column": signature.date_column, "pick": signature.pick}
                options = options.model_copy(
                    update=usual | options.model_dump(include={*usual}, exclude_none=True)
                )
                columns = choice.dated_columns(grids, self._catalogue, options)
            else:
                identity.refuse_other_signatures(grids, series, self._catalogue, options)
                columns = self._columns
            column = choice.choose(
                columns, series, self._catalogue, options, named=named and not signature
            )
            sure = options.pick is not None or bool(signature)
            account.notes += self._whence(series, column, choice.filled(columns), sure=sure)
            entries = column.entries(account)
            if not signature:
                entries = own_rows(
                    column,
                    entries,
                    series,
                    self._catalogue,
                    account.notes,
                    chosen=bool(options.where),
                )
                identity.refuse_other_rows(column, entries, series)
            frequency = signature.frequency if signature else None
            return read_figures(column, entries, series, options, frequency, account)

    def _whence(
        self, series: Series, column: DatedColumn, columns: Sequence[DatedColumn], *, sure: bool
    ) -> Iterator[str]:
        if not sure and choice.has_strange_heading(column, series, self._catalogue):
            yield f"read from {column.described}, which does not name {series.name}"
        elif len(columns) > 1:
            yield f"read from {column.described}"
        hidden = (c for c in columns if c.hidden and c is not column)
        passed = [*hidden, *([] if column.titled_year else self._sequels(column, columns))]
        yield from (f"{other.described} is not read" for other in passed[:3])

    def _sequels(
        self, column: DatedColumn, columns: Sequence[DatedColumn]
    ) -> Iterator[DatedColumn]:
        """Unnamed figures in the same place of another block, which may continue the column."""
        for other in columns:
            if (
                other is not column
                and other.place == column.place
                and not series_named(self._catalogue, other.headings + other.context)
            ):
                yield other


def read_series(
    content: bytes,
    name: str,
    series: Series,
    catalogue: Catalogue,
    options: ReadOptions,
    *,
    named: bool = False,
) -> Reading:
    return Source(content, name, catalogue, options).read(series, named=named)
