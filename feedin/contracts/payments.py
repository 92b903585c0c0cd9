"""Turns meter readings into amounts. Money is counted in whole hundredths, and so is exact."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feedin.columns import Coded, coded
from feedin.contracts.agreement import Problem
from feedin.contracts.book import Book
from feedin.contracts.clauses import UNIT
from feedin.contracts.pricing import IN_FORCE, Price
from feedin.contracts.pricing_trace import exact, rounded
from feedin.contracts.readings import HOURS, Readings
from feedin.contracts.terms import Terms
from feedin.periods import add_months, month_end

Array = NDArray[Any]
CAPACITY = "kW/month"
KWH_DECIMALS = 6


def scaled(values: Sequence[Decimal | None], most_decimals: int) -> tuple[Array, int]:
    """As whole numbers of the last decimal place that any of them needs."""
    denominators = {value.as_integer_ratio()[1] for value in values if value}
    enough = (n for n in range(most_decimals) if all(10**n % d == 0 for d in denominators))
    decimals = next(enough, most_decimals)
    units = [
        int(value.scaleb(decimals).to_integral_value(ROUND_HALF_UP)) if value else 0
        for value in values
    ]
    return np.array(
        units, np.int64 if max(map(abs, units), default=0) < 2**62 else object
    ), decimals


def money_of(unit: str | None) -> tuple[str | None, Decimal]:
    """A rate's currency, and what 1 of it comes to for a kWh or a kW."""
    found = UNIT.fullmatch(unit or "")
    if not found:
        return None, Decimal(0)
    return found[1], Decimal(1) / (100 if found[2] else 1) / (1000 if found[3] == "MWh" else 1)


class Matched:
    """The readings, matched to their contracts, with all that is wrong whatever the prices."""

    def __init__(self, book: Book, readings: Readings, refused: Sequence[Problem]) -> None:
        self.readings, self.agreements = readings, book.agreements
        places = {agreement.id: n for n, agreement in enumerate(book.agreements)}
        self.contracts = np.array([places.get(n, -1) for n in readings.ids.values])[
            readings.ids.codes
        ]
        months = coded(readings.months.values)
        self.months = Coded(months.values, months.codes[readings.months.codes])
        kinds = [HOURS.index(h) if h in HOURS else 0 for h in readings.hours.values]
        self.hours = np.array(kinds)[readings.hours.codes]
        units, self.decimals = scaled(readings.kwh.values, KWH_DECIMALS)
        self.kwh = units[readings.kwh.codes]
        self.metered = np.array([v is not None for v in readings.kwh.values])[readings.kwh.codes]
        self.faults = dict(readings.faults)
        causes = {p.id: f"its contract is refused: register {p}" for p in refused}
        for row in np.flatnonzero(self.contracts < 0).tolist():
            name = readings.ids.values[readings.ids.codes[row]]
            self.faults.setdefault(row, causes.get(name, "no contract in the register has its id."))
        self._find_repeats_and_excess(book)

    def _find_repeats_and_excess(self, book: Book) -> None:
        rows = np.flatnonzero(self.contracts >= 0)
        keys = (
            self.contracts[rows].astype(np.int64) * len(self.months.values)
            + self.months.codes[rows]
        )
        _, groups = np.unique(keys, return_inverse=True)
        counts = np.stack(
            [np.bincount(groups, self.hours[rows] == kind) for kind in range(len(HOURS))]
        )
        # A reading for all hours covers the other kinds too.
        repeated = (counts.max(axis=0, initial=0) > 1) | (
            (counts[0] > 0) & (counts.sum(axis=0) > 1)
        )
        for row in rows[repeated[groups]].tolist():
            self.faults.setdefault(row, "its contract and month are repeated. Keep one reading.")
        shares, most = book.market.snapshot.ranges.most_output, []
        for agreement, terms in zip(book.agreements, book.terms, strict=True):
            found = terms.found if isinstance(terms, Terms) else None
            technology = found.technology if found else agreement.choice.technology
            most.append(
                (agreement.kw or (found.most_kw if found else math.inf)) * shares.get(technology, 1)
            )
        hours = np.array(
            [24 * month_end(month).day if month else 1 for month in self.months.values]
        )
        possible = np.array(most)[self.contracts[rows]] * hours[self.months.codes[rows]]
        made = np.bincount(groups, self.kwh[rows].astype(float))[groups] / 10**self.decimals
        for n in np.flatnonzero(made > possible * (1 + 1e-12)).tolist():
            cause = f"{made[n]:,.10g} kWh is more than its plant can make, {possible[n]:,.0f} kWh."
            self.faults.setdefault(int(rows[n]), cause)

    @property
    def sound(self) -> Array:
        rows = np.ones(len(self.contracts), bool)
        rows[list(self.faults)] = False
        return np.flatnonzero(rows)


