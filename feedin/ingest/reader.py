"""Reads one series from a file: bytes to grids, grids to a column, the column to dated values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError, located
from feedin.ingest.frequency import frequency_of, refuse_days_as_years
from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.formats import VINTAGE, read_grids
from feedin.ingest.grids.grid import cell_at, text_of
from feedin.ingest.reading import Point, Reading
from feedin.ingest.shapes import choice
from feedin.ingest.shapes.column import Column, Entry, shown
from feedin.ingest.shapes.long_tables import own_rows
from feedin.ingest.shapes.naming import series_named
from feedin.store.ledger import ReadOptions

# Past this, the file is the wrong one, and listing each fault would help nobody.
MAX_FAULTY_ROWS = 2000


class Source:
    """A file's columns of figures, from which one series or several can be read."""

    def __init__(
        self, content: bytes, name: str, catalogue: Catalogue, options: ReadOptions
    ) -> None:
        self._name, self._catalogue, self._options = name, catalogue, options
        with located(self._name):
            self._columns = choice.dated_columns(
                read_grids(content, options.sheet), catalogue, options
            )

    def named_series(self) -> list[Series]:
        """The series that a heading, or a long table's own column, names without doubt."""
        in_rows = {
            text_of(cell_at(entry.row, position)).lower()
            for column in self._columns[:1]
            for entry in column.entries([])
            for position in column.beside.values()
        }
        return [
            s
            for s in self._catalogue
            if s.name in in_rows or choice.named_column(s, self._columns, self._catalogue)
        ]

    def read(self, series: Series, *, named: bool = False) -> Reading:
        with located(self._name):
            column = choice.choose(
                self._columns, series, self._catalogue, self._options.pick, named=named
            )
            notes = []
            if self._options.pick is None and choice.has_strange_heading(
                column, series, self._catalogue
            ):
                notes.append(f"read from {column.described}, which does not name {series.name}")
            elif len(self._columns) > 1:
                notes.append(f"read from {column.described}")
            notes += [f"{other.described} is not read" for other in self._sequels(column)][:3]
            entries = own_rows(column, column.entries(notes), series, self._catalogue, notes)
            return _reading(column, entries, series, self._options, notes)

    def _sequels(self, column: Column) -> Iterator[Column]:
        """Unnamed figures in the same place of another block, which may continue the column."""
        for other in self._columns:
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


def _reading(
    column: Column, entries: list[Entry], series: Series, options: ReadOptions, notes: list[str]
) -> Reading:
    lines = [entry.line for entry in entries]
    days = dates.read_dates([entry.when for entry in entries], lines, options.date_order)
    refuse_days_as_years([entry.when for entry in entries], days)
    low, high = min(r.min for r in series.plausible), max(r.max for r in series.plausible)
    values = numbers.read_numbers(
        [entry.cell for entry in entries],
        lines,
        options.decimal,
        comma_separated=column.grid.comma_separated,
        nearby=(cell for entry in islice(entries, 500) for cell in entry.row if cell != entry.when),
        plausible=lambda value: low <= value <= high,
    )
    filled = [
        n
        for n, entry in enumerate(entries)
        if values[n] is not None or not numbers.is_missing(entry.cell)
    ]
    known = [day for n in filled if (day := days[n])]
    if not known:
        raise FeedinError(f"{column.described} has no figures with dates.")
    # Rows with no figure still show how often the series is dated.
    frequency = frequency_of(
        [day.date for day in (known if series.frequency == "irregular" else filter(None, days))],
        series,
        options,
        months_only=not any(day.exact for day in known),
    )
    if frequency == "monthly" and not options.frequency and len(known) == 1 and known[0].exact:
        notes.append(
            f"its one figure is read as that of all of {known[0].date:%B %Y}. "
            "For a single day's value, use --frequency daily"
        )
    points = []
    for n in filled:
        entry, day = entries[n], days[n]
        period = day and (day.date.replace(day=1) if frequency == "monthly" else day.date)
        if isinstance(entry.when, str) and entry.when.endswith(")") and ("m" in entry.when.lower()):
            notes.append(f"line {entry.line}: '{entry.when}' is read as {period}")
        text = "" if period and values[n] is not None else shown(entry.row)
        point = Point(
            entry.line, period, None if values[n] is None else float(values[n] or 0), text
        )
        if VINTAGE in column.beside:
            vintage = dates.readings(cell_at(entry.row, column.beside[VINTAGE])).get("ymd")
            point = replace(point, known_on=vintage.date if vintage else None)
        if not (period and options.after and period <= options.after):
            points.append(point)
    return Reading(_without_repeats(points, notes), frequency, tuple(notes))


def _without_repeats(points: Sequence[Point], notes: list[str]) -> tuple[Point, ...]:
    """A row given twice counts once. Two different values both stay, for validation to refuse."""
    first: dict[tuple[object, ...], Point] = {}
    repeats = []
    for point in points:
        earlier = first.setdefault((point.period, point.value, point.known_on, point.text), point)
        if earlier is not point:
            repeats.append(f"line {point.line} repeats line {earlier.line}, for {point.period}")
    notes += repeats[:20] + [f"and {len(repeats) - 20} more rows repeat"] * (len(repeats) > 20)
    sound = {(p.period, p.known_on) for p in first.values() if p.period and p.value is not None}
    if len(first) - len(sound) > MAX_FAULTY_ROWS:
        raise FeedinError(
            f"more than {MAX_FAULTY_ROWS:,} rows lack a date or a number, or give a date a second "
            "value. If it holds several series, add --where COLUMN=VALUE."
        )
    return tuple(first.values())
