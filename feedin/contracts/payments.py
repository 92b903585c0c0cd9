"""Turns meter readings into amounts. Money is counted in whole cents, and so is exact.

Most readings are simply energy times rate, and millions of those are worked out at once, in
arrays. The few with a capacity rate, availability or an energy cap are then done one by one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feedin.columns import Integers
from feedin.contracts.agreement import Agreement
from feedin.contracts.matched_readings import ALL_HOURS, MatchedReadings
from feedin.contracts.money import (
    CENTS_PER_UNIT,
    to_cents,
    to_decimal,
    to_scaled_integers,
    unit_factor,
)
from feedin.contracts.priced_register import NO_PRICE, PricedRegister
from feedin.contracts.pricing import IN_FORCE, Price
from feedin.contracts.readings import HOURS
from feedin.periods import add_months, month_end

_NO_HOURS = -1
_MOST_RATE_DECIMALS = 12


@dataclass(frozen=True)
class AmountsDue:
    """What is due for each reading. The arrays have an item a reading; the rest are by row."""

    priced_register: PricedRegister
    # NO_PRICE for a reading that is not paid. Its `cents` then mean nothing.
    price_numbers: Integers
    # In hundredths of the currency.
    cents: Integers
    # Why a sound reading is not paid.
    faults: dict[int, str]
    # The rate of a reading that was worked out alone, at its own availability.
    own_rates: dict[int, Decimal] = field(default_factory=dict)
    # The energy that is paid for, where a cap leaves some unpaid.
    capped_kwh: dict[int, Decimal] = field(default_factory=dict)

    @property
    def is_priced(self) -> NDArray[np.bool_]:
        """For each reading, whether it has an amount."""
        return np.not_equal(self.price_numbers, NO_PRICE)

    def price(self, row: int) -> Price:
        """Return the price at which a reading is paid. It must have one."""
        return self.priced_register.prices[int(self.price_numbers[row])]


def amounts_due(
    priced_register: PricedRegister, matched: MatchedReadings, rows: Integers, months_back: int = 0
) -> AmountsDue:
    """Return what is due for those rows. With `months_back`, use the rates of an earlier month."""
    price_numbers, faults = _price_readings(priced_register, matched, rows, months_back)
    cents = _energy_times_rate(priced_register, matched, price_numbers)
    due = AmountsDue(priced_register, price_numbers, cents, faults)

    is_special = [_needs_working_alone(price) for price in priced_register.prices]
    special_rows = np.flatnonzero(by_price_number(is_special, price_numbers, no_price=False))
    _work_out_alone(due, matched, special_rows)

    lacks_kwh = matched.readings.kwh.map(lambda kwh: kwh is None).to_array()
    for row in np.flatnonzero(lacks_kwh & due.is_priced).tolist():
        if not due.price(row).pays_for_capacity:
            due.faults[row] = "it has no kwh."
    due.price_numbers[list(due.faults)] = NO_PRICE
    return due


def by_price_number(values: Sequence[Any], price_numbers: Integers, no_price: Any) -> NDArray[Any]:
    """Look up price numbers in a list with a value for each price. NO_PRICE gives `no_price`."""
    return np.array([*values, no_price])[price_numbers]


def _price_readings(
    priced_register: PricedRegister, matched: MatchedReadings, rows: Integers, months_back: int
) -> tuple[Integers, dict[int, str]]:
    """Return every reading's price number, and why any of `rows` has no price."""
    months = matched.months.map(lambda month: add_months(month, -months_back) if month else None)
    candidates = priced_register.price_numbers(matched.contracts[rows], months.of_rows(rows))

    hours_of_price = [
        HOURS.index(p.hours) if p.hours else _NO_HOURS for p in priced_register.prices
    ]
    candidate_hours = by_price_number(hours_of_price, candidates, no_price=_NO_HOURS)
    # A rate for all hours serves a reading of any.
    fits = (candidate_hours == matched.hours[rows, np.newaxis]) | (candidate_hours == ALL_HOURS)
    first_that_fits = candidates[np.arange(len(rows)), fits.argmax(axis=1)]
    has_price = fits.any(axis=1)

    price_numbers = np.full(len(matched.contracts), NO_PRICE)
    price_numbers[rows] = np.where(has_price, first_that_fits, NO_PRICE)
    faults = {}
    for n in np.flatnonzero(~has_price).tolist():
        month_prices = [
            priced_register.prices[number] for number in candidates[n] if number != NO_PRICE
        ]
        faults[int(rows[n])] = _why_no_price_fits(month_prices)
    return price_numbers, faults


