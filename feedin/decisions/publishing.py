"""Publishes a period's rates with their seal, and withdraws a publication made in error."""

from feedin import periods
from feedin.decisions.draft import Draft, PublishRequest
from feedin.decisions.seal_writer import write_seal
from feedin.decisions.sealed import SealedPublication
from feedin.errors import FeedinError
from feedin.estimates.rates import rate_row
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Rate
from feedin.model.case import IndexMean
from feedin.store import publications, settings_history
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Ledger, PublicationEntry, Retraction, user_name
from feedin.store.publications import FrozenFile, FrozenRate, Publication
from feedin.store.workspace import WorkspaceFolder
from feedin.version import VERSION


def publish(workspace: WorkspaceFolder, request: PublishRequest) -> PublicationEntry:
    """Store the period's next revision, and return its ledger entry.

    Raises if the draft has any refusal, or if what would be stored does not verify.
    """
    with workspace.writing():
        draft = Draft(workspace, request)
        if draft.refusals:
            raise FeedinError("\n".join(draft.refusals))
        seal = write_seal(draft.rates, draft.snapshot, draft.figures)
        files = _keep_settings_files(workspace, draft.snapshot)
        publication = _publication_of(draft, files, sha256(seal))
        _require_verifiable(workspace, publication, seal)
        workspace.keep_file_snapshot(seal)
        ledger = settings_history.record(draft.ledger)
        return publications.append(ledger, publication).publications[-1]


def withdraw(
    workspace: WorkspaceFolder, name: str, reason: str
) -> tuple[PublicationEntry, PublicationEntry | None]:
    """Record that a publication no longer stands. Nothing is deleted.

    Returns its entry, and that of the period's revision that stands instead, if any does.
    """
    if not reason.strip():
        raise FeedinError("Give a --reason: it is kept with the decision.")
    with workspace.writing():
        ledger = Ledger.read(workspace)
        entry = publications.entry_named(ledger, name)
        if entry.number in ledger.retractions:
            raise FeedinError(f"{entry.name} is already withdrawn.")
        ledger = ledger.append(
            Retraction(
                number=ledger.next_number,
                recorded_at=periods.now(),
                publication=entry.number,
                reason=reason,
                by=user_name(),
            )
        )
    return entry, ledger.current_publications.get(entry.period)


def freeze_rate(snapshot: InputSnapshot, rate: Rate) -> FrozenRate:
    """Return the columns of a rate's row that a publication stores."""
    row = rate_row(snapshot, rate)
    return FrozenRate(**{name: row[name] for name in FrozenRate.model_fields})


def _keep_settings_files(workspace: WorkspaceFolder, snapshot: InputSnapshot) -> list[FrozenFile]:
    frozen = []
    for file in (*snapshot.catalogue.files, *snapshot.parameters.files):
        digest = workspace.keep_file_snapshot(file.text.encode())
        frozen.append(FrozenFile(name=file.name, own=file.is_users, snapshot=digest))
    return frozen


def _publication_of(draft: Draft, files: list[FrozenFile], seal_hash: str) -> Publication:
    request = draft.request
    return Publication(
        period=str(draft.period),
        revision=len(draft.earlier_revisions) + 1,
        reason=request.reason,
        published_at=periods.now(),
        by=user_name(),
        version=VERSION,
        as_of=request.as_of,
        accepted_estimates=request.accept_estimates,
        rates=[freeze_rate(draft.snapshot, rate) for rate in draft.rates],
        files=files,
        deliveries=_deliveries_behind(draft),
        seal=seal_hash,
        effective_from=draft.effective_from,
        inputs_to=draft.snapshot.cut_off(draft.period),
        base=draft.base,
        figures={name: figure.number for name, figure in draft.figures.items()},
        implausible_because=request.implausible_because,
    )


def _deliveries_behind(draft: Draft) -> list[Delivery]:
    """Return every delivery, known on the draft's as-of day, of each series that it uses."""
    snapshot = draft.snapshot
    series = set(draft.base)
    for case in draft.cases:
        for leaf in case.leaves():
            if isinstance(leaf, IndexMean):
                series |= {leaf.series, leaf.requested_series}
    # A chained index is delivered as one series for each of its bases.
    series |= {base.name for name in series for base in snapshot.catalogue.chains.get(name, ())}
    rows = snapshot.vintages.rows(
        "SELECT DISTINCT delivery FROM readings, asked WHERE known_on <= as_of"
    )
    known_numbers = {row["delivery"] for row in rows}
    return [
        delivery
        for delivery in snapshot.deliveries
        if delivery.series in series and delivery.number in known_numbers
    ]


def _require_verifiable(workspace: WorkspaceFolder, publication: Publication, seal: bytes) -> None:
    """What cannot be verified now could never be defended later."""
    for digest in {delivery.snapshot for delivery in publication.deliveries}:
        # Raises if the file is missing or altered.
        workspace.read_file_snapshot(digest)
    faults = SealedPublication(publication, seal).faults
    if faults:
        raise FeedinError(
            f"{publication.period} was not published, because it does not verify: {faults[0]}"
        )
