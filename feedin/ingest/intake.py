"""Takes a parsed file into the store, or into quarantine.

`judge` works out what would happen, and `commit` writes it. `take` does both under the lock.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from feedin import periods
from feedin.catalogue import Catalogue, Series
from feedin.ingest import data_docs, validation
from feedin.ingest.comparison import StoreComparison, compare_with_store
from feedin.ingest.reading import Reading
from feedin.ingest.validation import ValidationVerdict
from feedin.progress import Progress, silent
from feedin.records import Row
from feedin.store import observations
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Delivery, Finding, Ledger, ReadOptions
from feedin.store.workspace import WorkspaceFolder


@dataclass(frozen=True)
class ParsedFile:
    """One series as read from one file, not yet validated."""

    series: Series
    content: bytes
    # The file's name, or the address that it was downloaded from.
    origin: str
    known_on: date
    options: ReadOptions
    reading: Reading
    # The delivery that read this file before, and gives way to this reading.
    replaces: Delivery | None = None


class RevisedValue(NamedTuple):
    """A period whose value in a file differs from the one that was known until then."""

    period: date
    old_value: float
    new_value: float


@dataclass(frozen=True)
class Receipt:
    """What became of one parsed file, or would become of it in a dry run."""

    parsed_file: ParsedFile
    # A new delivery or, if the file only repeats one, that earlier delivery.
    delivery: Delivery
    # "stored", "quarantined", "unchanged" or, for a download, "withdrawn".
    state: str
    # How many periods had no value before.
    new: int = 0
    revised: tuple[RevisedValue, ...] = ()
    # How many values differ from those of a file known later, which win.
    superseded: int = 0
    # How many stored periods have gained or lost the mark "provisional".
    marks_changed: int = 0
    data_docs_page: bytes | None = None

    def summary(self) -> Row:
        """Return the row that `feedin ingest` prints for the file."""
        days = [point.period for point in self.parsed_file.reading.points if point.period]
        warnings = [finding for finding in self.delivery.findings if finding.severity == "warning"]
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
            "warnings": len(warnings),
            "origin": self.delivery.origin,
            "snapshot": self.delivery.snapshot,
        }


@dataclass
class IntakeResults:
    """What came of many files or routes, where the failure of one does not stop the rest."""

    receipts: list[Receipt] = field(default_factory=list)
    # The message for each file or route that failed, by its name.
    failures: dict[str, str] = field(default_factory=dict)
    # What went otherwise than planned, and is no failure.
    notes: list[str] = field(default_factory=list)
    # For a name in `failures`, the series that it was to bring, where that is known.
    series_of: dict[str, set[str]] = field(default_factory=dict)


def take(
    workspace: WorkspaceFolder,
    catalogue: Catalogue,
    parsed_files: Iterable[ParsedFile],
    progress: Progress = silent,
) -> list[Receipt]:
    """Validate each file in turn, and store or quarantine it."""
    receipts = []
    with workspace.writing(progress):
        ledger = Ledger.read(workspace)
        for parsed in parsed_files:
            progress(f"Validating {parsed.series.name} from {parsed.origin}")
            receipt = judge(ledger, catalogue, parsed)
            ledger = commit(ledger, receipt)
            receipts.append(receipt)
    return receipts


def judge(ledger: Ledger, catalogue: Catalogue, parsed: ParsedFile) -> Receipt:
    """Validate a file, and return what taking it would do. Nothing is written."""
    repeated = _delivery_repeated_by(ledger, parsed)
    if repeated and ledger.state(repeated) != "quarantined":
        return Receipt(parsed, repeated, state="unchanged")

    comparison = compare_with_store(
        ledger,
        catalogue,
        series=parsed.series,
        reading=parsed.reading,
        known_on=parsed.known_on,
        replaces=parsed.replaces,
    )
    # A file in quarantine gets a new verdict only if the rules or the stored values have changed.
    if repeated and repeated.verdict_key == comparison.verdict_key:
        return Receipt(parsed, repeated, state="quarantined")

    verdict = _verdict(ledger, parsed.series, comparison)
    delivery = Delivery(
        number=ledger.next_number,
        recorded_at=periods.now(),
        series=parsed.series.name,
        snapshot=sha256(parsed.content),
        origin=parsed.origin,
        known_on=parsed.known_on,
        options=parsed.options,
        frequency=parsed.reading.frequency,
        rows=len(comparison.rows),
        verdict_key=comparison.verdict_key,
        findings=_with_cell_addresses(verdict.findings, parsed.reading),
        values=observations.hash_of_values(parsed.reading.points, parsed.known_on),
        replaces=parsed.replaces.lineage if parsed.replaces else (),
    )
    if delivery.failed:
        return Receipt(parsed, delivery, state="quarantined", data_docs_page=verdict.data_docs_page)
    return _stored_receipt(parsed, delivery, comparison, verdict)


def commit(ledger: Ledger, receipt: Receipt) -> Ledger:
    """Write what `judge` found. The caller has held the writer's lock since reading `ledger`."""
    workspace = ledger.workspace
    parsed = receipt.parsed_file
    delivery = receipt.delivery
    # Even for a repeat, since that repairs a lost or damaged file snapshot.
    workspace.keep_file_snapshot(parsed.content)
    is_repeat = delivery.number != ledger.next_number
    if is_repeat:
        return ledger
    if not delivery.failed:
        hashes = observations.write(workspace, delivery, parsed.reading.points)
        delivery = delivery.model_copy(update={"file": hashes.file})
    if receipt.data_docs_page:
        write_whole(data_docs.checks_page(workspace, delivery), receipt.data_docs_page)
    data_docs.write_reading_page(workspace, delivery, parsed.reading)
    ledger = ledger.append(delivery)
    data_docs.write_index(ledger)
    return ledger


