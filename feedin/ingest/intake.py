"""Takes a file that has been read into the store, or into quarantine."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from feedin import periods
from feedin.catalogue import Catalogue, Series
from feedin.ingest import data_docs, evidence, validation
from feedin.ingest.reading import Reading
from feedin.progress import Progress, silent
from feedin.records import Row
from feedin.store import observations
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Delivery, Finding, Ledger, ReadOptions
from feedin.store.vintages import known_values
from feedin.store.workspace import WorkspaceFolder


@dataclass(frozen=True)
class ParsedFile:
    """One series as read from one file, not yet judged."""

    series: Series
    content: bytes
    origin: str
    known_on: date
    options: ReadOptions
    reading: Reading
    # The delivery that read this file before, and gives way to this reading.
    replaces: Delivery | None = None

    @property
    def lineage(self) -> tuple[int, ...]:
        return (*self.replaces.replaces, self.replaces.number) if self.replaces else ()


@dataclass(frozen=True)
class Receipt:
    offer: ParsedFile
    delivery: Delivery
    state: str
    new: int
    # (period, value known until then, value in the file)
    revised: tuple[tuple[date, float, float], ...]
    data_docs_page: bytes = b""
    # Values that differ from those of a file known later, which win.
    superseded: int = 0
    # Values that stay, but have gained or lost the mark "provisional".
    remarked: int = 0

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
    # What went otherwise than planned, and is no failure.
    notes: list[str] = field(default_factory=list)
    # The series that each failed source was to bring, where that is known.
    series_of: dict[str, set[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    """A reading beside the stored values: those known by its day, and those known later."""

    then: dict[date, float]
    later: dict[date, float]
    rows: list[evidence.Evidence]
    forgiven: list[str]
    key: str
    provisional: set[date]


def compare(ledger: Ledger, catalogue: Catalogue, offer: ParsedFile) -> Comparison:
    forgiven, name = _forgiven(ledger, offer), offer.series.name
    ledger = replace(ledger, without=offer.lineage)

    def stored_on(day: date, after: date = date.min) -> list[Row]:
        known = known_values(ledger, catalogue, name, day)
        alike = (row for row in known if row["frequency"] == offer.reading.frequency)
        return [row for row in alike if row["confirmed_on"] > after]

    # An old vintage is judged against its own time, and against later ones where that has nothing.
    held = stored_on(offer.known_on)
    backdated = any(d.known_on > offer.known_on for d in ledger.standing(name))
    newer = stored_on(date.max, offer.known_on) if backdated else []
    then, later = ({row["period"]: row["value"] for row in rows} for rows in (held, newer))
    rows = evidence.gather(offer.reading, offer.series, offer.known_on, later | then)
    key = validation.verdict_key(offer.series, rows, forgiven)
    provisional = {row["period"] for row in held if row["provisional"]}
    return Comparison(then, later, rows, forgiven, key, provisional)


def judge(ledger: Ledger, catalogue: Catalogue, offer: ParsedFile) -> Receipt:
    """What taking the offer would do. Nothing is written."""
    name, digest = offer.series.name, sha256(offer.content)
    same_day = [
        d for d in ledger.standing(name) if d.known_on == offer.known_on and not offer.replaces
    ]
    repeat = next(
        (d for d in same_day[-1:] if (d.snapshot, d.options) == (digest, offer.options)), None
    )
    if repeat and ledger.state(repeat) != "quarantined":
        return Receipt(offer, repeat, "unchanged", 0, ())

    found = compare(ledger, catalogue, offer)
    then, later, rows, key = found.then, found.later, found.rows, found.key
    if repeat and repeat.verdict_key == key:
        return Receipt(offer, repeat, "quarantined", 0, ())
    judged = next((d for d in ledger.deliveries if d.verdict_key == key), None)
    findings, page = (
        (judged.findings, b"") if judged else _verdict(offer.series, rows, found.forgiven)
    )
    unread = iter(point.address for point in offer.reading.points if point.address)
    findings = tuple(
        f.model_copy(update={"address": next(unread, "")}) if f.rule == "types" else f
        for f in findings
    )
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
        values=observations.digest(offer.reading.points, offer.known_on),
        replaces=offer.lineage,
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
    marked = {point.period for point in offer.reading.points if point.provisional}
    remarked = (marked ^ found.provisional) & given.keys() & then.keys()
    return Receipt(
        offer,
        delivery,
        "stored",
        len(new),
        tuple(sorted(revised)),
        page,
        len(superseded),
        len(remarked),
    )


def _forgiven(ledger: Ledger, offer: ParsedFile) -> list[str]:
    """A publisher's page keeps its unreadable rows, so accepting one holds for later copies.

    All that was accepted of a file holds when it is read again.
    """
    accepted = ledger.in_state("accepted", series=offer.series.name)
    return sorted(
        {
            f.message
            for d in accepted
            for f in d.findings
            if f.rule == "types" or d == offer.replaces
        }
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
    ledger.workspace.keep_file_snapshot(receipt.offer.content)
    if receipt.delivery.number != ledger.next_number:
        return ledger
    delivery = receipt.delivery
    if not delivery.failed:
        stored = observations.write(ledger.workspace, delivery, receipt.offer.reading.points)
        delivery = delivery.model_copy(update={"file": stored.file})
    if receipt.data_docs_page:
        write_whole(data_docs.page_of(ledger.workspace, receipt.delivery), receipt.data_docs_page)
    data_docs.write_reading(ledger.workspace, delivery, receipt.offer.reading)
    ledger = ledger.append(delivery)
    data_docs.write_index(ledger)
    return ledger


def take(
    workspace: WorkspaceFolder,
    catalogue: Catalogue,
    offers: Iterable[ParsedFile],
    progress: Progress = silent,
) -> list[Receipt]:
    receipts = []
    with workspace.writing(progress):
        ledger = Ledger.read(workspace)
        for offer in offers:
            progress(f"Validating {offer.series.name} from {offer.origin}")
            receipts.append(judge(ledger, catalogue, offer))
            ledger = commit(ledger, receipts[-1])
    return receipts
