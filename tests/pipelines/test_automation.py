import json
import subprocess
import sys
import time
from datetime import date

import dagster as dg
import httpx
import psutil

from feedin.store import changes
from feedin.store.workspace import Workspace
from pipelines.automation import automation
from pipelines.graph import build_definitions
from tests.servers import free_port, http_server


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


def test_open_series_have_freshness_policies(steady):
    specs = {spec.key.path[0]: spec for spec in definitions(steady).resolve_all_asset_specs()}
    assert specs["awpr"].freshness_policy.fail_window.days == 120
    assert specs["ccpi_2013"].freshness_policy is None


def wait_for(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(1)


def test_the_daemon_takes_a_dropped_file_to_a_new_tariff_and_an_alert(own, tmp_path):
    tariff = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"
    before, port, docs_port = own.value(tariff), free_port(), free_port()
    with http_server({"/hook": b"ok"}) as hook, (tmp_path / "ui.log").open("w") as log:
        url = f"{hook.url.replace('http', 'json')}/hook"
        own.configure("feedin.toml", f'data_docs_port = {docs_port}\n[alerts]\nurls = ["{url}"]')
        command = [sys.executable, "-m", "pipelines", "ui", "--offline", "--port", str(port)]
        with subprocess.Popen([*command, "--home", own.home], stdout=log, stderr=log) as ui:
            try:
                rows = "".join(f"2023-{month}-01,250\n" for month in (10, 11, 12))
                own.configure("inbox/usd_lkr.csv", f"date,value\n{rows}")
                wait_for(lambda: ui.poll() is not None or own.value(tariff) != before)
                assert own.value(tariff) > before, (tmp_path / "ui.log").read_text()
                assert httpx.get(f"http://127.0.0.1:{port}/server_info").is_success
                assert "usd_lkr.csv" in httpx.get(f"http://127.0.0.1:{docs_port}").text
            finally:
                started = psutil.Process(ui.pid).children(recursive=True)
                ui.terminate()
                for straggler in psutil.wait_procs(started, timeout=45)[1]:
                    straggler.kill()
    titles = [json.loads(request.body)["title"] for request in hook.requests]
    assert titles.count("feedin: a tariff moves by more than 5% in 2024Q2") == 1
