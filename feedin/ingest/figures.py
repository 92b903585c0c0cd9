"""Turns the cells of the chosen column into dated values."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import islice

from feedin.catalogue import Series
from feedin.errors import EmptyAnswerError, FeedinError
from feedin.grids import dates, numbers, spans
from feedin.grids.date_orders import read_dates
from feedin.grids.dates import Day
from feedin.grids.grid import cell_at, folded, letters
from feedin.grids.json_records import VINTAGE
from feedin.grids.surveys import NOT_CALCULATED
from feedin.ingest import repeats, weeks
from feedin.ingest.altered_dates import as_meant
from feedin.ingest.frequency import frequency_of, refuse_days_as_years
from feedin.ingest.provisional import Marks
from feedin.ingest.reading import Point, Reading
from feedin.ingest.shapes.calendar import MONTH_HEADINGS
from feedin.ingest.shapes.column import WEEK, Account, DatedColumn, Entry, shown
from feedin.ingest.shapes.headings import is_base_figure
from feedin.store.ledger import Frequency, ReadOptions

# Publishers hide the years before those that they want read first. Fewer rows are not that.
FOLDED_HISTORY = 24
_CLOCK = re.compile(r"(?:[ap]\.?m|midnight)[^()]*\)$", re.IGNORECASE)


def read_figures(
    column: DatedColumn,
    entries: list[Entry],
    series: Series,
    options: ReadOptions,
    usual: Frequency | None,
    account: Account,
) -> Reading:
    notes = account.notes
    if entries and series.unit.startswith(("index", "points")) and is_base_figure(entries[0]):
        notes.append(f"line {entries[0].line} is read as a heading: the index's base, 100")
        account.skip(entries[0], "a heading", quietly=True)
        entries = entries[1:]
    days = _days(column, entries, series, options)
    if not column.hidden and options.hidden != "read":
        entries, days = _without_hidden(entries, days, options, account)
    entries = [_unless_merged(entry) for entry in entries]
    values = _values(column, entries, series, options)
    filled = []
    for n, entry in enumerate(entries):
        if values[n] is not None or not numbers.is_missing(entry.cell):
            filled.append(n)
        else:
            account.skip(entry, "marked missing" if entry.cell else "empty", quietly=True)
    rows, known = [day for day in days if day], [day for n in filled if (day := days[n])]
    if not filled:
        span = f" from {min(rows).date} to {max(rows).date}" if rows else ""
        raise EmptyAnswerError(f"it has no {series.name} figure{span}.")
    if not known:
        raise FeedinError(f"{column.described} has no figures with dates.")
    frequency, periods = _periods(column, known, rows, series, options, usual, notes)
    if column.titled_year and not options.year:
        notes.append("the year is taken from the title or the sheet's name")
    marks, read = Marks(column), list[tuple[Entry, Point]]()
    for n in filled:
        entry, day = entries[n], days[n]
        point = _point(column, entry, day and periods[day.date], values[n], marks, notes)
        if point.period and _is_left_to_another(point.period, options):
            account.skip(entry, "another source's", quietly=True)
        elif _is_misprint(point, series, notes):
            account.skip(entry, "a known misprint", quietly=True)
        else:
            read.append((entry, point))
    points = [point for _, point in read]
    if frequency == "step":
        points = repeats.last_of_each_day(points, {e.line: e.row for e in entries}, notes)
    final = repeats.without_repeats(points, notes)
    if unsure := [point.period for point in final if point.provisional and point.period]:
        notes.append(f"{len(unsure)} figure(s) are marked provisional, the newest of {max(unsure)}")
    notes += [] if unsure else marks.unplaced
    kept = set(map(id, final))
    cells = [(entry, point if id(point) in kept else "a repeat") for entry, point in read]
    return Reading(final, frequency, repeats.in_short(notes), [*account.skipped, *cells])


def _days(
    column: DatedColumn, entries: list[Entry], series: Series, options: ReadOptions
) -> list[Day | None]:
    whens, lines = [entry.when for entry in entries], [entry.line for entry in entries]
    years = {y.first + n for y in spans.years_in(column.context) for n in range(1 + y.split)}
    monthly = series.frequency == "monthly" and not series.sparse
    months = monthly and folded(column.date_heading) in MONTH_HEADINGS and not options.frequency
    spacing = "months" if months else "close" if monthly else "any"
    days = read_dates(whens, lines, options.date_order, years=years, spacing=spacing)
    refuse_days_as_years(whens, days)
    return as_meant(entries, days, options, years, months=months)


def _without_hidden(
    entries: list[Entry], days: list[Day | None], options: ReadOptions, account: Account
) -> tuple[list[Entry], list[Day | None]]:
    hidden = {n for n, entry in enumerate(entries) if entry.is_hidden}
    if not hidden:
        return entries, days
    first = min((day for n, day in enumerate(days) if day and n not in hidden), default=None)
    older = {n for n in hidden if first and (day := days[n]) and day < first}
    if len(older) >= FOLDED_HISTORY and options.hidden is None:
        account.notes.append(
            f"{len(older)} hidden rows before {first and first.date} are read as its earlier "
            "history. To leave them out, add --hidden skip"
        )
        # A row among them that has no date must still be answered for.
        hidden -= set(range(min(older), max(older) + 1))
    for n in sorted(hidden):
        account.skip(entries[n], "hidden (--hidden read takes it)", quietly=entries[n].cell == "")
    shown = [n for n in range(len(entries)) if n not in hidden]
    return [entries[n] for n in shown], [days[n] for n in shown]


def _unless_merged(entry: Entry) -> Entry:
    """One figure over several periods may be each one's, or their mean."""
    for lines, columns in entry.grid.merged if entry.cell == "" and entry.when != "" else ():
        if entry.line in lines and entry.column in columns:
            cell = f"merged with {letters(columns[0])}{lines[0]}"
            return entry._replace(cell=cell, row=[entry.when, cell])
    return entry


