from datetime import date

import dagster as dg

from feedin.store import changes
from feedin.store.workspace import Workspace
from pipelines.automation import automation
from pipelines.graph import build_definitions


def definitions(cli):
    workspace = Workspace.open(cli.home)
    return dg.Definitions.merge(build_definitions(workspace), automation(workspace))


def requests_of(cli, sensor):
    defs = definitions(cli)
    return (
        defs.resolve_sensor_def(sensor)
        .evaluate_tick(dg.build_sensor_context(definitions=defs))
        .run_requests
    )


def test_a_schedule_waits_for_late_inputs(steady, demo):
    def tick(cli, name):
        schedule = definitions(cli).resolve_schedule_def(name)
        assert schedule.execution_timezone == "Asia/Colombo"
        return schedule.evaluate_tick(dg.build_schedule_context())

    for name in ("quarterly_refresh", "annual_refresh"):
        assert "has no value for" in tick(steady, name).skip_message
        assert len(tick(demo, name).run_requests) == 1
    (request,) = tick(steady, "daily_fetch").run_requests
    assert request.run_config["ops"]["refresh_everything"]["config"]["fetch"]


def test_new_data_or_a_quarter_missed_while_down_trigger_a_refresh(own, monkeypatch):
    assert not requests_of(own, "changes")
    with monkeypatch.context() as patch:
        patch.setattr(changes, "today", lambda: date(2099, 1, 1))
        assert requests_of(own, "changes")
    own.ingest("usd_lkr", {"2023-02-01": 221})
    assert requests_of(own, "changes")
