"""Takes a file that has been read into the store, or into quarantine."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from feedin import periods
from feedin.catalogue import Catalogue, Series
from feedin.ingest import data_docs, evidence, validation
from feedin.ingest.reading import Reading
from feedin.progress import Progress, silent
from feedin.store import observations
from feedin.store.database import Row
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Delivery, Finding, Ledger, ReadOptions
from feedin.store.vintages import known_values
from feedin.store.workspace import Workspace


@dataclass(frozen=True)
class Offer:
    """One series as read from one file, not yet judged."""

    series: Series
    content: bytes
    origin: str
    known_on: date
    options: ReadOptions
    reading: Reading


@dataclass(frozen=True)
class Receipt:
    offer: Offer
    delivery: Delivery
    state: str
    new: int
    # (period, value known until then, value in the file)
    revised: tuple[tuple[date, float, float], ...]
    data_docs_page: bytes = b""
    # Values that differ from those of a file known later, which win.
    superseded: int = 0

    def summary(self) -> Row:
        days = [point.period for point in self.offer.reading.points if point.period]
        return {
            "series": self.delivery.series,
            "delivery": self.delivery.number,
            "state": self.state,
            "frequency": self.delivery.frequency,
            "first": min(days, default=None),
            "last": max(days, default=None),
            "rows": self.delivery.rows,
            "new": self.new,
            "revised": len(self.revised),
            "warnings": sum(f.severity == "warning" for f in self.delivery.findings),
            "origin": self.delivery.origin,
            "snapshot": self.delivery.snapshot,
        }


@dataclass
class Collected:
    """What came of many sources, where one's failure does not stop the rest."""

    receipts: list[Receipt] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)


def judge(ledger: Ledger, catalogue: Catalogue, offer: Offer) -> Receipt:
    """What taking the offer would do. Nothing is written."""
    name, digest = offer.series.name, sha256(offer.content)
    standing = ledger.in_state("stored", "accepted", "quarantined", series=name)
    same_day = [d for d in standing if d.known_on == offer.known_on]
    repeat = next(
        (d for d in same_day[-1:] if (d.snapshot, d.options) == (digest, offer.options)), None
    )
    if repeat and ledger.state(repeat) != "quarantined":
        return Receipt(offer, repeat, "unchanged", 0, ())

    def stored_on(day: date, after: date = date.min) -> dict[date, float]:
        known = known_values(ledger, catalogue, name, day)
        alike = (row for row in known if row["frequency"] == offer.reading.frequency)
        return {row["period"]: row["value"] for row in alike if row["confirmed_on"] > after}

    # An old vintage is judged against its own time, and against later ones where that has nothing.
    then = stored_on(offer.known_on)
    backdated = any(d.known_on > offer.known_on for d in standing)
    later = stored_on(date.max, offer.known_on) if backdated else {}
    rows = evidence.gather(offer.reading, offer.series, offer.known_on, later | then)
    # A publisher's page keeps its unreadable rows, so accepting one holds for later copies.
    accepted = ledger.in_state("accepted", series=name)
    forgiven = sorted({f.message for d in accepted for f in d.findings if f.rule == "types"})
    key = validation.verdict_key(offer.series, rows, forgiven)
    if repeat and repeat.verdict_key == key:
        return Receipt(offer, repeat, "quarantined", 0, ())
    judged = next((d for d in ledger.deliveries if d.verdict_key == key), None)
    findings, page = (judged.findings, b"") if judged else _verdict(offer.series, rows, forgiven)
    delivery = Delivery(
        number=ledger.next_number,
        recorded_at=periods.now(),
        series=name,
        snapshot=digest,
        origin=offer.origin,
        known_on=offer.known_on,
        options=offer.options,
        frequency=offer.reading.frequency,
        rows=len(rows),
        verdict_key=key,
        findings=findings,
    )
    if delivery.failed:
        return Receipt(offer, delivery, "quarantined", 0, (), page)
    by_vintage = sorted(rows, key=lambda row: row.vintage or offer.known_on)
    given = {row.period: row.value for row in by_vintage if row.period and row.value is not None}
    revised = [
        (day, then[day], value) for day, value in given.items() if then.get(day, value) != value
    ]
    new, superseded = (
        given.keys() - then.keys(),
        [d for d in given if later.get(d, given[d]) != given[d]],
    )
    return Receipt(
        offer, delivery, "stored", len(new), tuple(sorted(revised)), page, len(superseded)
    )


def _verdict(
    series: Series, rows: list[evidence.Evidence], forgiven: list[str]
) -> tuple[tuple[Finding, ...], bytes]:
    if all(row.familiar and not row.days_ahead for row in rows):
        return (), b""
    findings, page = validation.validate(series, rows)
    softened = (
        f.model_copy(update={"severity": "warning"}) if f.message in forgiven else f
        for f in findings
    )
    return tuple(softened), page


def commit(ledger: Ledger, receipt: Receipt) -> Ledger:
    """Store what `judge` found. The caller has held the writer's lock since reading `ledger`."""
    ledger.workspace.keep_snapshot(receipt.offer.content)
    if receipt.delivery.number != ledger.next_number:
        return ledger
    if not receipt.delivery.failed:
        observations.write(ledger.workspace, receipt.delivery, receipt.offer.reading.points)
    if receipt.data_docs_page:
        write_whole(data_docs.page_of(ledger.workspace, receipt.delivery), receipt.data_docs_page)
    ledger = ledger.append(receipt.delivery)
    data_docs.write_index(ledger)
    return ledger


def take(
    workspace: Workspace, catalogue: Catalogue, offers: Iterable[Offer], progress: Progress = silent
) -> list[Receipt]:
    receipts = []
    with workspace.writing(progress):
        ledger = Ledger.read(workspace)
        for offer in offers:
            progress(f"Validating {offer.series.name} from {offer.origin}")
            receipts.append(judge(ledger, catalogue, offer))
            ledger = commit(ledger, receipts[-1])
    return receipts
