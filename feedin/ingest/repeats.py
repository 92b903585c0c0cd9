"""Rows of a file that give the same period."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.grid import Row
from feedin.ingest.reading import Point
from feedin.ingest.shapes.read_log import ReadLog

# Past this, the file is the wrong one, and listing each fault would help nobody.
MAX_FAULTY_ROWS = 2000
# Such as "(9.00 PM)". Twelve o'clock is left out, since people write both noon and midnight so.
_TIME_OF_DAY = re.compile(
    r"\((?P<hour>0?[1-9]|1[01])(?:[.:](?P<minute>\d\d))? ?(?P<half>[ap])\.?m\.?\)$", re.IGNORECASE
)
# The minute of a row that has no time, which sorts before every time that can be read.
_NO_TIME = 0


def without_repeats(points: Sequence[Point], log: ReadLog) -> list[Point]:
    """Return the points with a row that is given twice counted once.

    Two different values for a period both stay, for validation to refuse.
    """
    first_by_content: dict[tuple[object, ...], Point] = {}
    for point in points:
        content = (point.period or point.address, point.value, point.known_on, point.text)
        first = first_by_content.setdefault(content, point)
        if first is not point:
            kind = "repeat" if point.period else "undated repeat"
            log.note_line(point.line, f"repeats line {first.line}, for {point.period}", kind=kind)
    distinct = list(first_by_content.values())
    periods_read = {
        (point.period, point.known_on)
        for point in distinct
        if point.period and point.value is not None
    }
    if len(distinct) - len(periods_read) > MAX_FAULTY_ROWS:
        raise FeedinError(
            f"more than {MAX_FAULTY_ROWS:,} rows lack a date or a number, or give a date a second "
            "value. If it holds several series, add --where COLUMN=VALUE."
        )
    return distinct


def last_of_each_day(
    points: Sequence[Point], row_by_line: Mapping[int, Row], log: ReadLog
) -> list[Point]:
    """Return the points without a price that was revised later on the same day.

    Where the file does not show which of two prices is the later, both stay.
    """
    days = [point.period for point in points if point.period]
    is_oldest_first = days == sorted(days)
    is_newest_first = days == sorted(days, reverse=True)
    # With only one day, it is both.
    order_is_known = is_oldest_first != is_newest_first
    points_by_day: dict[date, list[Point]] = {}
    for point in points if is_oldest_first else reversed(points):
        if point.period and point.value is not None:
            points_by_day.setdefault(point.period, []).append(point)

    superseded = set()
    for day, same_day in points_by_day.items():
        if len({point.value for point in same_day}) == 1:
            continue
        minutes = [_minute_of_day(row_by_line[point.line]) for point in same_day]
        if len(set(minutes)) < len(minutes):
            continue
        # A row with no time counts as the day's first only if the order of the rows agrees.
        if _NO_TIME in minutes and not (order_is_known and minutes == sorted(minutes)):
            continue
        last = same_day[minutes.index(max(minutes))]
        for point in same_day:
            if point is not last:
                superseded.add(point)
                log.note_line(
                    point.line, f"gives way to line {last.line}, later on {day}", kind="superseded"
                )
    return [point for point in points if point not in superseded]


def _minute_of_day(row: Row) -> int:
    """Return the minutes after midnight of a row's date such as "17.10.2022 (9.00 PM)"."""
    for cell in row:
        time = _TIME_OF_DAY.search(cell) if isinstance(cell, str) else None
        if time and dates.is_date(cell):
            hour = int(time["hour"])
            if time["half"].lower() == "p":
                hour += 12
            return hour * 60 + int(time["minute"] or 0)
    return _NO_TIME
