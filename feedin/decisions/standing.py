"""Offers of each standing: announced, published in this workspace, or only estimated."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import groupby

from feedin import provenance
from feedin.decisions import announced
from feedin.decisions.offers import ESTIMATE, PUBLISHED, Offer, Quote, resolved, sizes_of
from feedin.errors import FeedinError, unknown
from feedin.estimates.effective_dates import dated
from feedin.estimates.rates import methods_of, rate_row, schedules
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.installed import InstalledMethods
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL
from feedin.periods import Period, Quarter, first_day, last_day, parse_period
from feedin.records import Row
from feedin.store import publications
from feedin.store.ledger import Ledger, Published

_ASSUMED = "It rests on assumed parameters, stand-ins or provisional figures."
_SCHEDULE = ("method", "technology", "band", "option")


@cached_per_snapshot
def announced_offers(snapshot: InputSnapshot) -> list[Offer]:
    found = announced.announced(snapshot.files_in(announced.FOLDER))
    for offer in found:
        for name in (name for name in offer.base if name not in snapshot.catalogue):
            raise unknown(
                "series of base", name, [s.name for s in snapshot.catalogue], offer.facts["file"]
            )
    return found


def offers_of(snapshot: InputSnapshot, ledger: Ledger) -> list[Offer]:
    """What people are paid: each offer with the days and sizes for which it holds."""
    return resolved([*announced_offers(snapshot), *published_offers(ledger)])


def published_offers(ledger: Ledger, entries: Iterable[Published] | None = None) -> Iterator[Offer]:
    for entry in ledger.standing_publications if entries is None else entries:
        publication, period = publications.load(ledger.workspace, entry), parse_period(entry.period)
        facts = {"as_of": publication.as_of, "sample": False, "warnings": ""}
        rows = [rate.model_dump() | facts for rate in publication.rates]
        for offer in _offers(installed(), period, rows):
            yield replace(
                offer,
                decision=entry.name,
                standing=PUBLISHED,
                start=entry.effective_from or offer.start,
                end=None if entry.effective_from else offer.end,
                source=f"Published here, fingerprint {publications.fingerprint(entry.digest)}",
                note=f"{offer.note} {_ASSUMED}".strip()
                if any(offer.facts[name] for name in ("assumed", "stand_ins", "provisional"))
                else offer.note,
                rank=announced.PUBLISHED_RANK,
                base=publication.base,
                facts=offer.facts | {"revision": entry.revision},
            )


def estimates(snapshot: InputSnapshot, technology: str, day: date) -> tuple[list[Offer], list[str]]:
    """On the parameters of that day. Also gives why any method has none."""
    found, causes = list[Offer](), list[str]()
    for name in (*methods_of(snapshot, day.year), *methods_of(snapshot, Quarter.of(day))):
        tariff = installed().tariffs[name]
        period = Quarter.of(day) if tariff.cadence == "quarterly" else day.year
        try:
            on_day = (
                dated(snapshot, period, day)
                if changes_within(snapshot, name, period, day)
                else snapshot
            )
            offered = (s for s in schedules(on_day, name, period) if s.technology == technology)
            rows = [rate_row(on_day, rate) for schedule in offered for rate in schedule.rates()]
            found += _offers(installed(), period, rows)
        except FeedinError as error:
            with suppress(FeedinError):
                if technology in {s.technology for s in schedules(snapshot, name, period)}:
                    causes.append(f"{name}: {error}")
    return found, causes


def changes_within(snapshot: InputSnapshot, method: str, period: Period, day: date) -> bool:
    starts = snapshot.parameters.starts(installed().method(method))
    return any(first_day(period) < start <= day for start in starts)


def nearest(offers: Sequence[Offer], wanted: Offer, kw: float) -> Offer | None:
    """The one to set beside `wanted`. A variable rate will do for a plain one that has no other."""
    fitting = [o for o in offers if o.covers(kw) and o.currency == wanted.currency]
    for scheme in (wanted.scheme, *["variable"] * (wanted.scheme == "plain")):
        for offer in (offer for offer in fitting if offer.scheme == scheme):
            return offer
    return None


def _offers(methods: InstalledMethods, period: Period, rows: list[Row]) -> Iterator[Offer]:
    """From rows of a tariff table. Another regulator's orders stay apart."""
    rows = [row for row in rows if row["in_force"] and not methods.is_apart(row["method"])]
    for (method, technology, band, option), group in groupby(
        rows, lambda row: tuple(row[name] for name in _SCHEDULE)
    ):
        own = list(group)
        if totals := [row for row in own if row["component"] == TOTAL]:
            yield Offer(
                f"{method} {period}",
                ESTIMATE,
                technology,
                methods.offered_as(method, band, option),
                *sizes_of(band),
                first_day(period),
                last_day(period),
                tuple(_quote(total, own) for total in totals),
                f"Computed by the method {method}; nobody is offered it",
                note=methods.tariffs[method].notes.get(option, "")
                if method in methods.tariffs
                else "",
                method=method,
                facts={name: totals[0][name] for name in (*_SCHEDULE, *provenance.COLUMNS)}
                | {"period": str(period)},
            )


def _quote(total: Row, rows: list[Row]) -> Quote:
    parts = {
        row["component"]: row["rate"]
        for row in rows
        if row["component"] != TOTAL and row["hours"] == total["hours"]
        if row["first_year"] <= total["first_year"] <= row["last_year"]
    }
    return Quote(total["hours"], total["first_year"], total["last_year"], parts, total["unit"])
