"""Answers `feedin rate`: the offer for one plant on one day.

It loads no series unless it must estimate, so it works with no workspace.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

from feedin.decisions.offers import PLAIN, Offer, in_force, resolve_overlaps, scheme_of
from feedin.errors import unknown_name
from feedin.records import Row

COLUMNS = (
    "decision",
    "standing",
    "technology",
    "option",
    "hours",
    "first_year",
    "last_year",
    "rate",
    "unit",
    "source",
    "band",
    "grade",
    "offered_from",
    "offered_to",
    "note",
)
GRADES = {"A": "the official text", "B": "second-hand, two reports", "C": "second-hand, one report"}

# Returns the estimated offers, and the reason for each method that has none.
Estimator = Callable[[], tuple[list[Offer], list[str]]]


def look_up(
    known: Sequence[Offer],
    technology: str,
    kw: float | None,
    day: date,
    option: str | None,
    estimates: Estimator,
) -> tuple[list[Offer], list[str]]:
    """Return the offers in force for a plant, or else the estimates, and notes to show with them.

    Args:
        known: Every announced and published offer.
        technology: The plant's technology, such as "rooftop_solar".
        kw: The plant's size, or None for every band.
        day: The day of signing.
        option: The option wanted, or None for all.
        estimates: Called only if no known offer covers the plant.
    """
    offers = _matching(in_force(resolve_overlaps(known), technology, kw, day), kw, option)
    if offers:
        return offers, list(
            dict.fromkeys(note for offer in offers for note in _source_notes(offer))
        )

    estimated, failures = estimates()
    options = dict.fromkeys(offer.option for offer in (*known, *estimated))
    if option and option not in options and scheme_of(option) != PLAIN:
        raise unknown_name("option", option, options)

    plant = f"{option} {technology}" if option else technology
    if kw:
        plant += f" of {kw:,.10g} kW"
    scheme = scheme_of(option) if option else PLAIN
    of_scheme = [o for o in known if o.technology == technology and o.scheme == scheme]
    notes = [f"No known decision covers {plant} on {day}."]
    notes += _last_decision_notes(of_scheme, kw, day)

    estimated = _matching(estimated, kw, option)
    if estimated:
        notes += dict.fromkeys(f"Note: {offer.note}" for offer in estimated if offer.note)
        notes.append("These rates are feedin's estimates. They are not offers.")
    else:
        notes.append(" ".join(["There is no estimate either.", *failures]))
    return estimated, notes


def _matching(offers: Iterable[Offer], kw: float | None, option: str | None) -> list[Offer]:
    return [
        offer
        for offer in offers
        if offer.covers(kw) and (not option or offer.scheme == scheme_of(option))
    ]


def _source_notes(offer: Offer) -> list[str]:
    origin = f"{offer.decision}, {offer.standing}, from {offer.start}"
    if offer.end:
        origin += f" to {offer.end}"
    worst_grade = max(quote.grade for quote in offer.quotes)
    if worst_grade:
        origin += f" (grade {worst_grade}: {GRADES[worst_grade]})"
    notes = [f"{origin}. Source: {offer.source}"]
    if offer.note:
        notes.append(f"Note: {offer.note}")
    return notes


def _last_decision_notes(offers: list[Offer], kw: float | None, day: date) -> list[str]:
    """Name the last decision before the day, which a user may know to have held longer."""

    def start_text(offer: Offer) -> str:
        # As text, a day and a month of announcement ("2023-06") can be compared.
        return str(offer.start or offer.extra_columns["announced"])

    earlier = [offer for offer in offers if start_text(offer) <= str(day)]
    if not earlier:
        return []
    covering = [offer for offer in earlier if offer.covers(kw)]
    if not covering:
        return [f"No decision for that option covers {kw:,.10g} kW."]
    last = max(covering, key=start_text)
    if last.start and last.extra_columns.get("end_known", True):
        ending = f"held to {last.end}"
    else:
        ending = "is not known to have held on that day"
    return [f"The last before it, {last.decision}, {ending}. {last.note}".strip()]


def quote_rows(offers: Sequence[Offer]) -> list[Row]:
    """Return a row of COLUMNS for each rate of each offer."""
    return [
        {
            "decision": offer.decision,
            "standing": offer.standing,
            "technology": offer.technology,
            "option": offer.option,
            "hours": quote.hours,
            "first_year": quote.first_year,
            "last_year": quote.last_year,
            "rate": quote.rate,
            "unit": quote.unit,
            "source": offer.source,
            "band": offer.band,
            "grade": quote.grade,
            "offered_from": offer.start,
            "offered_to": offer.end,
            "note": offer.note,
        }
        for offer in offers
        for quote in offer.quotes
    ]
