"""Regulators' decisions, read from `data/decisions/`."""

import math
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import combinations
from pathlib import PurePosixPath
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from feedin.decisions.offers import ANNOUNCED, Offer, Quote
from feedin.errors import FeedinError, located
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

FOLDER = "data/decisions"
# Tariffs are reviewed yearly, so one whose end is unknown is taken to hold no longer.
PRESUMED_DAYS = 365
SHIPPED_RANK, PUBLISHED_RANK, OWN_RANK = 0, 1, 2

Grade = Literal["A", "B", "C"]
Amount = Annotated[Decimal, Field(ge=0, lt=10**9, decimal_places=2)]
Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")]


class _Rate(Record):
    hours: Literal["all", "priority", "other"] = "all"
    years: tuple[PositiveInt, PositiveInt] | None = None
    rate: Amount | None = None
    parts: dict[Name, Amount] = {}
    per: Literal["kWh", "kW/month"] = "kWh"
    grade: Grade | None = None


class _Offer(Record):
    technology: Name
    option: Name = "standard"
    over_kw: float = Field(0, ge=0)
    up_to_kw: PositiveFloat | None = None
    rates: list[_Rate] = Field(min_length=1)
    method: str = ""
    clause: str = ""
    whole: bool = True
    sources: list[str] = []
    doubts: str = ""


class _File(Record):
    title: str
    announced: str = Field("", pattern=r"^(\d{4}-\d\d)?$")
    start: date | None = Field(None, alias="from")
    until: date | None = None
    end_unknown: bool = False
    currency: str = Field(pattern="^[A-Z]{3}$")
    grade: Grade
    sources: list[str] = Field(min_length=1)
    doubts: str = ""
    base: dict[str, PositiveFloat] = {}
    terms: dict[str, PositiveFloat] = {}
    offers: list[_Offer] = Field(min_length=1)


def announced(files: Iterable[SettingsFile]) -> list[Offer]:
    offers = [offer for file in files for offer in _read(file)]
    _refuse_ties(offers)
    return offers


@lru_cache(maxsize=256)
def _read(file: SettingsFile) -> tuple[Offer, ...]:
    content = parse_record(_File, file.parse(), file.label)
    with located(file.label):
        if not content.start and not content.announced:
            raise FeedinError('Give `from`; or, if that is not known, announced = "YYYY-MM".')
        if content.start and content.until and content.until < content.start:
            raise FeedinError(f"It ends on {content.until}, before it starts. Check both days.")
        return tuple(_offer(file, content, offer) for offer in content.offers)


def _offer(file: SettingsFile, content: _File, offer: _Offer) -> Offer:
    high, end = offer.up_to_kw or math.inf, content.until
    if high <= offer.over_kw:
        raise FeedinError(f"{offer.technology}: up_to_kw must be above over_kw.")
    if content.end_unknown and content.start and not end:
        end = content.start + timedelta(days=PRESUMED_DAYS - 1)
    with located(f"{offer.technology} {offer.option}"):
        quotes = tuple(_quotes(content, offer))
    return Offer(
        decision=PurePosixPath(file.name).stem,
        standing=ANNOUNCED,
        technology=offer.technology,
        option=offer.option,
        low=offer.over_kw,
        high=high,
        start=content.start,
        end=end,
        quotes=quotes,
        source=" ; ".join(offer.sources or content.sources),
        note=" ".join(filter(None, (offer.doubts, content.doubts))),
        method=offer.method,
        clause=offer.clause,
        whole=offer.whole,
        rank=OWN_RANK if file.own else SHIPPED_RANK,
        base=content.base,
        terms=content.terms,
        facts={
            "title": content.title,
            "announced": content.announced or f"{content.start:%Y-%m}",
            "end_known": bool(content.until),
            "file": file.label,
        },
    )


def _quotes(content: _File, offer: _Offer) -> Iterator[Quote]:
    for one, other in combinations(offer.rates, 2):
        (a, z), (b, y) = (rate.years or (1, 100) for rate in (one, other))
        if a <= y and b <= z and (one.hours == other.hours or "all" in (one.hours, other.hours)):
            raise FeedinError(f"two rates hold in year {max(a, b)}. Give each its years or hours.")
    for rate in offer.rates:
        if (rate.rate is None) == (not rate.parts):
            raise FeedinError("give each of its rates either `rate` or `parts`.")
        first, last = rate.years or (1, None)
        if last and last < first:
            raise FeedinError(f"years = [{first}, {last}] ends before it starts.")
        parts = rate.parts if rate.rate is None else {"tariff": rate.rate}
        parts = {name: amount.quantize(Decimal("0.01")) for name, amount in parts.items()}
        unit = f"{content.currency}/{rate.per}"
        yield Quote(rate.hours, first, last, parts, unit, rate.grade or content.grade)


def _refuse_ties(offers: list[Offer]) -> None:
    groups: dict[tuple[object, ...], list[Offer]] = {}
    for o in (offer for offer in offers if offer.start):
        groups.setdefault((o.technology, o.scheme, o.currency, o.start, o.rank), []).append(o)
    for one, other in (pair for group in groups.values() for pair in combinations(group, 2)):
        if one.low < other.high and other.low < one.high:
            files = " and ".join(dict.fromkeys(o.facts["file"] for o in (one, other)))
            raise FeedinError(
                f"{files}: {one.technology} has two offers from {one.start}, for {one.band} and "
                f"{other.band} kW. Keep one, or part their sizes."
            )
