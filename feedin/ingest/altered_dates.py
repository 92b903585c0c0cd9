"""Dates that a spreadsheet has turned into other dates, as it took in what was typed."""

from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta

from feedin.errors import FeedinError
from feedin.grids import dates
from feedin.grids.date_orders import CONVINCING, in_order, month_by_month
from feedin.grids.dates import Day
from feedin.grids.grid import Yearless
from feedin.ingest.shapes.column import Entry
from feedin.store.ledger import ReadOptions


def _swapped(day: date) -> Day:
    return Day(date(day.year, day.day, day.month) if day.day <= 12 else day, True)


def _day_as_year(day: date) -> Day:
    return Day(date(2000 + day.day, day.month, 1), False)


_CAUSES: dict[str, tuple[Callable[[date], Day], str]] = {
    "swapped": (_swapped, "swapped day and month"),
    "day-is-year": (_day_as_year, "taken a two-digit year for a day of the current year"),
}


def as_meant(
    entries: Sequence[Entry],
    days: list[Day | None],
    options: ReadOptions,
    years: Collection[int],
    *,
    months: bool,
) -> list[Day | None]:
    """Refuses where another reading has evidence. `months`: the heading says Month."""
    made = [
        n
        for n, day in enumerate(days)
        if day and day.exact and len(set(dates.readings(entries[n].when, True).values())) == 1
        if _is_stored(entries[n])
    ]

    def undone(how: str) -> list[Day | None]:
        changed = list(days)
        for n in made:
            changed[n] = (day := days[n]) and _CAUSES[how][0](day.date)
        return changed

    if options.dates or not made:
        return undone(options.dates) if options.dates in _CAUSES else days
    given = [day.date for day in days if day]
    own = sorted({day.date for n in made if (day := days[n])})
    typed = all(isinstance(entries[n].when, date) for n in made)
    yearless = all(isinstance(entries[n].when, Yearless) for n in made)
    one_year, mistitled = own[0].year == own[-1].year, years and own[0].year not in years
    for how in ("swapped",) * all(day.day <= 12 for day in own) + ("day-is-year",) * one_year:
        changed = undone(how)
        other = [day.date for day in changed if day]
        tidier = len(given) >= CONVINCING and in_order(other) and not in_order(given)
        if how == "swapped":
            bunched = len({day.month for day in own}) == 1 < len({day.day for day in own})
            january = typed and own == [
                date(own[0].year, 1, 1) + timedelta(n) for n in range(len(own))
            ]
            single_days = options.frequency in ("daily", "weekly")
            likely = bunched and (months or not one_year or january) and not single_days
            # The dates that could not be swapped have stayed as text.
            likely |= typed and len(made) < len(given) and in_order(other)
        else:
            likely = yearless and month_by_month(other)
            likely |= bool(mistitled) and {day.year for day in other} <= set(years)
        if (likely or tidier) and other != given:
            n, was, new = next(
                (n, a, b) for n, (a, b) in enumerate(zip(days, changed, strict=True)) if a != b
            )
            assert was
            assert new
            raise FeedinError(
                f"a spreadsheet may have {_CAUSES[how][1]}: line {entries[n].line} has "
                f"{was.date:%d %B %Y} (--dates kept) or {new.date:{'%d ' * new.exact}%B %Y} "
                f"(--dates {how}). Add the option that is right."
            )
    if yearless and one_year and mistitled:
        raise FeedinError(
            f"its dates show no year, and the spreadsheet has put them in {own[0].year}, though "
            f"the title says {min(years)}. Give them their year, or add --dates kept."
        )
    return days


def _is_stored(entry: Entry) -> bool:
    """As a date, or as one is exported: a serial number, or the year first."""
    return not isinstance(entry.when, str) or entry.when[:4].isdecimal()
