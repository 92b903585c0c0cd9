"""A real web server and daemon, used as the UI uses them."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
import psutil
import pytest

from feedin.store import warehouse
from feedin.store.workspace import Workspace
from tests.cases import EXAMPLES
from tests.conftest import ROOFTOP_ONLY
from tests.servers import free_port, http_server
from tests.steady_series import SERIES

pytestmark = pytest.mark.slow

TARIFF = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"
REPOSITORY = {"repositoryLocationName": "pipelines.definitions", "repositoryName": "__repository__"}
NODES = "{assetNodes {assetKey {path} description partitionKeys}}"


def wait_for(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(1)
    return found


@contextmanager
def serving(command, log, **options):
    """Gives a function that asks the server's GraphQL."""
    port = free_port()

    def ask(query, **variables):
        assert server.poll() is None, log.read_text()
        try:
            url, body = f"http://127.0.0.1:{port}/graphql", {"query": query, "variables": variables}
            answer = httpx.post(url, json=body, timeout=120).json()
        except httpx.ConnectError:
            return None
        assert "errors" not in answer, answer
        return next(iter(answer["data"].values()))

    command = [sys.executable, "-m", *command, "--port", str(port)]
    with (
        log.open("w") as out,
        subprocess.Popen(command, stdout=out, stderr=out, **options) as server,
    ):
        try:
            wait_for(lambda: ask(NODES))
            yield ask
        finally:
            started = psutil.Process(server.pid).children(recursive=True)
            server.terminate()
            for straggler in psutil.wait_procs(started, timeout=45)[1]:
                straggler.kill()


@pytest.fixture(scope="module")
def ui(lean, tmp_path_factory):
    cli = lean.copy(tmp_path_factory.mktemp("ui") / "workspace")
    with http_server({"/hook": b"ok"}) as cli.hook:
        cli.docs_port, url = free_port(), f"{cli.hook.url.replace('http', 'json')}/hook"
        settings = f'data_docs_port = {cli.docs_port}\n[alerts]\nurls = ["{url}"]'
        cli.configure("feedin.toml", ROOFTOP_ONLY + settings)
        # Else the daemon would refresh for the new settings, in the middle of a test.
        cli.ok("refresh", "--offline")
        command = ["pipelines", "ui", "--offline", "--home", cli.home]
        with serving(command, cli.home.parent / "ui.log") as cli.ask:
            yield cli


def test_each_job_lists_the_runs_of_a_refresh(ui):
    query = "query($f: RunsFilter) {runsOrError(filter: $f) {... on Runs {results {jobName}}}}"
    tag = {"key": ".dagster/repository", "value": "__repository__@pipelines.definitions"}
    jobs = {run["jobName"] for run in ui.ask(query, f={"tags": [tag]})["results"]}
    assert jobs == {"refresh", "indices", "plant_designs", "quarterly", "annual", "outputs"}


def test_one_quarter_reaches_the_warehouse(ui):
    before = ui.value(TARIFF)
    with Workspace.open(ui.home).writing():
        warehouse.update(Workspace.open(ui.home), "tariffs_quarterly", [])
    run = ui.ask(
        "mutation($p: ExecutionParams!) {launchRun(executionParams: $p) "
        "{... on LaunchRunSuccess {run {id}}}}",
        p={
            "selector": REPOSITORY
            | {"jobName": "__ASSET_JOB", "assetSelection": [{"path": ["tariffs_quarterly"]}]},
            "executionMetadata": {"tags": [{"key": "dagster/partition", "value": "2024Q2"}]},
        },
    )["run"]
    query = "query($id: ID!) {runOrError(runId: $id) {... on Run {status}}}"
    wait_for(lambda: ui.ask(query, **run)["status"] in ("SUCCESS", "FAILURE"))
    assert ui.ask(query, **run)["status"] == "SUCCESS"
    assert ui.sql("SELECT DISTINCT quarter FROM tariffs_quarterly") == [{"quarter": "2024Q2"}]
    assert ui.value(TARIFF) == before


def test_materialize_all_backfills_every_partition(ui):
    keys = [node["assetKey"] for node in ui.ask(NODES)]
    backfill = ui.ask(
        "mutation($p: LaunchBackfillParams!) {launchPartitionBackfill(backfillParams: $p) "
        "{... on LaunchBackfillSuccess {backfillId}}}",
        p={"assetSelection": keys, "allPartitions": True},
    )
    query = (
        "query($backfillId: String!) {partitionBackfillOrError(backfillId: $backfillId) "
        "{... on PartitionBackfill {status}}}"
    )
    wait_for(lambda: ui.ask(query, **backfill)["status"] != "REQUESTED", 900)
    assert ui.ask(query, **backfill)["status"] == "COMPLETED_SUCCESS"
    assert ui.value("SELECT count(*) FROM tariffs_quarterly") == 22 * 4


def test_the_daemon_takes_a_dropped_file_to_a_new_tariff_and_an_alert(ui):
    before = ui.value(TARIFF)
    rows = "".join(f"2023-{month}-01,250\n" for month in (10, 11, 12))
    ui.configure("inbox/usd_lkr.csv", f"date,value\n{rows}")
    wait_for(lambda: ui.value(TARIFF) != before)
    assert ui.value(TARIFF) > before
    assert "usd_lkr.csv" in httpx.get(f"http://127.0.0.1:{ui.docs_port}").text
    titles = [json.loads(request.body)["title"] for request in ui.hook.requests]
    assert titles.count("feedin: a tariff moves by more than 5% in 2024Q2") == 1


def test_a_new_quarter_becomes_a_partition_without_a_restart(ui):
    def newest():
        nodes = {node["assetKey"]["path"][0]: node for node in ui.ask(NODES)}
        return nodes.get("tariffs_quarterly", {"partitionKeys": [""]})["partitionKeys"][-1]

    assert newest() == "2024Q2"
    for last in ui.sql("SELECT series, value FROM index_monthly WHERE month = '2023-12-01'"):
        if last["series"] in SERIES:
            quarter = {f"2024-0{month}-01": last["value"] for month in (1, 2, 3)}
            assert ui.ingest(last["series"], quarter).code == 0
    wait_for(lambda: newest() == "2024Q3")


def test_dagster_dev_opens_in_a_fresh_checkout_and_says_what_to_do(tmp_path):
    environment = os.environ | {"FEEDIN_HOME": str(tmp_path / "none"), "FEEDIN_OFFLINE": "1"}
    environment |= {"DAGSTER_DISABLE_TELEMETRY": "1"}
    options = {"cwd": EXAMPLES.parent, "env": environment}
    with serving(["dagster", "dev"], tmp_path / "log", **options) as ask:
        said = {node["assetKey"]["path"][0]: node["description"] for node in ask(NODES)}
    assert "Run `feedin refresh`" in said["start_here"]
    assert not (tmp_path / "none").exists()
