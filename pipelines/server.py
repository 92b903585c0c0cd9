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

from dagster_graphql import DagsterGraphQLClient, DagsterGraphQLClientError

from feedin.errors import FeedinError
from feedin.ingest import data_docs
from feedin.legacy.migration import migrate_and_repair
from feedin.progress import Progress
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder
from pipelines.assembly import load_pipeline
from pipelines.instance import dagster_home, with_instance
from pipelines.launch import CODE_LOCATION
from pipelines.resources import OFFLINE_VARIABLE

HOST = "127.0.0.1"
WATCH_SECONDS = 10


def serve(folder: Path, port: int, say: Progress, *, offline: bool) -> int:
    """Serve until stopped, and return the exit code. An empty folder becomes a workspace."""
    workspace = migrate_and_repair(WorkspaceFolder.open_or_start(folder), say)
    shape = _shape(workspace)
    docs_port = Settings.salvage(workspace.home).data_docs_port
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            raise FeedinError(f"Port {port} is in use. Choose another with --port.") from None
    # Faulty settings or a damaged history would otherwise be a stack trace in the browser.
    with_instance(workspace, lambda _: None, say)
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
        CODE_LOCATION,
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


def _shape(workspace: WorkspaceFolder) -> object:
    """All that the definitions take from the workspace."""
    settings = Settings.salvage(workspace.home)
    graph = load_pipeline(workspace.home, None).graph
    return graph.reads, list(graph.catalogue), settings.schedules, settings.dagster.key_prefix


def _keep_loaded(workspace: WorkspaceFolder, port: int, loaded: object) -> None:
    """Have Dagster load the definitions again when a series or a schedule is added or changed."""
    while True:
        time.sleep(WATCH_SECONDS)
        # The server may still be starting. The next look tries again.
        with suppress(OSError, DagsterGraphQLClientError):
            if (shape := _shape(workspace)) != loaded:
                DagsterGraphQLClient(HOST, port).reload_repository_location(CODE_LOCATION)
                loaded = shape


class _QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_: object, **__: object) -> None:
        return None


def _serve_data_docs(workspace: WorkspaceFolder, port: int, say: Progress) -> None:
    """A browser will not follow a link from Dagster's page to a file."""
    handler = partial(_QuietFiles, directory=str(data_docs.folder(workspace)))
    try:
        server = ThreadingHTTPServer((HOST, port), handler)
    except OSError:
        say(f"Port {port} is in use, so there are no Data Docs. Set data_docs_port in feedin.toml.")
        return
    threading.Thread(target=server.serve_forever, daemon=True).start()
    say(f"Data Docs are at http://{HOST}:{port}")
