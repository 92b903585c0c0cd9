"""Tables that are rewritten whole: what the store holds, and the warehouse itself."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import dagster as dg

from feedin.alerts import outbox
from feedin.alerts.conditions import current_alerts
from feedin.basis.basis import Basis
from feedin.basis.methodology import Product
from feedin.contracts.kept import kept_rows, unpriced
from feedin.decisions import tables as offers
from feedin.decisions.reconciliation import mismatches, reconcile
from feedin.errors import MissingDataError
from feedin.ingest.quality import verdict_rows
from feedin.records import Row
from feedin.reports.html_report import write_report
from feedin.risk.outlook import outlook_rows
from feedin.store import publications, settings_history, staging
from feedin.store.files import write_whole
from feedin.store.ledger import Ledger
from feedin.store.schema import tables
from feedin.store.warehouse import rebuild
from feedin.store.workspace import Workspace
from pipelines.assets.metadata import column_schema
from pipelines.lineage import OF_THE_LEDGER, Lineage, digest
from pipelines.resources import Store, as_failure


def _observations(basis: Basis, _: Workspace) -> list[Row]:
    return basis.vintages.rows("FROM observations ORDER BY series, period, known_on, arrival")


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


_RECORDS: dict[str, tuple[Callable[[Basis, Workspace], list[Row]], str]] = {
    "observations": (_observations, "store"),
    "index_monthly": (_index_monthly, "store"),
    "quality_results": (_quality_results, "store"),
    "publications": (_publications, "store"),
    "settings_changes": (lambda _, w: [*settings_history.table_rows(Ledger.read(w))], "store"),
    "decisions": (lambda basis, _: [*offers.decision_rows(basis)], "in_force"),
    "offers": (lambda basis, w: [*offers.offer_rows(basis, Ledger.read(w))], "in_force"),
    "estimate_gaps": (lambda basis, _: [*offers.gap_rows(basis)], "in_force"),
    "current_offers": (lambda b, w: [*offers.current_offer_rows(b, Ledger.read(w))], "in_force"),
    "outlook": (_outlook, "quarterly_tariffs"),
    "alerts": (_alerts, "warehouse"),
}


def _table_asset(
    lineage: Lineage, name: str, rows_from: Callable[[Basis, Workspace], list[Row]], group: str
) -> dg.AssetsDefinition:
    table = tables()[name]

    @dg.asset(
        name=name,
        deps=lineage.edges(name),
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
        store.reach_warehouse(context)
        own = dg.DataVersion(digest(rows)) if name in OF_THE_LEDGER else None
        return dg.MaterializeResult(
            metadata={"dagster/row_count": len(rows), "sample_data": basis.sample},
            data_version=own or store.version(context, name),
        )

    return whole_table


def table_assets(lineage: Lineage) -> Iterator[dg.AssetsDefinition]:
    def of(product: Product) -> dg.AssetsDefinition:
        return _table_asset(
            lineage, product.name, lambda basis, _: list(product.rows(basis)), product.group
        )

    yield from (of(product) for product in lineage.products.values() if not product.cadence)
    yield from (_table_asset(lineage, name, *facts) for name, facts in _RECORDS.items())

    @dg.asset(
        description=tables()["reconciliation"].description,
        metadata=column_schema(tables()["reconciliation"]),
        deps=lineage.edges("reconciliation"),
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
        with as_failure():
            rows = reconcile(store.basis(context))
        staging.replace(store.workspace, "reconciliation", tables()["reconciliation"], rows)
        store.reach_warehouse(context)
        problem = mismatches(rows)
        yield dg.MaterializeResult(
            metadata={"dagster/row_count": len(rows), **Counter(row["status"] for row in rows)},
            data_version=store.version(context, "reconciliation"),
            check_results=[dg.AssetCheckResult(passed=not problem, description=problem or None)],
        )

    @dg.asset(
        description=tables()["contract_rates"].description,
        metadata=column_schema(tables()["contract_rates"]),
        deps=lineage.edges("contract_rates"),
        group_name="in_force",
        kinds={"parquet"},
        check_specs=[dg.AssetCheckSpec("all_priced", asset="contract_rates")],
    )
    def contract_rates(context: dg.AssetExecutionContext, store: Store) -> Iterator[Any]:
        rows = kept_rows(store.basis(context), Ledger.read(store.workspace))
        staging.replace(store.workspace, "contract_rates", tables()["contract_rates"], rows)
        store.reach_warehouse(context)
        problem = unpriced(rows)
        yield dg.MaterializeResult(
            metadata={"dagster/row_count": len(rows)},
            data_version=dg.DataVersion(digest(rows)),
            check_results=[dg.AssetCheckResult(passed=not problem, description=problem or None)],
        )

    @dg.asset(
        deps=lineage.edges("warehouse"),
        description="warehouse.duckdb and parquet/, built afresh from every table and swapped in.",
        group_name="warehouse",
        kinds={"duckdb"},
    )
    def warehouse(store: Store) -> dg.MaterializeResult[None]:
        counts = rebuild(store.workspace)
        return dg.MaterializeResult(metadata={"dagster/row_count": sum(counts.values()), **counts})

    @dg.asset(
        deps=lineage.edges("report"),
        description="report.html: rates, history, indices and data quality on one page.",
        group_name="warehouse",
        kinds={"plotly"},
    )
    def report(store: Store) -> dg.MaterializeResult[None]:
        path = store.workspace.report
        with as_failure():
            write_whole(path, write_report(store.workspace))
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path)})

    yield from (reconciliation, contract_rates, warehouse, report)
