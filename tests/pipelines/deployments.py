"""Real Dagster servers and a real PostgreSQL, on 127.0.0.1, and the questions that the UI asks."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil

from tests.programs import program
from tests.servers import free_port

REPOSITORY = {"repositoryLocationName": "pipelines.definitions", "repositoryName": "__repository__"}
NODES = "{assetNodes {assetKey {path} staleStatus}}"
RUNS = "{runsOrError {... on Runs {results {id jobName status tags {key value}}}}}"


def wait_for(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.5)
    return found


@contextmanager
def running(command, log, **options):
    """Runs a program of this environment, and at the end stops it and all that it started."""
    name, *arguments = map(str, command)
    with (
        log.open("w") as out,
        subprocess.Popen(
            [Path(sys.executable).with_name(name), *arguments], stdout=out, stderr=out, **options
        ) as process,
    ):
        try:
            yield process
        finally:
            started = [] if process.poll() else psutil.Process(process.pid).children(recursive=True)
            process.terminate()
            for straggler in psutil.wait_procs(started, timeout=45)[1]:
                straggler.kill()


class WebServer:
    """Asks a web server's GraphQL what the UI asks."""

    def __init__(self, process, port, log):
        self.process, self.port, self.log = process, port, log

    def ask(self, query, **variables):
        assert self.process.poll() is None, self.log.read_text()
        try:
            url = f"http://127.0.0.1:{self.port}/graphql"
            answer = httpx.post(url, json={"query": query, "variables": variables}, timeout=120)
        except httpx.ConnectError:
            return None
        assert "errors" not in answer.json(), answer.text
        return next(iter(answer.json()["data"].values()))

    def nodes(self):
        return {node["assetKey"]["path"][-1]: node for node in self.ask(NODES) or ()}

    def runs(self, **tags):
        """Newest first. A tag `sensor_name="inbox"` stands for dagster/sensor_name."""
        wanted = [{"key": f"dagster/{key}", "value": value} for key, value in tags.items()]
        return [r for r in self.ask(RUNS)["results"] if all(tag in r["tags"] for tag in wanted)]

    def finished_run(self, **tags):
        ended = ("SUCCESS", "FAILURE")
        return wait_for(lambda: [run for run in self.runs(**tags) if run["status"] in ended])[0]

    def materialize(self, assets=None, job="__ASSET_JOB", partition=None):
        """Launches one run, as the button does, and returns its status once it has ended."""
        label = str(time.time())
        tags = {"dagster/test": label} | ({"dagster/partition": partition} if partition else {})
        selection = {"assetSelection": [{"path": [name]} for name in assets]} if assets else {}
        launched = self.ask(
            "mutation($p: ExecutionParams!) {launchRun(executionParams: $p) "
            "{__typename ... on PythonError {message}}}",
            p={
                "selector": REPOSITORY | {"jobName": job} | selection,
                "executionMetadata": {"tags": [{"key": k, "value": v} for k, v in tags.items()]},
            },
        )
        assert launched["__typename"] == "LaunchRunSuccess", launched
        return self.finished_run(test=label)["status"]


@contextmanager
def serving(command, log, **options):
    """Runs a command that serves Dagster's UI on the port that it is given."""
    port = free_port()
    with running([*command, "--port", port], log, **options) as process:
        server = WebServer(process, port, log)
        wait_for(server.nodes)
        yield server


@contextmanager
def postgresql():
    """A new server with an empty database. Gives its address."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    programs = Path(program("initdb", *map(str, debian))).resolve().parent
    folder, port = Path(tempfile.mkdtemp()), free_port()
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.name == "posix" and os.geteuid() == 0 else None
    if user:
        shutil.chown(folder, user)

    def call(name, *arguments):
        command = [programs / name, "--pgdata", folder / "data", *arguments]
        subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

    call("initdb", "--auth=trust", "--username=dagster", "--encoding=UTF8", "--no-sync")
    options = f"-h 127.0.0.1 -p {port} -k {folder}"
    call("pg_ctl", "--wait", "--log", folder / "log", "--options", options, "start")
    try:
        yield f"postgresql://dagster@127.0.0.1:{port}/postgres"
    finally:
        call("pg_ctl", "--mode=immediate", "stop")
        shutil.rmtree(folder)
