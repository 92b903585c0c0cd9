"""Why what was paid for a reading differs from what is due now.

The cause is found by trial: the reading is priced as it would have been earlier, until the amount
equals what was paid. Throughout, `now` is today's pricing and `then` an earlier one.
"""

from collections.abc import Collection, Iterator
from datetime import date

import numpy as np

from feedin.columns import Integers
from feedin.contracts.market import Market
from feedin.contracts.matched_readings import MatchedReadings
from feedin.contracts.payments import AmountsDue, amounts_due
from feedin.contracts.priced_register import PricedRegister
from feedin.contracts.pricing_trace import PricingTrace
from feedin.errors import FeedinError
from feedin.methods.loading import load_snapshot, snapshot_of
from feedin.periods import add_months
from feedin.store.ledger import Delivery, DeliveryDecision, Ledger, PublicationEntry, Retraction
from feedin.store.vintages import stored_readings

# How many earlier states of the ledger are tried for what was paid.
_STATES_TRIED = 12
# Then the rates of earlier months are tried: each of the last six, and the same month of each
# earlier year, since a step in the rate can be missed for years.
_MONTHS_BACK = (*range(1, 7), *range(12, 12 * 30, 12))


def market_on(ledger: Ledger, day: date) -> Market:
    """Return the market of a past day: its data and settings, and the publications made by then."""
    first_known = min((delivery.known_on for delivery in ledger.live()), default=day)
    if day < first_known:
        raise FeedinError(
            f"No data was known on {day}: the first file is of {first_known}. "
            "Give what was paid in the readings' paid column."
        )
    entries = [
        entry
        for entry in ledger.entries
        if not isinstance(entry, PublicationEntry | Retraction) or entry.recorded_at.date() <= day
    ]
    return Market(load_snapshot(ledger.workspace, day), Ledger(ledger.chain, entries))


def explain_payments(
    now: AmountsDue, matched: MatchedReadings, paid_cents: Integers, rows: Integers
) -> dict[int, str]:
    """Return the cause of the arrears of each of those rows, which were not paid what is due."""
    causes = dict.fromkeys(rows.tolist(), "matches no earlier rate")
    causes |= dict.fromkeys(rows[paid_cents[rows] == 0].tolist(), "not paid yet")
    rows = rows[paid_cents[rows] != 0]

    by_ledger = _explain_by_earlier_ledger(now, matched, paid_cents, rows)
    rows = rows[~np.isin(rows, list(by_ledger))]
    return causes | by_ledger | _explain_by_earlier_month(now, matched, paid_cents, rows)


def explain_changes(now: AmountsDue, then: AmountsDue, rows: Integers) -> dict[int, str]:
    """Return, for each of those rows, what changed its price between the two pricings."""
    ledger = now.priced_register.market.ledger
    publications = {entry.name for entry in ledger.entries if isinstance(entry, PublicationEntry)}
    pairs = list(
        zip(now.price_numbers[rows].tolist(), then.price_numbers[rows].tolist(), strict=True)
    )
    cause_of_pair = {}
    for new, old in set(pairs):
        new_trace = now.priced_register.prices[new].trace
        old_trace = then.priced_register.prices[old].trace
        cause_of_pair[new, old] = cause_of_change(new_trace, old_trace, publications)
    return {row: cause_of_pair[pair] for row, pair in zip(rows.tolist(), pairs, strict=True)}


def cause_of_change(now: PricingTrace, then: PricingTrace, publications: Collection[str]) -> str:
    """Return why one price differs from its earlier self. `publications` are the ledger's names."""
    if then.late_inputs and then.late_inputs != now.late_inputs:
        return f"late index: {then.late_inputs[0].cause.removesuffix('.')}"

    dropped = sorted(then.decisions - now.decisions)
    added = sorted(now.decisions - then.decisions)
    change = f"{', '.join(dropped) or 'an estimate'} to {', '.join(added) or 'an estimate'}"
    if any(name in publications for name in dropped):
        return f"revised publication: {change}"
    if any(name in publications for name in added):
        return f"new publication: {change}"

    old_levels = _levels_used(then)
    new_levels = _levels_used(now)
    in_both = old_levels.keys() & new_levels.keys()
    revised = sorted(key for key in in_both if old_levels[key] != new_levels[key])
    if revised:
        series, month = revised[0]
        more = f" and {len(revised) - 1} more" if len(revised) > 1 else ""
        return f"revised index: {series} {month:%Y-%m}{more}"
    arrived = sorted({series for series, _ in new_levels.keys() - old_levels.keys()})
    if arrived:
        return f"late index: {', '.join(arrived)}"
    return "changed decision, clause or parameters"


