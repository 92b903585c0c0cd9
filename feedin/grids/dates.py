"""The dates that one cell could mean, however people write them."""

import contextlib
import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from feedin.grids.grid import FOOTNOTE_MARK, Cell, normalised, text_of, without_marks
from feedin.grids.month_names import MONTHS, WORD
from feedin.periods import TIME_ZONE

# The orders in which day, month and year may be written.
ORDERS = ("dmy", "mdy", "ymd")

_FIRST_YEAR = 1900
_LAST_YEAR = 2100
# A two-digit year from this one on is in the 1900s.
_FIRST_SHORT_YEAR = 69
_LONGEST_DATE_TEXT = 60
_EXCEL_EPOCH = date(1899, 12, 30)
# Excel's serial numbers from 1913, when the oldest series starts, to 2099.
_FIRST_SERIAL = 4749
_LAST_SERIAL = 73050

# The US Bureau of Labor Statistics writes January as M01.
_MONTH_CODES = {f"m{number:02d}": number for number in range(1, 13)}
_TIME_OF_DAY = re.compile(
    r"(?<=\d)(?:[t ]|, )\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.?m\.?)? ?"  # T09:30:00
    r"(?:z|utc|[-+]\d\d:?\d\d)?$"  # and its time zone
    r"|(?<=\d) ?\([^()]*(?:[ap]\.?m|midnight|noon|\d:\d\d)[^()]*\)$"  # (9.00 pm)
)
_UTC_AFTER_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d[t ](?!00:00)[\d:.]+(?:z|\+00:00)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_WITH_EFFECT_FROM = re.compile(
    r"^(?:w\.? ?e\.? ?f\b|with effect|effective|in effect|as from|from|since|revised on)"
    r"(?: from| on)?[.: ]*| onwards?$|^wef(?=\d)"
)
# Such as 01/02/2024 and 01.02.24.
_DATE_IN_ANY_ORDER = re.compile(
    r"(?P<first>\d{1,2})(?P<separator>[-/. ]) ?(?P<second>\d{1,2})(?P=separator) ?"
    r"(?P<last>\d{4}|\d\d)"
)


class Day(NamedTuple):
    """A date that was read from a cell."""

    date: date
    # False where the cell names only a month. `date` is then the first of that month.
    exact: bool


def month_named(cell: Cell) -> int | None:
    """Return the month, 1 to 12, that a cell names, perhaps in several languages at once."""
    if not isinstance(cell, str):
        return None
    text = without_marks(cell).rstrip(".")
    if text.isascii():
        return MONTHS.get(text) or _MONTH_CODES.get(text)
    months = {MONTHS.get(word) for word in re.findall(rf"{WORD}|\d+", text)}
    return months.pop() if len(months) == 1 else None


def mentions_date(cell: Cell) -> bool:
    """Return whether a cell's words hold a date, or a month's name, anywhere among them."""
    if not isinstance(cell, str):
        return False
    text = normalised(cell)
    if re.search(r"\b\d+([-/.])\d\d?\1\d+\b", text):
        return True
    return any(word in MONTHS for word in re.findall(WORD, text))


def whole_number(cell: Cell, low: int, high: int) -> int | None:
    """Return the cell's value if it is a whole number from `low` to `high`."""
    match = re.fullmatch(r"(\d{1,8})(?:[.,]0*)?", without_marks(text_of(cell)))
    if match and low <= int(match[1]) <= high:
        return int(match[1])
    return None


def year_named(cell: Cell) -> int | None:
    """Return the cell's value if it could be a calendar year."""
    return whole_number(cell, _FIRST_YEAR, _LAST_YEAR)


def is_date(cell: Cell, *, bare_numbers: bool = False) -> bool:
    """Return whether a cell is a date, or a month of a year, in some order of its parts."""
    return bool(possible_days(cell, bare_numbers=bare_numbers))


