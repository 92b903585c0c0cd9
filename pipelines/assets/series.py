"""One asset for each series, with its Great Expectations verdicts as asset checks."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import dagster as dg

from feedin.catalogue import Catalogue
from feedin.ingest import data_docs
from feedin.ingest.quality import verdict_rows
from feedin.ingest.rules import RULES
from feedin.results.basis import Basis
from feedin.store.database import Row
from feedin.store.ledger import Delivery, Ledger
from feedin.store.schema import tables
from feedin.store.settings import Settings
from pipelines.assets.metadata import column_schema, data_version, materialised
from pipelines.resources import Store


def monthly_rows(basis: Basis, name: str) -> list[Row]:
    return [row for row in basis.vintages.index_monthly if row["series"] == name]


def series_version(basis: Basis, ledger: Ledger, name: str) -> dg.DataVersion | None:
    """Changes with the values or the verdict. None for a series that nobody has delivered."""
    rows, latest = monthly_rows(basis, name), ledger.latest(name)
    if not rows and not any(delivery.series == name for delivery in ledger.deliveries):
        return None
    return data_version([*rows, *(verdict_rows(ledger, latest) if latest else [])])


def series_assets(catalogue: Catalogue) -> dg.AssetsDefinition:
    shared: dict[str, Any] = {"kinds": {"parquet"}, "skippable": True, "group_name": "series"}
    schema = column_schema(tables()["index_monthly"])
    specs = [
        dg.AssetSpec(
            series.name,
            description=f"{series.title}, in {series.unit}. Publisher: {series.publisher}.",
            freshness_policy=_freshness(series.stale_after_days),
            metadata=schema,
            **shared,
        )
        for series in catalogue
    ] + [
        dg.AssetSpec(
            chain,
            deps=[base.name for base in bases],
            description="The bases chain-linked into one index, on the newest base.",
            metadata=schema,
            **shared,
        )
        for chain, bases in catalogue.chains.items()
    ]
    checks = [
        dg.AssetCheckSpec(rule, asset=series.name, description=f"Great Expectations: {meaning}.")
        for series in catalogue
        for rule, meaning in RULES.items()
    ]

    @dg.multi_asset(specs=specs, check_specs=checks, can_subset=True)
    def series(context: dg.AssetExecutionContext, store: Store) -> Iterator[Any]:
        basis, ledger = store.basis(context), Ledger.read(store.workspace)
        for name in catalogue.index_names:
            version = series_version(basis, ledger, name)
            if version and dg.AssetKey(name) in context.selected_asset_keys:
                rows = monthly_rows(basis, name)
                span = f"{rows[0]['month']:%Y-%m} to {rows[-1]['month']:%Y-%m}" if rows else "none"
                metadata = {"months": span, "as_of": str(basis.as_of)}
                yield materialised(
                    rows, sample=basis.sample, asset_key=name, version=version, metadata=metadata
                )
            if latest := ledger.latest(name):
                yield from _checks(context, ledger, latest)

    return series


def _freshness(days: int | None) -> dg.FreshnessPolicy | None:
    """A series is materialised only when it changes, so this measures the wait for new data."""
    return dg.FreshnessPolicy.time_window(fail_window=timedelta(days=days)) if days else None


def _checks(
    context: dg.AssetExecutionContext, ledger: Ledger, delivery: Delivery
) -> Iterator[dg.AssetCheckResult]:
    """The store has already kept bad data out; these show why."""
    page = data_docs.page_of(ledger.workspace, delivery)
    page = page if page.exists() else page.with_name("index.html")
    port = Settings.load(ledger.workspace.home).data_docs_port
    link = {"data_docs": dg.MetadataValue.url(f"http://127.0.0.1:{port}/{page.name}")}
    for row in verdict_rows(ledger, delivery):
        key = dg.AssetCheckKey(dg.AssetKey(delivery.series), row["rule"])
        if key in context.selected_asset_check_keys:
            stopped = row["outcome"] == "failure" and row["state"] == "quarantined"
            shown = ("origin", "delivery", "state", "reason", "snapshot", "findings")
            yield dg.AssetCheckResult(
                asset_key=key.asset_key,
                check_name=key.name,
                passed=row["outcome"] == "passed",
                severity=dg.AssetCheckSeverity.ERROR if stopped else dg.AssetCheckSeverity.WARN,
                description="; ".join(row["detail"].splitlines()[:5]) or None,
                metadata={name: row[name] for name in shown if row[name] is not None} | link,
            )
