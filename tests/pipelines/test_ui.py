"""`feedin ui`: a real web server and daemon on SQLite, used as the UI uses them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.cases import EXAMPLES
from tests.conftest import ROOFTOP_ONLY
from tests.pipelines.deployments import serving, wait_for
from tests.servers import free_port, http_server
from tests.steady_series import SERIES, write_all

pytestmark = pytest.mark.slow

TARIFF = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"


@pytest.fixture(scope="module")
def ui(lean, tmp_path_factory):
    cli = lean.copy(tmp_path_factory.mktemp("ui") / "workspace")
    with http_server({"/hook": b"ok"}) as cli.hook:
        cli.docs_port, url = free_port(), f"{cli.hook.url.replace('http', 'json')}/hook"
        settings = f'data_docs_port = {cli.docs_port}\n[alerts]\nurls = ["{url}"]'
        cli.configure("feedin.toml", ROOFTOP_ONLY + settings)
        # Else the daemon would refresh for the new settings, in the middle of a test.
        cli.ok("refresh", "--offline")
        command = ["feedin", "ui", "--offline", "--home", cli.home]
        with serving(command, cli.home.parent / "ui.log") as cli.server:
            yield cli


def unsynced(server):
    return {name for name, node in server.nodes().items() if node["staleStatus"] == "STALE"}


def test_the_job_lists_a_command_s_runs(ui):
    query = "query($f: RunsFilter) {runsOrError(filter: $f) {... on Runs {results {jobName}}}}"
    tag = {"key": ".dagster/repository", "value": "__repository__@pipelines.definitions"}
    assert {run["jobName"] for run in ui.server.ask(query, f={"tags": [tag]})["results"]} == {
        "refresh"
    }


def test_one_quarter_reaches_the_warehouse(ui):
    before = ui.value(TARIFF)
    (ui.home / "parquet" / "tariffs_quarterly.parquet").unlink()
    assert ui.server.materialize(job="quarterly", partition="2024Q2") == "SUCCESS"
    assert (ui.home / "parquet" / "tariffs_quarterly.parquet").exists()
    assert ui.value(TARIFF) == before
    assert ui.value("SELECT count(*) FROM tariffs_quarterly") == 22 * 4


def test_materialize_all_is_one_run_and_leaves_nothing_to_do(ui):
    runs = len(ui.server.runs())
    assert ui.server.materialize(ui.server.nodes()) == "SUCCESS"
    assert len(ui.server.runs()) == runs + 1
    assert not unsynced(ui.server)
    assert ui.server.nodes()["cida_steel"]["staleStatus"] == "MISSING"
    assert "out of date" not in ui.ok("show", "tariffs_quarterly").err


def test_the_daemon_takes_a_dropped_file_to_a_new_tariff_and_an_alert(ui):
    before = ui.value(TARIFF)
    rows = "".join(f"2023-{month}-01,15\n" for month in (10, 11, 12))
    ui.configure("inbox/awpr.csv", f"date,value\n{rows}")
    assert ui.server.finished_run(sensor_name="inbox")["status"] == "SUCCESS"
    assert ui.value(TARIFF) > before
    assert not unsynced(ui.server)
    assert "awpr.csv" in httpx.get(f"http://127.0.0.1:{ui.docs_port}").text
    titles = [json.loads(request.body)["title"] for request in ui.hook.requests]
    assert titles.count("feedin: a tariff moves by more than 5% in 2024Q2") == 1


def test_a_new_quarter_appears_with_no_reload(ui):
    loaded = "{workspaceOrError {... on Workspace {locationEntries {updatedTimestamp}}}}"
    before = ui.server.ask(loaded)
    for last in ui.sql("SELECT series, value FROM index_monthly WHERE month = '2023-12-01'"):
        if last["series"] in SERIES:
            quarter = {f"2024-0{month}-01": last["value"] for month in (1, 2, 3)}
            assert ui.ingest(last["series"], quarter).code == 0
    wait_for(lambda: ui.value("SELECT max(quarter) FROM tariffs_quarterly") == "2024Q3")
    assert ui.server.ask(loaded) == before


def test_a_new_series_becomes_an_asset_by_itself(ui):
    entry = "[series.cement]\npublisher = 'CIDA'\ntitle = 'Cement'\nunit = 'index'\n"
    entry += "jump = { warn = 2, fail = 3 }\nrevision = { warn = 2, fail = 3 }\n"
    ui.configure("sources/mine.toml", entry + "plausible = [{from = 2000-01-01, min = 1, max = 9}]")
    assert ui.ingest("cement", {"2023-01-01": 5}).code == 0
    wait_for(lambda: ui.server.nodes().get("cement", {}).get("staleStatus") == "FRESH", 120)
    assert not [run for run in ui.server.runs() if run["status"] == "FAILURE"]


def in_a_clone(home):
    environment = os.environ | {"FEEDIN_HOME": str(home), "FEEDIN_OFFLINE": "1"}
    # As in an activated environment. The instance takes the clone's dagster.yaml.
    scripts = Path(sys.executable).parent
    environment |= {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
    environment |= {"VIRTUAL_ENV": str(scripts.parent), "DAGSTER_DISABLE_TELEMETRY": "1"}
    return {"cwd": EXAMPLES.parent, "env": environment}


def test_dg_checks_the_definitions_of_a_clone(tmp_path):
    command = [Path(sys.executable).with_name("dg"), "check", "defs"]
    done = subprocess.run(command, capture_output=True, text=True, **in_a_clone(tmp_path / "none"))
    assert done.returncode == 0, done.stdout + done.stderr
    assert not (tmp_path / "none").exists()


def test_dg_dev_takes_an_empty_folder_to_the_tariffs(cli, tmp_path):
    with serving(["dg", "dev"], tmp_path / "log", **in_a_clone(cli.home)) as server:
        assert not cli.home.exists()
        cli.home.mkdir()
        write_all(tmp_path / "files").rename(cli.home / "inbox")
        assert server.finished_run(sensor_name="inbox")["status"] == "SUCCESS"
    assert cli.value("SELECT count(*) FROM tariffs_quarterly") == 22 * 4
