"""Frozen periods. Each revision is one file, committed by a ledger entry that holds its hash."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from feedin.records import Record
from feedin.store.database import Row
from feedin.store.files import read_unaltered, sha256, write_whole
from feedin.store.ledger import Delivery, Ledger, Published
from feedin.store.workspace import Workspace


class FrozenRate(Record):
    method: str
    technology: str
    band: str
    option: str
    reading: str
    component: str
    first_year: int
    last_year: int
    hours: str
    unit: str
    rate: Decimal
    formula_rate: float
    in_force: bool
    stand_ins: str
    assumed: bool

    def has(self, key: Mapping[str, object]) -> bool:
        return all(getattr(self, name) == value for name, value in key.items())


class FrozenFile(Record):
    """A catalogue or parameter file, kept among the snapshots."""

    name: str
    own: bool
    snapshot: str


class Publication(Record):
    period: str
    revision: int
    reason: str | None
    published_at: datetime
    by: str
    version: str
    as_of: date
    accepted_estimates: bool
    rates: list[FrozenRate]
    files: list[FrozenFile]
    deliveries: list[Delivery]

    @property
    def name(self) -> str:
        return f"{self.period} revision {self.revision}"


def path_of(workspace: Workspace, period: str, revision: int) -> Path:
    return workspace.home / "publications" / f"{period}-r{revision}.json"


def append(ledger: Ledger, publication: Publication) -> Ledger:
    content = publication.model_dump_json(indent=1).encode()
    write_whole(path_of(ledger.workspace, publication.period, publication.revision), content)
    return ledger.append(
        Published(
            number=ledger.next_number,
            recorded_at=publication.published_at,
            period=publication.period,
            revision=publication.revision,
            digest=sha256(content),
        )
    )


def load(workspace: Workspace, entry: Published) -> Publication:
    path = path_of(workspace, entry.period, entry.revision)
    return Publication.model_validate_json(read_unaltered(path, entry.digest))


def latest(ledger: Ledger, period: object) -> Publication | None:
    entry = ledger.current_publications.get(str(period))
    return load(ledger.workspace, entry) if entry else None


def table_rows(ledger: Ledger) -> list[Row]:
    rows = []
    for entry in ledger.publications:
        publication = load(ledger.workspace, entry)
        facts = publication.model_dump(exclude={"rates", "files", "deliveries", "by"})
        facts["published_at"] = publication.published_at.replace(tzinfo=None)
        facts["published_by"] = publication.by
        facts["superseded"] = ledger.current_publications[entry.period] != entry
        rows += [facts | rate.model_dump() for rate in publication.rates]
    return rows