@lru_cache(maxsize=100_000)
def possible_days(cell: Cell, *, bare_numbers: bool = False) -> Mapping[str, Day]:
    """Return the cell's date under each of the `ORDERS` that gives one.

    "13/02/2024" has a date only under "dmy". "Feb 2024" has the same date under all three.
    A number such as 45292 or 202401 counts as a date only with `bare_numbers`.
    """
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, Day(cell, exact=True))
    text = without_marks(text_of(cell))
    if len(text) > _LONGEST_DATE_TEXT:
        return {}
    text = " ".join(FOOTNOTE_MARK.sub(_blank_unless_month, text).split())
    text = _WITH_EFFECT_FROM.sub("", text)
    if _UTC_AFTER_MIDNIGHT.fullmatch(text):
        # Local midnight, exported in UTC, falls on the day before.
        with contextlib.suppress(ValueError):
            local_time = datetime.fromisoformat(text.upper()).astimezone(ZoneInfo(TIME_ZONE))
            return possible_days(local_time.date())
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text)).rstrip(".")
    if match := _DATE_IN_ANY_ORDER.fullmatch(text):
        return _days_by_order(match["first"], match["second"], match["last"])
    day = _unambiguous_day(text, bare_numbers=bare_numbers)
    return dict.fromkeys(ORDERS, day) if day else {}


def _blank_unless_month(mark: re.Match[str]) -> str:
    """Keep "(jan)", which looks like a footnote mark."""
    return mark[0] if mark[0][1:-1] in MONTHS else " "


def _days_by_order(first: str, second: str, last: str) -> dict[str, Day]:
    days = {
        "dmy": _valid_day(year=last, month=second, day=first),
        "mdy": _valid_day(year=last, month=first, day=second),
    }
    if len(first) == len(last) == 2:
        days["ymd"] = _valid_day(year=first, month=second, day=last)
    return {order: day for order, day in days.items() if day}


def _unambiguous_day(text: str, *, bare_numbers: bool) -> Day | None:
    """Read a date whose form shows which part is the month."""
    if match := re.fullmatch(r"(\d{4})([-/. ])(\d{1,2})\2(\d{1,2})", text):  # 2024-01-31
        return _valid_day(year=match[1], month=match[3], day=match[4])
    if match := re.fullmatch(r"(\d{4})(?:[-/]|[- ]?m)(\d{1,2})", text):  # 2024-01, 2024m01
        return _valid_day(year=match[1], month=match[2])
    if match := re.fullmatch(r"(\d{1,2})[-/](\d{4})", text):  # 01/2024
        return _valid_day(year=match[2], month=match[1])
    if bare_numbers and re.fullmatch(r"[\d.,]+", text):
        return _day_from_number(text)
    return _day_from_words(text)


def _day_from_number(text: str) -> Day | None:
    # 2024.01, 202401 or 20240131
    if match := re.fullmatch(r"((?:19|20)\d\d)(?:\.(\d\d)|(\d\d)(\d\d)?(?:\.0)?)", text):
        return _valid_day(year=match[1], month=match[2] or match[3], day=match[4])
    if match := re.fullmatch(r"(\d\d)\.((?:19|20)\d\d)", text):  # 01.2024
        return _valid_day(year=match[2], month=match[1])
    without_time = re.sub(r"(?<=^\d{5})\.\d+$", "", text)
    serial = whole_number(without_time, _FIRST_SERIAL, _LAST_SERIAL)
    return Day(_EXCEL_EPOCH + timedelta(days=serial), exact=True) if serial else None


def _day_from_words(text: str) -> Day | None:
    """Read one month's name with a year and perhaps a day: "jan-24", "1st of march 2024"."""
    words = re.findall(rf"{WORD}|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text))
    months = [MONTHS[word] for word in words if word in MONTHS]
    numbers = [word for word in words if word.isdecimal()]
    has_other_words = len(words) != len(months) + len(numbers)
    if has_other_words or len(set(months)) != 1 or len(numbers) not in (1, 2):
        return None
    month = str(months[0])
    if len(numbers) == 1:
        return _valid_day(year=numbers[0], month=month)
    first, second = numbers
    if len(first) == 4:
        return _valid_day(year=first, month=month, day=second)
    return _valid_day(year=second, month=month, day=first)


def _valid_day(year: str, month: str, day: str | None = None) -> Day | None:
    """Return the date with these digits, or None if there is no such date."""
    if len(year) == 4:
        full_year = int(year)
    elif len(year) == 2:
        century = 2000 if int(year) < _FIRST_SHORT_YEAR else 1900
        full_year = century + int(year)
    else:
        return None
    if not _FIRST_YEAR <= full_year <= _LAST_YEAR:
        return None
    try:
        return Day(date(full_year, int(month), int(day or 1)), exact=day is not None)
    except (ValueError, OverflowError):
        return None
