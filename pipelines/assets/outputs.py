"""The last two assets: the warehouse, and the report that is drawn from it."""

import dagster as dg

from feedin.errors import FeedinError
from feedin.reports.html_report import write_report
from feedin.store import freshness, staging, warehouse
from feedin.store.files import write_whole
from feedin.store.settings import Settings
from feedin.tables.graph import REPORT, WAREHOUSE
from pipelines import history
from pipelines.assets.inputs import FINGERPRINT
from pipelines.pipeline import Pipeline
from pipelines.resources import WorkspaceRun, step


def warehouse_asset(pipeline: Pipeline) -> dg.AssetsDefinition:
    """Return the asset that builds `warehouse.duckdb` from every table's latest rows."""

    @dg.asset(
        key=pipeline.key(WAREHOUSE),
        deps=pipeline.keys(pipeline.graph.reads[WAREHOUSE]),
        description="warehouse.duckdb and parquet/, built afresh from every table and swapped in.",
        group_name=pipeline.name("warehouse"),
        kinds={"duckdb"},
        required_resource_keys={pipeline.resource_key},
    )
    def build_warehouse(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        with step(pipeline, context) as run:
            run.announce("The warehouse and the report")
            workspace = run.workspace
            for name in pipeline.graph.tables:
                if refusal := staging.refusal_of(workspace, name):
                    raise FeedinError(refusal)
            had_warehouse = workspace.warehouse.exists()
            counts = warehouse.rebuild(workspace)
            metadata = {"dagster/row_count": sum(counts.values()), **counts}
            if _mark_if_all_was_rebuilt(context, run, had_warehouse=had_warehouse):
                # Every asset now has a newer event than any that is deleted.
                days = Settings.load(workspace.home).dagster.history_days
                if days:
                    metadata["runs_pruned"] = history.prune(context.instance, pipeline, days)
            return dg.MaterializeResult(metadata=metadata)

    return build_warehouse


def _mark_if_all_was_rebuilt(
    context: dg.AssetExecutionContext, run: WorkspaceRun, *, had_warehouse: bool
) -> bool:
    """If this run's events show that it made every table, note which inputs the warehouse has.

    Commands that read the warehouse compare that with the workspace, and warn if they differ.
    """
    pipeline, graph = run.pipeline, run.pipeline.graph
    kinds = {dg.DagsterEventType.ASSET_MATERIALIZATION, dg.DagsterEventType.ASSET_CHECK_EVALUATION}
    events = context.instance.all_logs(context.run.run_id, of_type=kinds)
    made = {m.asset_key: m for event in events if (m := event.asset_materialization)}
    if not made.keys() >= set(pipeline.keys([*graph.input_files, *graph.tables])):
        return False

    table_keys = set(pipeline.keys(graph.tables))
    had_errors = any(
        check.asset_key in table_keys and check.severity == dg.AssetCheckSeverity.ERROR
        for event in events
        if (check := event.asset_check_evaluation) and not check.passed
    )
    fingerprint = made[pipeline.key(graph.input_files[0])].metadata[FINGERPRINT].value
    freshness.record_refresh(
        run.workspace,
        str(fingerprint),
        run.window,
        turned_back=run.turned_back,
        had_errors=had_errors,
        had_warehouse=had_warehouse,
    )
    return True


def report_asset(pipeline: Pipeline) -> dg.AssetsDefinition:
    """Return the asset that draws `report.html`."""

    @dg.asset(
        key=pipeline.key(REPORT),
        deps=pipeline.keys(pipeline.graph.reads[REPORT]),
        description="report.html: rates, history, indices and data quality on one page.",
        group_name=pipeline.name("warehouse"),
        kinds={"plotly"},
        required_resource_keys={pipeline.resource_key},
    )
    def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        with step(pipeline, context) as run:
            path = run.workspace.report
            write_whole(path, write_report(run.workspace))
            return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path)})

    return report
