"""What the UI shows about an asset's rows and checks."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dagster as dg

from feedin.methods.registry import installed
from feedin.periods import parse_period
from feedin.plain_text import printable
from feedin.records import Row
from feedin.store.files import sha256
from feedin.store.schema import TableSchema
from feedin.tables.column_lineage import column_lineage
from feedin.tables.spec import BuildInputs, TableSpec
from pipelines.pipeline import Pipeline

# A plot for each would bury the asset's page.
MOST_PLOTTED = 8


def data_version(rows: Sequence[Row]) -> dg.DataVersion:
    """Return a version that changes only when the rows do."""
    return dg.DataVersion(sha256(repr(rows).encode())[:16])


def verdict(
    asset: dg.AssetKey,
    check: str,
    fault: str = "",
    *,
    serious: bool = True,
    metadata: Mapping[str, dg.MetadataValue[Any]] | None = None,
) -> dg.AssetCheckResult:
    """Return the result of a check that found this fault, or that passed if there is none."""
    return dg.AssetCheckResult(
        asset_key=asset,
        check_name=check,
        passed=not fault,
        severity=dg.AssetCheckSeverity.ERROR if serious else dg.AssetCheckSeverity.WARN,
        description=fault or None,
        metadata=metadata or {},
    )


def column_schema(table: TableSchema) -> dict[str, Any]:
    """Return the metadata that lists a table's columns on its page."""
    columns = [dg.TableColumn(c.name, c.type, description=c.comment) for c in table.columns]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def listing(rows: Iterable[Row]) -> dg.TableMetadataValue:
    """Return rows as a table of plain text."""
    texts = [{name: printable(str(value)) for name, value in row.items()} for row in rows]
    columns = [dg.TableColumn(name) for name in (texts[0] if texts else ("file",))]
    return dg.MetadataValue.table(
        [dg.TableRecord({**row}) for row in texts], dg.TableSchema(columns)
    )


def table_metadata(
    pipeline: Pipeline,
    spec: TableSpec,
    inputs: BuildInputs,
    rows: Sequence[Row],
    new_rows: Sequence[Row],
) -> dict[str, Any]:
    """Return what a table's page shows. `rows` are all its rows, of which this run made some."""
    metadata: dict[str, Any] = {
        "dagster/row_count": len(rows),
        "as_of": str(inputs.as_of),
        "sample_data": inputs.workspace.sample,
    }
    if spec.name == "publications" and inputs.ledger.publications:
        newest = inputs.ledger.publications[-1]
        metadata |= {"newest": newest.name, "withdrawn": len(inputs.ledger.retractions)}
    if not spec.cadence or not rows:
        return metadata

    period = spec.schema.columns[0].name
    periods = list(dict.fromkeys(row[period] for row in rows))
    metadata["periods"] = len(periods)
    metadata["first_period"], metadata["last_period"] = str(periods[0]), str(periods[-1])
    if not inputs.window.is_unbounded:
        metadata["replaced"] = f"{inputs.window}: {len(new_rows)} rows"
    metadata["stand_ins"] = max((row["stand_ins"] or "" for row in rows), key=len) or "none"
    metadata["assumed_parameters"] = any(row["assumed"] for row in rows)
    metadata |= _plotted([row for row in rows if row[period] == periods[-1]])
    if spec.name == installed().headline_tariff.asset:
        metadata["rates"] = _rates_by_period(rows, period)
    if new_rows:
        metadata |= _lineage(pipeline, spec, inputs, str(new_rows[-1][period]))
    return metadata


def _rates_by_period(rows: Sequence[Row], period: str) -> dg.TableMetadataValue:
    """A row for each period, newest first, and a column for each band."""
    bands = list(dict.fromkeys(row["band"] for row in rows))
    rates = {(row[period], row["band"]): row["tariff"] for row in rows}
    return listing(
        {period: when} | {f"{band} kW": rates.get((when, band), "") for band in bands}
        for when in dict.fromkeys(row[period] for row in reversed(rows))
    )


def _lineage(
    pipeline: Pipeline, spec: TableSpec, inputs: BuildInputs, period: str
) -> dict[str, Any]:
    """Only Dagster+ draws `dagster/column_lineage`, so the same is given as a table too."""
    origins_of = column_lineage(inputs.snapshot, spec.name, parse_period(period))
    if not origins_of:
        return {}
    dependencies, rows = {}, []
    for column, origins in origins_of.items():
        dependencies[column] = [
            dg.TableColumnDep(pipeline.key(origin.asset), origin.column)
            for origin in sorted(origins)
        ]
        for asset in sorted({origin.asset for origin in origins}):
            names = sorted(origin.column for origin in origins if origin.asset == asset)
            rows.append({"column": column, "reads": asset, "values": ", ".join(names)})
    return {
        "dagster/column_lineage": dg.TableColumnLineage(dependencies),
        "column_lineage": listing(rows),
    }


def _plotted(rows: Sequence[Row]) -> dict[str, float]:
    """One period's first-year rates. Dagster plots each number from run to run."""
    rates_by_label: dict[str, float] = {}
    for row in rows:
        if "in_force" in row and (row["in_force"], row["component"]) == (True, "total"):
            named = (row[name] for name in ("method", "technology", "band", "option", "hours"))
            words = " ".join(word for word in named if word not in ("all", "standard"))
            rates_by_label.setdefault(f"rate, {words}", float(row["rate"]))
        elif {"band", "tariff"} <= row.keys():
            rates_by_label[f"rate, {row['band']} kW"] = float(row["tariff"])
    return dict(list(rates_by_label.items())[:MOST_PLOTTED])
