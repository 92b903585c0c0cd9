"""Each asset's latest rows, held as Parquet until the warehouse is rebuilt."""

import math
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from feedin.periods import Window
from feedin.store.database import Row
from feedin.store.files import replacing
from feedin.store.schema import Table
from feedin.store.workspace import Workspace

_ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "DATE": pa.date32(),
    "BOOLEAN": pa.bool_(),
    "TIMESTAMP": pa.timestamp("us"),
    "DECIMAL(12,2)": pa.decimal128(12, 2),
}


def path_of(workspace: Workspace, asset: str) -> Path:
    return workspace.home / "staging" / f"{asset}.parquet"


def read(workspace: Workspace, asset: str) -> list[Row]:
    path = path_of(workspace, asset)
    return list(pq.ParquetFile(path).read().to_pylist()) if path.exists() else []


def to_arrow(table: Table, rows: Sequence[Row]) -> pa.Table:
    columns = {}
    for column in table.columns:
        values = [row[column.name] for row in rows]
        if column.type == "DOUBLE" and not all(v is None or math.isfinite(v) for v in values):
            raise ValueError(f"{table.name}.{column.name} holds a value that is not finite")
        columns[column.name] = pa.array(values, _ARROW_TYPES[column.type])
    return pa.table(columns)


def replace(workspace: Workspace, asset: str, table: Table, rows: Sequence[Row]) -> None:
    with replacing(path_of(workspace, asset)) as scratch:
        pq.write_table(to_arrow(table, rows), scratch)


def replace_window(
    workspace: Workspace, asset: str, table: Table, rows: Sequence[Row], window: Window
) -> None:
    """A rerun replaces its own periods and keeps the rest. The period is the first column."""
    period = table.columns[0].name
    blank = dict.fromkeys(column.name for column in table.columns)
    old = [] if window == Window() else read(workspace, asset)
    kept = [blank | row for row in old if row[period] not in window]
    replace(workspace, asset, table, sorted([*kept, *rows], key=lambda row: row[period]))
