"""Each reading's row: what is due, what was paid, and anything that is wrong with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from feedin.columns import Coded, Columns, Scaled, coded
from feedin.contracts import arrears
from feedin.contracts.agreement import Problem
from feedin.contracts.book import Book
from feedin.contracts.payments import Array, Due, Matched, due, money_of
from feedin.contracts.pricing_trace import rounded
from feedin.contracts.readings import Readings
from feedin.contracts.terms import Terms
from feedin.records import Row

_STATUSES = ("not paid", "provisional", "settled", "due")


@dataclass(frozen=True)
class Statement:
    rows: Columns
    # The distinct prices' facts, for their caveats.
    facts: list[Row]
    problems: list[Problem]


def statement(
    book: Book, readings: Readings, refused: Sequence[Problem], paid_as_of: date | None
) -> Statement:
    matched = Matched(book, readings, refused)
    now = due(book, matched, matched.sound)
    faults, priced = matched.faults | now.faults, now.places >= 0
    paid, known, causes = _paid(now, matched, paid_as_of)
    facts = [book.facts(place) for place in range(len(book.prices))]
    late = [price.working.late[0] if price.working.late else None for price in book.prices]

    def by_price(
        values: Sequence[Any], otherwise: Any = None, but: Mapping[int, Any] = {}
    ) -> Coded:
        codes, own = np.where(priced, now.places, len(values)), coded(list(but.values()))
        codes[list(but)] = own.codes + len(values) + 1
        return Coded([*values, otherwise, *own.values], codes)

    def fact(name: str) -> Coded:
        return by_price([row[name] for row in facts])

    technologies = [
        terms.found.technology
        if isinstance(terms, Terms) and terms.found
        else a.choice.technology or None
        for a, terms in zip(book.agreements, book.terms, strict=True)
    ]
    kinds = coded([*technologies, None])
    capped = {row: f"capped at {rounded(kwh, 2):,} kWh" for row, kwh in now.capped.items()}
    columns: dict[str, Coded | Scaled] = {
        "id": readings.ids,
        "month": Coded([m and f"{m:%Y-%m}" for m in matched.months.values], matched.months.codes),
        "hours": readings.hours,
        "kwh": readings.kwh,
        "rate": by_price([row["rate"] for row in facts], but=now.rates),
        "amount": Scaled(now.cents, priced),
        "paid": Scaled(paid, known),
        "arrears": Scaled(now.cents - paid, priced & known),
        "currency": by_price([money_of(row["unit"])[0] for row in facts]),
        "unit": fact("unit"),
        "status": _statuses(now, late, known & (paid == now.cents)),
        "provisional": by_price(
            [bool(cause or row["provisional"]) for cause, row in zip(late, facts, strict=True)],
            False,
        ),
        "cause": by_price([None] * len(facts), but=causes),
        "note": by_price(late, but=capped | faults),
        "technology": Coded(kinds.values, kinds.codes[matched.contracts]),
        **{name: fact(name) for name in ("standing", "decision", "stand_ins", "sample", "assumed")},
        "provisional_months": fact("provisional"),
    }
    problems = [
        Problem(readings.lines[row], readings.ids.values[readings.ids.codes[row]], faults[row])
        for row in sorted(faults)
    ]
    used = [facts[place] for place in np.unique(now.places[priced]).tolist()]
    return Statement(Columns(len(priced), columns), used, problems)


def _statuses(now: Due, late: Sequence[str | None], paid_in_full: Array) -> Coded:
    """The first of `_STATUSES` that holds."""
    provisional = np.array([*map(bool, late), False])[now.places]
    return Coded(_STATUSES, np.select([now.places < 0, provisional, paid_in_full], [0, 1, 2], 3))


def _paid(now: Due, matched: Matched, as_of: date | None) -> tuple[Array, Array, dict[int, str]]:
    """In hundredths; where it is known; and the cause of each arrear. The `paid` column wins."""
    count, priced, causes = len(now.places), now.places >= 0, {}
    paid, known = np.zeros(count, np.int64), np.zeros(count, bool)
    if column := matched.readings.paid:
        paid = np.array([int(rounded(v * 100, 0)) if v else 0 for v in column.values])[column.codes]
        known = np.array([value is not None for value in column.values])[column.codes]
    stated = np.flatnonzero(priced & known & (paid != now.cents))
    if as_of:
        market, rows = arrears.market_on(now.book.market.ledger, as_of), np.flatnonzero(priced)
        then = due(Book(market, matched.agreements), matched, rows)
        filled = (then.places >= 0) & ~known
        paid, known = np.where(filled, then.cents, paid), known | filled
        alike = known & (then.places >= 0) & (paid == then.cents)
        causes = arrears.causes_between(now, then, np.flatnonzero(alike & (paid != now.cents)))
        causes |= {
            row: f"no rate on {as_of}: {why}" for row, why in then.faults.items() if not known[row]
        }
        stated = stated[~alike[stated]]
    return paid, known, causes | arrears.explained(now, matched, paid, stated)


def totals(rows: Columns, *names: str) -> list[Row]:
    """Of the readings that are paid, for each currency and each value of those columns."""
    columns = rows.columns
    sums = {name: column for name, column in columns.items() if isinstance(column, Scaled)}
    paid_for, keys = np.flatnonzero(sums["amount"].known), np.zeros(len(rows), np.int64)
    for name in (*names, "currency"):
        column = columns[name]
        assert isinstance(column, Coded)
        ranks = {value: n for n, value in enumerate(sorted(set(column.values), key=str))}
        keys = keys * len(ranks) + np.array([ranks[value] for value in column.values])[column.codes]
    _, firsts, groups = np.unique(keys[paid_for], return_index=True, return_inverse=True)
    found = Columns(len(rows), {n: columns[n] for n in (*names, "currency")}).take(paid_for[firsts])
    kwh = columns["kwh"]
    assert isinstance(kwh, Coded)
    energy = np.bincount(groups, np.array([float(v or 0) for v in kwh.values])[kwh.codes[paid_for]])
    for row, total, count in zip(found, energy.tolist(), np.bincount(groups).tolist(), strict=True):
        row |= {"readings": count, "kwh": round(total, 6)}
    for name, column in sums.items():
        added = np.zeros(len(found), np.int64)
        np.add.at(added, groups, np.where(column.known, column.units, 0)[paid_for])
        known = np.bincount(groups, column.known[paid_for]) > 0
        for row, value in zip(found, Scaled(added, known).take(slice(None)), strict=True):
            row[name] = value
    return found