def _why_no_price_fits(month_prices: Sequence[Price]) -> str:
    first = month_prices[0]
    if first.status != IN_FORCE:
        return first.error or f"its contract is {first.status} in that month."
    hours = ", ".join(str(price.hours) for price in month_prices)
    return f"its contract pays by hours. Give one of: {hours}."


def _energy_times_rate(
    priced_register: PricedRegister, matched: MatchedReadings, price_numbers: Integers
) -> Integers:
    """Return each reading's kWh times its rate, in cents, rounded half away from zero."""
    rates_per_kwh = [
        (price.rate(price.usual_availability) or 0) * unit_factor(price.unit)
        for price in priced_register.prices
    ]
    # The extra last item is the rate of NO_PRICE.
    rate_units, rate_decimals = to_scaled_integers([*rates_per_kwh, None], _MOST_RATE_DECIMALS)
    kwh_units = matched.kwh_units

    # The amount in cents is product * 100 / scale. To round it in whole numbers, add half of the
    # divisor before dividing, with both doubled so that the half is whole.
    scale = 10 ** (rate_decimals + matched.kwh_decimals)
    twice_cents = 2 * CENTS_PER_UNIT
    largest_product = int(kwh_units.max(initial=0)) * int(abs(rate_units).max())
    if largest_product * twice_cents + scale > np.iinfo(np.int64).max:
        kwh_units = kwh_units.astype(object)
        rate_units = rate_units.astype(object)
    product = kwh_units * rate_units[price_numbers]
    cents = np.sign(product) * ((abs(product) * twice_cents + scale) // (2 * scale))
    return np.asarray(cents, np.int64)


def _needs_working_alone(price: Price) -> bool:
    """Return whether an amount at this price is more than the reading's energy times the rate."""
    has_cap = price.clause is not None and price.clause.energy_cap is not None
    return has_cap or price.pays_for_capacity or any(part.by_availability for part in price.parts)


def _work_out_alone(due: AmountsDue, matched: MatchedReadings, rows: Integers) -> None:
    """Replace, in `due`, the amounts of readings with a capacity rate, availability or a cap."""
    readings = matched.readings
    # The kWh, or the kW of a capacity rate, that each contract has been paid for in each month.
    paid_for: dict[tuple[int, date], Decimal] = {}
    # Priority hours come before other hours, and so fill a cap first.
    for row in sorted(rows.tolist(), key=lambda row: matched.hours[row]):
        contract = int(matched.contracts[row])
        agreement = due.priced_register.agreements[contract]
        month = matched.months.at(row)
        price = due.price(row)
        cap = price.clause.energy_cap if price.clause else None

        availability = readings.availability.at(row)
        if availability is None:
            availability = price.usual_availability
        rate = price.rate(availability) or Decimal(0)
        due.own_rates[row] = rate
        if (cap or price.pays_for_capacity) and not agreement.kw:
            due.faults[row] = "its clause needs the plant's size. Give kw in the register."
            continue

        kw = to_decimal(agreement.kw or 0)
        days_running = _days_running(agreement, month)
        already_paid_for = paid_for.get((contract, month), Decimal(0))
        quantity = readings.kwh.at(row) or Decimal(0)
        if price.pays_for_capacity:
            # Capacity is paid once a month, however many readings the month has.
            is_first = (contract, month) not in paid_for
            quantity = kw * days_running / month_end(month).day if is_first else Decimal(0)
        elif cap:
            kwh_left = cap.kwh_per_kw * kw * days_running / cap.days - already_paid_for
            if quantity > kwh_left:
                quantity = kwh_left
                due.capped_kwh[row] = kwh_left
        paid_for[contract, month] = already_paid_for + quantity
        due.cents[row] = to_cents(quantity * rate * unit_factor(price.unit))


def _days_running(agreement: Agreement, month: date) -> int:
    """Return the month's days; or, in a plant's first month, those from its commissioning day."""
    first_day = agreement.rate_day(month) or month
    return month_end(month).day - first_day.day + 1
