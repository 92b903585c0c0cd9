"""The offer that an agreement was signed under, in one form whatever its origin."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from feedin.decisions.offers import ANNOUNCED, ESTIMATE, PUBLISHED, Offer, sizes_of
from feedin.decisions.sealed import SealedPublication
from feedin.errors import FeedinError
from feedin.inputs.provenance_source import ProvenanceSource
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Part, Schedule
from feedin.model.operations import half_up


class NoOfferError(FeedinError):
    """Nothing is known to have been on offer. A row that states its own rates needs no offer."""


@dataclass(frozen=True)
class ListedPart:
    """One part of a rate, as an offer or a clause lists it. A clause lists no amount."""

    name: str
    first_year: int
    # None where the offer leaves the contract's length to the clause.
    last_year: int | None
    hours: str
    unit: str
    # The amount that a decision announced.
    announced: Decimal | None = None
    # The method's calculation of it. That runs only if it is needed, as it may lack its data.
    computed: Part | None = None

    @property
    def has_amount(self) -> bool:
        """Whether an offer gives its amount. Asking this computes nothing."""
        return self.announced is not None or self.computed is not None

    def offered_amount(self) -> Decimal | None:
        """Return the amount on offer, in `unit`. A computed one is rounded to two decimals."""
        if self.computed:
            return Decimal(f"{half_up(self.computed.output.number):.2f}")
        return self.announced


class OfferTerm(NamedTuple):
    """A figure of an offer that a clause can name, such as round_trip_efficiency."""

    value: float
    # Whether it is feedin's assumption, and not the regulator's figure.
    assumed: bool


@dataclass(frozen=True, eq=False)
class MatchedOffer:
    """The offer that fits an agreement: an announced one, or a published or estimated schedule."""

    # The name of the decision, publication or estimate.
    decision: str
    standing: str
    source: str
    method: str
    technology: str
    # As a decision would name it.
    option: str
    # The top of its size band.
    most_kw: float
    parts: tuple[ListedPart, ...]
    provenance_source: ProvenanceSource
    # The index levels that it was set on, by series.
    base_levels: Mapping[str, float]
    terms: Mapping[str, OfferTerm]
    # The clause that a decision names, if any.
    clause: str = ""
    # What is doubtful about a decision's figures, if anything.
    doubts: str = ""

    def part_named(self, name: str) -> ListedPart:
        """Return the first part of that name. An offer's only part answers to any name."""
        for part in self.parts:
            if part.name == name or len(self.parts) == 1:
                return part
        raise NoOfferError(f"{self.decision} has no {name} for {self.technology}.")


def option_of(schedule: Schedule) -> str:
    """Return a schedule's option as a decision would name it."""
    return installed().offered_as(schedule.method, schedule.band, schedule.option)


def from_announcement(offer: Offer, snapshot: InputSnapshot) -> MatchedOffer:
    """Return the offer of an announced decision, whose amounts are as the regulator gave them."""
    parts = [
        ListedPart(
            name=name,
            first_year=quote.first_year,
            last_year=quote.last_year,
            hours=quote.hours,
            unit=quote.unit,
            announced=amount,
        )
        for quote in offer.quotes
        for name, amount in quote.parts.items()
    ]
    return MatchedOffer(
        decision=offer.decision,
        standing=ANNOUNCED,
        source=offer.source,
        method=offer.method,
        technology=offer.technology,
        option=offer.option,
        most_kw=offer.up_to_kw,
        parts=tuple(parts),
        provenance_source=snapshot,
        base_levels=offer.base,
        terms={name: OfferTerm(value, assumed=False) for name, value in offer.terms.items()},
        clause=offer.clause,
        doubts=offer.note,
    )


def from_schedule(schedule: Schedule, computed_on: ProvenanceSource) -> MatchedOffer:
    """Return a method's own rates as an offer whose standing is estimate."""
    parts = [
        ListedPart(
            name=part.component,
            first_year=part.first_year,
            last_year=part.last_year,
            hours=part.hours,
            unit=part.unit,
            computed=part,
        )
        for part in schedule.parts
    ]
    _, most_kw = sizes_of(schedule.band)
    return MatchedOffer(
        decision=f"{schedule.method} {schedule.period}",
        standing=ESTIMATE,
        source="feedin's estimate, not an offer",
        method=schedule.method,
        technology=schedule.technology,
        option=option_of(schedule),
        most_kw=most_kw,
        parts=tuple(parts),
        provenance_source=computed_on,
        base_levels={},
        terms={
            name: OfferTerm(parameter.value, assumed=parameter.status == "assumed")
            for name, parameter in schedule.parameters.items()
            if isinstance(parameter.value, float)
        },
    )


def from_publication(
    schedule: Schedule, sealed: SealedPublication, name: str, source: str
) -> MatchedOffer:
    """Return the offer that one schedule of the publication of that name made."""
    return replace(
        from_schedule(schedule, sealed),
        decision=name,
        standing=PUBLISHED,
        source=source,
        base_levels=sealed.publication.base,
    )
