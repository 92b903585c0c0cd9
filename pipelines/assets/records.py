"""Tables that are rewritten whole: what the store holds, and the warehouse itself."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import dagster as dg

from feedin.alerts import outbox
from feedin.alerts.conditions import current_alerts
from feedin.catalogue import Catalogue
from feedin.errors import MissingDataError
from feedin.ingest.quality import verdict_rows
from feedin.reports.html_report import write_report
from feedin.results.basis import Basis
from feedin.results.products import TIMELESS
from feedin.results.reconciliation import mismatches, reconcile
from feedin.risk.outlook import outlook_rows
from feedin.store import publications, staging
from feedin.store.database import Row
from feedin.store.files import write_whole
from feedin.store.ledger import Ledger
from feedin.store.schema import tables
from feedin.store.warehouse import rebuild
from feedin.store.workspace import Workspace
from pipelines.assets.metadata import column_schema, materialised
from pipelines.resources import Store, as_failure


def _observations(basis: Basis, _: Workspace) -> list[Row]:
    return basis.vintages.rows("FROM observations ORDER BY series, period, known_on, delivery")


def _index_monthly(basis: Basis, _: Workspace) -> list[Row]:
    marks = {"as_of": basis.as_of, "sample": basis.sample}
    return [row | marks for row in basis.vintages.index_monthly]


def _quality_results(_: Basis, workspace: Workspace) -> list[Row]:
    ledger = Ledger.read(workspace)
    return [row for delivery in ledger.deliveries for row in verdict_rows(ledger, delivery)]


def _publications(_: Basis, workspace: Workspace) -> list[Row]:
    return publications.table_rows(Ledger.read(workspace))


def _outlook(basis: Basis, _: Workspace) -> list[Row]:
    try:
        return outlook_rows(basis)
    except MissingDataError:
        return []


def _alerts(_: Basis, workspace: Workspace) -> list[Row]:
    outbox.record(workspace, current_alerts(workspace))
    outbox.send_pending(workspace)
    return outbox.table_rows(workspace)


def _table_asset(
    name: str,
    rows_from: Callable[[Basis, Workspace], list[Row]],
    reads: Iterable[str],
    group: str = "warehouse",
) -> dg.AssetsDefinition:
    table = tables()[name]

    @dg.asset(
        name=name,
        deps=list(reads),
        description=table.description,
        metadata=column_schema(table),
        group_name=group,
        kinds={"parquet"},
    )
    def whole_table(context: dg.AssetExecutionContext, store: Store) -> dg.MaterializeResult[None]:
        basis = store.basis(context)
        with as_failure():
            rows = rows_from(basis, store.workspace)
        staging.replace(store.workspace, name, table, rows)
        return materialised(rows, sample=basis.sample)

    return whole_table


def timeless_assets() -> list[dg.AssetsDefinition]:
    def of(name: str) -> dg.AssetsDefinition:
        rows, reads = TIMELESS[name]
        return _table_asset(name, lambda basis, _: list(rows(basis)), reads, "plant")

    return [of(name) for name in TIMELESS]


def record_assets(catalogue: Catalogue, results: Sequence[str]) -> list[dg.AssetsDefinition]:
    delivered = [series.name for series in catalogue]
    tariffs = [name for name in results if name.startswith("tariffs")]
    records = [
        _table_asset("observations", _observations, delivered),
        _table_asset("index_monthly", _index_monthly, ["observations"]),
        _table_asset("quality_results", _quality_results, ["observations"]),
        _table_asset("outlook", _outlook, ["tariffs_quarterly"], "tariffs"),
        _table_asset("publications", _publications, tariffs),
        _table_asset("alerts", _alerts, ["quality_results", "publications", *tariffs]),
    ]

    @dg.asset(
        description=tables()["reconciliation"].description,
        metadata=column_schema(tables()["reconciliation"]),
        deps=[*tariffs, "lcoe_reference"],
        group_name="warehouse",
        kinds={"parquet"},
        check_specs=[
            dg.AssetCheckSpec(
                "published_figures",
                asset="reconciliation",
                description="Every published figure matches, or is an explained misprint.",
            )
        ],
    )
    def reconciliation(context: dg.AssetExecutionContext, store: Store) -> Iterator[Any]:
        basis = store.basis(context)
        with as_failure():
            rows = reconcile(basis, store.workspace.home)
        staging.replace(store.workspace, "reconciliation", tables()["reconciliation"], rows)
        problem = mismatches(rows)
        check = dg.AssetCheckResult(passed=not problem, description=problem or None)
        counts = Counter(row["status"] for row in rows)
        yield materialised(rows, sample=basis.sample, metadata=dict(counts), check_results=[check])

    @dg.asset(
        deps=[*records, *results, reconciliation],
        description="warehouse.duckdb and parquet/, built afresh and swapped in whole.",
        group_name="warehouse",
        kinds={"duckdb"},
    )
    def warehouse(store: Store) -> dg.MaterializeResult[None]:
        counts = rebuild(store.workspace)
        return dg.MaterializeResult(metadata={"dagster/row_count": sum(counts.values()), **counts})

    @dg.asset(
        deps=[warehouse],
        description="report.html: rates, history, indices and data quality on one page.",
        group_name="warehouse",
        kinds={"plotly"},
    )
    def report(store: Store) -> dg.MaterializeResult[None]:
        path = store.workspace.report
        with as_failure():
            write_whole(path, write_report(store.workspace))
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path)})

    return [*records, reconciliation, warehouse, report]
