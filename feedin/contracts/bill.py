"""What a year of metered energy costs at one period's rates, for the review of a change."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from feedin.columns import encode
from feedin.contracts.agreement import RowProblem
from feedin.contracts.market import Market
from feedin.contracts.matched_readings import MatchedReadings, match_readings
from feedin.contracts.money import currency_of, unit_factor
from feedin.contracts.priced_register import NO_PRICE, PricedRegister
from feedin.contracts.pricing import Price
from feedin.contracts.readings import Readings
from feedin.contracts.register import Register
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import Period, last_day
from feedin.store.ledger import Ledger, PublicationEntry

_MONTHS_A_YEAR = 12


class YearlyBills(NamedTuple):
    """A register's yearly cost under each of several sets of inputs."""

    # One for each snapshot, in `currency`.
    bills: list[Decimal]
    currency: str
    notes: list[str]
    # The readings that could not be used.
    problems: list[RowProblem]


class _MeteredEnergy(NamedTuple):
    """One contract's energy in one kind of hours."""

    contract: int
    hours: str
    kwh: Decimal
    # In how many months the contract has a reading, of any hours.
    month_count: int


def yearly_bills(
    snapshots: Sequence[InputSnapshot],
    ledger: Ledger,
    period: Period,
    register: Register,
    readings: Readings,
) -> YearlyBills:
    """Return the yearly bill on each snapshot, at the rates of the period's last month.

    Only energy that every snapshot can price is counted, so that the bills compare. The period
    counts as unpublished, since its rates are what is being tried.
    """
    unpublished = _without_publications_of(ledger, period)
    priced_registers = [
        PricedRegister(Market(snapshot, unpublished), register.agreements) for snapshot in snapshots
    ]
    matched = match_readings(priced_registers[0], readings, register.problems)
    metered_months = sorted(set(matched.months.take(matched.sound_rows)))[-_MONTHS_A_YEAR:]
    if not metered_months:
        raise FeedinError("No reading belongs to a contract of the register. Check their ids.")
    energies = _energy_since(matched, metered_months[0])
    rate_month = last_day(period).replace(day=1)
    prices_by_register = [
        _energy_prices(priced_register, energies, rate_month)
        for priced_register in priced_registers
    ]

    bills = [Decimal(0) for _ in priced_registers]
    currencies = set()
    left_out = set()
    moved = set()
    for energy, prices_or_none in zip(energies, zip(*prices_by_register, strict=True), strict=True):
        prices = [price for price in prices_or_none if price is not None]
        if len(prices) < len(priced_registers):
            left_out.add(energy.contract)
            continue
        for position, price in enumerate(prices):
            currencies.add(currency_of(price.unit))
            amount = energy.kwh * (price.rate() or 0) * unit_factor(price.unit)
            bills[position] += amount * _MONTHS_A_YEAR / energy.month_count
        if len({price.rate() for price in prices}) > 1:
            moved.add(energy.contract)
    if len(currencies) > 1:
        raise FeedinError("The register has several currencies, so it has no one bill. Split it.")

    contract_count = len({energy.contract for energy in energies})
    notes = [
        f"The bill scales each contract's readings of {metered_months[0]:%Y-%m} to "
        f"{metered_months[-1]:%Y-%m} to a year, at its rate of {rate_month:%Y-%m}. "
        f"{len(moved):,} of {contract_count:,} contracts move: a signed or announced rate does not."
    ]
    if left_out:
        notes.append(
            f"It leaves out {len(left_out):,} contract(s) with no rate for energy in that month."
        )
    return YearlyBills(
        bills=[round(bill, 2) for bill in bills],
        currency=str(currencies.pop()) if currencies else "",
        notes=notes,
        problems=[matched.problem(row, cause) for row, cause in matched.faults.items()],
    )


def _without_publications_of(ledger: Ledger, period: Period) -> Ledger:
    entries = [
        entry
        for entry in ledger.entries
        if not (isinstance(entry, PublicationEntry) and entry.period == str(period))
    ]
    return Ledger(ledger.chain, entries)


def _energy_since(matched: MatchedReadings, first_month: date) -> list[_MeteredEnergy]:
    kwh: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    months_of_contract: dict[int, set[date]] = defaultdict(set)
    for row in matched.sound_rows.tolist():
        month = matched.months.at(row)
        if month >= first_month:
            contract = int(matched.contracts[row])
            months_of_contract[contract].add(month)
            kwh[contract, matched.readings.hours.at(row)] += matched.readings.kwh.at(row) or 0
    return [
        _MeteredEnergy(contract, hours, total, len(months_of_contract[contract]))
        for (contract, hours), total in kwh.items()
    ]


def _energy_prices(
    priced_register: PricedRegister, energies: Sequence[_MeteredEnergy], month: date
) -> list[Price | None]:
    """Return the month's price for each of `energies`, or None where energy has no rate."""
    contracts = np.array([energy.contract for energy in energies])
    price_numbers = priced_register.price_numbers(contracts, encode([month] * len(energies)))
    prices: list[Price | None] = []
    for energy, numbers in zip(energies, price_numbers.tolist(), strict=True):
        candidates = [priced_register.prices[number] for number in numbers if number != NO_PRICE]
        price = next((p for p in candidates if p.hours in (energy.hours, "all")), None)
        prices.append(price if price and str(price.unit).endswith("Wh") else None)
    return prices
