"""What the store holds of a series, and so what a route is asked for."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from feedin import periods
from feedin.catalogue import Catalogue, Route
from feedin.store.ledger import Frequency, Ledger
from feedin.store.vintages import Vintages

# A search starts this much before the newest stored value, to pick up revisions.
OVERLAP = timedelta(days=400)
FIRST_SEARCH = timedelta(days=7 * 366)


@dataclass(frozen=True)
class RequestedDates:
    first: date
    last: date

    def filled(self, fields: dict[str, Any]) -> dict[str, Any]:
        ends = {
            "{from}": self.first,
            "{to}": self.last,
            "{from_year}": self.first.year,
            "{to_year}": self.last.year,
        }
        return {
            name: str(ends.get(value, value)) if isinstance(value, str) else value
            for name, value in fields.items()
        }


class Holding:
    """One series as it stands in the store."""

    def __init__(self, ledger: Ledger, catalogue: Catalogue, name: str) -> None:
        self._series, self._deliveries = catalogue[name], ledger.live(name)
        self._vintages = Vintages.stored(ledger, self._deliveries, catalogue, date.max)
        self.known = self._vintages.known(name)
        self.newest: date | None = max((row["period"] for row in self.known), default=None)

    @property
    def months(self) -> list[date]:
        """Those that have a value for the whole month."""
        return sorted(self._vintages.monthly.get(self._series.name, {}))

    def first_gap(self, earliest: date) -> date:
        month, held = earliest.replace(day=1), set(self.months)
        while month in held:
            month = periods.add_months(month, 1)
        return month

    def is_complete(self, route: Route) -> bool:
        """Whether the series is closed, and the route can add nothing to it."""
        last = self._series.last_month
        if not last or last not in self.months:
            return False
        fetched = any(delivery.origin == route.url for delivery in self._deliveries)
        return fetched or self.first_gap(route.earliest or self.months[0]) > last

    def taken(self, frequency: Frequency) -> tuple[tuple[date, date], ...]:
        """The spans in which a value of this frequency would change what is stored."""
        whole = [(month, periods.month_end(month)) for month in self.months]
        days = [(row["period"],) * 2 for row in self.known if row["frequency"] == frequency]
        merged: list[tuple[date, date]] = []
        for first, last in sorted(whole + days):
            if merged and (first - merged[-1][1]).days <= 1:
                merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
            else:
                merged.append((first, last))
        return tuple(merged)


def spans_wanted(
    route: Route, holdings: list[Holding], *, searched_in_full: bool
) -> list[RequestedDates]:
    """Newest first, so that a search which breaks off has brought what matters most."""
    today = periods.today()
    earliest = route.earliest or today - FIRST_SEARCH
    starts = [held.newest - OVERLAP if held.newest else earliest for held in holdings]
    if route.second_to:
        starts += [held.first_gap(earliest) for held in holdings]
    elif route.earliest and not searched_in_full:
        starts.append(earliest)
    first = min([*starts, today])
    years = route.years_a_request or today.year - first.year + 1
    return [
        RequestedDates(max(first, date(year - years + 1, 1, 1)), min(today, date(year, 12, 31)))
        for year in range(today.year, first.year - 1, -years)
    ]
