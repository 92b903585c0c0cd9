"""The code location that Dagster loads, for the workspace named by FEEDIN_HOME."""

import sys

import dagster as dg

from feedin.store.workspace import Workspace, default_home, exists
from pipelines.automation import automation, first_step
from pipelines.graph import build_definitions

_workspace = Workspace(default_home().resolve())
defs = dg.Definitions.merge(build_definitions(_workspace), automation(_workspace))

if not exists(_workspace.home):
    print(first_step(_workspace), file=sys.stderr)

    @dg.asset(description=first_step(_workspace), group_name="start_here")
    def start_here() -> None:
        raise dg.Failure(first_step(_workspace))

    defs = dg.Definitions.merge(defs, dg.Definitions([start_here]))
