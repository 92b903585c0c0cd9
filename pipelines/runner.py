"""Runs one Dagster job in this process, and gathers why it failed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import dagster as dg

from pipelines.resources import AS_OF

STEP_OF_REFRESH = "feedin/step"
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@dataclass
class Runner:
    definitions: dg.Definitions
    instance: dg.DagsterInstance
    as_of: date
    errors: list[str]

    def run(self, job: str, assets: Iterable[str], tags: Mapping[str, str] | None = None) -> None:
        result = self.definitions.resolve_job_def(job).execute_in_process(
            instance=self.instance,
            asset_selection=[dg.AssetKey(name) for name in assets],
            tags={AS_OF: str(self.as_of), STEP_OF_REFRESH: job, **(tags or {})},
            run_config=_QUIET,
            raise_on_error=False,
        )
        causes = [cause_of(event) for event in result.all_events if event.is_step_failure]
        if not result.success:
            self.errors += causes or [f"Run {result.run_id} failed. See it in `feedin ui`."]
        for check in result.get_asset_check_evaluations():
            # The series' checks and `complete` repeat what ingest and the plan have reported.
            if not check.passed and job != "indices" and check.check_name != "complete":
                self.errors.append(f"{check.asset_key.path[0]}: {check.description}")

    def close_abandoned_runs(self) -> None:
        """Under the lock, an unfinished step of a refresh can only belong to a dead process."""
        unfinished = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
        for run in self.instance.get_runs(dg.RunsFilter(statuses=unfinished)):
            if STEP_OF_REFRESH in run.tags:
                self.instance.report_run_failed(run, "The process ended before the run did.")


def cause_of(event: dg.DagsterEvent) -> str:
    failure = event.step_failure_data
    if failure.user_failure_data and failure.user_failure_data.description:
        return failure.user_failure_data.description
    error = failure.error.cause or failure.error if failure.error else None
    return f"{event.step_key} failed: {error.message.strip() if error else 'no cause given'}"