@dataclass(frozen=True)
class Due:
    """For each reading: its price's place in the book, or -1; and its amount in hundredths."""

    book: Book
    places: Array
    cents: Array
    faults: dict[int, str]
    # Where a row's rate is not its price's, and where not all its energy is paid for.
    rates: dict[int, Decimal]
    capped: dict[int, Decimal]

    def price(self, row: int) -> Price:
        return self.book.prices[int(self.places[row])]


def due(book: Book, matched: Matched, rows: Array, months_back: int = 0) -> Due:
    """For those rows. With `months_back`, at the rates of that many months before."""
    months = [month and add_months(month, -months_back) for month in matched.months.values]
    sets = book.priced(matched.contracts[rows], Coded(months, matched.months.codes[rows]))
    kinds = np.array([*(HOURS.index(p.hours) if p.hours else -1 for p in book.prices), -1])[sets]
    # A rate for all hours serves a reading of any.
    fits = (kinds == matched.hours[rows, np.newaxis]) | (kinds == 0)
    places, faults = np.full(len(matched.contracts), -1), {}
    places[rows] = np.where(fits.any(axis=1), sets[np.arange(len(rows)), fits.argmax(axis=1)], -1)
    for n in np.flatnonzero(places[rows] < 0).tolist():
        faults[int(rows[n])] = _why_unpriced(
            [book.prices[place] for place in sets[n] if place >= 0]
        )
    paid_for = [money_of(price.unit)[1] for price in book.prices]
    rates = (p.rate(share) for p, (_, share) in zip(book.prices, book.priced_for, strict=True))
    units, decimals = scaled(
        [*(r and r * by for r, by in zip(rates, paid_for, strict=True)), None], 12
    )
    kwh, divisor = matched.kwh, 10 ** (decimals + matched.decimals)
    if int(kwh.max(initial=0)) * int(abs(units).max()) * 200 + divisor >= 2**63:
        kwh, units = kwh.astype(object), units.astype(object)
    product = kwh * units[places]
    cents = np.sign(product) * ((abs(product) * 200 + divisor) // (2 * divisor))
    found = Due(book, places, cents.astype(np.int64), faults, {}, {})
    special = [
        bool(terms and terms.clause.energy_cap)
        or any(part[3] for part in price.parts)
        or CAPACITY in str(price.unit)
        for price, (terms, _) in zip(book.prices, book.priced_for, strict=True)
    ]
    _one_by_one(found, matched, np.flatnonzero(np.array([*special, False])[places]))
    for row in np.flatnonzero(~matched.metered & (places >= 0)).tolist():
        if CAPACITY not in str(found.price(row).unit):
            faults[row] = "it has no kwh."
    places[list(faults)] = -1
    return found


def _why_unpriced(prices: list[Price]) -> str:
    if prices[0].status != IN_FORCE:
        return prices[0].error or f"its contract is {prices[0].status} in that month."
    return f"its contract pays by hours. Give one of: {', '.join(str(p.hours) for p in prices)}."


def _one_by_one(found: Due, matched: Matched, rows: Array) -> None:
    """Capacity rates, availability and caps. Priority hours come first, and so fill a cap first."""
    used: dict[tuple[int, int], Decimal] = {}
    readings = matched.readings
    for row in sorted(rows.tolist(), key=lambda row: matched.hours[row]):
        price, (terms, usual) = found.price(row), found.book.priced_for[found.places[row]]
        agreement = matched.agreements[matched.contracts[row]]
        month = matched.months.values[matched.months.codes[row]]
        key, days = (
            (int(matched.contracts[row]), int(matched.months.codes[row])),
            month_end(month).day,
        )
        share = readings.availability.values[readings.availability.codes[row]]
        rate = found.rates[row] = price.rate(usual if share is None else share) or Decimal(0)
        quantity = readings.kwh.values[readings.kwh.codes[row]] or Decimal(0)
        cap, by_capacity = terms and terms.clause.energy_cap, CAPACITY in str(price.unit)
        if (cap or by_capacity) and not agreement.kw:
            found.faults[row] = "its clause needs the plant's size. Give kw in the register."
            continue
        kw = exact(agreement.kw or 0)
        # The first month counts from the commissioning day.
        running = days - (agreement.day_in(month) or month).day + 1
        if by_capacity:
            quantity = Decimal(0) if key in used else kw * running / days
        elif cap:
            left = cap.kwh_per_kw * kw * running / cap.days - used.get(key, 0)
            if quantity > left:
                quantity = found.capped[row] = left
        used[key] = used.get(key, 0) + quantity
        found.cents[row] = int(rounded(quantity * rate * money_of(price.unit)[1] * 100, 0))
