"""What the UI shows about an asset's rows."""

from collections.abc import Sequence
from typing import Any

import dagster as dg

from feedin.store.database import Row
from feedin.store.files import sha256
from feedin.store.schema import Table


def column_schema(table: Table) -> dict[str, Any]:
    columns = [dg.TableColumn(c.name, c.type, description=c.comment) for c in table.columns]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def data_version(rows: Sequence[Row]) -> dg.DataVersion:
    """Changes with the content, but not with the mere passing of a day."""
    content = [[value for name, value in row.items() if name != "as_of"] for row in rows]
    return dg.DataVersion(sha256(repr(content).encode())[:16])


def materialised(rows: Sequence[Row], *, sample: bool, **more: Any) -> dg.MaterializeResult[None]:
    metadata = {"dagster/row_count": len(rows), "sample_data": sample}
    return dg.MaterializeResult(
        metadata=metadata | more.pop("metadata", {}),
        data_version=more.pop("version", None) or data_version(rows),
        **more,
    )
