"""The rows of the warehouse's tables about offers, and of their gaps from feedin's estimates."""

import math
from collections.abc import Iterable, Iterator
from datetime import date

from feedin import provenance
from feedin.decisions import standing
from feedin.decisions.offers import PLAIN, VARIABLE, Offer, Quote, in_force, sizes_of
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


def decision_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    """Yield each announced rate as its file gives it: its parts, if several, and their total."""
    for offer in standing.announced_offers(snapshot):
        for quote in offer.quotes:
            row = {
                **_quote_columns(offer, quote),
                **offer.extra_columns,
                **base_columns(offer.base),
                "effective_from": offer.start,
                "grade": quote.grade,
                "doubts": offer.note,
                "effective_to": offer.end if offer.extra_columns["end_known"] else None,
                "clause": offer.clause or "fixed",
            }
            if len(quote.parts) > 1:
                for component, amount in quote.parts.items():
                    yield row | {"component": component, "rate": amount}
            yield row | {"component": TOTAL}


def offer_rows(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Row]:
    """Yield each announced or published rate, with the days and sizes for which it holds."""
    yield from rows_of_offers(standing.official_offers(snapshot, ledger), snapshot.as_of)


def rows_of_offers(offers: Iterable[Offer], as_of: date) -> Iterator[Row]:
    """Yield a row of the table `offers` for each rate of these offers, as known on `as_of`."""
    no_caveats = provenance.Provenance(as_of).columns()
    for offer in offers:
        for quote in offer.quotes:
            row = {
                **no_caveats,
                # Only a published offer fills these three.
                "period": None,
                "method": None,
                "revision": None,
                **_quote_columns(offer, quote),
                "offered_from": offer.start,
                "offered_to": offer.end,
                **offer.extra_columns,
                "warnings": offer.note,
            }
            # A publication keeps its band's name, unless a later offer has taken part of it.
            if sizes_of(str(row["band"])) != (offer.over_kw, offer.up_to_kw):
                row["band"] = offer.band
            yield row


def gap_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    """Yield each announced rate beside feedin's estimate for the day on which it began."""
    for offer in standing.announced_offers(snapshot):
        day = offer.start or date.fromisoformat(f"{offer.extra_columns['announced']}-01")
        for quote in offer.quotes:
            estimate = _comparable_estimate(snapshot, offer, quote, day)
            row = {
                **_quote_columns(offer, quote),
                "day": day,
                "announced": quote.rate,
                **_gap_columns(snapshot, offer, quote, estimate),
                "capital_of": None,
                "our_capital": None,
                "implied_capital": None,
            }
            if estimate and estimate.method == offer.method:
                row |= _implied_capital_columns(snapshot, estimate, quote)
            yield row


def current_offer_rows(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Row]:
    """Yield today's opening rates for the headline technology, each beside feedin's estimate."""
    technology = installed().headline.technology
    if not snapshot.uses(installed().headline_tariff.method.name):
        return
    offers = standing.official_offers(snapshot, ledger)
    for offer in in_force(offers, technology, None, snapshot.as_of):
        if offer.scheme in (PLAIN, VARIABLE):
            quote = offer.quotes[0]
            estimate = _comparable_estimate(snapshot, offer, quote, snapshot.as_of)
            yield _quote_columns(offer, quote) | _gap_columns(snapshot, offer, quote, estimate)


def _quote_columns(offer: Offer, quote: Quote) -> Row:
    """Return the columns that all of these tables share."""
    return {
        "decision": offer.decision,
        "standing": offer.standing,
        "technology": offer.technology,
        "option": offer.option,
        "scheme": offer.scheme,
        "band": offer.band,
        "size_from_kw": offer.over_kw,
        "size_to_kw": offer.up_to_kw if offer.up_to_kw < math.inf else None,
        "hours": quote.hours,
        "first_year": quote.first_year,
        "last_year": quote.last_year,
        "unit": quote.unit,
        "rate": quote.rate,
        "source": offer.source,
    }


