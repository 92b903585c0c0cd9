"""The append-only record of every file received, decision taken and period published.

Writing its entry is what commits a delivery: a snapshot or Parquet file that no entry names
feeds nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, ValidationError

from feedin.errors import FeedinError
from feedin.records import Record
from feedin.store.files import write_whole
from feedin.store.workspace import Workspace

Frequency = Literal["monthly", "weekly", "daily", "irregular", "step"]


class ReadOptions(Record):
    """The choices that settle how a file is read."""

    pick: str | None = None
    where: tuple[str, ...] = ()
    sheet: str | None = None
    date_column: str | None = None
    # Periods up to this one are left to another source.
    after: date | None = None
    frequency: Literal["monthly", "weekly", "daily"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None


class Finding(Record):
    rule: str
    severity: Literal["warning", "failure"]
    line: int
    message: str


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


class Published(Record):
    kind: Literal["published"] = "published"
    number: int
    recorded_at: datetime
    period: str
    revision: int
    digest: str


Entry = Delivery | Decision | Published
_ENTRY: TypeAdapter[Entry] = TypeAdapter(Annotated[Entry, Field(discriminator="kind")])


@dataclass(frozen=True)
class Ledger:
    workspace: Workspace
    entries: Sequence[Entry]

    @classmethod
    def read(cls, workspace: Workspace) -> "Ledger":
        paths = sorted((workspace.home / "ledger").glob("[0-9]*.json"))
        entries = []
        for number, path in enumerate(paths, start=1):
            try:
                entries.append(_ENTRY.validate_json(_path(workspace, number).read_bytes()))
            except (ValidationError, FileNotFoundError):
                raise FeedinError(
                    f"{path.with_name(_path(workspace, number).name)} is missing or damaged. "
                    "Restore it from a backup."
                ) from None
        return cls(workspace, entries)

    @property
    def next_number(self) -> int:
        return len(self.entries) + 1

    def append(self, entry: Entry) -> "Ledger":
        """The caller holds the writer's lock."""
        write_whole(_path(self.workspace, entry.number), entry.model_dump_json(indent=2).encode())
        return Ledger(self.workspace, [*self.entries, entry])

    @cached_property
    def deliveries(self) -> list[Delivery]:
        return [entry for entry in self.entries if isinstance(entry, Delivery)]

    @cached_property
    def decisions(self) -> dict[int, Decision]:
        """The latest decision about each delivery."""
        return {entry.delivery: entry for entry in self.entries if isinstance(entry, Decision)}

    @cached_property
    def publications(self) -> list[Published]:
        return [entry for entry in self.entries if isinstance(entry, Published)]

    @cached_property
    def current_publications(self) -> dict[str, Published]:
        """The latest revision of each period."""
        return {entry.period: entry for entry in self.publications}

    def state(self, delivery: Delivery) -> str:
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

    def latest(self, series: str) -> Delivery | None:
        standing = self.in_state("stored", "accepted", "quarantined", series=series)
        return standing[-1] if standing else None


def _path(workspace: Workspace, number: int) -> Path:
    return workspace.home / "ledger" / f"{number:08d}.json"
