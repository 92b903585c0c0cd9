"""What a plant is offered, and which of several offers holds on a day."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, pairwise

from feedin.records import Row

ANNOUNCED, PUBLISHED, ESTIMATE = "announced", "published", "estimate"
# Each regime has its own word for a plant's one ordinary rate, and a later one replaces an earlier.
PLAIN, _PLAIN_OPTIONS = "plain", ("fixed", "flat", "standard", "new-solar")


def scheme_of(option: str) -> str:
    return PLAIN if option in _PLAIN_OPTIONS else option


def sizes_of(band: str) -> tuple[float, float]:
    """A band excludes its lower size and includes its upper. One with no sizes holds all."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?)|\+)", band)
    return (float(found[1]), float(found[2] or "inf")) if found else (0, math.inf)


def band_of(low: float, high: float) -> str:
    return f"{low:.10g}-{high:.10g}" if high < math.inf else f"{low:.10g}+" if low else "all"


@dataclass(frozen=True)
class Quote:
    """The rate of some hours and contract years. An opening rate has no last year."""

    hours: str
    first_year: int
    last_year: int | None
    parts: Mapping[str, Decimal]
    unit: str
    grade: str = ""

    @property
    def rate(self) -> Decimal:
        return sum(self.parts.values(), Decimal(0))


@dataclass(frozen=True, eq=False)
class Offer:
    """One technology, option and band of one decision, publication or estimate."""

    decision: str
    standing: str
    technology: str
    option: str
    low: float
    high: float
    # No start: it is not known, so it is never in force. No end: until it is replaced.
    start: date | None
    end: date | None
    quotes: tuple[Quote, ...]
    source: str
    note: str = ""
    method: str = ""
    clause: str = ""
    # False where its rate is only a part of the price.
    whole: bool = True
    # Among offers that start on one day, the highest holds.
    rank: int = 0
    # The index levels that it was set on, and its other terms.
    base: Mapping[str, float] = field(default_factory=dict)
    terms: Mapping[str, float] = field(default_factory=dict)
    # The columns that it has in the tariff tables.
    facts: Row = field(default_factory=dict)

    @property
    def scheme(self) -> str:
        return scheme_of(self.option)

    @property
    def currency(self) -> str:
        return self.quotes[0].unit.partition("/")[0]

    @property
    def band(self) -> str:
        return band_of(self.low, self.high)

    @property
    def typical_kw(self) -> float:
        return self.high if self.high < math.inf else self.low + 1

    def covers(self, kw: float | None) -> bool:
        return kw is None or self.low < kw <= self.high

    def holds_on(self, day: date) -> bool:
        return self.start is not None and self.start <= day <= (self.end or date.max)

    def quote(self, hours: str, year: int) -> Quote | None:
        found = (q for q in self.quotes if q.first_year <= year <= (q.last_year or year))
        return next((quote for quote in found if quote.hours == hours), None)


def resolved(offers: Iterable[Offer]) -> list[Offer]:
    """One offer for each technology, scheme, size and day. The later start ends the earlier."""

    def rivalry(offer: Offer) -> tuple[str, str, str]:
        return offer.technology, offer.scheme, offer.currency

    dated = sorted((offer for offer in offers if offer.start), key=rivalry)
    found = [piece for _, rivals in groupby(dated, rivalry) for piece in _pieces(list(rivals))]
    return sorted(found, key=lambda o: (o.technology, o.start, o.scheme != PLAIN, o.scheme, o.low))


def _pieces(rivals: list[Offer]) -> Iterator[Offer]:
    rivals.sort(key=lambda offer: (offer.start, offer.rank))
    for position, offer in enumerate(rivals):
        later = rivals[position + 1 :]
        cuts = {size for o in later for size in (o.low, o.high) if offer.low < size < offer.high}
        spans = []
        for low, high in pairwise(sorted({offer.low, offer.high, *cuts})):
            starts = (o.start for o in later if o.start and o.low <= low and high <= o.high)
            ends = [start - timedelta(days=1) for start in starts]
            spans.append((low, high, min(filter(None, [offer.end, *ends]), default=None)))
        for end, alike in groupby(spans, key=lambda span: span[2]):
            joined = list(alike)
            if end is None or (offer.start and end >= offer.start):
                yield replace(offer, low=joined[0][0], high=joined[-1][1], end=end)


def in_force(offers: Iterable[Offer], technology: str, kw: float | None, day: date) -> list[Offer]:
    return [o for o in offers if o.technology == technology and o.covers(kw) and o.holds_on(day)]
