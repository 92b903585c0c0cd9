"""Published periods. Each revision is a file, committed by a ledger entry that holds its hash."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import ClassVar, NamedTuple

from feedin.errors import FeedinError
from feedin.periods import parse_period
from feedin.records import Record, Row
from feedin.store.files import read_unaltered, sha256
from feedin.store.ledger import Delivery, Ledger, PublicationEntry
from feedin.store.workspace import WorkspaceFolder

_FINGERPRINT_DIGITS = 20
_NAME_WITH_REVISION = re.compile(
    r"(?P<period>.+)-r(?P<revision>[1-9]\d{0,5})", re.IGNORECASE | re.DOTALL
)


class FrozenRate(Record):
    """One rate as it was published. `sql/tables/publications.toml` describes each field."""

    # The fields that tell the rates of one publication apart.
    KEY: ClassVar = (
        "method",
        "technology",
        "band",
        "option",
        "reading",
        "component",
        "first_year",
        "last_year",
        "hours",
        "unit",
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
        """The values of the fields in `KEY`, in that order."""
        return tuple(getattr(self, name) for name in self.KEY)


class FrozenFile(Record):
    """A catalogue or parameter file that a publication used."""

    name: str
    # Whether it is the user's, and not one that feedin ships.
    own: bool
    # The hash of its file snapshot.
    snapshot: str


class Publication(Record):
    """One revision of a period's rates, with every file and delivery that they rest on."""

    period: str
    revision: int
    reason: str | None
    published_at: datetime
    by: str
    # The release of feedin that computed it.
    version: str
    as_of: date
    accepted_estimates: bool
    rates: list[FrozenRate]
    files: list[FrozenFile]
    deliveries: list[Delivery]
    # The hash of the file snapshot that holds the calculation. Format 1 kept none.
    seal: str = ""
    # The first day on which it applies, if that is not the first day of its period.
    effective_from: date | None = None
    # The last month of its inputs, where that is not the usual one.
    inputs_to: date | None = None
    # The index levels that it was set on, each by the series of its base.
    base: dict[str, float] = {}
    # Other results that contracts use, such as the year's escalation.
    figures: dict[str, float] = {}
    # Why parameters outside their plausible range were accepted.
    implausible_because: str | None = None

    @property
    def name(self) -> str:
        """Its name in a sentence, such as "2024Q1 revision 2"."""
        return f"{self.period} revision {self.revision}"


class PublicationName(NamedTuple):
    """A period, and the revision of it that was asked for, if any."""

    period: str
    revision: int | None


def path_of(workspace: WorkspaceFolder, period: str, revision: int) -> Path:
    """Return the file that holds one revision of a period."""
    return workspace.home / "publications" / f"{period}-r{revision}.json"


def unrecorded_paths(ledger: Ledger) -> list[Path]:
    """Return the publication files that no entry names: the sign of a crash or a lost entry."""
    recorded = {entry.name for entry in ledger.publications}
    paths = (ledger.workspace.home / "publications").glob("[0-9]*.json")
    return sorted(path for path in paths if path.stem not in recorded)


def append(ledger: Ledger, publication: Publication) -> Ledger:
    """Write a publication's file and then its entry. The caller holds the writer's lock."""
    content = publication.model_dump_json(indent=1).encode()
    path = path_of(ledger.workspace, publication.period, publication.revision)
    ledger.workspace.write_record_file(path, content)
    return ledger.append(
        PublicationEntry(
            number=ledger.next_number,
            recorded_at=publication.published_at,
            period=publication.period,
            revision=publication.revision,
            digest=sha256(content),
            effective_from=publication.effective_from,
        )
    )


def load(workspace: WorkspaceFolder, entry: PublicationEntry) -> Publication:
    """Read the publication that an entry commits. Raise if its file is missing or altered."""
    path = path_of(workspace, entry.period, entry.revision)
    return Publication.model_validate_json(read_unaltered(path, entry.digest))


def fingerprint(digest: str) -> str:
    """Return the start of a publication's hash as notices print it: `DC52-25A5-1F55-2E4F-7847`."""
    groups_of_four = re.findall(".{4}", digest[:_FINGERPRINT_DIGITS].upper())
    return "-".join(groups_of_four)


def has_fingerprint(digest: str, quoted: str) -> bool:
    """Return whether a hash starts with a fingerprint, typed in any case and with any spacing."""
    digits = re.sub(r"[\W_]", "", quoted).lower()
    if not re.fullmatch(rf"[0-9a-f]{{{_FINGERPRINT_DIGITS},64}}", digits):
        raise FeedinError(
            f"'{quoted}' is not a fingerprint, which is {_FINGERPRINT_DIGITS} digits and letters "
            "from A to F."
        )
    return digest.startswith(digits)


def split_name(name: str) -> PublicationName:
    """Split a name such as `2024Q1-r2` into period and revision. `2024Q1` has no revision."""
    name = name.strip()
    match = _NAME_WITH_REVISION.fullmatch(name)
    if not match:
        return PublicationName(str(parse_period(name)), revision=None)
    return PublicationName(str(parse_period(match["period"])), int(match["revision"]))


def entry_named(ledger: Ledger, name: str) -> PublicationEntry:
    """Return the entry of a revision such as `2024Q1-r2`, or of the current one for `2024Q1`."""
    period, revision = split_name(name)
    if revision is None and period in ledger.current_publications:
        return ledger.current_publications[period]
    revisions = [entry for entry in ledger.publications if entry.period == period]
    for entry in revisions:
        if entry.revision == revision:
            return entry
    message = f"{name} is not published."
    if revisions:
        states = ", ".join(f"{entry.name} ({state_of(ledger, entry)})" for entry in revisions)
        message += f" The record has {states}."
    raise FeedinError(message)


def state_of(ledger: Ledger, entry: PublicationEntry) -> str:
    """Return whether a publication is "standing", "superseded" or "withdrawn"."""
    if entry.number in ledger.retractions:
        return "withdrawn"
    return "standing" if entry in ledger.publications_in_force else "superseded"


def base_columns(base: Mapping[str, float]) -> Row:
    """Return the table columns for the index levels that a decision was set on."""
    return {"base_usd_lkr": _base_level(base, "usd_lkr"), "base_ccpi": _base_level(base, "ccpi")}


def _base_level(base: Mapping[str, float], index: str) -> float | None:
    # The level of ccpi is kept under the name of one of its bases, such as ccpi_2021.
    return next((level for series, level in base.items() if series.startswith(index)), None)


def table_rows(ledger: Ledger) -> list[Row]:
    """Return the table `publications`: every rate of every revision."""
    return [row for entry in ledger.publications for row in entry_rows(ledger, entry)]


def entry_rows(ledger: Ledger, entry: PublicationEntry) -> list[Row]:
    """Return one revision's rows of the table `publications`, one for each rate."""
    publication = load(ledger.workspace, entry)
    retraction = ledger.retractions.get(entry.number)
    shared_columns = {
        **publication.model_dump(exclude={"rates", "files", "deliveries", "by", "seal"}),
        **base_columns(publication.base),
        "published_at": publication.published_at.replace(tzinfo=None),
        "published_by": publication.by,
        "superseded": state_of(ledger, entry) != "standing",
        "fingerprint": fingerprint(entry.digest),
        "withdrawn": retraction is not None,
        "withdrawal_reason": retraction.reason if retraction else None,
    }
    return [shared_columns | rate.model_dump() for rate in publication.rates]
