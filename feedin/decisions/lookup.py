"""The offer for one plant on one day. It loads no series unless it must estimate."""

from collections.abc import Callable, Sequence
from datetime import date

from feedin.decisions.offers import PLAIN, Offer, in_force, resolved, scheme_of
from feedin.errors import unknown
from feedin.records import Row

COLUMNS = (
    *("decision", "standing", "technology", "option", "hours", "first_year", "last_year"),
    *("rate", "unit", "source", "band", "grade", "offered_from", "offered_to", "note"),
)
GRADES = {"A": "the official text", "B": "second-hand, two reports", "C": "second-hand, one report"}

Estimates = Callable[[], tuple[list[Offer], list[str]]]


def look_up(
    known: Sequence[Offer],
    technology: str,
    kw: float | None,
    day: date,
    option: str | None,
    estimates: Estimates,
) -> tuple[list[Offer], list[str]]:
    """The offers, or else the estimates; and what to say of them."""

    def chosen(offers: list[Offer]) -> list[Offer]:
        return [o for o in offers if o.covers(kw) and (not option or o.scheme == scheme_of(option))]

    offers = in_force(resolved(known), technology, kw, day)
    if found := chosen(offers):
        return found, list(dict.fromkeys(note for offer in found for note in _notes(offer)))
    ours, causes = estimates()
    options = dict.fromkeys(offer.option for offer in (*known, *ours))
    if option and option not in options and scheme_of(option) != PLAIN:
        raise unknown("option", option, options)
    size = f" of {kw:,.10g} kW" if kw else ""
    notes = [
        f"No known decision covers {option or ''} {technology}{size} on {day}.".replace("  ", " ")
    ]
    alike = (
        o for o in known if o.technology == technology and o.scheme == scheme_of(option or "flat")
    )
    notes += _nearby(list(alike), kw, day)
    if found := chosen(ours):
        notes += dict.fromkeys(f"Note: {offer.note}" for offer in found if offer.note)
        return found, [*notes, "These rates are feedin's estimates. They are not offers."]
    return [], [*notes, " ".join(["There is no estimate either.", *causes])]


def _notes(offer: Offer) -> list[str]:
    grade = max(quote.grade for quote in offer.quotes)
    graded = f" (grade {grade}: {GRADES[grade]})" if grade else ""
    until = f" to {offer.end}" if offer.end else ""
    said = f"{offer.decision}, {offer.standing}, from {offer.start}{until}{graded}"
    return [f"{said}. Source: {offer.source}", *[f"Note: {offer.note}"] * bool(offer.note)]


def _nearby(offers: list[Offer], kw: float | None, day: date) -> list[str]:
    """The last decision before the day, which a user may know to have held longer."""

    def began(offer: Offer) -> str:
        return str(offer.start or offer.facts["announced"])

    earlier = [offer for offer in offers if began(offer) <= str(day)]
    fitting = [offer for offer in earlier if offer.covers(kw)]
    if not fitting:
        return [f"No decision for that option covers {kw:,.10g} kW."] if earlier else []
    last = max(fitting, key=began)
    known = last.start and last.facts.get("end_known", True)
    when = f"held to {last.end}" if known else "is not known to have held on that day"
    return [f"The last before it, {last.decision}, {when}. {last.note}".strip()]


def rows_of(offers: Sequence[Offer]) -> list[Row]:
    return [
        {name: getattr(quote, name, getattr(offer, name, None)) for name in COLUMNS}
        | {"offered_from": offer.start, "offered_to": offer.end}
        for offer in offers
        for quote in offer.quotes
    ]