def _point(
    column: DatedColumn,
    entry: Entry,
    period: date | None,
    value: float | None,
    marks: Marks,
    notes: list[str],
) -> Point:
    if isinstance(entry.when, str) and _CLOCK.search(entry.when):
        notes.append(f"line {entry.line}: '{entry.when}' is read as {period}")
    known_on = None
    if VINTAGE in column.beside:
        vintage = dates.readings(cell_at(entry.row, column.beside[VINTAGE])).get("ymd")
        known_on = vintage.date if vintage else None
    if period and value is not None:
        return Point(
            entry.line, period, float(value), "", known_on, marks.say_provisional(entry, period)
        )
    if NOT_CALCULATED in entry.row:
        notes.append(
            f"line {entry.line} has a formula with no stored result: open the file in a "
            "spreadsheet, recalculate and save it"
        )
    figure = None if value is None else float(value)
    return Point(entry.line, period, figure, shown(entry.row), known_on, address=entry.address)


def _values(
    column: DatedColumn, entries: list[Entry], series: Series, options: ReadOptions
) -> list[float | None]:
    low, high = min(r.min for r in series.plausible), max(r.max for r in series.plausible)
    return numbers.read_numbers(
        [entry.cell for entry in entries],
        [entry.line for entry in entries],
        options.decimal,
        comma_separated=column.grid.comma_separated,
        nearby=(cell for entry in islice(entries, 500) for cell in entry.row if cell != entry.when),
        plausible=lambda value: low <= value <= high,
    )


def _periods(
    column: DatedColumn,
    known: Sequence[Day],
    dated: Sequence[Day],
    series: Series,
    options: ReadOptions,
    usual: Frequency | None,
    notes: list[str],
) -> tuple[Frequency, dict[date, date]]:
    """The frequency, and each figure's period by its date. Rows with no figure show the spacing."""
    figures, rows = [day.date for day in known], [day.date for day in dated]
    exact = any(day.exact for day in known)
    weekly = exact and weeks.are_weeks(rows, column.date_heading)
    headed = exact and bool(WEEK.search(column.date_heading))
    by_week = weekly or headed
    frequency = frequency_of(
        figures if series.frequency == "irregular" and not weekly else rows,
        series,
        options.model_copy(update={"frequency": options.frequency or "monthly"})
        if by_week and series.frequency == "monthly" and weeks.holds_months(column, figures, rows)
        else options,
        months_only=not exact,
        usual=usual or ("weekly" if weekly and headed else None),
    )
    if frequency != "monthly":
        return frequency, {day: day for day in figures}
    if by_week and not weeks.name_their_months(figures, rows):
        months = {day: weeks.month_of_week(day) for day in figures}
        if moved := [day for day, month in months.items() if month.month != day.month]:
            notes.append(
                f"a week belongs to the month of its Monday, so the figure of {max(moved)} "
                f"is that of {months[max(moved)]:%B %Y}"
            )
        return frequency, months
    if not options.frequency and len(known) == 1 and exact:
        notes.append(
            f"its one figure is read as that of all of {figures[0]:%B %Y}. "
            "For a single day's value, use --frequency daily"
        )
    return frequency, {day: day.replace(day=1) for day in figures}


def _is_left_to_another(period: date, options: ReadOptions) -> bool:
    earlier = options.after is not None and period <= options.after
    return earlier or any(first <= period <= last for first, last in options.left_out)


def _is_misprint(point: Point, series: Series, notes: list[str]) -> bool:
    for known in series.misprints:
        if (known.period, known.value) == (point.period, point.value):
            notes.append(
                f"line {point.line}: {known.value:g} for {known.period} is left out as a known "
                f"misprint: {known.reason}"
            )
            return True
    return False
