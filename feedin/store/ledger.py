"""The append-only record of every file received, decision taken and period published.

A delivery is one series as read from one file. Writing its entry is what commits it: a file
snapshot or Parquet file that no entry names feeds nothing. The fields of these records are the
keys of the entries on disk, so they cannot be renamed.
"""

import getpass
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from feedin.errors import FeedinError
from feedin.records import Record
from feedin.store.chain import LedgerChain, altered_entry_error
from feedin.store.workspace import WorkspaceFolder

Frequency = Literal["monthly", "weekly", "daily", "irregular", "step"]
Severity = Literal["warning", "failure"]

# The shortest start of a file snapshot's hash by which a user may name its delivery.
_SHORTEST_HASH_PREFIX = 8


class ReadOptions(Record):
    """The choices that settle how a file is read. Most are options of `feedin ingest`."""

    pick: str | None = None
    where: tuple[str, ...] = ()
    sheet: str | None = None
    date_column: str | None = None
    # Periods up to this one are left to another source.
    after: date | None = None
    # Spans of days that are left to another source, each as its first and last day.
    left_out: tuple[tuple[date, date], ...] = ()
    frequency: Literal["monthly", "weekly", "daily"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["kept", "swapped", "day-is-year"] | None = None
    year: Annotated[int, Field(ge=1900, le=2100)] | None = None
    hidden: Literal["read", "skip"] | None = None


class Finding(Record):
    """One row of a file that broke a validation rule. A failure quarantines the file."""

    # A key of `feedin.ingest.rules.RULES`.
    rule: str
    severity: Severity
    line: int
    message: str
    # The spreadsheet cell, such as "B7", if the finding is that it could not be read.
    address: str = ""

    def __str__(self) -> str:
        text = f"line {self.line}: {self.message}"
        return f"{text} (cell {self.address})" if self.address else text


class StoredHashes(Record):
    """The hashes of a delivery's values, and of the Parquet file that holds them."""

    values: str
    file: str


class Delivery(Record):
    """The entry for one series, read from one file, as known on one day."""

    kind: Literal["delivery"] = "delivery"
    number: int
    recorded_at: datetime
    series: str
    # The hash of the file, which is also the name of its file snapshot.
    snapshot: str
    # The file's name, or the address that it was downloaded from.
    origin: str
    known_on: date
    options: ReadOptions
    frequency: Frequency
    rows: int
    # Hash of the rows checked and the suite, so that a verdict is reached only once.
    verdict_key: str
    findings: tuple[Finding, ...]
    # Hashes of the values that were read and, unless it failed, of their file. Not in format 1.
    values: str = ""
    file: str = ""
    # The deliveries that were earlier readings of the same file, oldest first.
    replaces: tuple[int, ...] = ()

    @property
    def lineage(self) -> tuple[int, ...]:
        """The numbers of every reading of its file, oldest first, ending with its own."""
        return (*self.replaces, self.number)

    @property
    def arrival(self) -> int:
        """Its rank among files known on the same day. A file that is read again keeps its rank."""
        return self.lineage[0]

    @property
    def failed(self) -> bool:
        """Whether it failed validation, even if someone has accepted it since."""
        return any(finding.severity == "failure" for finding in self.findings)


class DeliveryDecision(Record):
    """The entry for a person's accepting a delivery from quarantine, or withdrawing one."""

    kind: Literal["accepted", "withdrawn"]
    number: int
    recorded_at: datetime
    delivery: int
    reason: str
    by: str
    # Accepting a file is what stores its values.
    stored: StoredHashes | None = None


class PublicationEntry(Record):
    """The entry that commits one revision of a period's `Publication`."""

    kind: Literal["published"] = "published"
    number: int
    recorded_at: datetime
    period: str
    revision: int
    # The hash of the publication's file.
    digest: str
    # The first day on which it applies, if that is not the first day of its period.
    effective_from: date | None = None

    @property
    def name(self) -> str:
        """The name by which users ask for it, such as `2024Q1-r2`."""
        return f"{self.period}-r{self.revision}"


class Retraction(Record):
    """The entry that withdraws a publication which was made in error."""

    kind: Literal["retracted"] = "retracted"
    number: int
    recorded_at: datetime
    # The number of the publication's entry.
    publication: int
    reason: str
    by: str


class HashesRecorded(Record):
    """The entry for hashes taken later: of format 1's values, or of a rebuilt Parquet file."""

    kind: Literal["hashed"] = "hashed"
    number: int
    recorded_at: datetime
    # By delivery number.
    deliveries: dict[int, StoredHashes]


class FileChange(Record):
    """A new version, or the removal, of one of the user's files in `sources/` or `data/`."""

    name: str
    # The hash of the new version. Empty if the file was removed.
    snapshot: str
    # The day from which this version counts as known.
    known_on: date
    # The `known_on` that is written in the file itself, if any.
    stated: date | None = None

    @property
    def is_removal(self) -> bool:
        """Whether the file was removed, and not added or edited."""
        return not self.snapshot


class SettingsChanged(Record):
    """The entry for the user's catalogue and parameter files that changed since the last one."""

    kind: Literal["settings"] = "settings"
    number: int
    recorded_at: datetime
    by: str
    files: list[FileChange]


LedgerEntry = (
    Delivery | DeliveryDecision | PublicationEntry | Retraction | HashesRecorded | SettingsChanged
)
_ENTRY_PARSER: TypeAdapter[LedgerEntry] = TypeAdapter(
    Annotated[LedgerEntry, Field(discriminator="kind")]
)


@dataclass(frozen=True)
class Ledger:
    """A workspace's entries at one moment, and the states of its deliveries and publications."""

    chain: LedgerChain
    entries: Sequence[LedgerEntry]
    # The numbers of deliveries to pass over, as when their replacement is being validated.
    ignored_deliveries: tuple[int, ...] = ()

    @classmethod
    def read(cls, workspace: WorkspaceFolder) -> "Ledger":
        """Read the whole ledger. Raise if an entry is missing or has been altered."""
        chain = LedgerChain.read(workspace)
        entries = []
        for number, content in enumerate(chain.contents, start=1):
            try:
                fields = dict(json.loads(content))
                fields.pop("previous", None)
                entries.append(_ENTRY_PARSER.validate_python(fields))
            except (ValueError, TypeError, RecursionError):
                raise altered_entry_error(workspace, number) from None
        return cls(chain, entries)

    @property
    def workspace(self) -> WorkspaceFolder:
        """The workspace that the ledger was read from."""
        return self.chain.workspace

    @property
    def next_number(self) -> int:
        """The number that the next entry must have."""
        return len(self.entries) + 1

    def append(self, entry: LedgerEntry) -> "Ledger":
        """Write an entry and return the longer ledger. The caller holds the writer's lock."""
        return Ledger(self.chain.append(entry.model_dump(mode="json")), [*self.entries, entry])

    @cached_property
    def deliveries(self) -> list[Delivery]:
        """The deliveries in every state, oldest first."""
        return [
            entry
            for entry in self.entries
            if isinstance(entry, Delivery) and entry.number not in self.ignored_deliveries
        ]

    @cached_property
    def decisions(self) -> dict[int, DeliveryDecision]:
        """The latest decision about each delivery, by the delivery's number."""
        return {
            entry.delivery: entry for entry in self.entries if isinstance(entry, DeliveryDecision)
        }

    def state(self, delivery: Delivery) -> str:
        """Return "stored", "quarantined", "accepted", "withdrawn" or "replaced"."""
        if delivery.number in self._replaced_numbers:
            return "replaced"
        if delivery.number in self.decisions:
            return self.decisions[delivery.number].kind
        return "quarantined" if delivery.failed else "stored"

    def in_state(self, *states: str, series: str | None = None) -> list[Delivery]:
        """Return the deliveries in any of these states, of one series or of all."""
        return [
            delivery
            for delivery in self.deliveries
            if (series is None or delivery.series == series) and self.state(delivery) in states
        ]

    def live(self, series: str | None = None) -> list[Delivery]:
        """Return the deliveries that feed results: those stored or accepted."""
        return self.in_state("stored", "accepted", series=series)

    def standing(self, series: str | None = None) -> list[Delivery]:
        """Return the deliveries that are neither withdrawn nor replaced, even if in quarantine."""
        return self.in_state("stored", "accepted", "quarantined", series=series)

    def has_values(self, delivery: Delivery) -> bool:
        """Return whether the delivery's values were ever stored, whatever became of it later."""
        return delivery.number in self._numbers_with_values

    @cached_property
    def stored_hashes(self) -> dict[int, StoredHashes]:
        """The latest hashes of each delivery's stored values, by the delivery's number."""
        hashes: dict[int, StoredHashes] = {}
        for entry in self.entries:
            if isinstance(entry, HashesRecorded):
                hashes |= entry.deliveries
            elif isinstance(entry, Delivery) and entry.file:
                hashes[entry.number] = StoredHashes(values=entry.values, file=entry.file)
            elif isinstance(entry, DeliveryDecision) and entry.stored:
                hashes[entry.delivery] = entry.stored
        return hashes

    @cached_property
    def _numbers_with_values(self) -> set[int]:
        decisions = (entry for entry in self.entries if isinstance(entry, DeliveryDecision))
        accepted = {decision.delivery for decision in decisions if decision.kind == "accepted"}
        passed = {delivery.number for delivery in self.deliveries if not delivery.failed}
        return accepted | passed

    @cached_property
    def _replaced_numbers(self) -> set[int]:
        replaced = set()
        for delivery in self.deliveries:
            for earlier_number in delivery.replaces:
                # A new reading in quarantine displaces only one that is in quarantine too.
                if self.has_values(delivery) or earlier_number not in self._numbers_with_values:
                    replaced.add(earlier_number)
        return replaced

    @cached_property
    def publications(self) -> list[PublicationEntry]:
        """Every revision that was published, even if superseded or withdrawn, oldest first."""
        return [entry for entry in self.entries if isinstance(entry, PublicationEntry)]

    @cached_property
    def retractions(self) -> dict[int, Retraction]:
        """The retraction of each withdrawn publication, by the publication's entry number."""
        return {entry.publication: entry for entry in self.entries if isinstance(entry, Retraction)}

    @cached_property
    def publications_in_force(self) -> list[PublicationEntry]:
        """For each period and effective day, the latest revision that has not been withdrawn."""
        latest = {
            (entry.period, entry.effective_from): entry
            for entry in self.publications
            if entry.number not in self.retractions
        }
        return sorted(
            latest.values(), key=lambda entry: (entry.period, entry.effective_from or date.min)
        )

    @cached_property
    def current_publications(self) -> dict[str, PublicationEntry]:
        """For each period, the standing publication that takes effect last."""
        return {entry.period: entry for entry in self.publications_in_force}


def delivery_named(candidates: list[Delivery], name: str, described_as: str) -> Delivery:
    """Return the one delivery that a user means. Raise if none or several match.

    Args:
        candidates: The deliveries to choose from.
        name: A delivery's number, its series, or the start of its file snapshot's hash.
        described_as: What the candidates are, for the error, such as "in quarantine".
    """
    may_be_hash = len(name) >= _SHORTEST_HASH_PREFIX
    matches = [
        delivery
        for delivery in candidates
        if name in (str(delivery.number), delivery.series)
        or (may_be_hash and delivery.snapshot.startswith(name))
    ]
    if not matches:
        raise FeedinError(
            f"No delivery {described_as} matches '{name}'. `feedin deliveries` lists them."
        )
    if len(matches) > 1:
        choices = "; ".join(
            f"{match.number} ({match.series}, {match.origin}, known {match.known_on})"
            for match in matches
        )
        raise FeedinError(f"'{name}' matches several deliveries. Give one number: {choices}.")
    return matches[0]


def user_name() -> str:
    """Return the login name to record with an entry, or "unknown" if the system has none."""
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"
