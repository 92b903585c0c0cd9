"""What the UI shows about an asset's rows."""

from collections.abc import Iterable, Sequence
from typing import Any

import dagster as dg

from feedin.plain_text import printable
from feedin.records import Row
from feedin.store.schema import Table

# A plot for each would bury the asset's page.
MOST_PLOTTED = 8


def column_schema(table: Table) -> dict[str, Any]:
    columns = [dg.TableColumn(c.name, c.type, description=c.comment) for c in table.columns]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def listing(rows: Iterable[Row]) -> dg.TableMetadataValue:
    texts = [{name: printable(str(value)) for name, value in row.items()} for row in rows]
    columns = [dg.TableColumn(name) for name in (texts[0] if texts else ("file",))]
    return dg.MetadataValue.table(
        [dg.TableRecord({**row}) for row in texts], dg.TableSchema(columns)
    )


def plotted(rows: Sequence[Row]) -> dict[str, float]:
    """One period's first-year rates. Dagster plots each number across the partitions."""
    found: dict[str, float] = {}
    for row in rows:
        if "in_force" in row and (row["in_force"], row["component"]) == (True, "total"):
            named = (row[name] for name in ("method", "technology", "band", "option", "hours"))
            words = " ".join(word for word in named if word not in ("all", "standard"))
            found.setdefault(f"rate, {words}", float(row["rate"]))
        elif {"band", "tariff"} <= row.keys():
            found[f"rate, {row['band']} kW"] = float(row["tariff"])
    return dict(list(found.items())[:MOST_PLOTTED])
