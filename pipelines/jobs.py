"""The jobs. `refresh` is the whole graph, and each of the others is a part of it."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import dagster as dg

from feedin.estimates.result_tables import result_tables
from feedin.methods.methodology import Cadence
from feedin.methods.registry import installed
from feedin.periods import Quarter
from feedin.tables.coverage import horizon
from feedin.tables.graph import REPORT, WAREHOUSE
from pipelines.pipeline import Pipeline

REFRESH = "refresh"
INDICES = "indices"
PLANT_DESIGNS = "plant_designs"
QUARTERLY: Cadence = "quarterly"
ANNUAL: Cadence = "annual"
OUTPUTS = "outputs"
JOB_NAMES = (REFRESH, INDICES, PLANT_DESIGNS, QUARTERLY, ANNUAL, OUTPUTS)

SERIES_TABLES = ("observations", "index_monthly", "quality_results")
# The first year of any method, and so of the partitions.
FIRST_YEAR = 2010

_FETCH = "Download the publishers' files."
# The config of the workspace resource.
RUN_OPTIONS = {
    "fetch": dg.Field(bool, True, description=_FETCH),
    "as_of": dg.Field(
        str, is_required=False, description="Use only the data known on this day: 2026-04-14."
    ),
    "first": dg.Field(str, is_required=False, description="The first quarter or year to replace."),
    "last": dg.Field(str, is_required=False, description="The last quarter or year to replace."),
}


def jobs_of(pipeline: Pipeline) -> list[Any]:
    """Return the six jobs. Each ends by rebuilding the warehouse and the report."""
    graph, results = pipeline.graph, result_tables(installed())
    outputs = [name for name in graph.tables if name not in (*results, *SERIES_TABLES)]
    outputs += [WAREHOUSE, REPORT]

    def job(name: str, nodes: Iterable[str], description: str, config: Any = None) -> Any:
        return dg.define_asset_job(
            pipeline.name(name),
            dg.AssetSelection.assets(*pipeline.keys({*nodes, *outputs})),
            description=description,
            config=config,
            # One process shares the cases and the lock. It binds no other job of the project.
            executor_def=dg.in_process_executor,
        )

    def results_of(cadence: Cadence | None) -> list[str]:
        return [name for name, result_table in results.items() if result_table.cadence == cadence]

    last_day = horizon()
    quarters = Quarter(FIRST_YEAR, 1).through(Quarter.of(last_day))
    years = range(FIRST_YEAR, last_day.year + 1)
    return [
        job(
            REFRESH,
            graph.reads,
            "Take the inbox, and rebuild everything. With fetch: true, download first.",
            _refresh_config(pipeline),
        ),
        job(
            INDICES,
            [*graph.input_files, *graph.series, *SERIES_TABLES],
            "The files, the series and their checks.",
            run_options(pipeline, fetch=False),
        ),
        job(PLANT_DESIGNS, results_of(None), "The results that hold for every period."),
        job(
            QUARTERLY,
            results_of(QUARTERLY),
            "The quarterly results: one quarter's with a partition, and otherwise all.",
            _one_period_of(quarters),
        ),
        job(
            ANNUAL,
            results_of(ANNUAL),
            "The annual results: one year's with a partition, and otherwise all.",
            _one_period_of(years),
        ),
        job(OUTPUTS, [], "Rebuild the offers, the alerts and the warehouse."),
    ]


def run_options(pipeline: Pipeline, **options: object) -> dict[str, Any]:
    """Return the run config that sets these options of the workspace resource."""
    return {"resources": {pipeline.resource_key: {"config": options}}}


def _one_period_of(periods: Iterable[object]) -> dg.PartitionedConfig[Any]:
    """The resource reads the period from the run's tags, so a partition needs no config."""
    partitions = dg.StaticPartitionsDefinition([str(period) for period in periods])
    return dg.PartitionedConfig(partitions, run_config_for_partition_key_fn=lambda _: {})


def _refresh_config(pipeline: Pipeline) -> dg.ConfigMapping:
    """The usual run config, but it downloads only if asked.

    Release 0.2 asked through the op `refresh_everything`, and that still works.
    """
    key = pipeline.resource_key
    options = RUN_OPTIONS | {"fetch": dg.Field(bool, False, description=_FETCH)}
    released_op = dg.Field({"config": {"fetch": dg.Field(bool, False)}}, is_required=False)
    any_keys: Any = dg.Permissive
    schema = {
        "resources": any_keys({key: {"config": options}}),
        "ops": dg.Field(any_keys({"refresh_everything": released_op}), is_required=False),
        "loggers": dg.Field(any_keys(), is_required=False),
        "execution": dg.Field(any_keys(), is_required=False),
    }

    def without_released_op(given: Mapping[str, Any]) -> dict[str, Any]:
        config = copy.deepcopy(dict(given))
        released = config.get("ops", {}).pop("refresh_everything", None)
        if released and released["config"]["fetch"]:
            config["resources"][key]["config"]["fetch"] = True
        return config

    return dg.ConfigMapping(without_released_op, config_schema=schema)
