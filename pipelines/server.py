"""Runs Dagster's web server and daemon for one workspace."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import dagster as dg
from dagster_graphql import DagsterGraphQLClient, DagsterGraphQLClientError

from feedin.basis.products import GATHERED
from feedin.errors import FeedinError
from feedin.ingest import data_docs
from feedin.ingest.upkeep import mend
from feedin.progress import Progress
from feedin.store import changes
from feedin.store.settings import Settings
from feedin.store.workspace import Workspace
from pipelines import internals
from pipelines.assets.products import periods_with_data
from pipelines.automation import OFFLINE_VARIABLE
from pipelines.graph import basis_today
from pipelines.instance import dagster_home, with_history
from pipelines.lineage import lineage_of

HOST = "127.0.0.1"
WATCH_SECONDS = 10


def serve(folder: Path, port: int, say: Progress, *, offline: bool) -> int:
    workspace = mend(Workspace.open(folder), say)
    # A fault in the settings would otherwise surface as a stack trace in the browser.
    shape = _shape(workspace)
    docs_port = Settings.load(workspace.home).data_docs_port
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            raise FeedinError(f"Port {port} is in use. Choose another with --port.") from None
    with_history(workspace, _read_history, say)
    home = dagster_home(workspace)
    if re.search(r"\[.+\]", str(home)):
        # Dagster takes the path for a pattern. The environment keeps its telemetry off regardless.
        say("Warning: Dagster ignores dagster.yaml in a path with [brackets]. Move the workspace.")
    environment = os.environ | {"FEEDIN_HOME": str(workspace.home), "DAGSTER_HOME": str(home)}
    if offline:
        environment[OFFLINE_VARIABLE] = "1"
    _serve_data_docs(workspace, docs_port, say)
    say(f"Starting Dagster at http://{HOST}:{port} (Ctrl+C stops it).")
    # A background job inherits an ignored SIGINT, and Dagster would then ignore SIGTERM too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    command = [
        sys.executable,
        "-W",
        "ignore",
        "-m",
        "dagster",
        "dev",
        "-m",
        internals.MODULE,
    ]
    command += ["--host", HOST, "--port", str(port), "--log-level", "warning"]
    with subprocess.Popen(command, env=environment, cwd=home) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        threading.Thread(target=_keep_loaded, args=(workspace, port, shape), daemon=True).start()
        try:
            return server.wait()
        except KeyboardInterrupt:
            # On Windows, Dagster got the Ctrl+C too, and terminate would cut its clean-up short.
            if os.name == "posix":
                server.terminate()
            return 0


def _read_history(instance: dg.DagsterInstance) -> None:
    instance.get_run_records(limit=20)
    instance.get_asset_records()
    internals.open_schedule_storage(instance)


def _shape(workspace: Workspace) -> object:
    """All that the definitions take from the workspace."""
    basis = basis_today(workspace)
    partitions = [periods_with_data(basis, cadence) for cadence in GATHERED]
    return lineage_of(basis).reads, partitions, Settings.load(workspace.home).schedules


def _keep_loaded(workspace: Workspace, port: int, loaded: object) -> None:
    """Has Dagster load the definitions again when a new period or series changes them."""
    seen = ""
    while True:
        time.sleep(WATCH_SECONDS)
        # A file may be half edited, or the server still starting. The next look tries again.
        with suppress(FeedinError, OSError, DagsterGraphQLClientError):
            if (state := changes.fingerprint(workspace)) != seen:
                if (shape := _shape(workspace)) != loaded:
                    DagsterGraphQLClient(HOST, port).reload_repository_location(internals.MODULE)
                seen, loaded = state, shape


class _QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_: object, **__: object) -> None:
        return None


def _serve_data_docs(workspace: Workspace, port: int, say: Progress) -> None:
    """A browser will not follow a link from Dagster's page to a file."""
    handler = partial(_QuietFiles, directory=str(data_docs.folder(workspace)))
    try:
        server = ThreadingHTTPServer((HOST, port), handler)
    except OSError:
        say(f"Port {port} is in use, so there are no Data Docs. Set data_docs_port in feedin.toml.")
        return
    threading.Thread(target=server.serve_forever, daemon=True).start()
    say(f"Data Docs are at http://{HOST}:{port}")
