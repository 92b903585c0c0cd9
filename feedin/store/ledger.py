"""The append-only record of every file received, decision taken and period published.

Writing its entry is what commits a delivery: a snapshot or Parquet file that no entry names
feeds nothing.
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
from feedin.store.chain import Chain, altered
from feedin.store.workspace import WorkspaceFolder

Frequency = Literal["monthly", "weekly", "daily", "irregular", "step"]


class ReadOptions(Record):
    """The choices that settle how a file is read."""

    pick: str | None = None
    where: tuple[str, ...] = ()
    sheet: str | None = None
    date_column: str | None = None
    # Periods up to this one are left to another source.
    after: date | None = None
    # So are these spans, with both their ends.
    left_out: tuple[tuple[date, date], ...] = ()
    frequency: Literal["monthly", "weekly", "daily"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["kept", "swapped", "day-is-year"] | None = None
    year: Annotated[int, Field(ge=1900, le=2100)] | None = None
    hidden: Literal["read", "skip"] | None = None


class Finding(Record):
    rule: str
    severity: Literal["warning", "failure"]
    line: int
    message: str
    # The cell, where it could not be read.
    address: str = ""

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}{f' (cell {self.address})' * bool(self.address)}"


class Stored(Record):
    """The hashes of a delivery's values and of their file."""

    values: str
    file: str


class Delivery(Record):
    """One series, read from one snapshot, as known on one day."""

    kind: Literal["delivery"] = "delivery"
    number: int
    recorded_at: datetime
    series: str
    snapshot: str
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
    # Earlier readings of the same file, oldest first.
    replaces: tuple[int, ...] = ()

    @property
    def arrival(self) -> int:
        """A file read again keeps its place among those known on the same day."""
        return (*self.replaces, self.number)[0]

    @property
    def failed(self) -> bool:
        return any(finding.severity == "failure" for finding in self.findings)


class Decision(Record):
    kind: Literal["accepted", "withdrawn"]
    number: int
    recorded_at: datetime
    delivery: int
    reason: str
    by: str
    # Accepting a file is what stores its values.
    stored: Stored | None = None


class Published(Record):
    kind: Literal["published"] = "published"
    number: int
    recorded_at: datetime
    period: str
    revision: int
    digest: str
    # Where it does not begin with its period.
    effective_from: date | None = None

    @property
    def name(self) -> str:
        return f"{self.period}-r{self.revision}"


class Retraction(Record):
    """Withdraws a publication that was made in error. `publication` is its entry's number."""

    kind: Literal["retracted"] = "retracted"
    number: int
    recorded_at: datetime
    publication: int
    reason: str
    by: str


class Hashed(Record):
    """Hashes that were taken later: of format 1's values, or of a file that was written again."""

    kind: Literal["hashed"] = "hashed"
    number: int
    recorded_at: datetime
    deliveries: dict[int, Stored]


class FileChange(Record):
    """A file of `sources/` or `data/`. With no snapshot, it was removed."""

    name: str
    snapshot: str
    known_on: date
    # The day that the file itself gives.
    stated: date | None = None


class SettingsChanged(Record):
    kind: Literal["settings"] = "settings"
    number: int
    recorded_at: datetime
    by: str
    files: list[FileChange]


Entry = Delivery | Decision | Published | Retraction | Hashed | SettingsChanged
_ENTRY: TypeAdapter[Entry] = TypeAdapter(Annotated[Entry, Field(discriminator="kind")])


