"""What a plant is offered, and which of several offers holds on a day."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from feedin.records import Row

# An offer's standing: from a regulator's decision, published in this workspace, or only computed.
ANNOUNCED = "announced"
PUBLISHED = "published"
ESTIMATE = "estimate"

# Among offers that start on the same day, the one of highest rank holds.
SHIPPED_RANK = 0
PUBLISHED_RANK = 1
USER_RANK = 2

# Each regime has its own word for a plant's one ordinary rate. They count as one scheme, so that
# a later regime's replaces an earlier one's.
PLAIN = "plain"
_PLAIN_OPTIONS = ("fixed", "flat", "standard", "new-solar")
VARIABLE = "variable"

_BAND = re.compile(r"(?P<over>\d+(?:\.\d+)?)(?:-(?P<up_to>\d+(?:\.\d+)?)|\+)")


def scheme_of(option: str) -> str:
    """Return PLAIN for any regime's ordinary option, and any other option as it is."""
    return PLAIN if option in _PLAIN_OPTIONS else option


def sizes_of(band: str) -> tuple[float, float]:
    """Return the lower and upper size, in kW, of a band such as "20-100" or "500+".

    A band excludes its lower size and includes its upper. One that names no sizes holds all.
    """
    match = _BAND.fullmatch(band)
    if not match:
        return 0, math.inf
    return float(match["over"]), float(match["up_to"] or math.inf)


@dataclass(frozen=True)
class Quote:
    """An offer's rate for some hours of the day and some contract years."""

    hours: str
    first_year: int
    # None for an opening rate, which holds until the contract's clause moves it.
    last_year: int | None
    # The amount of each component, in `unit`.
    parts: Mapping[str, Decimal]
    unit: str
    # How well an announced rate is sourced, from A (the official text) to C.
    grade: str = ""

    @property
    def rate(self) -> Decimal:
        """The whole rate: the sum of its components, in `unit`."""
        return sum(self.parts.values(), Decimal(0))


@dataclass(frozen=True, eq=False)
class Offer:
    """One technology, option and band of one decision, publication or estimate."""

    decision: str
    standing: str
    technology: str
    option: str
    # It covers plants over the first size and up to the second, in kW.
    over_kw: float
    up_to_kw: float
    # None if the day is not known. Such an offer is never in force.
    start: date | None
    # None if it holds until it is replaced.
    end: date | None
    quotes: tuple[Quote, ...]
    source: str
    # What is not certain about it. Several offers of one decision may share a doubt.
    doubts: tuple[str, ...] = ()
    method: str = ""
    clause: str = ""
    # False for an adder, whose rate is only a part of the price.
    is_whole_price: bool = True
    rank: int = SHIPPED_RANK
    # The index levels that it was set on, by series.
    base: Mapping[str, float] = field(default_factory=dict)
    # Other numbers that its clause uses.
    terms: Mapping[str, float] = field(default_factory=dict)
    # Further columns of its rows in the warehouse. Which it has depends on its standing.
    extra_columns: Row = field(default_factory=dict)

    @property
    def note(self) -> str:
        """Its doubts as one paragraph, for a cell of a table or a line of the terminal."""
        return " ".join(self.doubts)

    @property
    def scheme(self) -> str:
        """The option, under a name that is the same in every regime. See `scheme_of`."""
        return scheme_of(self.option)

    @property
    def currency(self) -> str:
        """The currency of its rates, such as LKR for rates in LKR/kWh."""
        return self.quotes[0].unit.partition("/")[0]

    @property
    def band(self) -> str:
        """Its sizes as text: "20-100", "500+" or "all"."""
        if self.up_to_kw < math.inf:
            return f"{self.over_kw:.10g}-{self.up_to_kw:.10g}"
        return f"{self.over_kw:.10g}+" if self.over_kw else "all"

    @property
    def typical_kw(self) -> float:
        """A size that it covers, by which to find the matching band of an estimate."""
        return self.up_to_kw if self.up_to_kw < math.inf else self.over_kw + 1

    def covers(self, kw: float | None) -> bool:
        """Whether a plant of this size is in its band. None stands for any size."""
        return kw is None or self.over_kw < kw <= self.up_to_kw

    def overlaps(self, over_kw: float, up_to_kw: float) -> bool:
        """Whether it covers any size of that band."""
        return self.over_kw < up_to_kw and over_kw < self.up_to_kw

    def holds_on(self, day: date) -> bool:
        """Whether the day is between its start and its end, both included."""
        return self.start is not None and self.start <= day <= (self.end or date.max)

    def quote(self, hours: str, year: int) -> Quote | None:
        """Return its rate for these hours in this contract year, if it has one."""
        for quote in self.quotes:
            if quote.hours == hours and quote.first_year <= year <= (quote.last_year or year):
                return quote
        return None


def in_force(offers: Iterable[Offer], technology: str, kw: float | None, day: date) -> list[Offer]:
    """Return the offers that hold for such a plant on that day. Resolve their overlaps first."""
    return [
        offer
        for offer in offers
        if offer.technology == technology and offer.covers(kw) and offer.holds_on(day)
    ]


def resolve_overlaps(offers: Iterable[Offer]) -> list[Offer]:
    """Return the offers cut so that only one holds for each technology, scheme, size and day.

    An offer ends on the day before a later one starts, for the sizes that the later one covers.
    So one offer may become several, with different sizes and ends. One with no start is left out.
    """

    def market(offer: Offer) -> tuple[str, str, str]:
        return offer.technology, offer.scheme, offer.currency

    def listing_order(offer: Offer) -> tuple[object, ...]:
        return offer.technology, offer.start, offer.scheme != PLAIN, offer.scheme, offer.over_kw

    with_start = sorted((offer for offer in offers if offer.start), key=market)
    pieces: list[Offer] = []
    for _, group in groupby(with_start, market):
        rivals = sorted(group, key=lambda offer: (offer.start, offer.rank))
        for position, offer in enumerate(rivals):
            pieces += _cut_by(offer, later=rivals[position + 1 :])
    return sorted(pieces, key=listing_order)


class _SizeSlice(NamedTuple):
    """Sizes, in kW, for all of which an offer ends on the same day."""

    over_kw: float
    up_to_kw: float
    end: date | None


def _cut_by(offer: Offer, later: Sequence[Offer]) -> Iterator[Offer]:
    """Yield what the later offers leave of an offer: a piece for each run of sizes."""
    edges = {offer.over_kw, offer.up_to_kw}
    for rival in later:
        edges |= {
            size
            for size in (rival.over_kw, rival.up_to_kw)
            if offer.over_kw < size < offer.up_to_kw
        }

    slices = []
    for over_kw, up_to_kw in pairwise(sorted(edges)):
        ends = [offer.end] if offer.end else []
        for rival in later:
            if rival.start and rival.over_kw <= over_kw and up_to_kw <= rival.up_to_kw:
                ends.append(rival.start - timedelta(days=1))
        slices.append(_SizeSlice(over_kw, up_to_kw, min(ends, default=None)))

    for end, group in groupby(slices, key=lambda size_slice: size_slice.end):
        run = list(group)
        never_holds = end and offer.start and end < offer.start
        if not never_holds:
            yield replace(offer, over_kw=run[0].over_kw, up_to_kw=run[-1].up_to_kw, end=end)
