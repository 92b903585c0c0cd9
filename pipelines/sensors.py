"""The sensors, which act on dropped files, changed inputs, unsent alerts and runs that died."""

import time

import dagster as dg

from feedin import periods
from feedin.alerts import outbox
from feedin.alerts.failures import raise_failed_run_alert
from feedin.ingest.inbox import waiting_files
from feedin.store import freshness
from feedin.store.files import sha256
from feedin.store.marker import Marker
from feedin.store.workspace import exists
from feedin.tables.graph import REPORT, WAREHOUSE
from pipelines.history import is_refresh_waiting, is_run_of
from pipelines.jobs import OUTPUTS, REFRESH
from pipelines.pipeline import Pipeline
from pipelines.schedules import Request, no_workspace

# A file is left alone until it has stopped changing for this long.
SETTLE_SECONDS = 3
RETRY_SECONDS = 300
RUNNING = dg.DefaultSensorStatus.RUNNING


def sensors_of(pipeline: Pipeline) -> list[dg.SensorDefinition]:
    """Return the four sensors."""
    workspace = pipeline.workspace

    def refresh_for(context: dg.SensorEvaluationContext, state: object) -> Request:
        """Request a refresh, and again each hour while `state` is the same, in case it failed."""
        if is_refresh_waiting(context.instance, pipeline):
            return dg.SkipReason("A refresh is about to start.")
        cursor = f"{periods.now():%Y-%m-%dT%H} {sha256(repr(state).encode())[:12]}"
        if cursor == context.cursor:
            return dg.SkipReason("Nothing has changed since the last try. The next is in an hour.")
        context.update_cursor(cursor)
        return dg.RunRequest()

    @dg.sensor(
        name=pipeline.name("inbox"),
        job_name=pipeline.name(REFRESH),
        minimum_interval_seconds=10,
        default_status=RUNNING,
        description="Takes the files dropped in inbox/.",
    )
    def inbox(context: dg.SensorEvaluationContext) -> Request:
        changed_at = {path.name: path.stat().st_mtime for path in waiting_files(workspace)}
        ages = [time.time() - moment for moment in changed_at.values()]
        if not ages or any(0 <= age < SETTLE_SECONDS for age in ages):
            context.update_cursor("")
            return dg.SkipReason("No finished file is waiting.")
        return refresh_for(context, changed_at)

    @dg.sensor(
        name=pipeline.name("changes"),
        job_name=pipeline.name(REFRESH),
        minimum_interval_seconds=30,
        default_status=RUNNING,
        description="Recomputes after new data, parameters or a new quarter, even after downtime.",
    )
    def on_changes(context: dg.SensorEvaluationContext) -> Request:
        if not exists(workspace.home):
            return no_workspace(pipeline)
        if workspace.is_being_written():
            return dg.SkipReason("The workspace is being written.")
        if freshness.is_up_to_date(workspace):
            context.update_cursor("")
            return dg.SkipReason("The results are up to date.")
        if not workspace.warehouse.exists() and not Marker.read(workspace.home).entries:
            return dg.SkipReason("The workspace has no data yet.")
        return refresh_for(context, freshness.fingerprint(workspace))

    @dg.sensor(
        name=pipeline.name("unsent_alerts"),
        job_name=pipeline.name(OUTPUTS),
        minimum_interval_seconds=RETRY_SECONDS,
        default_status=RUNNING,
        description="Tries again to send the alerts that have not gone.",
    )
    def unsent_alerts() -> Request:
        if not outbox.pending_count(workspace) or workspace.is_being_written():
            return dg.SkipReason("No alert is waiting.")
        return dg.RunRequest(asset_selection=pipeline.keys(["alerts", WAREHOUSE, REPORT]))

    @dg.run_failure_sensor(
        name=pipeline.name("failed_runs"),
        default_status=RUNNING,
        description="Raises an alert for a run that died before it could raise its own.",
    )
    def failed_runs(context: dg.RunFailureSensorContext) -> None:
        run = context.dagster_run
        if not exists(workspace.home) or not is_run_of(pipeline, run):
            return
        # Each step turns its errors into a Failure, once it has raised their alert.
        step_failures = [event.step_failure_data for event in context.get_step_failure_events()]
        if not any(failure.user_failure_data for failure in step_failures):
            cause = context.failure_event.message or "It died."
            raise_failed_run_alert(workspace, f"The job {run.job_name} failed. {cause}")

    return [inbox, on_changes, unsent_alerts, failed_runs]
