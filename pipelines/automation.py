"""What the daemon does unattended. Each trigger launches the refresh that the command line runs."""

import os
import time
from collections.abc import Callable

import dagster as dg

from feedin import periods
from feedin.alerts import outbox
from feedin.alerts.conditions import failed_run
from feedin.basis.products import compute, describe_gaps, products
from feedin.errors import FeedinError
from feedin.ingest.inbox import waiting_files
from feedin.methods.loading import load_basis
from feedin.methods.registry import installed
from feedin.store import changes
from feedin.store.files import sha256
from feedin.store.settings import Settings
from feedin.store.workspace import Workspace, exists
from pipelines.internals import cause_of
from pipelines.refresh import refresh
from pipelines.resources import STEP_OF_REFRESH
from pipelines.runner import REFRESH_JOB

OFFLINE_VARIABLE = "FEEDIN_OFFLINE"
# A file is left alone until it has stopped changing for this long.
SETTLE_SECONDS = 3
RETRY_SECONDS = 300

Request = dg.RunRequest | dg.SkipReason


class RefreshOptions(dg.Config):
    fetch: bool = False


def _launch(key: str | None = None, *, fetch: bool = False) -> dg.RunRequest:
    return dg.RunRequest(key, dg.RunConfig({"refresh_everything": RefreshOptions(fetch=fetch)}))


def first_step(workspace: Workspace) -> str:
    return (
        f"There is no workspace at {workspace.home} yet. Run `feedin refresh` to start one, and "
        "then `feedin ui`. For a look at sample data: `feedin demo`, then "
        "`feedin ui --home demo-workspace`."
    )


def _hourly(state: object) -> str:
    """Dagster runs a key only once, so a run that died is tried again the next hour."""
    return f"{periods.now():%Y-%m-%dT%H} {sha256(repr(state).encode())[:12]}"


def automation(workspace: Workspace) -> dg.Definitions:
    nowhere = dg.SkipReason(first_step(workspace))

    @dg.op
    def refresh_everything(context: dg.OpExecutionContext, config: RefreshOptions) -> None:
        offline = not config.fetch or bool(os.environ.get(OFFLINE_VARIABLE))
        try:
            outcome = refresh(
                Workspace.open(workspace.home),
                periods.today(),
                periods.Window(),
                context.log.info,
                offline=offline,
                in_run=True,
            )
        except FeedinError as error:
            raise dg.Failure(str(error)) from None
        for note in outcome.notes:
            context.log.warning(note)
        if outcome.errors:
            raise dg.Failure("\n".join(outcome.errors))

    @dg.job(
        name=REFRESH_JOB,
        description="Take new data, then run the other jobs in order.",
        executor_def=dg.in_process_executor,
    )
    def refresh_job() -> None:
        refresh_everything()

    def when_inputs_arrive(table: str, period: periods.Period) -> Request:
        if not exists(workspace.home):
            return nowhere
        basis = load_basis(workspace, periods.today())
        gaps = compute(basis, products(basis.installed)[table], [period]).gaps
        if gaps:
            return dg.SkipReason(
                f"{describe_gaps(table, gaps)} The changes sensor runs it when they arrive."
            )
        return _launch()

    def schedule(
        name: str, cron: str, request: Callable[[], Request], description: str
    ) -> dg.ScheduleDefinition:
        return dg.ScheduleDefinition(
            name=name,
            job=refresh_job,
            cron_schedule=cron,
            execution_timezone=periods.TIME_ZONE,
            execution_fn=lambda _context: request(),
            default_status=dg.DefaultScheduleStatus.RUNNING,
            description=description,
        )

    running = dg.DefaultSensorStatus.RUNNING

    @dg.sensor(
        job=refresh_job,
        minimum_interval_seconds=10,
        default_status=running,
        description="Takes the files dropped in inbox/.",
    )
    def inbox() -> Request:
        files = [(path.name, path.stat().st_mtime) for path in waiting_files(workspace)]
        if not files or any(0 <= time.time() - changed < SETTLE_SECONDS for _, changed in files):
            return dg.SkipReason("No finished file is waiting.")
        return _launch(_hourly(files))

    @dg.sensor(
        name="changes",
        job=refresh_job,
        minimum_interval_seconds=30,
        default_status=running,
        description="Recomputes after new data, parameters or a new quarter, even after downtime.",
    )
    def on_changes() -> Request:
        if not exists(workspace.home):
            return nowhere
        if workspace.is_being_written() or changes.is_refreshed(workspace):
            return dg.SkipReason("The results are up to date, or being computed.")
        return _launch(_hourly(changes.fingerprint(workspace)))

    @dg.sensor(
        job_name="outputs",
        minimum_interval_seconds=RETRY_SECONDS,
        default_status=running,
        description="Tries again to send the alerts that have not gone.",
    )
    def unsent_alerts() -> Request:
        if not outbox.pending(workspace) or workspace.is_being_written():
            return dg.SkipReason("No alert is waiting.")
        return dg.RunRequest(asset_selection=[dg.AssetKey("alerts"), dg.AssetKey("warehouse")])

    @dg.run_failure_sensor(default_status=running, description="Raises an alert for a failed run.")
    def failed_runs(context: dg.RunFailureSensorContext) -> None:
        run, steps = context.dagster_run, context.get_step_failure_events()
        # A refresh raises its own alerts, unless it died.
        own = STEP_OF_REFRESH in run.tags or (run.job_name == REFRESH_JOB and steps)
        if exists(workspace.home) and not own:
            causes = [cause_of(step) for step in steps] or [
                context.failure_event.message or "It died."
            ]
            outbox.record(
                workspace, [failed_run(f"The job {run.job_name} failed. {' '.join(causes)}")]
            )

    crons = Settings.load(workspace.home).schedules
    return dg.Definitions(
        jobs=[refresh_job],
        schedules=[
            schedule(
                "daily_fetch",
                crons.fetch,
                lambda: _launch(fetch=True) if exists(workspace.home) else nowhere,
                "Download, then recompute.",
            ),
            schedule(
                "quarterly_refresh",
                crons.quarterly,
                lambda: when_inputs_arrive(
                    installed().lead.asset, periods.Quarter.of(periods.today())
                ),
                "Compute the new quarter, or wait for its inputs.",
            ),
            schedule(
                "annual_refresh",
                crons.annual,
                lambda: when_inputs_arrive("escalation_annual", periods.today().year),
                "Compute the new year, or wait for its inputs.",
            ),
        ],
        sensors=[inbox, on_changes, unsent_alerts, failed_runs],
    )