@cached_per_snapshot
def _estimates_on(snapshot: InputSnapshot, technology: str, day: date) -> list[Offer]:
    estimates, _ = standing.estimated_offers(snapshot, technology, day)
    return estimates


def _comparable_estimate(
    snapshot: InputSnapshot, offer: Offer, quote: Quote, day: date
) -> Offer | None:
    """Return the estimate for the offer's size and scheme, if it has a rate like the quote."""
    candidates = [
        estimate
        for estimate in _estimates_on(snapshot, offer.technology, day)
        if estimate.covers(offer.typical_kw) and estimate.currency == offer.currency
    ]
    matches = [estimate for estimate in candidates if estimate.scheme == offer.scheme]
    if not matches and offer.scheme == PLAIN:
        matches = [estimate for estimate in candidates if estimate.scheme == VARIABLE]
    if not matches:
        return None
    estimated_quote = matches[0].quote(quote.hours, quote.first_year)
    return matches[0] if estimated_quote and estimated_quote.unit == quote.unit else None


def _gap_columns(
    snapshot: InputSnapshot, offer: Offer, quote: Quote, estimate: Offer | None
) -> Row:
    """Return the estimated rate, its gap as a fraction of the offered one, and its caveats."""
    estimated_quote = estimate.quote(quote.hours, quote.first_year) if estimate else None
    if estimate is None or estimated_quote is None:
        blank = {"estimate": None, "gap": None, "estimated_by": None}
        return blank | snapshot.provenance().columns()
    # An adder is compared with the same parts of the estimate.
    rate = (
        estimated_quote.rate
        if offer.is_whole_price
        else sum(estimated_quote.parts.get(name, 0) for name in quote.parts)
    )
    return {
        "estimate": rate,
        "gap": float(rate / quote.rate - 1) if quote.rate else None,
        "estimated_by": estimate.decision,
        **{name: estimate.extra_columns[name] for name in provenance.COLUMNS},
    }


def _implied_capital_columns(snapshot: InputSnapshot, estimate: Offer, quote: Quote) -> Row:
    """Return the capital cost at which the method, on its other inputs, gives the announced rate.

    The first part of the quote that can be solved for is used. If none can, the result is empty.
    """
    solvable_parts = installed().tariffs[estimate.method].implied_capital
    components = [name for name in quote.parts if name in solvable_parts]
    if not components:
        return {}
    period = parse_period(estimate.extra_columns["period"])
    matching_schedules = [
        schedule
        for schedule in schedules(snapshot, estimate.method, period)
        if schedule.technology == estimate.technology
        and schedule.band == estimate.extra_columns["band"]
    ]
    for component in components:
        solvable = solvable_parts[component]
        for schedule in matching_schedules:
            case = schedule.parts[0].case()
            inputs = case.input_values()
            try:
                implied_capital = _solve_capital(
                    snapshot,
                    method=case.method.name,
                    inputs=tuple(inputs.items()),
                    capital_input=solvable.capital_input,
                    rate_line=solvable.rate_line,
                    target=float(quote.parts[component]),
                )
                our_capital = (
                    case.sheet[solvable.capital_line]
                    if solvable.capital_line
                    else inputs[solvable.capital_input]
                )
            except FeedinError:
                continue
            return {
                "capital_of": solvable.capital_input,
                "our_capital": our_capital,
                "implied_capital": implied_capital,
            }
    return {}


@cached_per_snapshot
def _solve_capital(
    snapshot: InputSnapshot,
    *,
    method: str,
    inputs: tuple[tuple[str, object], ...],
    capital_input: str,
    rate_line: str,
    target: float,
) -> float:
    """Solve once for each set of inputs. The snapshot only holds the cache."""
    return solve_for(installed().method(method), dict(inputs), capital_input, rate_line, target)
