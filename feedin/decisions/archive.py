"""Opens a workspace's stored publications, and rebuilds the inputs that each was computed on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from feedin.decisions.seal_writer import write_seal
from feedin.decisions.sealed import SealedPublication
from feedin.errors import FeedinError, errors_prefixed
from feedin.estimates.effective_dates import with_effective_date
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import snapshot_of
from feedin.periods import Period, first_day, parse_period
from feedin.settings_files import SettingsFile
from feedin.store import publications
from feedin.store.database import Connection
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Ledger, PublicationEntry
from feedin.store.publications import Publication
from feedin.store.vintages import stored_readings
from feedin.store.workspace import WorkspaceFolder

# Returns the bytes of a stored file from its hash. Raises if the file is missing or altered.
ReadFileSnapshot = Callable[[str], bytes]
# A rebuilt seal's file name starts with this much of its publication's hash.
_HASH_PREFIX_LENGTH = 16


def open_sealed(workspace: WorkspaceFolder, entry: PublicationEntry) -> SealedPublication:
    """Return a publication with its calculation. Refuses one that does not give its own rates."""
    publication = publications.load(workspace, entry)
    with errors_prefixed(entry.name):
        sealed = _run_seal(publication.model_dump_json(), read_seal(workspace, entry))
        if sealed.faults:
            raise FeedinError(f"{sealed.faults[0]} Restore it from a backup.")
    return sealed


@lru_cache(maxsize=16)
def _run_seal(publication_json: str, seal: bytes) -> SealedPublication:
    """Take the publication as text, since a cache's key must be hashable."""
    return SealedPublication(Publication.model_validate_json(publication_json), seal)


def open_current(ledger: Ledger, period: Period) -> SealedPublication | None:
    """Return the period's publication that stands and begins last, or None if it has none."""
    entry = ledger.current_publications.get(str(period))
    return open_sealed(ledger.workspace, entry) if entry else None


def describe_publication(ledger: Ledger, entry: PublicationEntry) -> str:
    """Return a phrase with a publication's name and fingerprint, and why it no longer stands."""
    text = f"{entry.period} revision {entry.revision}, as published"
    if entry.effective_from:
        text += f" with effect from {entry.effective_from}"
    text += f", fingerprint {publications.fingerprint(entry.digest)}"

    state = publications.state_of(ledger, entry)
    if state == "withdrawn":
        retraction = ledger.retractions[entry.number]
        text += f"; WITHDRAWN on {retraction.recorded_at:%Y-%m-%d} ({retraction.reason})"
    elif state == "superseded":
        successor = next(
            other
            for other in ledger.publications_in_force
            if other.period == entry.period and other.effective_from == entry.effective_from
        )
        text += f"; superseded by revision {successor.revision}"
    return text


def read_seal(workspace: WorkspaceFolder, entry: PublicationEntry) -> bytes:
    """Return the bytes of a publication's seal.

    A publication of workspace format 1 has none. Its seal is built with the frozen formulas on
    first use and kept in `seals/`, and is built again if that file is damaged.
    """
    publication = publications.load(workspace, entry)
    if publication.seal:
        return workspace.read_file_snapshot(publication.seal)

    folder = workspace.home / "seals"
    prefix = entry.digest[:_HASH_PREFIX_LENGTH]
    for path in folder.glob(f"{prefix}-*.json"):
        seal = path.read_bytes()
        if path.stem.endswith(sha256(seal)):
            return seal
    seal = _build_format_1_seal(workspace, publication)
    if not SealedPublication(publication, seal).faults:
        # It can be built again, and the workspace may be read-only.
        with suppress(OSError, FeedinError):
            write_whole(folder / f"{prefix}-{sha256(seal)}.json", seal)
    return seal


def _build_format_1_seal(workspace: WorkspaceFolder, publication: Publication) -> bytes:
    # A second copy of every formula, which would slow the start of commands that never need it.
    from feedin.legacy.format_1 import cases, parameters, schedules, series

    catalogue_files = frozen_files(publication, workspace.read_file_snapshot, "sources")
    parameter_files = frozen_files(publication, workspace.read_file_snapshot, "data")
    readings = stored_readings(Ledger.read(workspace), publication.deliveries)
    inputs = cases.Facts(
        parameters.Parameters(parameter_files),
        series.Series(readings, catalogue_files, publication.as_of),
    )
    try:
        period_schedules = schedules.schedules(inputs, parse_period(publication.period))
        rates = [rate for schedule in period_schedules for rate in schedule.rates()]
        return write_seal(rates, inputs.series)
    except KeyError as missing:
        raise FeedinError(f"Its stored parameters lack {missing}.") from None


def source_names(publication: Publication) -> dict[str, str]:
    """Return the name of each series file and settings file of a publication, by its hash."""
    series_files = {delivery.snapshot: delivery.origin for delivery in publication.deliveries}
    return series_files | {file.snapshot: file.name for file in publication.files}


def frozen_files(
    publication: Publication, read_file_snapshot: ReadFileSnapshot, folder: str
) -> list[SettingsFile]:
    """Return the settings files of one folder, "sources" or "data", as they were published."""
    files = []
    for file in publication.files:
        if file.name.rpartition("/")[0] == folder:
            text = read_file_snapshot(file.snapshot).decode(errors="replace")
            files.append(SettingsFile(file.name, text, file.own))
    return files


def stored_snapshot(workspace: WorkspaceFolder, publication: Publication) -> InputSnapshot:
    """Return a publication's own inputs, with its series as the workspace stored them."""
    readings = stored_readings(Ledger.read(workspace), publication.deliveries)
    return snapshot_with_readings(publication, workspace.read_file_snapshot, readings)


def snapshot_with_readings(
    publication: Publication, read_file_snapshot: ReadFileSnapshot, readings: Connection
) -> InputSnapshot:
    """Return a publication's own catalogue and parameters over these readings, for today's code."""
    files = [
        *frozen_files(publication, read_file_snapshot, "sources"),
        *frozen_files(publication, read_file_snapshot, "data"),
    ]
    snapshot = snapshot_of(files, publication.as_of, publication.deliveries, readings)
    methods = list({rate.method for rate in publication.rates})
    return with_dates_of(publication, replace(snapshot, chosen_methods=methods))


def with_dates_of(publication: Publication, snapshot: InputSnapshot) -> InputSnapshot:
    """Return the snapshot with the publication's effective day and last input month, if any."""
    if not (publication.effective_from or publication.inputs_to):
        return snapshot
    period = parse_period(publication.period)
    day = publication.effective_from or first_day(period)
    return with_effective_date(snapshot, period, day, publication.inputs_to)
