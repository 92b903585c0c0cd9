"""The schedules. Each launches the job `refresh`."""

from collections.abc import Callable

import dagster as dg

from feedin import periods
from feedin.errors import FeedinError
from feedin.estimates.result_tables import compute, describe_gaps, result_tables
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.store.settings import ScheduleSettings, Settings
from feedin.store.workspace import exists
from pipelines.jobs import REFRESH, run_options
from pipelines.pipeline import Pipeline

Request = dg.RunRequest | dg.SkipReason


def no_workspace(pipeline: Pipeline) -> dg.SkipReason:
    """Return what every trigger says until a first run has started the workspace."""
    return dg.SkipReason(
        f"There is no workspace at {pipeline.home} yet. Materialize all, or run `feedin refresh`."
    )


def schedules_of(pipeline: Pipeline) -> list[dg.ScheduleDefinition]:
    """Return the three schedules, at the workspace's times, or the usual ones if those are bad."""
    crons = Settings.salvage(pipeline.home).schedules

    def schedule(
        name: str, setting: str, request: Callable[[], Request], description: str
    ) -> dg.ScheduleDefinition:
        cron = getattr(crons, setting)
        return dg.ScheduleDefinition(
            name=pipeline.name(name),
            job_name=pipeline.name(REFRESH),
            cron_schedule=cron if _is_valid(cron) else getattr(ScheduleSettings(), setting),
            execution_timezone=periods.TIME_ZONE,
            execution_fn=lambda _: request() if exists(pipeline.home) else no_workspace(pipeline),
            default_status=dg.DefaultScheduleStatus.RUNNING,
            description=description,
        )

    return [
        schedule(
            "daily_fetch",
            "fetch",
            lambda: dg.RunRequest(run_config=run_options(pipeline, fetch=True)),
            "Download, then recompute.",
        ),
        schedule(
            "quarterly_refresh",
            "quarterly",
            lambda: _once_computable(
                pipeline, installed().headline_tariff.asset, periods.Quarter.of(periods.today())
            ),
            "Compute the new quarter, or wait for its inputs.",
        ),
        schedule(
            "annual_refresh",
            "annual",
            lambda: _once_computable(pipeline, "escalation_annual", periods.today().year),
            "Compute the new year, or wait for its inputs.",
        ),
    ]


def require_valid_times(crons: ScheduleSettings) -> None:
    """Raise if a schedule in `feedin.toml` is one that Dagster cannot follow."""
    for setting, cron in crons.model_dump().items():
        if not _is_valid(cron):
            raise FeedinError(
                f"feedin.toml: schedules.{setting} = '{cron}' is not a cron schedule. Write five "
                "fields, like '30 6 * * *'. Until then the usual time is used."
            )


def _is_valid(cron: str) -> bool:
    try:
        dg.ScheduleDefinition(job_name=REFRESH, cron_schedule=cron)
    except dg.DagsterInvalidDefinitionError:
        return False
    return True


def _once_computable(pipeline: Pipeline, table: str, period: periods.Period) -> Request:
    try:
        snapshot = load_snapshot(pipeline.workspace, periods.today())
    except FeedinError:
        # The run meets the same fault, and raises the alert.
        return dg.RunRequest()
    if gaps := compute(snapshot, result_tables(installed())[table], [period]).gaps:
        return dg.SkipReason(
            f"{describe_gaps(table, gaps)} The changes sensor runs it when they arrive."
        )
    return dg.RunRequest()
