"""Each alert is stored once, and sent once to each address."""

import json

import pytest

from feedin.alerts import outbox
from feedin.alerts.conditions import failed_run
from feedin.alerts.immediate import raise_now
from feedin.store.workspace import WorkspaceFolder
from tests.servers import http_server


@pytest.fixture
def workspace(tmp_path):
    return WorkspaceFolder.create(tmp_path / "workspace")


def states(workspace):
    return [row["state"] for row in outbox.table_rows(workspace)]


def test_an_address_that_fails_is_retried_and_the_others_are_not(workspace):
    with http_server({"/up": b"ok", "/down": (500, {}, b"")}) as server:
        hook = server.url.replace("http", "json")
        urls = json.dumps([f"{hook}/up", f"{hook}/down"])
        (workspace.home / "feedin.toml").write_text(f"[alerts]\nurls = {urls}")

        outbox.record(workspace, [failed_run("No disk")])
        outbox.send_pending(workspace)
        assert states(workspace) == ["pending"]
        assert "1 alert(s) could not be sent" in outbox.sending_problems(workspace)[0]

        server.pages["/down"] = b"ok"
        for _ in range(2):
            outbox.record(workspace, [failed_run("No disk")])
            outbox.send_pending(workspace)
    assert [request.path for request in server.requests] == ["/up", "/down", "/down"]
    assert states(workspace) == ["sent"]
    assert outbox.sending_problems(workspace) == []


def test_an_alert_outside_a_refresh_starts_a_warehouse_only_if_asked(workspace):
    with workspace.writing():
        raise_now(workspace, [failed_run("One")], create_warehouse=False)
        assert not workspace.warehouse.exists()
        raise_now(workspace, [failed_run("Two")], create_warehouse=True)
    assert workspace.warehouse.exists()
    assert states(workspace) == ["no target", "no target"]
