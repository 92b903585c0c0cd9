"""Runs Dagster jobs in this process, and gathers why they failed."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import dagster as dg

from pipelines import internals
from pipelines.resources import AS_OF, STEP_OF_REFRESH

REFRESH_JOB = "refresh"
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@dataclass
class Runner:
    definitions: dg.Definitions
    instance: dg.DagsterInstance
    as_of: date
    errors: list[str]

    def run(
        self, job: str, assets: Iterable[str], tags: Mapping[str, str] | None = None
    ) -> set[str]:
        """Gives the assets that were made and passed their checks."""
        result = internals.asset_job(self.definitions, job).execute_in_process(
            instance=self.instance,
            asset_selection=[dg.AssetKey(name) for name in assets],
            tags={
                AS_OF: str(self.as_of),
                STEP_OF_REFRESH: job,
                **internals.LOCATION,
                **(tags or {}),
            },
            run_config=_QUIET,
            raise_on_error=False,
        )
        events = result.all_events
        if not result.success:
            causes = [internals.cause_of(event) for event in events if event.is_step_failure]
            self.errors += causes or [f"Run {result.run_id} failed. See it in `feedin ui`."]
        made = {e.asset_key.path[0] for e in events if e.is_step_materialization and e.asset_key}
        for check in internals.check_results(result):
            # The series' checks and `complete` repeat what ingest and the plan have reported.
            if not check.passed and job != "indices" and check.check_name != "complete":
                self.errors.append(f"{check.asset_key.path[0]}: {check.description}")
                made.discard(check.asset_key.path[0])
        return made if result.success else set()


def as_refresh_run(instance: dg.DagsterInstance, steps: Callable[[], list[str]]) -> None:
    """So that the UI lists a refresh from the command line beside those of the daemon."""
    raised: list[Exception] = []

    @dg.op
    def refresh_everything() -> None:
        try:
            errors = steps()
        except Exception as error:
            raised.append(error)
            errors = [str(error)]
        if errors:
            raise dg.Failure("\n".join(errors))

    @dg.job(name=REFRESH_JOB)
    def refresh() -> None:
        refresh_everything()

    tags = {STEP_OF_REFRESH: REFRESH_JOB, **internals.LOCATION}
    refresh.execute_in_process(_QUIET, instance, tags=tags, raise_on_error=False)
    for error in raised:
        raise error


def close_abandoned_runs(instance: dg.DagsterInstance) -> None:
    """Under the lock, an unfinished step of a refresh can only belong to a dead process."""
    unfinished = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
    for record in instance.get_run_records(dg.RunsFilter(statuses=unfinished)):
        if STEP_OF_REFRESH in record.dagster_run.tags:
            internals.fail_run(
                instance, record.dagster_run, "The process ended before the run did."
            )
