"""The one resource: a workspace, for the length of a run, with that run's options."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import dagster as dg

from feedin import periods
from feedin.alerts import outbox
from feedin.alerts.conditions import failed_run
from feedin.alerts.failures import raise_failed_run_alert
from feedin.errors import FeedinError, RequestError
from feedin.legacy.migration import migrate_and_repair
from feedin.periods import Window
from feedin.store import freshness
from feedin.store.workspace import WorkspaceFolder
from feedin.tables import coverage
from feedin.tables.spec import BuildInputs
from pipelines.jobs import ANNUAL, QUARTERLY, RUN_OPTIONS
from pipelines.outcome import Outcome
from pipelines.pipeline import Pipeline

OFFLINE_VARIABLE = "FEEDIN_OFFLINE"


@dataclass
class WorkspaceRun:
    """What the steps of one run share. Where each step has a process, each has one of these."""

    pipeline: Pipeline
    as_of: date
    window: Window
    fetch: bool
    # The window is a year of the job `annual`, which may come before the first quarter.
    is_annual: bool
    outcome: Outcome
    # Closed when the run ends, which frees the lock.
    until_end: ExitStack
    _announced: set[str] = field(default_factory=set)

    @cached_property
    def workspace(self) -> WorkspaceFolder:
        """The workspace, locked from its first use to the end, so that no run mixes old and new."""
        workspace = WorkspaceFolder.open(self.pipeline.home)
        self.until_end.enter_context(workspace.writing(self.outcome.progress))
        return migrate_and_repair(workspace, self.outcome.repair_notices.append)

    @cached_property
    def inputs(self) -> BuildInputs:
        """What the tables are made from. An impossible day or window is refused here."""
        inputs = BuildInputs(self.workspace, self.as_of, self.window)
        if not self.window.is_unbounded and not self.is_annual:
            coverage.require_possible_quarters(inputs.snapshot, self.window)
        if self.turned_back:
            coverage.require_known_data(inputs.snapshot)
            freshness.record_unfinished(self.workspace, self.turned_back)
        return inputs

    @property
    def turned_back(self) -> str:
        """What readers must be told of a run for an earlier day. Empty for today's."""
        if self.as_of >= periods.today():
            return ""
        extent = "" if self.window.is_unbounded else f", and replaced only {self.window}"
        return f"The last refresh used only the data known on {self.as_of}{extent}."

    def announce(self, stage: str) -> None:
        """Tell a waiting command of a stage of the work, the first time that it is reached."""
        if stage not in self._announced:
            self._announced.add(stage)
            self.outcome.progress(stage)

    def report_error(self, cause: str) -> None:
        """Raise an alert for a fault that the run goes on past. The asset `alerts` sends it."""
        self.outcome.errors.append(cause)
        outbox.record(self.workspace, [failed_run(cause)])

    def report_failure(self, error: Exception) -> None:
        """Send an alert for a step that failed, since `alerts` is downstream and will not run."""
        self.outcome.failures.append(error)
        if not isinstance(error, RequestError):
            # Whatever stopped the step, such as a full disk, may stop these too.
            with suppress(Exception), self.pipeline.workspace.writing():
                freshness.record_unfinished(self.pipeline.workspace, freshness.HAD_ERRORS)
            with suppress(Exception):
                raise_failed_run_alert(self.pipeline.workspace, str(error))


def workspace_resource(pipeline: Pipeline, outcome: Outcome | None) -> dg.ResourceDefinition:
    """Return the resource that gives each run its `WorkspaceRun`."""

    @dg.resource(config_schema=RUN_OPTIONS, description=f"The feedin workspace at {pipeline.home}.")
    def workspace_run(context: dg.InitResourceContext) -> Iterator[WorkspaceRun]:
        options = context.resource_config
        assert context.run
        first, last = _partition_range(pipeline, context.run)
        if first and options.keys() & {"first", "last"}:
            raise FeedinError("Give a partition, or first and last, but not both.")
        as_of = periods.parse_day(options["as_of"]) if "as_of" in options else periods.today()
        if as_of > periods.today():
            raise FeedinError(f"as_of {as_of} is in the future. Give today or earlier.")
        with ExitStack() as until_end:
            yield WorkspaceRun(
                pipeline=pipeline,
                as_of=as_of,
                window=Window.between(options.get("first", first), options.get("last", last)),
                fetch=options["fetch"] and not os.environ.get(OFFLINE_VARIABLE),
                is_annual=context.run.job_name == pipeline.name(ANNUAL),
                outcome=outcome or Outcome(),
                until_end=until_end,
            )

    return workspace_run


def _partition_range(pipeline: Pipeline, run: dg.DagsterRun) -> tuple[str | None, str | None]:
    """Another project's job may have partitions too, and those are not our periods."""
    if run.job_name not in (pipeline.name(QUARTERLY), pipeline.name(ANNUAL)):
        return None, None
    partition = run.tags.get("dagster/partition")
    return (
        run.tags.get("dagster/asset_partition_range_start", partition),
        run.tags.get("dagster/asset_partition_range_end", partition),
    )


@contextmanager
def step(
    pipeline: Pipeline, context: dg.AssetExecutionContext | dg.OpExecutionContext
) -> Iterator[WorkspaceRun]:
    """Give a step its run. If the step fails, send an alert and show the cause plainly."""
    run: WorkspaceRun = getattr(context.resources, pipeline.resource_key)
    try:
        yield run
    except Exception as error:
        run.report_failure(error)
        # An expected failure is its message. Any other keeps its stack trace.
        cause = None if isinstance(error, FeedinError) else error
        raise dg.Failure(str(error), allow_retries=cause is not None) from cause
