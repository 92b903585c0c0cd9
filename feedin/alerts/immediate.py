"""Raises alerts outside a refresh, which would otherwise record and send them."""

from collections.abc import Iterable

from feedin.alerts import outbox
from feedin.store import warehouse
from feedin.store.alert import Alert
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder


def raise_now(
    workspace: WorkspaceFolder, alerts: Iterable[Alert], *, create_warehouse: bool
) -> None:
    """Record the alerts, send all that are pending, and update the table `alerts` and no other.

    The caller holds the writer's lock. A workspace that has no warehouse yet gets one only with
    `create_warehouse`.
    """
    outbox.record(workspace, alerts)
    if not outbox.pending_count(workspace):
        return
    outbox.send_pending(workspace)
    if create_warehouse or workspace.warehouse.exists():
        # Raises if the ledger cannot be read, which leaves the warehouse untouched.
        Ledger.read(workspace)
        warehouse.replace_table(workspace, "alerts", outbox.table_rows(workspace))
