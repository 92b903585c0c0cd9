"""What a year of metered energy costs at one period's rates."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from feedin.columns import Coded
from feedin.contracts.agreement import Problem
from feedin.contracts.book import Book
from feedin.contracts.market import Market
from feedin.contracts.payments import Matched, money_of
from feedin.contracts.readings import Readings
from feedin.contracts.register import Register
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import Period, last_day
from feedin.store.ledger import Ledger, Published


def yearly_bills(
    bases: Sequence[InputSnapshot],
    ledger: Ledger,
    period: Period,
    register: Register,
    readings: Readings,
) -> tuple[list[Decimal], str, list[str], list[Problem]]:
    """A bill on each basis, of the readings that all can price; its currency; notes; bad rows.

    The period counts as unpublished, since its rates are what is being tried.
    """
    entries = [
        e for e in ledger.entries if not (isinstance(e, Published) and e.period == str(period))
    ]
    books = [Book(Market(b, Ledger(ledger.chain, entries)), register.agreements) for b in bases]
    matched, month = Matched(books[0], readings, register.problems), last_day(period).replace(day=1)
    known = sorted(
        {matched.months.values[code] for code in matched.months.codes[matched.sound].tolist()}
    )[-12:]
    if not known:
        raise FeedinError("No reading belongs to a contract of the register. Check their ids.")
    energy, months = Counter[tuple[int, str]](), dict[int, set[int]]()
    for row in matched.sound.tolist():
        if matched.months.values[matched.months.codes[row]] >= known[0]:
            months.setdefault(int(matched.contracts[row]), set()).add(
                int(matched.months.codes[row])
            )
            hours = readings.hours.values[readings.hours.codes[row]]
            energy[int(matched.contracts[row]), hours] += (
                readings.kwh.values[readings.kwh.codes[row]] or 0
            )
    contracts = np.array([contract for contract, _ in energy])
    places = [book.priced(contracts, Coded([month], 0 * contracts)).tolist() for book in books]
    bills, currencies, left_out = [Decimal(0)] * len(books), set(), set()
    moved: set[int] = set()
    for n, ((contract, hours), kwh) in enumerate(energy.items()):
        due = [
            next(
                (
                    p
                    for at in found[n]
                    if at >= 0 and (p := book.prices[at]).hours in (hours, "all")
                ),
                None,
            )
            for book, found in zip(books, places, strict=True)
        ]
        if not all(price and str(price.unit).endswith("Wh") for price in due):
            left_out.add(contract)
            continue
        for side, price in enumerate(filter(None, due)):
            currency, scale = money_of(price.unit)
            currencies.add(currency)
            bills[side] += kwh * (price.rate() or 0) * scale * 12 / len(months[contract])
        moved |= {contract} if len({price and price.rate() for price in due}) > 1 else set()
    if len(currencies) > 1:
        raise FeedinError("The register has several currencies, so it has no one bill. Split it.")
    notes = [
        f"The bill scales each contract's readings of {known[0]:%Y-%m} to {known[-1]:%Y-%m} to a "
        f"year, at its rate of {month:%Y-%m}. {len(moved):,} of {len(months):,} contracts move: "
        "a signed or announced rate does not."
    ]
    notes += [
        f"It leaves out {len(left_out):,} contract(s) with no rate for energy in that month."
    ] * bool(left_out)
    problems = [
        Problem(readings.lines[r], readings.ids.values[readings.ids.codes[r]], why)
        for r, why in matched.faults.items()
    ]
    return (
        [round(bill, 2) for bill in bills],
        str(next(iter(currencies), "")),
        notes,
        problems,
    )
