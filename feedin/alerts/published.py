"""Where today's data or today's code would not give what was published."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from feedin import periods
from feedin.alerts import outbox
from feedin.catalogue import Catalogue
from feedin.decisions.archive import dated_like, open_sealed, stored_snapshot
from feedin.decisions.differences import changed_inputs, differences
from feedin.decisions.verifying import differences_today
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.ingest import rereading
from feedin.inputs.snapshot import InputSnapshot
from feedin.store import publications, warehouse
from feedin.store.alert import Alert
from feedin.store.ledger import Ledger, Published
from feedin.store.workspace import WorkspaceFolder

LISTED = 12


def data_alerts(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Alert]:
    for entry in ledger.standing_publications:
        try:
            detail = _revisions(snapshot, ledger.workspace, entry)
        except FeedinError as error:
            detail = f"It can no longer be recomputed: {error}"
        if detail:
            period, revision = entry.period, entry.revision
            yield Alert(
                kind="published tariff",
                key=f"{period} {revision} {detail}",
                title=f"a revision touches the published tariff of {period}",
                happened=f"{entry.name} stands, but today's data differ.\n{detail}",
                action=f"Run `feedin diff {entry.name}`. To correct it, publish with --reason.",
            )


def _revisions(snapshot: InputSnapshot, workspace: WorkspaceFolder, entry: Published) -> str:
    publication = publications.load(workspace, entry)
    now = rates_of(dated_like(publication, snapshot), periods.parse_period(entry.period))
    # Running the sealed calculation is slower than seeing that no rate has moved.
    values = {tuple(rate.key.values()): rate.unrounded for rate in now}
    frozen = publication.rates
    if all(abs(values.get(rate.key, 0) - rate.formula_rate) < 1e-10 for rate in frozen):
        return ""
    found = differences(open_sealed(workspace, entry).rates, now)
    inputs = [f"{row['name']}: {row['before']} to {row['after']}" for row in changed_inputs(found)]
    moved = [
        f"{d.after.label}: {d.before.payable} would be {d.after.payable}" for d in found if d.change
    ]
    return "\n".join(inputs[:LISTED] + moved[:LISTED]) if inputs else ""


def code_alerts(ledger: Ledger) -> Iterator[Alert]:
    """Today's formulas on each standing publication's inputs; today's reader on each file."""
    workspace = ledger.workspace
    for entry in ledger.standing_publications:
        # One that is damaged has its own alert.
        with suppress(FeedinError):
            publication = open_sealed(workspace, entry).publication
            lines, _ = differences_today(
                publication, partial(stored_snapshot, workspace, publication)
            )
            if lines:
                yield Alert(
                    kind="corrected code",
                    key=f"{entry.name} {lines}",
                    title=f"today's formulas would not give the published tariff of {entry.period}",
                    happened="\n".join([f"{entry.name} stands as sealed.", *lines[:LISTED]]),
                    action="Run `feedin verify`. To correct it, publish it again with --reason.",
                )
    for notice in rereading.notices(ledger, Catalogue.load(workspace.home), remembered=True):
        yield Alert(
            kind="corrected code",
            key=notice,
            title="today's reader reads a stored file differently",
            happened=notice,
            action="Check the file, and run `feedin reread` if today's reading is right.",
        )


def raise_code_alerts(workspace: WorkspaceFolder) -> None:
    """Outside a refresh. A workspace that cannot be written can still be verified."""
    with suppress(OSError, FeedinError), workspace.writing():
        outbox.record(workspace, code_alerts(Ledger.read(workspace)))
        if outbox.pending(workspace):
            outbox.send_pending(workspace)
            if workspace.warehouse.exists():
                warehouse.replace_table(workspace, "alerts", outbox.table_rows(workspace))
