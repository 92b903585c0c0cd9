"""Quarters, years and the months that feed them. A month is the date of its first day."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Self
from zoneinfo import ZoneInfo

from feedin.errors import FeedinError

TIME_ZONE = "Asia/Colombo"

Months = tuple[date, ...]


def now() -> datetime:
    """Return the time in Sri Lanka, to the second."""
    return datetime.now(ZoneInfo(TIME_ZONE)).replace(microsecond=0)


def today() -> date:
    """Return the date in Sri Lanka."""
    return now().date()


def add_months(day: date, count: int) -> date:
    """Return the first day of the month that is `count` months after that of `day`."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, 1)


def months_between(earlier: date, later: date) -> int:
    """Return how many calendar months `later` is after `earlier`, whatever their days."""
    return (later.year - earlier.year) * 12 + later.month - earlier.month


def month_end(day: date) -> date:
    """Return the last day of the month of `day`."""
    return add_months(day, 1) - timedelta(days=1)


def months_ending(last: date, count: int) -> Months:
    """Return `count` months in order, the last of which is `last`."""
    return tuple(add_months(last, offset) for offset in range(1 - count, 1))


def months_from(first: date, last: date) -> Months:
    """Return the months from `first` to `last`, both included."""
    return months_ending(last, months_between(first, last) + 1)


def first_year_from(day: date) -> int:
    """Return the first year that begins on or after `day`."""
    return day.year if (day.month, day.day) == (1, 1) else day.year + 1


def months_of_years(last_year: int, years: int = 1) -> Months:
    """Return the months of `years` calendar years that end with `last_year`."""
    return months_ending(date(last_year, 12, 1), 12 * years)


def twelve_month_runs(span: Months) -> list[Months]:
    """Cut a span into runs of twelve months. Any months left over join the last run."""
    starts = list(range(0, max(len(span) - 11, 1), 12))
    return [span[start:end] for start, end in zip(starts, [*starts[1:], len(span)], strict=True)]


@dataclass(frozen=True, order=True)
class Quarter:
    """A calendar quarter, written like 2026Q4."""

    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> Self:
        """Return the quarter that holds `day`."""
        return cls(day.year, (day.month + 2) // 3)

    @classmethod
    def first_from(cls, day: date) -> Self:
        """Return the first quarter that begins on or after `day`."""
        quarter = cls.of(day)
        return quarter if quarter.start == day else quarter.shifted(1)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a quarter such as 2026Q4 or 2026-q4."""
        match = re.fullmatch(r"([12]\d{3})[- ]?Q([1-4])", text.strip().upper())
        if not match:
            raise FeedinError(f"'{text}' is not a quarter. Write it like 2026Q4.")
        return cls(int(match[1]), int(match[2]))

    @property
    def start(self) -> date:
        """Its first day."""
        return date(self.year, self.number * 3 - 2, 1)

    @property
    def months(self) -> Months:
        """Its three months."""
        return months_ending(add_months(self.start, 2), 3)

    def shifted(self, quarters: int) -> Self:
        """Return the quarter that is so many later or, if negative, earlier."""
        return self.of(add_months(self.start, 3 * quarters))

    def through(self, last: "Quarter") -> list[Self]:
        """Return the quarters from this one to `last`, both included."""
        return [self.shifted(n) for n in range(months_between(self.start, last.start) // 3 + 1)]

    def __str__(self) -> str:
        return f"{self.year}Q{self.number}"


# A year is held as its number.
Period = Quarter | int


def last_day(period: Period) -> date:
    """Return the last day of a quarter or year."""
    return month_end(period.months[-1]) if isinstance(period, Quarter) else date(period, 12, 31)


def first_day(period: Period) -> date:
    """Return the first day of a quarter or year."""
    return period.start if isinstance(period, Quarter) else date(period, 1, 1)


@dataclass(frozen=True)
class Window:
    """A span of quarters, open at an end that is None. It holds each year that it touches."""

    first: Quarter | None = None
    last: Quarter | None = None

    @classmethod
    def between(cls, first: str | None, last: str | None) -> Self:
        """Return the span between two periods as typed, each a quarter or a whole year."""
        start, end = (parse_period(text) if text else None for text in (first, last))
        start = Quarter(start, 1) if isinstance(start, int) else start
        end = Quarter(end, 4) if isinstance(end, int) else end
        if start and end and start > end:
            raise FeedinError(f"--from {first} is after --to {last}. Swap them.")
        return cls(start, end)

    @property
    def is_unbounded(self) -> bool:
        """Whether it holds every period."""
        return self.first is None and self.last is None

    def __contains__(self, period: "Period | str") -> bool:
        parsed = parse_period(str(period))
        begins_too_late = self.last is not None and first_day(parsed) > last_day(self.last)
        ends_too_early = self.first is not None and last_day(parsed) < first_day(self.first)
        return not (begins_too_late or ends_too_early)

    def __str__(self) -> str:
        return f"{self.first or ''}..{self.last or ''}"


def parse_period(text: str) -> Period:
    """Read a quarter such as 2026Q4, or a year such as 2026."""
    if re.fullmatch(r"[12]\d{3}", text.strip()):
        return int(text)
    try:
        return Quarter.parse(text)
    except FeedinError:
        raise FeedinError(
            f"'{text}' is not a period. Write a quarter like 2026Q4 or a year like 2026."
        ) from None


def parse_day(text: str) -> date:
    """Read a date such as 2026-04-14."""
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        advice = "Write it like 2026-04-14."
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip()):
            advice = "The calendar has no such day. The order is year, month, day."
        raise FeedinError(f"'{text}' is not a date. {advice}") from None


def parse_month(text: str) -> date:
    """Read a month such as 2026-04. Any day in it is dropped."""
    match = re.fullmatch(r"([12]\d{3})-(0?[1-9]|1[0-2])(-\d\d)?", text.strip())
    if not match:
        raise FeedinError(f"'{text}' is not a month. Write it like 2026-04.")
    return date(int(match[1]), int(match[2]), 1)
