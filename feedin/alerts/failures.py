"""Sends the alert for a run that failed, and so never reached the step that sends the others."""

from feedin.alerts.conditions import failed_run
from feedin.alerts.immediate import raise_now
from feedin.store.workspace import WorkspaceFolder


def raise_failed_run_alert(workspace: WorkspaceFolder, cause: str) -> None:
    """Record and send the alert for a failed run. Even a first run's failure can be queried."""
    with workspace.writing():
        raise_now(workspace, [failed_run(cause)], create_warehouse=True)
