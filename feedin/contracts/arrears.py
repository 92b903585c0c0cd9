"""What was paid, and why it differs from what is due now."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from feedin.contracts.book import Book
from feedin.contracts.market import Market
from feedin.contracts.payments import Array, Due, Matched, due
from feedin.contracts.pricing import Price
from feedin.errors import FeedinError
from feedin.methods.loading import load_snapshot, snapshot_of
from feedin.periods import add_months
from feedin.store.ledger import Decision, Delivery, Ledger, Published, Retraction
from feedin.store.vintages import stored_readings

UNEXPLAINED = "matches no earlier rate"
# How many earlier states of the record are tried for what was paid.
STATES_TRIED = 12
# Then the rates of these months back. A step can be missed for years.
MONTHS_BACK = (*range(1, 7), *range(12, 12 * 30, 12))


def market_on(ledger: Ledger, day: date) -> Market:
    """The data and settings known on that day, and the publications made by then."""
    first = min((delivery.known_on for delivery in ledger.live()), default=day)
    if day < first:
        raise FeedinError(
            f"No data was known on {day}: the first file is of {first}. "
            "Give what was paid in the readings' paid column."
        )
    entries = [
        entry
        for entry in ledger.entries
        if not isinstance(entry, Published | Retraction) or entry.recorded_at.date() <= day
    ]
    return Market(load_snapshot(ledger.workspace, day), Ledger(ledger.chain, entries))


def cause(now: Price, then: Price) -> str:
    if then.working.late and then.working.late != now.working.late:
        return f"late index: {then.working.late[0].partition('. Ingest')[0]}"
    old, new = (
        then.working.decisions - now.working.decisions,
        now.working.decisions - then.working.decisions,
    )
    if any("-r" in name and name[:4].isdecimal() for name in old | new):
        kind = (
            "revised publication"
            if any(name[:4].isdecimal() for name in old)
            else "new publication"
        )
        return f"{kind}: " + " to ".join(", ".join(sorted(n)) or "an estimate" for n in (old, new))
    before, after = (
        {
            (m.series, month): level
            for m in price.working.means
            for month, level in zip(m.months, m.levels, strict=True)
        }
        for price in (then, now)
    )
    if revised := sorted(key for key in before.keys() & after.keys() if before[key] != after[key]):
        more = f" and {len(revised) - 1} more" if revised[1:] else ""
        return f"revised index: {revised[0][0]} {revised[0][1]:%Y-%m}{more}"
    if added := sorted({series for series, _ in after.keys() - before.keys()}):
        return f"late index: {', '.join(added)}"
    return "changed decision, clause or parameters"


def causes_between(now: Due, then: Due, rows: Array) -> dict[int, str]:
    pairs = list(zip(now.places[rows].tolist(), then.places[rows].tolist(), strict=True))
    found = {
        pair: cause(now.book.prices[pair[0]], then.book.prices[pair[1]]) for pair in set(pairs)
    }
    return {row: found[pair] for row, pair in zip(rows.tolist(), pairs, strict=True)}


def explained(now: Due, matched: Matched, paid: Array, rows: Array) -> dict[int, str]:
    """Looks for the earlier state of the record in which each row's `paid` was right."""
    if not len(rows):
        return {}
    found = dict.fromkeys(rows.tolist(), UNEXPLAINED)
    found |= dict.fromkeys(rows[paid[rows] == 0].tolist(), "not paid yet")
    rows = rows[paid[rows] != 0]
    moving = np.array([bool(p.working.decisions or p.working.means) for p in now.book.prices], bool)
    fixed, rows = rows[~moving[now.places[rows]]], rows[moving[now.places[rows]]]
    for market in _earlier_markets(now, rows) if len(rows) else ():
        then = due(Book(market, matched.agreements), matched, rows)
        right = (then.places[rows] >= 0) & (then.cents[rows] == paid[rows])
        found |= causes_between(now, then, rows[right])
        if not len(rows := rows[~right]):
            break
    rows = np.sort(np.concatenate([rows, fixed]))
    for back in MONTHS_BACK:
        if not len(rows):
            break
        then = due(now.book, matched, rows, back)
        right = (then.places[rows] >= 0) & (then.cents[rows] == paid[rows])
        for row in rows[right].tolist():
            month = add_months(matched.months.values[matched.months.codes[row]], -back)
            kind = "late index" if now.price(row).working.means else "missed step"
            found[row] = f"{kind}: paid at the rate of {month:%Y-%m}"
        rows = rows[~right & (then.places[rows] >= 0)]
    return found


def _earlier_markets(now: Due, rows: Array) -> Iterator[Market]:
    """As each stood before one of the newest entries that could have moved these rows."""
    snapshot, ledger = now.book.market.snapshot, now.book.market.ledger
    means = (
        m
        for place in np.unique(now.places[rows]).tolist()
        for m in now.book.prices[place].working.means
    )
    names = {name for mean in means for name in (mean.series, mean.wanted)}
    series = {base for name in names for base in snapshot.catalogue.sources_of(name)}
    changes = [
        entry.number
        for entry in ledger.entries
        if isinstance(entry, Published | Retraction | Decision)
        or (isinstance(entry, Delivery) and entry.series in series)
    ]
    for number in reversed(changes[-STATES_TRIED:]):
        before = Ledger(ledger.chain, ledger.entries[: number - 1])
        try:
            readings = stored_readings(ledger, before.live())
            yield Market(
                snapshot_of(snapshot.files, snapshot.as_of, before.live(), readings), before
            )
        except FeedinError:
            continue
