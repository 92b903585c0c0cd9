"""Rows that give the same period, and notes that say the same thing."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.grid import Cell
from feedin.ingest.reading import Point

# Past this, the file is the wrong one, and listing each fault would help nobody.
MAX_FAULTY_ROWS = 2000
_CLOCK = re.compile(r"\((0?[1-9]|1[01])(?:[.:](\d\d))? ?([ap])\.?m\.?\)$", re.IGNORECASE)


def without_repeats(points: Sequence[Point], notes: list[str]) -> tuple[Point, ...]:
    """A row given twice counts once. Two different values both stay, for validation to refuse."""
    first: dict[tuple[object, ...], Point] = {}
    for point in points:
        key = (point.period or point.address, point.value, point.known_on, point.text)
        earlier = first.setdefault(key, point)
        if earlier is not point:
            notes.append(f"line {point.line} repeats line {earlier.line}, for {point.period}")
    sound = {(p.period, p.known_on) for p in first.values() if p.period and p.value is not None}
    if len(first) - len(sound) > MAX_FAULTY_ROWS:
        raise FeedinError(
            f"more than {MAX_FAULTY_ROWS:,} rows lack a date or a number, or give a date a second "
            "value. If it holds several series, add --where COLUMN=VALUE."
        )
    return tuple(first.values())


def last_of_each_day(
    points: Sequence[Point], rows: Mapping[int, Sequence[Cell]], notes: list[str]
) -> list[Point]:
    """A price revised twice in a day ends it at the later value, where the file shows which.

    A row with no time is not always the day's first: it counts so only if the order agrees.
    """
    days = [point.period for point in points if point.period]
    oldest_first = list(points if days == sorted(days) else reversed(points))
    in_order = days in (sorted(days), sorted(days, reverse=True)) and len(set(days)) > 1
    by_day: dict[date, list[Point]] = {}
    for point in oldest_first:
        if point.period and point.value is not None:
            by_day.setdefault(point.period, []).append(point)
    replaced = set()
    for day, rivals in by_day.items():
        if len({point.value for point in rivals}) == 1:
            continue
        times = [_minute(rows[point.line]) for point in rivals]
        if len(set(times)) == len(times) and (all(times) or (in_order and times == sorted(times))):
            last = rivals[times.index(max(times))]
            for point in (point for point in rivals if point is not last):
                replaced.add(point)
                notes.append(f"line {point.line} gives way to line {last.line}, later on {day}")
    return [point for point in points if point not in replaced]


def _minute(row: Sequence[Cell]) -> int:
    """Of the day, from a date such as `17.10.2022 (9.00 PM)`; else 0. Twelve o'clock is unsure."""
    for cell in row:
        if isinstance(cell, str) and (found := _CLOCK.search(cell)) and dates.readings(cell):
            return (int(found[1]) + 12 * (found[3].lower() == "p")) * 60 + int(found[2] or 0)
    return 0


def in_short(notes: Sequence[str]) -> tuple[str, ...]:
    """Three or more notes of a kind become one."""
    kinds: dict[str | tuple[str], list[str]] = {}
    for note in notes:
        found = re.match(r"line \d+([^:]*|: .*)(?::|$)", re.sub("'.*'", "", note))
        kind = (re.sub(r"[\d.-]+", "", found[1]),) if found else note
        kinds.setdefault(kind, []).append(note)
    short: list[str] = []
    for kind, alike in kinds.items():
        if len(alike) < 3 or isinstance(kind, str):
            short += dict.fromkeys(alike)
        else:
            lines = [int(re.findall(r"\d+", note)[0]) for note in alike]
            short.append(
                f"{len(alike)} lines, from {min(lines)} to {max(lines)}, are like this: {alike[0]}"
            )
    return tuple(short)
