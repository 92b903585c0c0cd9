"""One workspace's runs in a Dagster instance, which may hold other projects' runs too."""

from datetime import timedelta
from pathlib import Path

import dagster as dg

from feedin import periods
from pipelines.jobs import JOB_NAMES, REFRESH
from pipelines.pipeline import Pipeline

_STATUS = dg.DagsterRunStatus
FINISHED = [_STATUS.SUCCESS, _STATUS.FAILURE, _STATUS.CANCELED]


def is_run_of(pipeline: Pipeline, run: dg.DagsterRun) -> bool:
    """Whether the run made this workspace's assets, and no others."""
    if run.asset_selection:
        return run.asset_selection <= set(pipeline.keys(pipeline.graph.reads))
    return run.job_name in [pipeline.name(job) for job in JOB_NAMES]


def is_refresh_waiting(instance: dg.DagsterInstance, pipeline: Pipeline) -> bool:
    """Whether a refresh has been asked for and has not begun, so that it will see any change."""
    statuses = [_STATUS.QUEUED, _STATUS.STARTING]
    waiting = dg.RunsFilter(job_name=pipeline.name(REFRESH), statuses=statuses)
    return bool(instance.get_run_records(waiting, limit=1))


def prune(instance: dg.DagsterInstance, pipeline: Pipeline, days: int) -> int:
    """Delete the workspace's finished runs that are older than `days`. Return their number."""
    old = dg.RunsFilter(statuses=FINISHED, created_before=periods.now() - timedelta(days=days))
    runs = [record.dagster_run for record in instance.get_run_records(old)]
    own_ids = [run.run_id for run in runs if is_run_of(pipeline, run)]
    for run_id in own_ids:
        instance.delete_run(run_id)
        # On SQLite each run has a file, which Dagster empties but does not shrink.
        for path in Path(instance.root_directory, "history", "runs").glob(f"{run_id}.db*"):
            path.unlink(missing_ok=True)
    return len(own_ids)
