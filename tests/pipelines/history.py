"""Reads what Dagster recorded of a test's workspace, and runs its jobs as another program would."""

import dagster as dg

from pipelines import build_definitions

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def instance_of(cli):
    return dg.DagsterInstance.from_config(str(cli.home / "dagster"))


def newest_run(cli):
    with instance_of(cli) as instance:
        return instance.get_runs(limit=1)[0]


def events_of(cli, run):
    """The run's materialisations."""
    with instance_of(cli) as instance:
        logged = instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION)
    return [entry.asset_materialization for entry in logged]


def metadata_of(cli, asset):
    with instance_of(cli) as instance:
        event = instance.get_latest_materialization_event(dg.AssetKey(asset))
    if event is None:
        return None
    metadata = event.asset_materialization.metadata
    return {name: getattr(item, "records", None) or item.value for name, item in metadata.items()}


def check_of(cli, asset, name):
    with instance_of(cli) as instance:
        key = dg.AssetCheckKey(dg.AssetKey(asset), name)
        return instance.get_latest_asset_check_evaluation_record(key).evaluation


def run_job(cli, job, *assets, config=None, **options):
    """Runs a job, or some of its assets, on the workspace's own instance."""
    with instance_of(cli) as instance:
        return (
            build_definitions(cli.home)
            .resolve_job_def(job)
            .execute_in_process(
                QUIET | (config or {}),
                instance,
                asset_selection=[dg.AssetKey(name) for name in assets] or None,
                raise_on_error=False,
                **options,
            )
        )


def made_by(result):
    return [event.asset_key.path[-1] for event in result.get_asset_materialization_events()]


def failed_checks(result):
    return {
        (check.asset_key.path[-1], check.check_name): check.description
        for check in result.get_asset_check_evaluations()
        if not check.passed
    }
