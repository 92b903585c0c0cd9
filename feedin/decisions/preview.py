"""Sets proposed rates beside those in force, and lists the inputs that have changed."""

from collections.abc import Sequence
from datetime import date
from typing import Protocol

from feedin.decisions import archive, standing
from feedin.decisions.differences import Difference, changed_inputs, differences
from feedin.decisions.offers import PLAIN, VARIABLE, Offer, Quote, in_force, scheme_of, sizes_of
from feedin.errors import FeedinError
from feedin.estimates.rates import cadence_of, previous_period, rates_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate
from feedin.periods import Period, first_day, parse_period
from feedin.records import Row
from feedin.store.ledger import Ledger

COLUMNS = (
    "kind",
    # Of a proposed rate.
    "method",
    "technology",
    "band",
    "option",
    "hours",
    "first_year",
    "last_year",
    "offered_as",
    "rate",
    "unit",
    # Of the offer that it would replace. `but` lists any other rates inside the same band.
    "in_force",
    "decision",
    "change",
    "but",
    # Of a changed input.
    "driver",
    "name",
    "before",
    "after",
)


class Proposal(Protocol):
    """Rates that would take effect on a day, with the ledger of what is already published."""

    @property
    def snapshot(self) -> InputSnapshot:
        """The series and parameters that the rates were computed from."""

    @property
    def ledger(self) -> Ledger:
        """What the workspace has already recorded and published."""

    @property
    def period(self) -> Period:
        """The quarter or year that the rates are for."""

    @property
    def day(self) -> date:
        """The day on which the rates would take effect."""

    @property
    def rates(self) -> Sequence[Rate]:
        """The rates that would be published."""


def rate_rows(proposal: Proposal) -> list[Row]:
    """Return a row of COLUMNS for each proposed total, with the offer that it would replace."""
    offers = standing.official_offers(proposal.snapshot, proposal.ledger)
    rows = []
    for rate in proposal.rates:
        if not rate.is_total_in_force:
            continue
        schedule = rate.schedule
        option = installed().offered_as(schedule.method, schedule.band, schedule.option)
        over_kw, up_to_kw = sizes_of(schedule.band)
        rivals = [
            offer
            for offer in in_force(offers, schedule.technology, None, proposal.day)
            if offer.overlaps(over_kw, up_to_kw)
        ]
        key = rate.key
        row: Row = {name: key.get(name) for name in COLUMNS}
        row |= {"kind": "rate", "rate": rate.payable, "offered_as": option}
        rows.append(row | _replaced_offer_columns(rate, option, rivals))
    return rows


def _replaced_offer_columns(rate: Rate, option: str, rivals: list[Offer]) -> Row:
    """Compare the rate with the rival of its scheme for the smallest plants, if there is one."""
    # A variable rate that has no forerunner is compared with the plain one.
    schemes = [VARIABLE, PLAIN] if option == VARIABLE else [scheme_of(option)]
    for scheme in schemes:
        quotes = _quotes_for(rate, [offer for offer in rivals if offer.scheme == scheme])
        for offer, quote in quotes.items():
            if not offer.is_whole_price:
                # An adder cannot be compared with a whole price, but is replaced all the same.
                return {"decision": offer.decision}
            if quote.unit == rate.parts[0].unit:
                exceptions = [
                    f"{other_quote.rate} over {other.over_kw:g} kW"
                    for other, other_quote in quotes.items()
                    if other_quote.rate != quote.rate
                ]
                return {
                    "in_force": quote.rate,
                    "change": rate.payable - quote.rate,
                    "decision": offer.decision,
                    "but": ", ".join(exceptions) or None,
                }
    return {}


def _quotes_for(rate: Rate, offers: list[Offer]) -> dict[Offer, Quote]:
    """Return each offer's quote for the rate's hours and first year, smallest plants first."""
    quotes = {}
    for offer in sorted(offers, key=lambda offer: offer.over_kw):
        if quote := offer.quote(rate.parts[0].hours, rate.first_year):
            quotes[offer] = quote
    return quotes


def differences_from_earlier(proposal: Proposal) -> tuple[str, list[Difference]]:
    """Return the name of the rates that came before a proposal, and its differences from them.

    Both are empty if there are no earlier rates that can be compared.
    """
    try:
        name, earlier_rates = _earlier_rates(proposal)
        rate_differences = differences(earlier_rates, proposal.rates)
    except FeedinError:
        return "", []
    return (name, rate_differences) if rate_differences else ("", [])


def _earlier_rates(proposal: Proposal) -> tuple[str, list[Rate]]:
    """Take the newest publication of the same cadence that began no later; or else an estimate."""
    workspace = proposal.ledger.workspace
    for entry in reversed(proposal.ledger.publications_in_force):
        period = parse_period(entry.period)
        start = entry.effective_from or first_day(period)
        if cadence_of(period) == cadence_of(proposal.period) and start <= proposal.day:
            return entry.name, archive.open_sealed(workspace, entry).rates

    # Rates that begin inside a period follow those of the period's first day.
    period = proposal.period
    if proposal.day == first_day(period):
        period = previous_period(period)
    snapshot = load_snapshot(workspace, proposal.snapshot.as_of)
    return f"the estimate for {period}", rates_of(snapshot, period)


def input_rows(proposal: Proposal) -> tuple[str, list[Row]]:
    """Return the name of the earlier rates, and a row of COLUMNS for each input changed since."""
    name, rate_differences = differences_from_earlier(proposal)
    blank = dict.fromkeys(COLUMNS) | {"kind": "input"}
    return name, [blank | row for row in changed_inputs(rate_differences)]
