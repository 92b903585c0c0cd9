"""A refresh: the same Dagster jobs that the UI launches, run in order in this process."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import dagster as dg

from feedin.errors import FeedinError
from feedin.ingest.inbox import take_inbox
from feedin.ingest.intake import Collected, Receipt
from feedin.periods import Window
from feedin.progress import Progress, silent
from feedin.results.basis import Basis
from feedin.results.products import TIMELESS, Product, compute
from feedin.store import staging
from feedin.store.ledger import Ledger
from feedin.store.schema import tables
from feedin.store.workspace import Workspace
from pipelines.assets.metadata import data_version
from pipelines.assets.products import horizon
from pipelines.assets.series import series_version
from pipelines.graph import OUTPUTS, RECORDS, build_definitions
from pipelines.history import History
from pipelines.instance import fewer_flushes, open_instance
from pipelines.plan import Span, plan_refresh
from pipelines.resources import AS_OF, WINDOW

_STEP_OF_REFRESH = "feedin/step"
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@dataclass
class Outcome:
    receipts: list[Receipt] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def refresh(
    workspace: Workspace, as_of: date, window: Window, progress: Progress = silent, *, offline: bool
) -> Outcome:
    """The warehouse is swapped once, at the end, with whatever could be computed."""
    outcome = Outcome()
    for collected in _collect(workspace, progress, offline=offline):
        outcome.receipts += collected.receipts
        outcome.errors += [f"{source}: {cause}" for source, cause in collected.failures.items()]
    if any(receipt.state == "quarantined" for receipt in outcome.receipts):
        outcome.errors.append("A file is in quarantine. The results use the last good data.")
    with workspace.writing(progress), fewer_flushes(), open_instance(workspace) as instance:
        progress("Working out which periods the data allow")
        basis = Basis.load(workspace, as_of)
        if basis.deliveries and not basis.vintages.rows("FROM known LIMIT 1"):
            raise FeedinError(
                f"No data were known on {as_of}. Choose a later --as-of, or ingest older files "
                "with --known-on."
            )
        plan = plan_refresh(basis, window, horizon())
        outcome.errors += plan.errors
        outcome.notes += plan.notes
        runner = _Runner(build_definitions(workspace), instance, as_of, outcome)
        runner.close_abandoned_runs()
        history = History(instance, runner.definitions)

        progress("Series and their checks")
        runner.run("indices", [*_changed_series(basis, workspace, history), *RECORDS])
        if names := _changed_timeless(basis, workspace, history):
            progress("Plant designs")
            runner.run("plant_designs", names)
        for span, products in plan.runs:
            names = _changed_products(basis, workspace, history, span, products, window)
            if names:
                progress(f"{', '.join(names)}: {span.first} to {span.last}")
                tags = {
                    "dagster/asset_partition_range_start": str(span.first),
                    "dagster/asset_partition_range_end": str(span.last),
                }
                runner.run(
                    span.cadence, names, tags if span.strict else tags | {WINDOW: str(window)}
                )
        for product in plan.empty:
            staging.replace_window(workspace, product.name, product.table, [], window)
        progress("Rebuilding the warehouse")
        runner.run("outputs", OUTPUTS)
        return runner.outcome


def _collect(workspace: Workspace, progress: Progress, *, offline: bool) -> Iterator[Collected]:
    if not offline and not workspace.sample:
        from feedin.ingest.fetching.collect import fetch

        yield fetch(workspace, progress=progress)
    yield take_inbox(workspace, progress)


def _changed_series(basis: Basis, workspace: Workspace, history: History) -> list[str]:
    ledger = Ledger.read(workspace)
    changed: list[str] = []
    for name in basis.catalogue.index_names:
        version = series_version(basis, ledger, name)
        if version and (
            history.has_changed_parent(name, changed) or not history.is_current(name, version)
        ):
            changed.append(name)
    return changed


def _changed_timeless(basis: Basis, workspace: Workspace, history: History) -> list[str]:
    changed: list[str] = []
    for name, (rows_from, _) in TIMELESS.items():
        try:
            rows = list(rows_from(basis))
        except FeedinError:
            # The run will fail with the cause, and the tariffs go on without it.
            changed.append(name)
            continue
        if history.has_changed_parent(name, changed) or not history.is_current(
            name, data_version(rows)
        ):
            changed.append(name)
        else:
            staging.replace(workspace, name, tables()[name], rows)
    return changed


def _changed_products(
    basis: Basis,
    workspace: Workspace,
    history: History,
    span: Span,
    products: list[Product],
    window: Window,
) -> list[str]:
    """The rest have been recomputed with the same result, and only get today's `as_of`."""
    changed: list[str] = []
    for product in products:
        computed = compute(basis, product, span.periods)
        rows = computed.all_rows
        if (
            computed.gaps
            or history.has_changed_parent(product.name, changed)
            or not history.is_current(product.name, data_version(rows))
            or any(problem_in(basis, rows) for problem_in in product.checks.values())
        ):
            changed.append(product.name)
        else:
            replaced = Window.between(str(span.first), str(span.last)) if span.strict else window
            staging.replace_window(workspace, product.name, product.table, rows, replaced)
    return changed


@dataclass
class _Runner:
    definitions: dg.Definitions
    instance: dg.DagsterInstance
    as_of: date
    outcome: Outcome

    def run(self, job: str, assets: Iterable[str], tags: Mapping[str, str] | None = None) -> None:
        result = self.definitions.resolve_job_def(job).execute_in_process(
            instance=self.instance,
            asset_selection=[dg.AssetKey(name) for name in assets],
            tags={AS_OF: str(self.as_of), _STEP_OF_REFRESH: job, **(tags or {})},
            run_config=_QUIET,
            raise_on_error=False,
        )
        causes = [_cause(event) for event in result.all_events if event.is_step_failure]
        if not result.success:
            self.outcome.errors += causes or [f"Run {result.run_id} failed. See it in `feedin ui`."]
        for check in result.get_asset_check_evaluations():
            # The series' checks and `complete` repeat what ingest and the plan have reported.
            if not check.passed and job != "indices" and check.check_name != "complete":
                self.outcome.errors.append(f"{check.asset_key.path[0]}: {check.description}")

    def close_abandoned_runs(self) -> None:
        """Under the lock, an unfinished step of a refresh can only belong to a dead process."""
        unfinished = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
        for run in self.instance.get_runs(dg.RunsFilter(statuses=unfinished)):
            if _STEP_OF_REFRESH in run.tags:
                self.instance.report_run_failed(run, "The process ended before the run did.")


def _cause(event: dg.DagsterEvent) -> str:
    failure = event.step_failure_data
    if failure.user_failure_data and failure.user_failure_data.description:
        return failure.user_failure_data.description
    error = failure.error.cause or failure.error if failure.error else None
    return f"{event.step_key} failed: {error.message.strip() if error else 'no cause given'}"
