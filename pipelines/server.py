"""Runs Dagster's web server and daemon for one workspace."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import data_docs
from feedin.progress import Progress
from feedin.results.parameters import Parameters
from feedin.store.settings import Settings
from feedin.store.workspace import Workspace
from pipelines.automation import OFFLINE_VARIABLE
from pipelines.instance import dagster_home

HOST = "127.0.0.1"


def serve(workspace: Workspace, port: int, say: Progress, *, offline: bool) -> int:
    # Faults in these would otherwise surface as a stack trace in the browser.
    Catalogue.load(workspace.home)
    Parameters.load(workspace.home)
    docs_port = Settings.load(workspace.home).data_docs_port
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            raise FeedinError(f"Port {port} is in use. Choose another with --port.") from None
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
        "pipelines.definitions",
    ]
    command += ["--host", HOST, "--port", str(port), "--log-level", "warning"]
    with subprocess.Popen(command, env=environment, cwd=home) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        try:
            return server.wait()
        except KeyboardInterrupt:
            # On Windows, Dagster got the Ctrl+C too, and terminate would cut its clean-up short.
            if os.name == "posix":
                server.terminate()
            return 0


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
