"""The last stage of reading: turns the cells of the chosen column into dated values."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from feedin.catalogue import Series
from feedin.errors import EmptyAnswerError, FeedinError
from feedin.grids import dates, numbers
from feedin.grids.date_orders import Spacing, read_dates
from feedin.grids.dates import Day
from feedin.grids.grid import NOT_CALCULATED, cell_at, folded, row_text
from feedin.grids.json_records import VINTAGE_HEADING
from feedin.grids.long_periods import years_in_titles
from feedin.ingest import repeats
from feedin.ingest.altered_dates import refuse_days_read_as_years, undo_spreadsheet_changes
from feedin.ingest.frequency import assign_periods
from feedin.ingest.hidden_cells import mark_if_merged, without_hidden
from feedin.ingest.provisional import ProvisionalMarks
from feedin.ingest.reading import CellOutcome, Point, Reading
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.headings import MONTH_HEADINGS, is_index_base
from feedin.ingest.shapes.read_log import ReadLog, SkipReason
from feedin.store.ledger import Frequency, ReadOptions

_ENDS_WITH_TIME_OF_DAY = re.compile(r"(?:[ap]\.?m|midnight)[^()]*\)$", re.IGNORECASE)
_ROWS_SEARCHED_FOR_DECIMAL_MARK = 500


class _Figure(NamedTuple):
    """A cell that is not empty. Its `day` or `value` is None if that could not be read."""

    cell: DatedCell
    day: Day | None
    value: float | None


def read_figures(
    column: DatedColumn,
    cells: list[DatedCell],
    series: Series,
    options: ReadOptions,
    log: ReadLog,
    *,
    usual_frequency: Frequency | None = None,
) -> Reading:
    """Return the reading of a column's cells, with all that `log` has gathered as its notes.

    `usual_frequency` is that of this publisher's files, where the dates do not show another.
    """
    cells = _without_index_base(cells, series, log)
    days = _read_days(column, cells, series, options)
    if not column.hidden and options.hidden != "read":
        cells, days = without_hidden(cells, days, options, log)
    cells = [mark_if_merged(cell) for cell in cells]
    figures = _figures(cells, days, _read_values(column, cells, series, options), log)

    row_days = [day for day in days if day]
    figure_days = [figure.day for figure in figures if figure.day]
    if not figures:
        span = f" from {min(row_days).date} to {max(row_days).date}" if row_days else ""
        raise EmptyAnswerError(f"it has no {series.name} figure{span}.")
    if not figure_days:
        raise FeedinError(f"{column.description} has no figures with dates.")
    frequency, period_by_date = assign_periods(
        column,
        series,
        log,
        figure_days=figure_days,
        row_days=row_days,
        stated_frequency=options.frequency,
        usual_frequency=usual_frequency,
    )
    if column.year_from_title and not options.year:
        log.note("the year is taken from the title or the sheet's name")

    marks = ProvisionalMarks(column)
    cells_and_points = []
    for figure in figures:
        period = period_by_date[figure.day.date] if figure.day else None
        point = _point(column, figure, period, marks, log)
        if reason := _reason_to_leave_out(point, series, options, log):
            log.skip(figure.cell, reason, quietly=True)
        else:
            cells_and_points.append((figure.cell, point))

    points = [point for _, point in cells_and_points]
    if frequency == "step":
        points = repeats.last_of_each_day(points, {cell.line: cell.row for cell in cells}, log)
    points = repeats.without_repeats(points, log)
    marks.add_notes(points, log)
    outcomes = _outcomes(cells_and_points, points, log)
    return Reading(
        tuple(points),
        frequency,
        log.summarised_notes(),
        outcomes,
        misprint_notes=log.notes_of_kind(SkipReason.MISPRINT),
    )


def _without_index_base(cells: list[DatedCell], series: Series, log: ReadLog) -> list[DatedCell]:
    if not (cells and series.unit.startswith(("index", "points")) and is_index_base(cells[0])):
        return cells
    log.note_line(cells[0].line, "is read as a heading: the index's base, 100", kind="index base")
    log.skip(cells[0], SkipReason.HEADING, quietly=True)
    return cells[1:]


def _read_days(
    column: DatedColumn, cells: list[DatedCell], series: Series, options: ReadOptions
) -> list[Day | None]:
    title_years = set()
    for year in years_in_titles(column.titles):
        title_years.add(year.first)
        if year.financial:
            title_years.add(year.first + 1)
    if series.frequency != "monthly" or series.sparse:
        spacing = Spacing.ANY_GAPS
    elif folded(column.date_heading) in MONTH_HEADINGS and not options.frequency:
        spacing = Spacing.MONTHS
    else:
        spacing = Spacing.NO_LONG_GAPS

    raw_dates = [cell.raw_date for cell in cells]
    lines = [cell.line for cell in cells]
    days = read_dates(
        raw_dates, lines, options.date_order, title_years=title_years, spacing=spacing
    )
    refuse_days_read_as_years(raw_dates, days)
    return undo_spreadsheet_changes(
        cells, days, options, title_years, headed_month=spacing is Spacing.MONTHS
    )


def _read_values(
    column: DatedColumn, cells: list[DatedCell], series: Series, options: ReadOptions
) -> list[float | None]:
    lowest = min(bounds.min for bounds in series.plausible)
    highest = max(bounds.max for bounds in series.plausible)
    nearby = (
        neighbour
        for cell in cells[:_ROWS_SEARCHED_FOR_DECIMAL_MARK]
        for neighbour in cell.row
        if neighbour != cell.raw_date
    )
    return numbers.read_numbers(
        [cell.raw_value for cell in cells],
        [cell.line for cell in cells],
        options.decimal,
        comma_separated=column.grid.comma_separated,
        nearby=nearby,
        plausible=lambda value: lowest <= value <= highest,
    )


def _figures(
    cells: list[DatedCell], days: list[Day | None], values: list[float | None], log: ReadLog
) -> list[_Figure]:
    """Return the cells that hold something, and log those that are empty or marked as missing."""
    figures = []
    for cell, day, value in zip(cells, days, values, strict=True):
        if value is not None:
            # A value may be a `PerCent`, and a point holds a plain float.
            figures.append(_Figure(cell, day, float(value)))
        elif not numbers.is_missing(cell.raw_value):
            figures.append(_Figure(cell, day, None))
        else:
            reason = SkipReason.MARKED_MISSING if cell.raw_value else SkipReason.EMPTY
            log.skip(cell, reason, quietly=True)
    return figures


def _point(
    column: DatedColumn, figure: _Figure, period: date | None, marks: ProvisionalMarks, log: ReadLog
) -> Point:
    cell = figure.cell
    if isinstance(cell.raw_date, str) and _ENDS_WITH_TIME_OF_DAY.search(cell.raw_date):
        log.remark_on_line(cell.line, f"'{cell.raw_date}' is read as {period}")
    known_on = _vintage(column, cell)
    if period and figure.value is not None:
        provisional = marks.is_provisional(cell, period)
        return Point(cell.line, period, figure.value, "", known_on, provisional=provisional)
    if NOT_CALCULATED in cell.row:
        log.note_line(
            cell.line,
            "has a formula with no stored result: open the file in a spreadsheet, recalculate and "
            "save it",
            kind="not calculated",
        )
    return Point(
        cell.line, period, figure.value, row_text(cell.row), known_on, address=cell.address
    )


def _vintage(column: DatedColumn, cell: DatedCell) -> date | None:
    """Return the day on which a figure was published, if its row says."""
    position = column.columns_by_heading.get(VINTAGE_HEADING)
    if position is None:
        return None
    day = dates.possible_days(cell_at(cell.row, position)).get("ymd")
    return day.date if day else None


def _reason_to_leave_out(
    point: Point, series: Series, options: ReadOptions, log: ReadLog
) -> SkipReason | None:
    if point.period and _is_left_to_another_source(point.period, options):
        return SkipReason.OTHER_SOURCE
    for misprint in series.misprints:
        if misprint.period == point.period and misprint.value == point.value:
            log.remark_on_line(
                point.line,
                f"{misprint.value:g} for {misprint.period} is left out as a known misprint: "
                f"{misprint.reason}",
                kind=SkipReason.MISPRINT,
            )
            return SkipReason.MISPRINT
    return None


def _is_left_to_another_source(period: date, options: ReadOptions) -> bool:
    if options.after is not None and period <= options.after:
        return True
    return any(first <= period <= last for first, last in options.left_out)


def _outcomes(
    cells_and_points: Sequence[tuple[DatedCell, Point]], final_points: Sequence[Point], log: ReadLog
) -> list[tuple[DatedCell, CellOutcome]]:
    """Return what became of every cell. A point that is not among the final ones was a repeat."""
    final_ids = set(map(id, final_points))
    outcomes: list[tuple[DatedCell, CellOutcome]] = list(log.skipped)
    for cell, point in cells_and_points:
        outcomes.append((cell, point if id(point) in final_ids else SkipReason.REPEAT))
    return outcomes
