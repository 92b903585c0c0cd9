"""The inputs: source files, parameter files, and each series with its verdicts as checks."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from feedin.basis.basis import Basis
from feedin.basis.status import series_status
from feedin.ingest import data_docs
from feedin.ingest.quality import verdict_rows
from feedin.ingest.rules import RULES
from feedin.records import Row
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Ledger
from feedin.store.schema import tables
from feedin.store.settings import Settings
from pipelines.assets.metadata import column_schema, listing
from pipelines.lineage import Lineage, lineage_of, monthly_rows
from pipelines.resources import Store

FRESH = "fresh"
LISTED_FILES = 50


def input_assets(lineage: Lineage) -> dg.AssetsDefinition:
    catalogue = lineage.basis.catalogue
    names = catalogue.index_names

    def spec(name: str, group: str, description: str, **more: Any) -> dg.AssetSpec:
        edges = lineage.edges(name)
        return dg.AssetSpec(
            name, deps=edges, description=description, group_name=group, skippable=True, **more
        )

    monthly = {"kinds": {"parquet"}, "metadata": column_schema(tables()["index_monthly"])}
    publishers = {
        name: "; ".join(dict.fromkeys(catalogue[series].publisher for series in held))
        for name, held in lineage.publishers.items()
    }
    specs = [
        *(
            spec(name, "source_files", f"The files as received, from: {who}.", kinds={"file"})
            for name, who in publishers.items()
        ),
        *(
            spec(
                name,
                "parameter_files" if name.endswith("_parameters") else "decision_files",
                "Dated and cited values in data/.",
                kinds={"toml"},
            )
            for name in lineage.parameter_sets
        ),
        *(spec(s.name, s.group, f"{s.title}, in {s.unit}.", **monthly) for s in catalogue),
        *(
            spec(
                chain,
                bases[-1].group,
                "The bases chain-linked into one index, on the newest.",
                **monthly,
            )
            for chain, bases in catalogue.chains.items()
            if chain not in catalogue
        ),
    ]
    checks = [
        dg.AssetCheckSpec(rule, asset=series.name, description=f"Great Expectations: {meaning}.")
        for series in catalogue
        for rule, meaning in RULES.items()
    ] + [
        # A freshness policy would count from the last run, which says nothing of the data's age.
        dg.AssetCheckSpec(
            FRESH, asset=s.name, description=f"At most {s.stale_after_days} days old."
        )
        for s in catalogue
        if s.stale_after_days and not s.last_month
    ]

    @dg.multi_asset(specs=specs, check_specs=checks, can_subset=True)
    def series(context: dg.AssetExecutionContext, store: Store) -> Iterator[Any]:
        basis, ledger = store.basis(context), Ledger.read(store.workspace)
        status = {row["series"]: row for row in series_status(basis, ledger)}
        for name in lineage.inputs:
            if dg.AssetKey(name) in context.selected_asset_keys:
                facts = _of_series(basis, name) if name in names else _of_files(basis, ledger, name)
                version = store.version(context, name)
                yield dg.MaterializeResult(asset_key=name, metadata=facts, data_version=version)
            if name in status and (latest := ledger.latest(name)):
                yield from _checks(context, ledger, latest)
                yield from _freshness(context, status[name])

    return series


def _of_series(basis: Basis, name: str) -> dict[str, Any]:
    rows = monthly_rows(basis, name)
    span = f"{rows[0]['month']:%Y-%m} to {rows[-1]['month']:%Y-%m}" if rows else "none"
    facts = {"dagster/row_count": len(rows), "sample_data": basis.sample}
    return facts | {"months": span, "as_of": str(basis.as_of)}


def _of_files(basis: Basis, ledger: Ledger, name: str) -> dict[str, Any]:
    lineage = lineage_of(basis)
    if name in lineage.parameter_sets:
        files = lineage.parameter_sets[name]
        return {
            "files": listing({"file": f.label, "sha256": sha256(f.text.encode())} for f in files)
        }
    held = [d for d in reversed(ledger.deliveries) if d.series in lineage.publishers.get(name, ())]
    rows = (
        {"delivery": d.number, "series": d.series, "file": d.origin, "known_on": d.known_on}
        | {"state": ledger.state(d), "sha256": d.snapshot}
        for d in held[:LISTED_FILES]
    )
    return {"deliveries": len(held), "files": listing(rows)}


def _freshness(context: dg.AssetExecutionContext, status: Row) -> Iterator[dg.AssetCheckResult]:
    key = dg.AssetCheckKey(dg.AssetKey(status["series"]), FRESH)
    if key in context.selected_asset_check_keys:
        yield dg.AssetCheckResult(
            asset_key=key.asset_key,
            check_name=key.name,
            passed=status["state"] == "current",
            severity=dg.AssetCheckSeverity.WARN,
            description=f"It is {status['state']}. Its last month: {status['last'] or 'none'}.",
        )


def _checks(
    context: dg.AssetExecutionContext, ledger: Ledger, delivery: Delivery
) -> Iterator[dg.AssetCheckResult]:
    """The store has already kept bad data out; these show why."""
    pages = (
        page(ledger.workspace, delivery) for page in (data_docs.reading_page, data_docs.page_of)
    )
    page = next((page.name for page in pages if page.exists()), "index.html")
    port = Settings.load(ledger.workspace.home).data_docs_port
    link = {"data_docs": dg.MetadataValue.url(f"http://127.0.0.1:{port}/{page}")}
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
