"""One partitioned asset for each product."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import dagster as dg

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.results.parameters import Parameters
from feedin.results.products import PRODUCTS, Cadence, Product, compute, describe_gaps, periods_of
from feedin.store import staging
from pipelines.assets.metadata import column_schema, materialised
from pipelines.resources import GAPS_ALLOWED, WINDOW, Store


def horizon() -> date:
    """Dagster's time windows cannot be named like 2026Q4, so the keys are listed, well ahead."""
    return date(periods.today().year + 2, 12, 31)


def partitions(cadence: Cadence, parameters: Parameters) -> dg.StaticPartitionsDefinition:
    keys = [str(period) for period in periods_of(cadence, parameters, horizon())]
    return dg.StaticPartitionsDefinition(keys)


def product_assets(catalogue: Catalogue, parameters: Parameters) -> list[dg.AssetsDefinition]:
    return [_asset(product, catalogue, parameters) for product in PRODUCTS]


def _asset(product: Product, catalogue: Catalogue, parameters: Parameters) -> dg.AssetsDefinition:
    stand_ins = [catalogue[name].stand_in for name in product.reads if name in catalogue]

    @dg.asset(
        name=product.name,
        deps=sorted({*product.reads, *filter(None, stand_ins)}),
        description=product.description or product.table.description,
        metadata=column_schema(product.table),
        group_name=product.group,
        kinds={"parquet"},
        partitions_def=partitions(product.cadence, parameters),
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
        basis, keys = store.basis(context), context.partition_keys
        computed = compute(basis, product, [periods.parse_period(key) for key in keys])
        rows = computed.all_rows
        if computed.gaps and GAPS_ALLOWED not in context.run.tags:
            raise dg.Failure(describe_gaps(product.name, computed.gaps), allow_retries=False)
        ends = context.run.tags.get(WINDOW, f"{keys[0]}..{keys[-1]}").split("..")
        window = periods.Window.between(*ends)
        staging.replace_window(store.workspace, product.name, product.table, rows, window)
        metadata = {
            "periods": f"{keys[0]} to {keys[-1]}",
            "as_of": str(basis.as_of),
            "stand_ins": max((row["stand_ins"] for row in rows), key=len, default="") or "none",
            "assumed_parameters": any(row["assumed"] for row in rows),
        }
        yield materialised(rows, sample=basis.sample, metadata=metadata)
        yield _check(
            "complete", describe_gaps(product.name, computed.gaps) if computed.gaps else ""
        )
        for name, problem_in in product.checks.items():
            yield _check(name, problem_in(basis, rows))

    return by_period


def _check(name: str, problem: str) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(check_name=name, passed=not problem, description=problem or None)
