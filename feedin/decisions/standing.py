"""Builds the offers of each standing: announced, published in this workspace, or estimated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import groupby

from feedin import provenance
from feedin.decisions import announced
from feedin.decisions.offers import (
    ESTIMATE,
    PUBLISHED,
    PUBLISHED_RANK,
    Offer,
    Quote,
    resolve_overlaps,
    sizes_of,
)
from feedin.errors import FeedinError, unknown_name
from feedin.estimates.effective_dates import with_effective_date
from feedin.estimates.rates import methods_of, rate_row, schedules
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL
from feedin.periods import Period, Quarter, first_day, last_day, parse_period
from feedin.records import Row
from feedin.store import publications
from feedin.store.ledger import Ledger, PublicationEntry

_ESTIMATED_INPUTS_NOTE = "It rests on assumed parameters, stand-ins or provisional figures."
# The columns of a tariff table that say which schedule a row belongs to.
_SCHEDULE_COLUMNS = ("method", "technology", "band", "option")


@cached_per_snapshot
def announced_offers(snapshot: InputSnapshot) -> list[Offer]:
    """Return the offers in the snapshot's decision files. Refuses a base series that is unknown."""
    offers = announced.read_decisions(snapshot.files_in(announced.FOLDER))
    for offer in offers:
        for name in offer.base:
            if name not in snapshot.catalogue:
                choices = [series.name for series in snapshot.catalogue]
                raise unknown_name("series of base", name, choices, offer.extra_columns["file"])
    return offers


def official_offers(snapshot: InputSnapshot, ledger: Ledger) -> list[Offer]:
    """Return the announced and published offers, cut to the days and sizes that each holds for."""
    return resolve_overlaps([*announced_offers(snapshot), *published_offers(ledger)])


def published_offers(
    ledger: Ledger, entries: Iterable[PublicationEntry] | None = None
) -> Iterator[Offer]:
    """Yield the offers made by these publications, or by default by all that stand."""
    if entries is None:
        entries = ledger.publications_in_force
    for entry in entries:
        publication = publications.load(ledger.workspace, entry)
        # A published rate stores only some of the provenance columns.
        other_provenance_columns = {"as_of": publication.as_of, "sample": False, "warnings": ""}
        rows = [rate.model_dump() | other_provenance_columns for rate in publication.rates]
        for offer in _offers_from_rows(rows, parse_period(entry.period)):
            doubts = offer.doubts
            if (
                offer.extra_columns["assumed"]
                or offer.extra_columns["stand_ins"]
                or offer.extra_columns["provisional"]
            ):
                doubts = (*doubts, _ESTIMATED_INPUTS_NOTE)
            yield replace(
                offer,
                decision=entry.name,
                standing=PUBLISHED,
                start=entry.effective_from or offer.start,
                # One that begins inside its period holds until it is replaced.
                end=None if entry.effective_from else offer.end,
                source=f"Published here, fingerprint {publications.fingerprint(entry.digest)}",
                doubts=doubts,
                rank=PUBLISHED_RANK,
                base=publication.base,
                extra_columns=offer.extra_columns | {"revision": entry.revision},
            )


def estimated_offers(
    snapshot: InputSnapshot, technology: str, day: date
) -> tuple[list[Offer], list[str]]:
    """Return each method's rates for a technology as offers, on the parameters of that day.

    Also returns the error of each method that prices the technology but cannot be computed.
    """
    offers: list[Offer] = []
    failures = []
    periods: list[Period] = [day.year, Quarter.of(day)]
    for period in periods:
        for method in methods_of(snapshot, period):
            try:
                rows = _rate_rows_on(day, snapshot, method, period, technology)
                offers += _offers_from_rows(rows, period)
            except FeedinError as error:
                if _prices_technology(snapshot, method, period, technology):
                    failures.append(f"{method}: {error}")
    return offers, failures


def _rate_rows_on(
    day: date, snapshot: InputSnapshot, method: str, period: Period, technology: str
) -> list[Row]:
    parameter_starts = snapshot.parameters.starts(installed().method(method))
    if any(first_day(period) < start <= day for start in parameter_starts):
        snapshot = with_effective_date(snapshot, period, day)
    return [
        rate_row(snapshot, rate)
        for schedule in schedules(snapshot, method, period)
        if schedule.technology == technology
        for rate in schedule.rates()
    ]


def _prices_technology(
    snapshot: InputSnapshot, method: str, period: Period, technology: str
) -> bool:
    try:
        return technology in {s.technology for s in schedules(snapshot, method, period)}
    except FeedinError:
        return False


def _offers_from_rows(rows: list[Row], period: Period) -> Iterator[Offer]:
    """Yield an estimate for each schedule in force among a tariff table's rows.

    The orders of another country's regulator are left out, since they are no offer here.
    """
    rows = [
        row
        for row in rows
        if row["in_force"] and not installed().is_other_regulators(row["method"])
    ]
    for _, group in groupby(rows, key=lambda row: [row[name] for name in _SCHEDULE_COLUMNS]):
        schedule_rows = list(group)
        totals = [row for row in schedule_rows if row["component"] == TOTAL]
        if not totals:
            continue
        first = totals[0]
        method = first["method"]
        # A publication may be of a method that is no longer installed.
        tariff = installed().tariffs.get(method)
        over_kw, up_to_kw = sizes_of(first["band"])
        note = tariff.notes.get(first["option"], "") if tariff else ""
        columns = {name: first[name] for name in (*_SCHEDULE_COLUMNS, *provenance.COLUMNS)}
        yield Offer(
            decision=f"{method} {period}",
            standing=ESTIMATE,
            technology=first["technology"],
            option=installed().offered_as(method, first["band"], first["option"]),
            over_kw=over_kw,
            up_to_kw=up_to_kw,
            start=first_day(period),
            end=last_day(period),
            quotes=tuple(_quote(total, schedule_rows) for total in totals),
            source=f"Computed by the method {method}; nobody is offered it",
            doubts=(note,) if note else (),
            method=method,
            extra_columns=columns | {"period": str(period)},
        )


def _quote(total: Row, schedule_rows: list[Row]) -> Quote:
    parts = {
        row["component"]: row["rate"]
        for row in schedule_rows
        if row["component"] != TOTAL
        and row["hours"] == total["hours"]
        and row["first_year"] <= total["first_year"] <= row["last_year"]
    }
    return Quote(total["hours"], total["first_year"], total["last_year"], parts, total["unit"])
