"""One asset for each product that is computed period by period."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import dagster as dg

from feedin import periods
from feedin.basis.basis import Basis
from feedin.basis.methodology import Cadence, Product
from feedin.basis.products import GATHERED, compute, describe_gaps, periods_of, table_of
from feedin.store import staging
from pipelines.assets.columns import column_lineage
from pipelines.assets.metadata import column_schema, plotted
from pipelines.lineage import Lineage, lineage_of
from pipelines.resources import GAPS_ALLOWED, STEP_OF_REFRESH, WINDOW, Store


def horizon() -> date:
    """No data reach further, so nothing is tried beyond it."""
    return date(periods.today().year + 2, 12, 31)


def periods_with_data(basis: Basis, cadence: Cadence) -> Sequence[periods.Period]:
    """Up to the newest that any product has. With no data at all, up to the present one."""
    every = periods_of(basis, cadence, horizon())
    found = [
        product for product in lineage_of(basis).products.values() if product.cadence == cadence
    ]
    for end in range(len(every), 0, -1) if basis.deliveries else ():
        if any(compute(basis, product, [every[end - 1]]).rows for product in found):
            return every[:end]
    return periods_of(basis, cadence, periods.today()) or every[:1]


def product_asset(
    lineage: Lineage, product: Product, partitions: dg.StaticPartitionsDefinition
) -> dg.AssetsDefinition:
    table = table_of(product)

    @dg.asset(
        name=product.name,
        deps=lineage.edges(product.name),
        description=product.description or table.description,
        metadata=column_schema(table),
        group_name=product.group,
        kinds={"parquet"},
        partitions_def=partitions,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=[
            dg.AssetCheckSpec(name, asset=product.name, description=description)
            for name, description in {
                "complete": "Every period of the run could be computed.",
                **{name: check.__doc__ for name, check in product.checks.items()},
            }.items()
        ],
    )
    def by_period(context: dg.AssetExecutionContext, store: Store) -> Iterator[Any]:
        basis, keys = store.basis(context), sorted(context.partition_keys)
        asked = [periods.parse_period(key) for key in keys]
        computed, tags = compute(basis, product, asked), context.run.tags
        if STEP_OF_REFRESH in tags:
            refused = {} if GAPS_ALLOWED in tags else computed.gaps
        else:
            # In a backfill, periods that only wait for data are no failure.
            alone = product.essential and len(keys) == 1 and "dagster/backfill" not in tags
            refused = computed.gaps if alone else computed.faults
        if refused:
            raise dg.Failure(describe_gaps(product.name, refused), allow_retries=False)
        window = periods.Window.between(*tags.get(WINDOW, f"{keys[0]}..{keys[-1]}").split(".."))
        rows = computed.all_rows
        staging.replace_window(store.workspace, product.name, table, rows, window)
        for period in asked:
            own = computed.rows.get(period, [])
            facts: dict[str, Any] = {"dagster/partition_row_count": len(own), **plotted(own)}
            if period in computed.gaps:
                facts["waits_for"] = str(computed.gaps[period])
            context.add_asset_metadata(facts, partition_key=str(period))
        yield dg.MaterializeResult(
            data_version=store.version(context, product.name),
            metadata={
                "dagster/row_count": len(rows),
                "sample_data": basis.sample,
                "as_of": str(basis.as_of),
                "stand_ins": max((row["stand_ins"] for row in rows), key=len, default="") or "none",
                "assumed_parameters": any(row["assumed"] for row in rows),
            },
        )
        if computed.rows:
            _show_as_latest(context, basis, product, list(computed.rows)[-1])
        gaps = describe_gaps(product.name, computed.gaps) if computed.gaps else ""
        yield _check("complete", gaps, dg.AssetCheckSeverity.WARN)
        for name, problem_in in product.checks.items():
            yield _check(name, problem_in(basis, rows), dg.AssetCheckSeverity.ERROR)
        if STEP_OF_REFRESH not in tags:
            gathered = lineage_of(basis).products[GATHERED[product.cadence or "annual"]]
            if product.name in gathered.reads:
                rates = compute(basis, gathered, asked).all_rows
                staging.replace_window(
                    store.workspace, gathered.name, table_of(gathered), rates, window
                )
            store.reach_warehouse(context)

    return by_period


def _show_as_latest(
    context: dg.AssetExecutionContext, basis: Basis, product: Product, period: periods.Period
) -> None:
    """Dagster records a run's partitions in no order, and calls the last recorded the latest."""
    wanted = dg.AssetRecordsFilter(dg.AssetKey(product.name), asset_partitions=[str(period)])
    for record in context.instance.fetch_materializations(wanted, limit=1).records:
        event = record.asset_materialization
        assert event
        columns = column_lineage(basis, product, period)
        metadata = {**event.metadata, **({"dagster/column_lineage": columns} if columns else {})}
        context.log_event(
            dg.AssetMaterialization(
                event.asset_key, metadata=metadata, partition=event.partition, tags=event.tags
            )
        )


def _check(name: str, problem: str, severity: dg.AssetCheckSeverity) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        check_name=name, passed=not problem, description=problem or None, severity=severity
    )
