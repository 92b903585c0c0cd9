"""Runs Dagster's web server and daemon for one workspace."""

import os
import signal
import socket
import subprocess
import sys

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.results.parameters import Parameters
from feedin.store.workspace import Workspace
from pipelines.instance import dagster_home, open_instance

HOST = "127.0.0.1"


def serve(workspace: Workspace, port: int) -> int:
    # Faults in these would otherwise surface as a stack trace in the browser.
    Catalogue.load(workspace.home)
    Parameters.load(workspace.home)
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            raise FeedinError(f"Port {port} is in use. Choose another with --port.") from None
    # The server and the daemon would race to create Dagster's databases.
    open_instance(workspace).dispose()
    home = dagster_home(workspace)
    environment = os.environ | {"FEEDIN_HOME": str(workspace.home), "DAGSTER_HOME": str(home)}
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
            server.terminate()
            return 0
