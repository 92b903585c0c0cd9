"""What the store holds of a series, and so which dates a route is asked for."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from feedin import periods
from feedin.catalogue import Catalogue, Route
from feedin.store.ledger import Frequency, Ledger
from feedin.store.vintages import Vintages

# A search starts this much before the newest stored value, to pick up revisions.
SEARCH_OVERLAP = timedelta(days=400)
# How far back the first search goes, if its route gives no `earliest`.
FIRST_SEARCH_LENGTH = timedelta(days=7 * 366)


@dataclass(frozen=True)
class RequestedDates:
    """The first and last day that one request of a search asks for."""

    first: date
    last: date

    def fill_in(self, fields: dict[str, Any]) -> dict[str, Any]:
        """Return a route's fields, with these dates in place of `{from}`, `{to}` and the like."""
        placeholders = {
            "{from}": str(self.first),
            "{to}": str(self.last),
            "{from_year}": str(self.first.year),
            "{to_year}": str(self.last.year),
        }
        return {
            name: placeholders.get(value, value) if isinstance(value, str) else value
            for name, value in fields.items()
        }


class SeriesCoverage:
    """The periods of one series for which the store has a value."""

    def __init__(self, ledger: Ledger, catalogue: Catalogue, name: str) -> None:
        self._series = catalogue[name]
        self._deliveries = ledger.live(name)
        self._vintages = Vintages.stored(ledger, self._deliveries, catalogue, date.max)
        self.known_rows = self._vintages.known(name)
        self.newest_period: date | None = max(
            (row["period"] for row in self.known_rows), default=None
        )

    @property
    def whole_months(self) -> list[date]:
        """The first day of each month that has a value for the whole of it, in order."""
        return sorted(self._vintages.monthly.get(self._series.name, {}))

    def first_missing_month(self, earliest: date) -> date:
        """Return the first month, from that of `earliest` on, that has no value."""
        months = set(self.whole_months)
        month = earliest.replace(day=1)
        while month in months:
            month = periods.add_months(month, 1)
        return month

    def is_complete(self, route: Route) -> bool:
        """Return whether the series is closed, and the route can add nothing to it."""
        last_month = self._series.last_month
        if not last_month or last_month not in self.whole_months:
            return False
        if any(delivery.origin == route.url for delivery in self._deliveries):
            return True
        return self.first_missing_month(route.earliest or self.whole_months[0]) > last_month

    def covered_spans(self, frequency: Frequency) -> tuple[tuple[date, date], ...]:
        """Return the spans of days in which a value of this frequency would change what is stored.

        Each is a first and a last day. Spans that touch or overlap are joined.
        """
        spans = [(month, periods.month_end(month)) for month in self.whole_months]
        spans += [
            (row["period"], row["period"])
            for row in self.known_rows
            if row["frequency"] == frequency
        ]
        joined: list[tuple[date, date]] = []
        for first, last in sorted(spans):
            if joined:
                previous_first, previous_last = joined[-1]
                if (first - previous_last).days <= 1:
                    joined[-1] = (previous_first, max(last, previous_last))
                    continue
            joined.append((first, last))
        return tuple(joined)


def is_search(route: Route) -> bool:
    """Return whether a route is asked for a span of dates, and does not hand over a whole file."""
    return route.kind in ("form", "query")


def dates_to_request(
    route: Route, coverages: list[SeriesCoverage], *, searched_in_full: bool
) -> list[RequestedDates]:
    """Return the spans to search, each of at most the route's `years_a_request` calendar years.

    The newest comes first, so that a search which breaks off has brought what matters most.

    Args:
        route: The route to be searched.
        coverages: What is stored of each series that it is asked for.
        searched_in_full: Whether an earlier search reached back to the route's `earliest` day.
    """
    today = periods.today()
    earliest = route.earliest or today - FIRST_SEARCH_LENGTH
    starts = [
        coverage.newest_period - SEARCH_OVERLAP if coverage.newest_period else earliest
        for coverage in coverages
    ]
    if route.second_to:
        starts += [coverage.first_missing_month(earliest) for coverage in coverages]
    elif route.earliest and not searched_in_full:
        starts.append(earliest)
    first_day = min([*starts, today])
    years_a_request = route.years_a_request or (today.year - first_day.year + 1)
    return [
        RequestedDates(
            first=max(first_day, date(last_year - years_a_request + 1, 1, 1)),
            last=min(today, date(last_year, 12, 31)),
        )
        for last_year in range(today.year, first_day.year - 1, -years_a_request)
    ]
