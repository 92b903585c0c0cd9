"""The Dagster instance that the command line and the UI share."""

import os
from pathlib import Path

import dagster as dg

from feedin.bundled import bundled
from feedin.store.files import write_whole
from feedin.store.workspace import Workspace


def dagster_home(workspace: Workspace) -> Path:
    home = workspace.home / "dagster"
    if not (home / "dagster.yaml").exists():
        write_whole(home / "dagster.yaml", bundled("dagster.yaml").read_bytes())
    return home


def open_instance(workspace: Workspace) -> dg.DagsterInstance:
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    return dg.DagsterInstance.from_config(str(dagster_home(workspace)))
