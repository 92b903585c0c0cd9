"""Reads the regulators' decisions in `data/decisions/` as offers."""

import math
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import combinations
from pathlib import PurePosixPath
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from feedin.decisions.offers import ANNOUNCED, SHIPPED_RANK, USER_RANK, Offer, Quote
from feedin.errors import FeedinError, errors_prefixed
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

FOLDER = "data/decisions"
# Tariffs are reviewed yearly, so a decision whose end is unknown is taken to last this long.
PRESUMED_DAYS = 365
# In the check for overlaps, the contract years of a rate that names none.
_EVERY_YEAR = (1, 100)
_CENT = Decimal("0.01")

Grade = Literal["A", "B", "C"]
Amount = Annotated[Decimal, Field(ge=0, lt=10**9, decimal_places=2)]
Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")]


class _RateEntry(Record):
    """One item of an offer's `rates`. It gives either one `rate`, or the `parts` of one."""

    hours: Literal["all", "priority", "other"] = "all"
    years: tuple[PositiveInt, PositiveInt] | None = None
    rate: Amount | None = None
    parts: dict[Name, Amount] = {}
    per: Literal["kWh", "kW/month"] = "kWh"
    grade: Grade | None = None


class _OfferEntry(Record):
    """One `[[offers]]` table of a decision's file."""

    technology: Name
    option: Name = "standard"
    over_kw: float = Field(0, ge=0)
    up_to_kw: PositiveFloat | None = None
    rates: list[_RateEntry] = Field(min_length=1)
    method: str = ""
    clause: str = ""
    whole: bool = True
    sources: list[str] = []
    doubts: str = ""


class _DecisionFile(Record):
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
    offers: list[_OfferEntry] = Field(min_length=1)


def read_decisions(files: Iterable[SettingsFile]) -> list[Offer]:
    """Return every offer in these decision files, as written: later ones have not yet cut them."""
    offers = [offer for file in files for offer in _read_file(file)]
    _refuse_ties(offers)
    return offers


@lru_cache(maxsize=256)
def _read_file(file: SettingsFile) -> tuple[Offer, ...]:
    decision = parse_record(_DecisionFile, file.parse(), file.label)
    with errors_prefixed(file.label):
        if not decision.start and not decision.announced:
            raise FeedinError('Give `from`; or, if that is not known, announced = "YYYY-MM".')
        if decision.start and decision.until and decision.until < decision.start:
            raise FeedinError(f"It ends on {decision.until}, before it starts. Check both days.")
        return tuple(_offer(file, decision, entry) for entry in decision.offers)


def _offer(file: SettingsFile, decision: _DecisionFile, entry: _OfferEntry) -> Offer:
    up_to_kw = entry.up_to_kw or math.inf
    if up_to_kw <= entry.over_kw:
        raise FeedinError(f"{entry.technology}: up_to_kw must be above over_kw.")
    with errors_prefixed(f"{entry.technology} {entry.option}"):
        _refuse_overlapping_rates(entry.rates)
        quotes = tuple(_quote(decision, rate) for rate in entry.rates)
    return Offer(
        decision=PurePosixPath(file.name).stem,
        standing=ANNOUNCED,
        technology=entry.technology,
        option=entry.option,
        over_kw=entry.over_kw,
        up_to_kw=up_to_kw,
        start=decision.start,
        end=_last_day(decision),
        quotes=quotes,
        source=" ; ".join(entry.sources or decision.sources),
        doubts=tuple(doubts for doubts in (entry.doubts, decision.doubts) if doubts),
        method=entry.method,
        clause=entry.clause,
        is_whole_price=entry.whole,
        rank=USER_RANK if file.is_users else SHIPPED_RANK,
        base=decision.base,
        terms=decision.terms,
        extra_columns={
            "title": decision.title,
            "announced": decision.announced or f"{decision.start:%Y-%m}",
            "end_known": bool(decision.until),
            "file": file.label,
        },
    )


def _last_day(decision: _DecisionFile) -> date | None:
    if decision.end_unknown and decision.start and not decision.until:
        return decision.start + timedelta(days=PRESUMED_DAYS - 1)
    return decision.until


def _quote(decision: _DecisionFile, entry: _RateEntry) -> Quote:
    has_rate = entry.rate is not None
    if has_rate == bool(entry.parts):
        raise FeedinError("give each of its rates either `rate` or `parts`.")
    first_year, last_year = entry.years or (1, None)
    if last_year and last_year < first_year:
        raise FeedinError(f"years = [{first_year}, {last_year}] ends before it starts.")
    parts = entry.parts if entry.rate is None else {"tariff": entry.rate}
    return Quote(
        hours=entry.hours,
        first_year=first_year,
        last_year=last_year,
        parts={name: amount.quantize(_CENT) for name, amount in parts.items()},
        unit=f"{decision.currency}/{entry.per}",
        grade=entry.grade or decision.grade,
    )


def _refuse_overlapping_rates(rates: list[_RateEntry]) -> None:
    for one, other in combinations(rates, 2):
        first, last = one.years or _EVERY_YEAR
        other_first, other_last = other.years or _EVERY_YEAR
        share_years = first <= other_last and other_first <= last
        share_hours = one.hours == other.hours or "all" in (one.hours, other.hours)
        if share_years and share_hours:
            year = max(first, other_first)
            raise FeedinError(f"two rates hold in year {year}. Give each its years or hours.")


def _refuse_ties(offers: list[Offer]) -> None:
    """Refuse two offers to the same plant where neither start day nor rank says which holds."""
    rivals: dict[tuple[object, ...], list[Offer]] = {}
    for offer in offers:
        if offer.start:
            key = (offer.technology, offer.scheme, offer.currency, offer.start, offer.rank)
            rivals.setdefault(key, []).append(offer)
    for group in rivals.values():
        for one, other in combinations(group, 2):
            if one.overlaps(other.over_kw, other.up_to_kw):
                files = " and ".join(
                    dict.fromkeys([one.extra_columns["file"], other.extra_columns["file"]])
                )
                raise FeedinError(
                    f"{files}: {one.technology} has two offers from {one.start}, for {one.band} "
                    f"and {other.band} kW. Keep one, or give them sizes that do not overlap."
                )
