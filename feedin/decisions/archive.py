"""Opens the publications of a workspace."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from feedin.basis.basis import Basis
from feedin.basis.dating import dated
from feedin.decisions.seal import seal_of
from feedin.decisions.sealed import Sealed
from feedin.errors import FeedinError, located
from feedin.methods.loading import basis_of
from feedin.periods import first_day, parse_period
from feedin.store import publications
from feedin.store.database import Connection
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Ledger, Published
from feedin.store.publications import Publication
from feedin.store.vintages import stored_readings
from feedin.store.workspace import Workspace
from feedin.text_files import SettingsFile

# The bytes of a stored file, by its hash.
Snapshots = Callable[[str], bytes]


def open_sealed(workspace: Workspace, entry: Published) -> Sealed:
    """Refuses one whose calculation does not give its rates."""
    publication = publications.load(workspace, entry)
    with located(entry.name):
        sealed = _sealed(publication.model_dump_json(), seal_content(workspace, entry))
        for fault in sealed.faults:
            raise FeedinError(f"{fault} Restore it from a backup.")
    return sealed


@lru_cache(maxsize=16)
def _sealed(publication: str, seal: bytes) -> Sealed:
    return Sealed(Publication.model_validate_json(publication), seal)


def standing(ledger: Ledger, period: object) -> Sealed | None:
    entry = ledger.current_publications.get(str(period))
    return open_sealed(ledger.workspace, entry) if entry else None


def described(ledger: Ledger, entry: Published) -> str:
    """Its name, its fingerprint, and whether it still stands."""
    state = publications.state_of(ledger, entry)
    if state == "withdrawn":
        retraction = ledger.retractions[entry.number]
        state = f"WITHDRAWN on {retraction.recorded_at:%Y-%m-%d} ({retraction.reason})"
    elif state == "superseded":
        same = (e for e in ledger.standing_publications if e.period == entry.period)
        newer = next(e for e in same if e.effective_from == entry.effective_from)
        state = f"superseded by revision {newer.revision}"
    since = f" with effect from {entry.effective_from}" if entry.effective_from else ""
    return (
        f"{entry.period} revision {entry.revision}, as published{since}, fingerprint "
        f"{publications.fingerprint(entry.digest)}{'' if state == 'standing' else f'; {state}'}"
    )


def seal_content(workspace: Workspace, entry: Published) -> bytes:
    """A publication of format 1 gets its seal on first use, and again if that is damaged."""
    publication = publications.load(workspace, entry)
    if publication.seal:
        return workspace.read_snapshot(publication.seal)
    folder = workspace.home / "seals"
    for path in folder.glob(f"{entry.digest[:16]}-*.json"):
        if path.stem.endswith(sha256(content := path.read_bytes())):
            return content
    content = _seal_of_format_1(workspace, publication)
    if not Sealed(publication, content).faults:
        # It can be derived again, and the workspace may be read-only.
        with suppress(OSError, FeedinError):
            write_whole(folder / f"{entry.digest[:16]}-{sha256(content)}.json", content)
    return content


def _seal_of_format_1(workspace: Workspace, publication: Publication) -> bytes:
    from feedin.decisions.format_1 import cases, parameters, schedules, series

    sources, data = (
        frozen_files(publication, workspace.read_snapshot, name) for name in ("sources", "data")
    )
    readings = stored_readings(Ledger.read(workspace), publication.deliveries)
    facts = cases.Facts(
        parameters.Parameters(data), series.Series(readings, sources, publication.as_of)
    )
    try:
        found = schedules.schedules(facts, parse_period(publication.period))
        return seal_of([rate for schedule in found for rate in schedule.rates()], facts.series)
    except KeyError as missing:
        raise FeedinError(f"Its stored parameters lack {missing}.") from None


def frozen_files(publication: Publication, snapshots: Snapshots, folder: str) -> list[SettingsFile]:
    return [
        SettingsFile(file.name, snapshots(file.snapshot).decode(errors="replace"), file.own)
        for file in publication.files
        if file.name.rpartition("/")[0] == folder
    ]


def basis_on(publication: Publication, snapshots: Snapshots, readings: Connection) -> Basis:
    """For running today's code on a publication's own catalogue and parameters."""
    files = [f for name in ("sources", "data") for f in frozen_files(publication, snapshots, name)]
    basis = basis_of(files, publication.as_of, publication.deliveries, readings)
    methods = [*{rate.method for rate in publication.rates}]
    return dated_like(publication, replace(basis, chosen=methods))


def dated_like(publication: Publication, basis: Basis) -> Basis:
    if not (publication.effective_from or publication.inputs_to):
        return basis
    period = parse_period(publication.period)
    day = publication.effective_from or first_day(period)
    return dated(basis, period, day, publication.inputs_to)


def stored_basis(workspace: Workspace, publication: Publication) -> Basis:
    readings = stored_readings(Ledger.read(workspace), publication.deliveries)
    return basis_on(publication, workspace.read_snapshot, readings)
