"""Reads a `date,value` CSV."""

import csv
import io
import math
from datetime import date

from feedin.catalogue import Series
from feedin.errors import FeedinError
from feedin.ingest.frequency import frequency_of
from feedin.ingest.reading import Point, Reading
from feedin.store.ledger import ReadOptions
from feedin.text_files import decode


def read_series(content: bytes, name: str, series: Series, options: ReadOptions) -> Reading:
    rows = list(csv.reader(io.StringIO(decode(content, name))))
    if len(rows) < 2 or [cell.strip().lower() for cell in rows[0]] != ["date", "value"]:
        raise FeedinError(f"{name} must be a CSV file with the header date,value and some rows.")
    points = [_point(line, row) for line, row in enumerate(rows[1:], 2) if any(row)]
    days = [point.period for point in points if point.period]
    frequency = frequency_of(days, series, options, months_only=False)
    if frequency == "monthly":
        points = [
            Point(p.line, p.period and p.period.replace(day=1), p.value, p.text) for p in points
        ]
    return Reading(tuple(dict.fromkeys(points)), frequency)


def _point(line: int, row: list[str]) -> Point:
    try:
        day, number = row
        value = float(number)
        period = date.fromisoformat(day.strip())
    except ValueError:
        return Point(line, None, None, ",".join(row))
    return Point(line, period, value if math.isfinite(value) else None, ",".join(row))
