"""The code location that Dagster loads, for the workspace named by FEEDIN_HOME."""

from feedin.store.workspace import Workspace, default_home
from pipelines.graph import build_definitions

defs = build_definitions(Workspace(default_home().resolve()))
