"""Dates as people write them. A column is read in one order of day and month, or not at all."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from feedin.errors import FeedinError
from feedin.ingest.grids.grid import Cell, text_of, without_marks
from feedin.periods import TIME_ZONE, months_between

ORDERS = ("dmy", "mdy", "ymd")
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4] if name == "september" else name)
}
_TIME = re.compile(
    r"(?<=\d)(?:[t ]|, )\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|utc|[-+]\d\d:?\d\d)?$"
    r"|(?<=\d) ?\([^()]*(?:[ap]\.?m|midnight|noon|\d:\d\d)[^()]*\)$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_EXCEL_EPOCH = date(1899, 12, 30)


class Day(NamedTuple):
    date: date
    # False where only a month is named.
    exact: bool


def month_named(cell: Cell) -> int | None:
    return _MONTHS.get(without_marks(cell).rstrip(".")) if isinstance(cell, str) else None


def whole_number(cell: Cell, low: int, high: int) -> int | None:
    found = re.fullmatch(r"(\d{1,8})(?:[.,]0*)?", without_marks(text_of(cell)))
    return int(found[1]) if found and low <= int(found[1]) <= high else None


def year_named(cell: Cell) -> int | None:
    return whole_number(cell, 1900, 2100)


@lru_cache(maxsize=100_000)
def readings(cell: Cell, serials: bool = False) -> Mapping[str, Day]:
    """The cell's date in each order that gives one. A bare number counts only with `serials`."""
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, Day(cell, True))
    text = without_marks(text_of(cell))
    if len(text) > 45:
        return {}
    if re.fullmatch(r"\d{4}-\d\d-\d\d[t ](?!00:00)[\d:.]+(?:z|\+00:00)", text):
        # Local midnight, exported in UTC, falls on the day before.
        with contextlib.suppress(ValueError):
            return readings(
                datetime.fromisoformat(text.upper()).astimezone(ZoneInfo(TIME_ZONE)).date()
            )
    text = _WEEKDAY.sub("", _TIME.sub("", text)).rstrip(".")
    if found := re.fullmatch(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)", text):
        first, second, last = found[1], found[3], found[4]
        days = {"dmy": _day(last, second, first), "mdy": _day(last, first, second)}
        if found[2] == "-" and len(first) == len(last) == 2:
            days["ymd"] = _day(first, second, last)
        return {order: day for order, day in days.items() if day}
    day = _unordered(text, serials)
    return dict.fromkeys(ORDERS, day) if day else {}


def _unordered(text: str, serials: bool) -> Day | None:
    if found := re.fullmatch(r"(\d{4})([-/. ])(\d{1,2})\2(\d{1,2})", text):
        return _day(found[1], found[3], found[4])
    if found := re.fullmatch(r"(\d{4})(?:[-/]|[- ]?m)(\d{1,2})", text):
        return _day(found[1], found[2])
    if found := re.fullmatch(r"(\d{1,2})[-/](\d{4})", text):
        return _day(found[2], found[1])
    if serials and re.fullmatch(r"[\d.,]+", text):
        return _from_number(text)
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text))
    months = [str(_MONTHS[word]) for word in words if word in _MONTHS]
    numbers = [word for word in words if word.isdecimal()]
    if len(months) != 1 or len(words) != len(numbers) + 1 or len(numbers) not in (1, 2):
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _day(year, months[0], *day)


def _from_number(text: str) -> Day | None:
    if found := re.fullmatch(r"((?:19|20)\d\d)(?:\.(\d\d)|(\d\d)(\d\d)?(?:\.0)?)", text):
        return _day(found[1], found[2] or found[3], found[4] or "")
    if found := re.fullmatch(r"(\d\d)\.((?:19|20)\d\d)", text):
        return _day(found[2], found[1])
    # From 1913, when the oldest series starts, to 2099.
    serial = whole_number(re.sub(r"(?<=^\d{5})\.\d+$", "", text), 4749, 73050)
    return Day(_EXCEL_EPOCH + timedelta(serial), True) if serial else None


def _day(year: str, month: str, day: str = "") -> Day | None:
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    if len(year) not in (2, 4) or not 1900 <= number <= 2100:
        return None
    try:
        return Day(date(number, int(month), int(day or 1)), bool(day))
    except (ValueError, OverflowError):
        return None


def read_dates(cells: Sequence[Cell], lines: Sequence[int], order: str | None) -> list[Day | None]:
    """None for a cell that is no date. Without an `order`, the column must settle it."""
    distinct = {cell: readings(cell, True) for cell in dict.fromkeys(cells)}
    if order is None:
        order = _settled_order(
            {cell: days for cell, days in distinct.items() if days}, cells, lines
        )
    return [distinct[cell].get(order) for cell in cells]


def _settled_order(
    dated: Mapping[Cell, Mapping[str, Day]], cells: Sequence[Cell], lines: Sequence[int]
) -> str:
    def place(cell: Cell) -> str:
        return f"'{cell}' on line {lines[cells.index(cell)]}"

    possible = [order for order in ORDERS if all(order in days for days in dated.values())]
    if not possible:
        one, other = (
            next(cell for cell in dated if order not in dated[cell]) for order in ORDERS[:2]
        )
        raise FeedinError(
            f"it puts the month first in {place(one)} and the day first in {place(other)}. "
            "Correct one of them."
        )
    doubtful = [cell for cell, days in dated.items() if len({days[o] for o in possible}) > 1]
    if not doubtful:
        return possible[0]
    for order in possible:
        days = sorted(found[order].date for found in dated.values())
        if all(day.day == 1 for day in days):
            # Month after month into a new year cannot be the first days of January; and
            # no country writes month.day.year.
            monthly = all(months_between(a, b) == 1 for a, b in pairwise(days))
            dotted = order == "dmy" and all("." in str(cell) for cell in doubtful)
            if dotted or (monthly and days[0].year < days[-1].year):
                return order
    meanings = {order: dated[doubtful[0]][order].date for order in possible}
    choices = " or ".join(
        f"{day:%d %B %Y} (--date-order {order})" for order, day in meanings.items()
    )
    raise FeedinError(f"{place(doubtful[0])} could be {choices}. Add the option that is right.")
