"""The rows of the tables about offers."""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from feedin import provenance
from feedin.decisions import standing
from feedin.decisions.offers import PLAIN, Offer, Quote, in_force, sizes_of
from feedin.errors import FeedinError
from feedin.estimates.rates import schedules
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL
from feedin.model.solving import solve_for
from feedin.periods import parse_period
from feedin.records import Row
from feedin.store.ledger import Ledger
from feedin.store.publications import base_columns


def _place(offer: Offer, quote: Quote) -> Row:
    return {
        "decision": offer.decision,
        "standing": offer.standing,
        "technology": offer.technology,
        "option": offer.option,
        "scheme": offer.scheme,
        "band": offer.band,
        "size_from_kw": offer.low,
        "size_to_kw": offer.high if offer.high < math.inf else None,
        **{name: getattr(quote, name) for name in ("hours", "first_year", "last_year", "unit")},
        "rate": quote.rate,
        "source": offer.source,
    }


def decision_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    for offer in standing.announced_offers(snapshot):
        for quote in offer.quotes:
            row = _place(offer, quote) | offer.facts | base_columns(offer.base)
            row |= {"effective_from": offer.start, "grade": quote.grade, "doubts": offer.note}
            row |= {"effective_to": offer.end if offer.facts["end_known"] else None}
            row |= {"clause": offer.clause or "fixed"}
            for name, amount in quote.parts.items() if len(quote.parts) > 1 else ():
                yield row | {"component": name, "rate": amount}
            yield row | {"component": TOTAL}


def offer_rows(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Row]:
    blank = provenance.Provenance(snapshot.as_of).columns() | {
        "period": None,
        "method": None,
        "revision": None,
    }
    for offer in standing.offers_of(snapshot, ledger):
        days = {"offered_from": offer.start, "offered_to": offer.end}
        for quote in offer.quotes:
            row = blank | _place(offer, quote) | days | offer.facts
            # A publication keeps its band's name, unless a later offer has taken part of it.
            cut = sizes_of(str(row["band"])) != (offer.low, offer.high)
            yield row | {"warnings": offer.note} | ({"band": offer.band} if cut else {})


@cached_per_snapshot
def _estimates(snapshot: InputSnapshot, technology: str, day: date) -> list[Offer]:
    return standing.estimates(snapshot, technology, day)[0]


def _beside(
    snapshot: InputSnapshot, offer: Offer, quote: Quote, day: date
) -> tuple[Offer | None, Row]:
    ours = standing.nearest(_estimates(snapshot, offer.technology, day), offer, offer.typical_kw)
    found = ours and ours.quote(quote.hours, quote.first_year)
    if not ours or not found or found.unit != quote.unit:
        blank = dict.fromkeys(("estimate", "gap", "estimated_by"))
        return None, blank | snapshot.provenance().columns()
    # An adder is set beside the same part of ours.
    rate = found.rate if offer.whole else sum(found.parts.get(name, 0) for name in quote.parts)
    gap = float(rate / quote.rate - 1) if quote.rate else None
    caveats = {name: ours.facts[name] for name in provenance.COLUMNS}
    return ours, {"estimate": rate, "gap": gap, "estimated_by": ours.decision} | caveats


def gap_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    """Each announced rate beside our estimate for the day on which it began."""
    for offer in standing.announced_offers(snapshot):
        day = offer.start or date.fromisoformat(f"{offer.facts['announced']}-01")
        for quote in offer.quotes:
            ours, row = _beside(snapshot, offer, quote, day)
            capital: Row = dict.fromkeys(("capital_of", "our_capital", "implied_capital"))
            if ours and ours.method == offer.method:
                capital |= _implied(snapshot, ours, quote)
            yield _place(offer, quote) | {"day": day, "announced": quote.rate} | row | capital


def _implied(snapshot: InputSnapshot, ours: Offer, quote: Quote) -> Row:
    """The capital cost at which our method, on its other inputs, gives the announced part."""
    implied, period = (
        installed().tariffs[ours.method].implied,
        parse_period(ours.facts["period"]),
    )
    for name in (name for name in quote.parts if name in implied):
        capital, line, used = implied[name]
        for schedule in schedules(snapshot, ours.method, period):
            if (schedule.technology, schedule.band) == (ours.technology, ours.facts["band"]):
                case = schedule.parts[0].case()
                given = case.given()
                with suppress(FeedinError):
                    found = _solved(
                        snapshot,
                        case.method.name,
                        tuple(given.items()),
                        capital,
                        line,
                        float(quote.parts[name]),
                    )
                    assumed = case.sheet[used] if used else given[capital]
                    return {"capital_of": capital, "our_capital": assumed, "implied_capital": found}
    return {}


@cached_per_snapshot
def _solved(
    snapshot: InputSnapshot,
    method: str,
    given: tuple[tuple[str, object], ...],
    name: str,
    line: str,
    to: float,
) -> float:
    return solve_for(installed().method(method), dict(given), name, line, to)


def current_offer_rows(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Row]:
    """What the lead technology is offered today, with our estimate beside it."""
    technology = installed().headline.technology
    if not snapshot.uses(installed().lead.method.name):
        return
    for offer in in_force(standing.offers_of(snapshot, ledger), technology, None, snapshot.as_of):
        if offer.scheme in (PLAIN, "variable"):
            quote = offer.quotes[0]
            yield _place(offer, quote) | _beside(snapshot, offer, quote, snapshot.as_of)[1]
