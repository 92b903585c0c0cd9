"""Each asset's latest rows, held as Parquet until the warehouse is rebuilt.

Each file holds its own hash. The last good warehouse stands in for one that is lost or damaged.
"""

import io
import json
import math
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from feedin.errors import FeedinError
from feedin.periods import Window
from feedin.records import Row
from feedin.store import queries
from feedin.store.files import sha256, write_whole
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
    "DECIMAL(18,6)": pa.decimal128(18, 6),
}


_HASH = b"feedin:sha256:%s"
_UNHASHED = _HASH % (b"0" * 64)


def path_of(workspace: Workspace, asset: str) -> Path:
    return workspace.home / "staging" / f"{asset}.parquet"


def _intact(workspace: Workspace, asset: str) -> pq.ParquetFile | None:
    path = path_of(workspace, asset)
    content = path.read_bytes() if path.exists() else b""
    for found in re.finditer(_HASH % b"([0-9a-f]{64})", content):
        if sha256(content.replace(found[0], _UNHASHED)) == found[1].decode():
            return pq.ParquetFile(io.BytesIO(content))
    return None


def label_of(workspace: Workspace, asset: str) -> dict[str, str]:
    """What the refresh that computed all its rows said of them. Any later write removes it."""
    file = _intact(workspace, asset)
    return dict(json.loads(file.metadata.metadata.get(b"label", b"{}"))) if file else {}


def label(workspace: Workspace, asset: str, facts: dict[str, str], as_of: date | None) -> None:
    """With `as_of`, the rows are known to hold on that day too."""
    columns = held(workspace, asset)
    if columns is not None:
        if as_of and "as_of" in columns.column_names:
            days = pa.array([as_of] * len(columns), pa.date32())
            columns = columns.set_column(columns.column_names.index("as_of"), "as_of", days)
        _write(workspace, asset, columns, facts)


def held(workspace: Workspace, asset: str) -> pa.Table | None:
    """None where there are no such rows yet."""
    if file := _intact(workspace, asset):
        return file.read().replace_schema_metadata()
    if not workspace.warehouse.exists():
        return None
    try:
        with queries.reading(workspace) as connection:
            names = connection.sql("SELECT table_name FROM duckdb_tables()").fetchall()
            return connection.table(asset).to_arrow_table() if (asset,) in names else None
    except FeedinError:
        return None


def to_arrow(table: Table, rows: Sequence[Row]) -> pa.Table:
    columns = {}
    for column in table.columns:
        values = [row[column.name] for row in rows]
        if column.type == "DOUBLE" and not all(v is None or math.isfinite(v) for v in values):
            raise ValueError(f"{table.name}.{column.name} holds a value that is not finite")
        columns[column.name] = pa.array(values, _ARROW_TYPES[column.type])
    return pa.table(columns)


def replace(workspace: Workspace, asset: str, table: Table, rows: Sequence[Row]) -> None:
    _write(workspace, asset, to_arrow(table, rows), {})


def _write(workspace: Workspace, asset: str, columns: pa.Table, facts: dict[str, str]) -> None:
    stream = io.BytesIO()
    with pq.ParquetWriter(stream, columns.schema) as writer:
        writer.write_table(columns)
        writer.add_key_value_metadata({"label": json.dumps(facts), "hash": _UNHASHED})
    head, _, tail = stream.getvalue().rpartition(_UNHASHED)
    write_whole(path_of(workspace, asset), head + _HASH % sha256(stream.getvalue()).encode() + tail)


def replace_window(
    workspace: Workspace, asset: str, table: Table, rows: Sequence[Row], window: Window
) -> None:
    """A rerun replaces its own periods and keeps the rest. The period is the first column."""
    period = table.columns[0].name
    blank = dict.fromkeys(column.name for column in table.columns)
    old = None if window == Window() else held(workspace, asset)
    kept = [blank | row for row in (old.to_pylist() if old else ()) if row[period] not in window]
    replace(workspace, asset, table, sorted([*kept, *rows], key=lambda row: row[period]))