def _delivery_repeated_by(ledger: Ledger, parsed: ParsedFile) -> Delivery | None:
    """Return the last delivery known on the same day, if it is of this file and these options."""
    if parsed.replaces:
        return None
    standing = ledger.standing(parsed.series.name)
    same_day = [delivery for delivery in standing if delivery.known_on == parsed.known_on]
    if not same_day:
        return None
    last = same_day[-1]
    is_same = last.snapshot == sha256(parsed.content) and last.options == parsed.options
    return last if is_same else None


def _verdict(ledger: Ledger, series: Series, comparison: StoreComparison) -> ValidationVerdict:
    """Return the findings. Great Expectations is slow to load, so it runs only if it must."""
    for delivery in ledger.deliveries:
        if delivery.verdict_key == comparison.verdict_key:
            return ValidationVerdict(delivery.findings)
    if all(row.familiar and not row.days_ahead for row in comparison.rows):
        return ValidationVerdict(findings=())
    verdict = validation.validate(series, comparison.rows)
    findings = []
    for finding in verdict.findings:
        if finding.message in comparison.forgiven:
            finding = finding.model_copy(update={"severity": "warning"})
        findings.append(finding)
    return ValidationVerdict(tuple(findings), verdict.data_docs_page)


def _with_cell_addresses(findings: Sequence[Finding], reading: Reading) -> tuple[Finding, ...]:
    """Give each finding of an unreadable row its cell. Both come in the order of the file."""
    addresses = (point.address for point in reading.points if point.address)
    addressed = []
    for finding in findings:
        if finding.rule == "types":
            finding = finding.model_copy(update={"address": next(addresses, "")})
        addressed.append(finding)
    return tuple(addressed)


def _stored_receipt(
    parsed: ParsedFile, delivery: Delivery, comparison: StoreComparison, verdict: ValidationVerdict
) -> Receipt:
    """Return the receipt of a file that passed, with what it changes in the series."""
    before, later = comparison.known_before, comparison.known_later
    # Where a file holds several vintages of a period, the newest counts.
    by_vintage = sorted(comparison.rows, key=lambda row: row.vintage or parsed.known_on)
    values = {row.period: row.value for row in by_vintage if row.period and row.value is not None}
    revised = [
        RevisedValue(period, old_value=before[period], new_value=value)
        for period, value in sorted(values.items())
        if period in before and before[period] != value
    ]
    superseded = [
        period for period in values if period in later and later[period] != values[period]
    ]
    provisional = {point.period for point in parsed.reading.points if point.provisional}
    marks_changed = [
        period
        for period in values.keys() & before.keys()
        if (period in provisional) != (period in comparison.provisional_before)
    ]
    return Receipt(
        parsed,
        delivery,
        state="stored",
        new=len(values.keys() - before.keys()),
        revised=tuple(revised),
        superseded=len(superseded),
        marks_changed=len(marks_changed),
        data_docs_page=verdict.data_docs_page,
    )
