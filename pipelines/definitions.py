"""The code location that Dagster loads, for the workspace named by FEEDIN_HOME."""

import dagster as dg

from feedin.store.workspace import Workspace, default_home
from pipelines.automation import automation
from pipelines.graph import build_definitions

_workspace = Workspace(default_home().resolve())
defs = dg.Definitions.merge(build_definitions(_workspace), automation(_workspace))
