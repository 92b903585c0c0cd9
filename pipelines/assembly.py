"""Puts one workspace's definitions together, whatever state its files are in."""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import dagster as dg

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from pipelines.assets.inputs import input_assets
from pipelines.assets.outputs import report_asset, warehouse_asset
from pipelines.assets.series import series_assets, usable_graph
from pipelines.assets.tables import table_asset
from pipelines.jobs import jobs_of
from pipelines.outcome import Outcome
from pipelines.pipeline import Pipeline, parse_prefix
from pipelines.resources import workspace_resource
from pipelines.schedules import schedules_of
from pipelines.sensors import sensors_of

# Data versions on outputs are marked as beta.
warnings.filterwarnings("ignore", category=dg.BetaWarning, module="pipelines")


def load_pipeline(home: str | PathLike[str], key_prefix: str | Sequence[str] | None) -> Pipeline:
    """Return the workspace's pipeline. With a faulty catalogue, it has the shipped series alone.

    The fault is not lost: the first step of a run meets it, fails and raises an alert.
    """
    folder = Path(home).expanduser().resolve()
    try:
        graph = usable_graph(Catalogue.load(folder))
    except (FeedinError, OSError):
        graph = usable_graph(Catalogue.load())
    return Pipeline(folder, parse_prefix(key_prefix), graph)


def load_definitions(
    home: str | PathLike[str], key_prefix: str | Sequence[str] | None
) -> dg.Definitions:
    """Return all of a workspace's definitions."""
    pipeline = load_pipeline(home, key_prefix)
    triggers = dg.Definitions(schedules=schedules_of(pipeline), sensors=sensors_of(pipeline))
    return dg.Definitions.merge(runnable_definitions(pipeline), triggers)


def runnable_definitions(pipeline: Pipeline, outcome: Outcome | None = None) -> dg.Definitions:
    """Return the assets and jobs. A run tells `outcome` what a command should print."""
    return dg.Definitions(
        assets=[
            input_assets(pipeline),
            series_assets(pipeline),
            *(table_asset(pipeline, spec) for spec in pipeline.graph.tables.values()),
            warehouse_asset(pipeline),
            report_asset(pipeline),
        ],
        jobs=jobs_of(pipeline),
        resources={pipeline.resource_key: workspace_resource(pipeline, outcome)},
    )
