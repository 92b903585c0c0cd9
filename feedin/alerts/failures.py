"""Sends the alert for a run that failed, and so never reached the step that sends the others."""

from feedin.alerts import outbox
from feedin.alerts.conditions import failed_run
from feedin.store import warehouse
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder


def alert_at_once(workspace: WorkspaceFolder, cause: str) -> None:
    """Record and send the alert, and add it to the table `alerts`. No other table changes."""
    with workspace.writing():
        outbox.record(workspace, [failed_run(cause)])
        if outbox.pending(workspace):
            outbox.send_pending(workspace)
            # A record that cannot be read leaves the warehouse untouched.
            Ledger.read(workspace)
            warehouse.replace_table(workspace, "alerts", outbox.table_rows(workspace))
