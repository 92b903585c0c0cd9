"""One cell's date, as people write it."""

import contextlib
import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from feedin.grids.grid import MARK, Cell, plain, text_of, without_marks
from feedin.grids.month_names import MONTHS, WORD
from feedin.periods import TIME_ZONE

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_CODES = {f"m{number:02d}": number for number in range(1, 13)}
_TIME = re.compile(
    r"(?<=\d)(?:[t ]|, )\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|utc|[-+]\d\d:?\d\d)?$"
    r"|(?<=\d) ?\([^()]*(?:[ap]\.?m|midnight|noon|\d:\d\d)[^()]*\)$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_IN_EFFECT = re.compile(
    r"^(?:w\.? ?e\.? ?f\b|with effect|effective|in effect|as from|from|since|revised on)"
    r"(?: from| on)?[.: ]*| onwards?$|^wef(?=\d)"
)
_EXCEL_EPOCH = date(1899, 12, 30)


class Day(NamedTuple):
    date: date
    # False where only a month is named.
    exact: bool


def month_named(cell: Cell) -> int | None:
    """It may be named in several languages at once."""
    text = without_marks(cell).rstrip(".") if isinstance(cell, str) else ""
    if text.isascii():
        return MONTHS.get(text) or _MONTH_CODES.get(text)
    named = {MONTHS.get(word) for word in re.findall(rf"{WORD}|\d+", text)}
    return named.pop() if len(named) == 1 else None


def mentioned(cell: Cell) -> bool:
    """Whether some words hold a date, or a month's name."""
    text = plain(cell) if isinstance(cell, str) else ""
    numeric = re.search(r"\b\d+([-/.])\d\d?\1\d+\b", text)
    return bool(numeric) or any(word in MONTHS for word in re.findall(WORD, text))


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
    if len(text) > 60:
        return {}
    text = _IN_EFFECT.sub("", " ".join(MARK.sub(_unless_a_month, text).split()))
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
        if len(first) == len(last) == 2:
            days["ymd"] = _day(first, second, last)
        return {order: day for order, day in days.items() if day}
    day = _unordered(text, serials)
    return dict.fromkeys(ORDERS, day) if day else {}


def _unless_a_month(mark: re.Match[str]) -> str:
    return mark[0] if mark[0][1:-1] in MONTHS else " "


def _unordered(text: str, serials: bool) -> Day | None:
    if found := re.fullmatch(r"(\d{4})([-/. ])(\d{1,2})\2(\d{1,2})", text):
        return _day(found[1], found[3], found[4])
    if found := re.fullmatch(r"(\d{4})(?:[-/]|[- ]?m)(\d{1,2})", text):
        return _day(found[1], found[2])
    if found := re.fullmatch(r"(\d{1,2})[-/](\d{4})", text):
        return _day(found[2], found[1])
    if serials and re.fullmatch(r"[\d.,]+", text):
        return _from_number(text)
    words = re.findall(rf"{WORD}|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text))
    months = [str(MONTHS[word]) for word in words if word in MONTHS]
    numbers = [word for word in words if word.isdecimal()]
    if len(set(months)) != 1 or len(words) != len(numbers + months) or len(numbers) not in (1, 2):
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
