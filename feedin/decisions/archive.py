"""Opens the publications of a workspace."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from feedin.decisions.seal import seal_of
from feedin.decisions.sealed import Sealed
from feedin.errors import FeedinError, located
from feedin.estimates.effective_dates import dated
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import snapshot_of
from feedin.periods import first_day, parse_period
from feedin.settings_files import SettingsFile
from feedin.store import publications
from feedin.store.database import Connection
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Ledger, Published
from feedin.store.publications import Publication
from feedin.store.vintages import stored_readings
from feedin.store.workspace import WorkspaceFolder

# The bytes of a stored file, by its hash.
ReadFileSnapshot = Callable[[str], bytes]


def open_sealed(workspace: WorkspaceFolder, entry: Published) -> Sealed:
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


def seal_content(workspace: WorkspaceFolder, entry: Published) -> bytes:
    """A publication of format 1 gets its seal on first use, and again if that is damaged."""
    publication = publications.load(workspace, entry)
    if publication.seal:
        return workspace.read_file_snapshot(publication.seal)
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


def _seal_of_format_1(workspace: WorkspaceFolder, publication: Publication) -> bytes:
    from feedin.legacy.format_1 import cases, parameters, schedules, series

    sources, data = (
        frozen_files(publication, workspace.read_file_snapshot, name)
        for name in ("sources", "data")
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


def frozen_files(
    publication: Publication, read_file_snapshot: ReadFileSnapshot, folder: str
) -> list[SettingsFile]:
    return [
        SettingsFile(
            file.name, read_file_snapshot(file.snapshot).decode(errors="replace"), file.own
        )
        for file in publication.files
        if file.name.rpartition("/")[0] == folder
    ]


def snapshot_on(
    publication: Publication, read_file_snapshot: ReadFileSnapshot, readings: Connection
) -> InputSnapshot:
    """For running today's code on a publication's own catalogue and parameters."""
    files = [
        f
        for name in ("sources", "data")
        for f in frozen_files(publication, read_file_snapshot, name)
    ]
    snapshot = snapshot_of(files, publication.as_of, publication.deliveries, readings)
    methods = [*{rate.method for rate in publication.rates}]
    return dated_like(publication, replace(snapshot, chosen=methods))


def dated_like(publication: Publication, snapshot: InputSnapshot) -> InputSnapshot:
    if not (publication.effective_from or publication.inputs_to):
        return snapshot
    period = parse_period(publication.period)
    day = publication.effective_from or first_day(period)
    return dated(snapshot, period, day, publication.inputs_to)


def stored_snapshot(workspace: WorkspaceFolder, publication: Publication) -> InputSnapshot:
    readings = stored_readings(Ledger.read(workspace), publication.deliveries)
    return snapshot_on(publication, workspace.read_file_snapshot, readings)