def _levels_used(trace: PricingTrace) -> dict[tuple[str, date], float]:
    """Return every index level that a rate rests on, by series and month."""
    return {
        (mean.series, month): level
        for mean in trace.means
        for month, level in zip(mean.months, mean.levels, strict=True)
    }


def _explain_by_earlier_ledger(
    now: AmountsDue, matched: MatchedReadings, paid_cents: Integers, rows: Integers
) -> dict[int, str]:
    """Find the rows whose payment was right before some file or publication arrived."""
    if len(rows) == 0:
        return {}
    # A rate that rests on no decision and no index was the same in every state.
    can_change = [bool(p.trace.decisions or p.trace.means) for p in now.priced_register.prices]
    rows = rows[np.array(can_change, bool)[now.price_numbers[rows]]]
    if len(rows) == 0:
        return {}
    causes: dict[int, str] = {}
    for market in _earlier_markets(now, rows):
        then = amounts_due(PricedRegister(market, now.priced_register.agreements), matched, rows)
        was_right = then.is_priced[rows] & (then.cents[rows] == paid_cents[rows])
        causes |= explain_changes(now, then, rows[was_right])
        rows = rows[~was_right]
        if len(rows) == 0:
            break
    return causes


def _explain_by_earlier_month(
    now: AmountsDue, matched: MatchedReadings, paid_cents: Integers, rows: Integers
) -> dict[int, str]:
    """Find the rows that were paid at the rate of an earlier month."""
    causes = {}
    for months_back in _MONTHS_BACK:
        if len(rows) == 0:
            break
        then = amounts_due(now.priced_register, matched, rows, months_back)
        had_rate = then.is_priced[rows]
        was_right = had_rate & (then.cents[rows] == paid_cents[rows])
        for row in rows[was_right].tolist():
            month = add_months(matched.months.at(row), -months_back)
            kind = "late index" if now.price(row).trace.means else "missed step"
            causes[row] = f"{kind}: paid at the rate of {month:%Y-%m}"
        rows = rows[had_rate & ~was_right]
    return causes


def _earlier_markets(now: AmountsDue, rows: Integers) -> Iterator[Market]:
    """Yield the market before each recent entry that could have moved these rows, newest first."""
    snapshot = now.priced_register.market.snapshot
    ledger = now.priced_register.market.ledger
    series = _series_used(now, rows)
    entry_numbers = [
        entry.number
        for entry in ledger.entries
        if isinstance(entry, PublicationEntry | Retraction | DeliveryDecision)
        or (isinstance(entry, Delivery) and entry.series in series)
    ]
    for number in reversed(entry_numbers[-_STATES_TRIED:]):
        # Entries are numbered from 1.
        earlier_ledger = Ledger(ledger.chain, ledger.entries[: number - 1])
        try:
            deliveries = earlier_ledger.live()
            observations = stored_readings(ledger, deliveries)
            earlier = snapshot_of(snapshot.files, snapshot.as_of, deliveries, observations)
            market = Market(earlier, earlier_ledger)
        except FeedinError:
            # Nothing can have been paid on a state that does not load.
            continue
        yield market


def _series_used(now: AmountsDue, rows: Integers) -> set[str]:
    """Return the stored series that those rows' rates read, or would read but for a stand-in."""
    names: set[str] = set()
    for number in np.unique(now.price_numbers[rows]).tolist():
        for mean in now.priced_register.prices[number].trace.means:
            names.update((mean.series, mean.requested_series))
    catalogue = now.priced_register.market.snapshot.catalogue
    return {series for name in names for series in catalogue.sources_of(name)}
