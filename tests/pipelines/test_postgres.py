"""The example deployment: PostgreSQL storage, with a web server and a daemon of their own."""

import json
import os
import shutil

import pytest

from tests.cases import EXAMPLES
from tests.conftest import ROOFTOP_ONLY
from tests.pipelines.deployments import postgresql, running, serving, wait_for
from tests.publishers import point_at
from tests.servers import http_server

pytestmark = pytest.mark.slow

TARIFF = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"
PPI = b"observation_date,PPIACO\n2023-10-01,214\n2023-11-01,214\n2023-12-01,214\n"
STOP = "mutation($id: String!) {stopRunningSchedule(id: $id) {__typename}}"
SCHEDULE = """{scheduleOrError(scheduleSelector: {scheduleName: "daily_fetch",
    repositoryLocationName: "pipelines.definitions", repositoryName: "__repository__"})
    {... on Schedule {id}}}"""


def test_a_schedule_fetches_and_the_sensors_run(small, tmp_path, monkeypatch):
    dagster_home = shutil.copytree(EXAMPLES / "deployment", tmp_path / "dagster-home")
    shutil.rmtree(small.home / "dagster")
    first = small.value(TARIFF)
    with postgresql() as url, http_server({"id=PPIACO": PPI, "/hook": b"ok"}) as publisher:
        point_at(small, publisher.url, only=["fred-us-ppi"])
        settings = f'[alerts]\nurls = ["{publisher.url.replace("http", "json")}/hook"]\n'
        small.configure("feedin.toml", f'{ROOFTOP_ONLY}{settings}[schedules]\nfetch = "* * * * *"')
        monkeypatch.setenv("DAGSTER_HOME", str(dagster_home))
        monkeypatch.setenv("DAGSTER_POSTGRES_URL", url)
        small.ok("refresh", "--offline")

        place = {"cwd": dagster_home, "env": os.environ | {"FEEDIN_HOME": str(small.home)}}
        web = ["dagster-webserver", "--host", "127.0.0.1"]
        with (
            running(["dagster-daemon", "run"], tmp_path / "daemon.log", **place),
            serving(web, tmp_path / "web.log", **place) as server,
        ):
            assert server.finished_run(schedule_name="daily_fetch")["status"] == "SUCCESS"
            server.ask(STOP, **server.ask(SCHEDULE))
            assert small.series("us_ppi")["2023-12-01"] == 214
            fetched = small.value(TARIFF)
            assert fetched > first

            small.override("rooftop", "plant_factor = 0,18")
            assert server.finished_run(sensor_name="changes")["status"] == "FAILURE"
            sent = [json.loads(r.body)["message"] for r in publisher.requests if r.path == "/hook"]
            assert sum("data/mine.toml" in text and "line 6" in text for text in sent) == 1
            small.override("rooftop", "plant_factor = 0.2")
            wait_for(lambda: small.value(TARIFF) < fetched)
            assert {"key": "feedin/command", "value": "refresh"} in server.runs()[-1]["tags"]
    assert not (small.home / "dagster").exists()
    assert not list(dagster_home.rglob("*.db"))
