"""The code location that Dagster loads, for the workspace named by FEEDIN_HOME."""

import dagster as dg

from feedin.store.settings import Settings
from feedin.store.workspace import default_home
from pipelines import build_definitions

_home = default_home().expanduser()

defs = dg.Definitions.merge(
    build_definitions(_home, Settings.salvage(_home).dagster.key_prefix),
    # For "Materialize all": starting a process for each step would take longer than the steps.
    dg.Definitions(executor=dg.in_process_executor),
)
