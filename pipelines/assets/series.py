"""One asset for each series: its monthly values, from the files that stand."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dagster as dg

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.estimates.series_status import CURRENT, series_status
from feedin.methods.registry import installed
from feedin.plain_text import printable
from feedin.records import Row
from feedin.store.schema import tables
from feedin.tables.graph import Graph
from feedin.tables.spec import BuildInputs
from pipelines.assets.held_files import NO_FILE_HELD, no_file_held, no_file_held_spec
from pipelines.assets.metadata import column_schema, data_version, verdict
from pipelines.pipeline import Pipeline
from pipelines.resources import step

FRESH = "fresh"


def series_assets(pipeline: Pipeline) -> dg.AssetsDefinition:
    """Return the series. They are one step, since one query works out all their months."""
    graph = pipeline.graph

    @dg.multi_asset(
        name=pipeline.name("series"),
        specs=[_asset_spec(pipeline, name) for name in graph.series],
        check_specs=list(_check_specs(pipeline)),
        can_subset=True,
        op_tags={"dagster/priority": "1"},
        required_resource_keys={pipeline.resource_key},
    )
    def series(context: dg.AssetExecutionContext) -> Iterator[Any]:
        with step(pipeline, context) as run:
            run.announce("Series and their checks")
            inputs = run.inputs
            delivered = {delivery.series for delivery in inputs.ledger.deliveries}
            selected = context.selected_asset_keys
            # A series that no file has ever given is not materialised. If the history says that
            # it once was, as release 0.2's does, leaving it out would show it as unsynced for good.
            absent = [k for k in selected if not graph.catalogue.sources_of(k.path[-1]) & delivered]
            earlier = context.instance.get_latest_materialization_events(absent) if absent else {}
            for key in pipeline.keys(graph.in_order):
                if key in selected and (key not in absent or earlier.get(key)):
                    yield _monthly_values(key, inputs)
            status = {row["series"]: row for row in series_status(inputs.snapshot, inputs.ledger)}
            for check in context.selected_asset_check_keys:
                name = check.asset_key.path[-1]
                if check.name == NO_FILE_HELD and name in delivered:
                    yield no_file_held(check.asset_key, inputs.ledger, [name])
                elif name in delivered and name in status:
                    yield _fresh(check.asset_key, status[name])

    return series


def usable_graph(catalogue: Catalogue) -> Graph:
    """Return the graph of these series. Raise if one has a name that Dagster cannot take."""
    graph = Graph(installed(), catalogue)
    if any(file.is_users for file in catalogue.files):
        try:
            series_assets(Pipeline(Path(), (), graph))
        except Exception as error:
            raise FeedinError(f"Rename a series in sources/. Dagster says: {error}") from None
    return graph


def _asset_spec(pipeline: Pipeline, name: str) -> dg.AssetSpec:
    catalogue = pipeline.graph.catalogue
    if entry := catalogue.get(name):
        description = f"{entry.title}, in {entry.unit}."
    else:
        entry = catalogue.chains[name][-1]
        description = "The bases chain-linked into one index, on the newest."
    return dg.AssetSpec(
        pipeline.key(name),
        deps=pipeline.keys(pipeline.graph.reads[name]),
        description=description,
        group_name=pipeline.name(entry.group),
        metadata=column_schema(tables()["index_monthly"]),
        skippable=True,
    )


def _check_specs(pipeline: Pipeline) -> Iterator[dg.AssetCheckSpec]:
    for series in pipeline.graph.catalogue:
        key = pipeline.key(series.name)
        yield no_file_held_spec(key)
        # A freshness policy would count from the last run, which says nothing of the data's age.
        if series.stale_after_days and not series.last_month:
            description = f"Its newest value is at most {series.stale_after_days} days old."
            yield dg.AssetCheckSpec(FRESH, asset=key, description=description)


def _monthly_values(key: dg.AssetKey, inputs: BuildInputs) -> dg.MaterializeResult[None]:
    name, snapshot = key.path[-1], inputs.snapshot
    rows = [row for row in snapshot.vintages.index_monthly if row["series"] == name]
    metadata: dict[str, Any] = {"dagster/row_count": len(rows), "months": "none"}
    if rows:
        metadata["months"] = f"{rows[0]['month']:%Y-%m} to {rows[-1]['month']:%Y-%m}"
        newest = snapshot.vintages.known(rows[-1]["source_series"])[-1]
        delivery = next(d for d in snapshot.deliveries if d.number == newest["delivery"])
        metadata |= {
            "newest_value": newest["value"],
            "newest_period": str(newest["period"]),
            "newest_file": printable(f"{delivery.origin}, line {newest['line']}"),
            "newest_file_sha256": delivery.snapshot,
        }
    metadata |= {"as_of": str(snapshot.as_of), "sample_data": snapshot.sample}
    return dg.MaterializeResult(asset_key=key, metadata=metadata, data_version=data_version(rows))


def _fresh(key: dg.AssetKey, status: Row) -> dg.AssetCheckResult:
    fault = ""
    if status["state"] != CURRENT:
        fault = f"It is {status['state']}. Its last month: {status['last'] or 'none'}."
    return verdict(key, FRESH, fault, serious=False)
