"""Launches the job `refresh` for a `feedin` command, in the command's own process."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from feedin.alerts.failures import raise_failed_run_alert
from feedin.errors import FeedinError
from feedin.estimates.result_tables import COMBINED_RATE_TABLES
from feedin.periods import Window
from feedin.store import warehouse
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder
from feedin.tables.graph import Graph
from pipelines.assembly import load_pipeline, runnable_definitions
from pipelines.instance import with_instance
from pipelines.jobs import REFRESH, run_options
from pipelines.outcome import Outcome
from pipelines.pipeline import Pipeline

CODE_LOCATION = "pipelines.definitions"
# The UI lists a job's runs by this tag, which Dagster sets only on the runs that it launches.
_LOCATION_TAG = {".dagster/repository": f"__repository__@{CODE_LOCATION}"}
COMMAND_TAG = "feedin/command"
# The lock file that a command holds for as long as its run is alive.
_ALIVE_TAG = ".feedin/alive"
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def refresh(
    workspace: WorkspaceFolder, outcome: Outcome, as_of: date, window: Window, *, fetch: bool
) -> None:
    """Run the whole job. What came of it is put in `outcome`."""
    options: dict[str, object] = {"fetch": fetch, "as_of": str(as_of)}
    if window.first:
        options["first"] = str(window.first)
    if window.last:
        options["last"] = str(window.last)
    _run(_pipeline_of(workspace), outcome, "refresh", options, nodes=None)


def show_publications(workspace: WorkspaceFolder, outcome: Outcome) -> None:
    """Materialise `publications` and all that reads it, after a publication or its withdrawal."""
    pipeline = _pipeline_of(workspace)
    nodes = _changed_by_publishing(pipeline.graph, workspace)
    _run(pipeline, outcome, "publish", {}, nodes)


def _pipeline_of(workspace: WorkspaceFolder) -> Pipeline:
    return load_pipeline(workspace.home, Settings.salvage(workspace.home).dagster.key_prefix)


def _changed_by_publishing(graph: Graph, workspace: WorkspaceFolder) -> list[str]:
    # Publishing records any parameter file that was edited since the last refresh.
    nodes = [*graph.downstream("publications"), "settings_changes"]
    if warehouse.is_from_earlier_release(workspace):
        # The warehouse of an earlier release lacks what the views now read.
        nodes += COMBINED_RATE_TABLES.values()
    return nodes


def _run(
    pipeline: Pipeline,
    outcome: Outcome,
    command: str,
    options: dict[str, object],
    nodes: Sequence[str] | None,
) -> None:
    job = runnable_definitions(pipeline, outcome).resolve_job_def(pipeline.name(REFRESH))

    def execute(instance: dg.DagsterInstance) -> None:
        _close_abandoned_runs(instance, pipeline)
        with _sign_of_life(pipeline) as lock_file:
            result = job.execute_in_process(
                run_config=run_options(pipeline, **options) | _QUIET,
                instance=instance,
                asset_selection=pipeline.keys(nodes) if nodes else None,
                tags={COMMAND_TAG: command, _ALIVE_TAG: str(lock_file), **_LOCATION_TAG},
                raise_on_error=False,
            )
        if not result.success and not outcome.failures:
            raise FeedinError(f"Run {result.run_id} failed: {_first_error(result)}")

    try:
        with_instance(pipeline.workspace, execute, outcome.notes.append)
    except Exception as error:
        # Whatever stopped Dagster, such as a full disk, may stop the alert too.
        with suppress(Exception):
            raise_failed_run_alert(pipeline.workspace, str(error))
        raise


def _first_error(result: dg.ExecuteInProcessResult) -> str:
    """For a run that Dagster itself failed, outside any of our steps."""
    for event in result.all_events:
        if error := getattr(event.event_specific_data, "error", None):
            return str((error.cause or error).message).strip()
    return "see it in `feedin ui`."


@contextmanager
def _sign_of_life(pipeline: Pipeline) -> Iterator[Path]:
    """The system frees a lock when its process dies, which is how a killed run is told."""
    path = pipeline.home / f".run-{uuid.uuid4().hex}.lock"
    try:
        with FileLock(path):
            yield path
    finally:
        path.unlink(missing_ok=True)


def _close_abandoned_runs(instance: dg.DagsterInstance, pipeline: Pipeline) -> None:
    """Mark as failed the runs of commands that were killed, which no daemon may be there to do."""
    unfinished = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
    for record in instance.get_run_records(dg.RunsFilter(statuses=unfinished)):
        lock_file = Path(record.dagster_run.tags.get(_ALIVE_TAG, ""))
        if lock_file.parent == pipeline.home:
            with suppress(Timeout):
                with FileLock(lock_file, timeout=0):
                    cause = "The process ended before the run did."
                    instance.report_run_failed(record.dagster_run, cause)
                lock_file.unlink(missing_ok=True)
