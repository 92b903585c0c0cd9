"""Frozen periods. Each revision is one file, committed by a ledger entry that holds its hash."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import ClassVar

from feedin.errors import FeedinError
from feedin.periods import parse_period
from feedin.records import Record, Row
from feedin.store.files import read_unaltered, sha256
from feedin.store.ledger import Delivery, Ledger, Published
from feedin.store.workspace import WorkspaceFolder

FINGERPRINT_DIGITS = 20
_NAME = re.compile(r"(.+?)(?:-r([1-9]\d{0,5}))?", re.IGNORECASE | re.DOTALL)


class FrozenRate(Record):
    KEY: ClassVar = (
        *("method", "technology", "band", "option", "reading"),
        *("component", "first_year", "last_year", "hours", "unit"),
    )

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
    provisional: str = ""

    @property
    def key(self) -> tuple[str | int, ...]:
        return tuple(getattr(self, name) for name in self.KEY)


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
    # The snapshot that holds the calculation. Format 1 kept none.
    seal: str = ""
    effective_from: date | None = None
    # The last month of its inputs, where that is not the usual one.
    inputs_to: date | None = None
    # The index levels that it was set on, each by the series of its base.
    base: dict[str, float] = {}
    # Such as the year's escalation, which contracts use.
    figures: dict[str, float] = {}
    # Why parameters outside their plausible range were accepted.
    implausible_because: str | None = None

    @property
    def name(self) -> str:
        return f"{self.period} revision {self.revision}"


def path_of(workspace: WorkspaceFolder, period: str, revision: int) -> Path:
    return workspace.home / "publications" / f"{period}-r{revision}.json"


def unrecorded_paths(ledger: Ledger) -> list[Path]:
    recorded = {entry.name for entry in ledger.publications}
    paths = (ledger.workspace.home / "publications").glob("[0-9]*.json")
    return sorted(path for path in paths if path.stem not in recorded)


def append(ledger: Ledger, publication: Publication) -> Ledger:
    content = publication.model_dump_json(indent=1).encode()
    ledger.workspace.keep(
        path_of(ledger.workspace, publication.period, publication.revision), content
    )
    return ledger.append(
        Published(
            number=ledger.next_number,
            recorded_at=publication.published_at,
            period=publication.period,
            revision=publication.revision,
            digest=sha256(content),
            effective_from=publication.effective_from,
        )
    )


def load(workspace: WorkspaceFolder, entry: Published) -> Publication:
    path = path_of(workspace, entry.period, entry.revision)
    return Publication.model_validate_json(read_unaltered(path, entry.digest))


def fingerprint(digest: str) -> str:
    """The start of the publication's hash, short enough to print in a notice."""
    return "-".join(re.findall("....", digest[:FINGERPRINT_DIGITS].upper()))


def has_fingerprint(digest: str, quoted: str) -> bool:
    digits = re.sub(r"[\W_]", "", quoted).lower()
    if not re.fullmatch(rf"[0-9a-f]{{{FINGERPRINT_DIGITS},64}}", digits):
        raise FeedinError(
            f"'{quoted}' is not a fingerprint, which is {FINGERPRINT_DIGITS} digits and letters "
            "from A to F."
        )
    return digest.startswith(digits)


def split_name(name: str) -> tuple[str, int | None]:
    """`2024Q1-r2` gives its period and revision, and `2024Q1` no revision."""
    found = _NAME.fullmatch(name.strip())
    return str(parse_period(found[1] if found else name)), int(found[2]) if found and found[
        2
    ] else None


def entry_named(ledger: Ledger, name: str) -> Published:
    """The named revision, or else the one that stands."""
    period, revision = split_name(name)
    known = [entry for entry in ledger.publications if entry.period == period]
    standing = ledger.current_publications.get(period)
    if found := next((e for e in known if e.revision == revision), None) if revision else standing:
        return found
    listed = ", ".join(f"{entry.name} ({state_of(ledger, entry)})" for entry in known)
    raise FeedinError(f"{name} is not published.{f' The record has {listed}.' if known else ''}")


def state_of(ledger: Ledger, entry: Published) -> str:
    if entry.number in ledger.retractions:
        return "withdrawn"
    return "standing" if entry in ledger.standing_publications else "superseded"


def base_columns(base: Mapping[str, float]) -> Row:
    levels = {
        name: [v for n, v in base.items() if n.startswith(name)] for name in ("usd_lkr", "ccpi")
    }
    return {f"base_{name}": next(iter(found), None) for name, found in levels.items()}


def table_rows(ledger: Ledger) -> list[Row]:
    return [row for entry in ledger.publications for row in entry_rows(ledger, entry)]


def entry_rows(ledger: Ledger, entry: Published) -> list[Row]:
    publication = load(ledger.workspace, entry)
    retraction = ledger.retractions.get(entry.number)
    facts = publication.model_dump(exclude={"rates", "files", "deliveries", "by", "seal"})
    facts |= base_columns(publication.base)
    facts["published_at"] = publication.published_at.replace(tzinfo=None)
    facts["published_by"] = publication.by
    facts["superseded"] = state_of(ledger, entry) != "standing"
    facts["fingerprint"] = fingerprint(entry.digest)
    facts["withdrawn"] = retraction is not None
    facts["withdrawal_reason"] = retraction.reason if retraction else None
    return [facts | rate.model_dump() for rate in publication.rates]
