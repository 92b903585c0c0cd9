"""Every use of Dagster that is not in its public interface. They hold it to one minor version."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import dagster as dg

MODULE = "pipelines.definitions"
# The UI lists a job's runs by this tag, which Dagster sets only on the runs that it launches.
LOCATION = {".dagster/repository": f"__repository__@{MODULE}"}


def instance_at(home: Path) -> dg.DagsterInstance:
    """The public `get` reads DAGSTER_HOME, which a notebook may use for a project of its own."""
    return dg.DagsterInstance.from_config(str(home))


@contextmanager
def shared_engines() -> Iterator[None]:
    """Dagster makes an engine for each event, and so compiles each statement anew. That takes a
    third of a refresh. The engines keep no connection, so one for each file will do."""
    module: Any = import_module("dagster._core.storage.event_log.sqlite.sqlite_event_log")
    create, engines = module.create_engine, {}

    def shared(url: str, **options: Any) -> Any:
        if url not in engines:
            engines[url] = create(url, **options)
        return engines[url]

    module.create_engine = shared
    try:
        yield
    finally:
        module.create_engine = create


def open_schedule_storage(instance: dg.DagsterInstance) -> None:
    instance.all_instigator_state()


def fail_run(instance: dg.DagsterInstance, run: dg.DagsterRun, cause: str) -> None:
    """The public interface can only delete a run, and its history with it."""
    instance.report_run_failed(run, cause)


def asset_job(definitions: dg.Definitions, name: str) -> dg.JobDefinition:
    """The public `get_job_def` warns that it will stop resolving asset jobs."""
    return definitions.resolve_job_def(name)


def check_results(result: dg.ExecuteInProcessResult) -> Sequence[dg.AssetCheckEvaluation]:
    return result.get_asset_check_evaluations()


def cause_of(event: dg.DagsterEvent) -> str:
    failure = event.step_failure_data
    if failure.user_failure_data and failure.user_failure_data.description:
        return failure.user_failure_data.description
    error = failure.error.cause or failure.error if failure.error else None
    return f"{event.step_key} failed: {error.message.strip() if error else 'no cause given'}"