@dataclass(frozen=True)
class Ledger:
    chain: Chain
    entries: Sequence[Entry]
    # Deliveries to pass over, as when their replacement is being judged.
    without: tuple[int, ...] = ()

    @classmethod
    def read(cls, workspace: WorkspaceFolder) -> "Ledger":
        chain, entries = Chain.read(workspace), list[Entry]()
        for number, content in enumerate(chain.contents, start=1):
            try:
                fields = dict(json.loads(content))
                fields.pop("previous", None)
                entries.append(_ENTRY.validate_python(fields))
            except (ValueError, TypeError, RecursionError):
                raise altered(workspace, number) from None
        return cls(chain, entries)

    @property
    def workspace(self) -> WorkspaceFolder:
        return self.chain.workspace

    @property
    def next_number(self) -> int:
        return len(self.entries) + 1

    def append(self, entry: Entry) -> "Ledger":
        """The caller holds the writer's lock."""
        return Ledger(self.chain.append(entry.model_dump(mode="json")), [*self.entries, entry])

    @cached_property
    def stored(self) -> dict[int, Stored]:
        """For each delivery whose values are kept, their latest hashes."""
        found: dict[int, Stored] = {}
        for entry in self.entries:
            if isinstance(entry, Hashed):
                found |= entry.deliveries
            elif isinstance(entry, Delivery) and entry.file:
                found[entry.number] = Stored(values=entry.values, file=entry.file)
            elif isinstance(entry, Decision) and entry.stored:
                found[entry.delivery] = entry.stored
        return found

    @cached_property
    def deliveries(self) -> list[Delivery]:
        return [e for e in self.entries if isinstance(e, Delivery) and e.number not in self.without]

    @cached_property
    def decisions(self) -> dict[int, Decision]:
        """The latest decision about each delivery."""
        return {entry.delivery: entry for entry in self.entries if isinstance(entry, Decision)}

    @cached_property
    def publications(self) -> list[Published]:
        return [entry for entry in self.entries if isinstance(entry, Published)]

    @cached_property
    def standing_publications(self) -> list[Published]:
        """For each period and effective day, the latest revision that has not been withdrawn."""
        kept = (entry for entry in self.publications if entry.number not in self.retractions)
        latest = {(entry.period, entry.effective_from): entry for entry in kept}
        return sorted(latest.values(), key=lambda e: (e.period, e.effective_from or date.min))

    @cached_property
    def current_publications(self) -> dict[str, Published]:
        """Of each period, the one that stands and begins last."""
        return {entry.period: entry for entry in self.standing_publications}

    @cached_property
    def retractions(self) -> dict[int, Retraction]:
        return {e.publication: e for e in self.entries if isinstance(e, Retraction)}

    @cached_property
    def _passed(self) -> set[int]:
        decisions = (entry for entry in self.entries if isinstance(entry, Decision))
        accepted = {decision.delivery for decision in decisions if decision.kind == "accepted"}
        return accepted | {d.number for d in self.deliveries if not d.failed}

    def has_values(self, delivery: Delivery) -> bool:
        """Its values were stored, whatever became of it later."""
        return delivery.number in self._passed

    @cached_property
    def _replaced(self) -> set[int]:
        """A new reading in quarantine displaces only one that is in quarantine too."""
        pairs = ((old, new.number) for new in self.deliveries for old in new.replaces)
        return {old for old, new in pairs if new in self._passed or old not in self._passed}

    def state(self, delivery: Delivery) -> str:
        if delivery.number in self._replaced:
            return "replaced"
        if delivery.number in self.decisions:
            return self.decisions[delivery.number].kind
        return "quarantined" if delivery.failed else "stored"

    def in_state(self, *states: str, series: str | None = None) -> list[Delivery]:
        return [
            d for d in self.deliveries if series in (None, d.series) and self.state(d) in states
        ]

    def live(self, series: str | None = None) -> list[Delivery]:
        """The deliveries that feed results."""
        return self.in_state("stored", "accepted", series=series)

    def standing(self, series: str | None = None) -> list[Delivery]:
        """Neither withdrawn nor replaced."""
        return self.in_state("stored", "accepted", "quarantined", series=series)

    def latest(self, series: str) -> Delivery | None:
        standing = self.standing(series)
        return standing[-1] if standing else None


def delivery_named(candidates: list[Delivery], which: str, state: str) -> Delivery:
    """By delivery number, series name, or at least eight characters of the snapshot's hash."""
    found = [
        d
        for d in candidates
        if which in (str(d.number), d.series) or (len(which) >= 8 and d.snapshot.startswith(which))
    ]
    if len(found) == 1:
        return found[0]
    if not found:
        raise FeedinError(f"No delivery {state} matches '{which}'. `feedin deliveries` lists them.")
    choices = "; ".join(f"{d.number} ({d.series}, {d.origin}, known {d.known_on})" for d in found)
    raise FeedinError(f"'{which}' matches several deliveries. Give one number: {choices}.")


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"
