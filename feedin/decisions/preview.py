"""A draft's rates beside those in force, and the inputs that have changed."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Protocol

from feedin.decisions import archive, standing
from feedin.decisions.differences import Difference, changed_inputs, differences
from feedin.decisions.offers import Offer, in_force, scheme_of, sizes_of
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate
from feedin.periods import Period, first_day, parse_period
from feedin.records import Row
from feedin.store.ledger import Ledger

COLUMNS = (
    *("kind", "method", "technology", "band", "option", "hours", "first_year", "last_year"),
    "offered_as",
    *("rate", "unit", "in_force", "decision", "change", "but", "driver", "name", "before", "after"),
)


class Proposal(Protocol):
    """Rates that would take effect on a day, and the record before them."""

    @property
    def snapshot(self) -> InputSnapshot: ...
    @property
    def ledger(self) -> Ledger: ...
    @property
    def period(self) -> Period: ...
    @property
    def day(self) -> date: ...
    @property
    def rates(self) -> Sequence[Rate]: ...


def rate_rows(draft: Proposal) -> list[Row]:
    offers = standing.offers_of(draft.snapshot, draft.ledger)
    totals = (rate for rate in draft.rates if rate.is_total_in_force)
    return [_row(draft, rate, offers) for rate in totals]


def _row(draft: Proposal, rate: Rate, offers: list[Offer]) -> Row:
    schedule, key = rate.schedule, rate.key
    low, high = sizes_of(schedule.band)
    option = installed().offered_as(schedule.method, schedule.band, schedule.option)
    rivals = [
        offer
        for offer in in_force(offers, schedule.technology, None, draft.day)
        if offer.low < high and low < offer.high
    ]
    row = (
        {name: key.get(name) for name in COLUMNS}
        | {"kind": "rate", "rate": rate.payable}
        | {"offered_as": option}
    )
    # A variable rate that has no forerunner is set beside the plain one.
    for scheme in (scheme_of(option), *["plain"] * (option == "variable")):
        alike = sorted((o for o in rivals if o.scheme == scheme), key=lambda offer: offer.low)
        quotes = [(o, q) for o in alike if (q := o.quote(rate.parts[0].hours, rate.first_year))]
        for offer, quote in quotes:
            if not offer.whole:
                # An adder cannot be set beside a whole price, but is replaced all the same.
                return row | {"decision": offer.decision}
            if quote.unit == key["unit"]:
                others = (f"{q.rate} over {o.low:g} kW" for o, q in quotes if q.rate != quote.rate)
                found = {"in_force": quote.rate, "change": rate.payable - quote.rate}
                return row | found | {"decision": offer.decision, "but": ", ".join(others) or None}
    return row


def since_last(draft: Proposal) -> tuple[str, list[Difference]]:
    """Against the newest publication of its kind that began no later; or else the last estimate."""
    period, ledger = draft.period, draft.ledger
    earlier = [
        entry
        for entry in ledger.standing_publications
        if type(when := parse_period(entry.period)) is type(period)
        if (entry.effective_from or first_day(when)) <= draft.day
    ]
    before = period - 1 if isinstance(period, int) else period.shifted(-1)
    before = before if draft.day == first_day(period) else period
    with suppress(FeedinError):
        if earlier:
            name, rates = earlier[-1].name, archive.open_sealed(ledger.workspace, earlier[-1]).rates
        else:
            snapshot = load_snapshot(ledger.workspace, draft.snapshot.as_of)
            name, rates = f"the estimate for {before}", rates_of(snapshot, before)
        if found := differences(rates, draft.rates):
            return name, found
    return "", []


def input_rows(draft: Proposal) -> tuple[str, list[Row]]:
    name, found = since_last(draft)
    return name, [dict.fromkeys(COLUMNS) | {"kind": "input"} | row for row in changed_inputs(found)]
