"""Each asset's latest rows, held as Parquet until the warehouse is rebuilt.

Each file holds its own hash. The last good warehouse stands in for one that is lost or damaged.
"""

import io
import math
import re
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from feedin.errors import FeedinError
from feedin.periods import Window
from feedin.records import Row
from feedin.store import queries
from feedin.store.files import sha256, write_whole
from feedin.store.schema import Table
from feedin.store.workspace import WorkspaceFolder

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


def path_of(workspace: WorkspaceFolder, asset: str) -> Path:
    return workspace.home / "staging" / f"{asset}.parquet"


def _intact(workspace: WorkspaceFolder, asset: str) -> pq.ParquetFile | None:
    path = path_of(workspace, asset)
    content = path.read_bytes() if path.exists() else b""
    for found in re.finditer(_HASH % b"([0-9a-f]{64})", content):
        if sha256(content.replace(found[0], _UNHASHED)) == found[1].decode():
            return pq.ParquetFile(io.BytesIO(content))
    return None


def held(workspace: WorkspaceFolder, asset: str) -> pa.Table | None:
    """Return the asset's latest rows, or None where there are none yet."""
    if file := _intact(workspace, asset):
        return file.read().replace_schema_metadata()
    return in_warehouse(workspace, asset)


def in_warehouse(workspace: WorkspaceFolder, name: str) -> pa.Table | None:
    """Return a table of the present warehouse, or None if it has none that can be read."""
    if not workspace.warehouse.exists():
        return None
    try:
        with queries.reading(workspace) as connection:
            names = connection.sql("SELECT table_name FROM duckdb_tables()").fetchall()
            return connection.table(name).to_arrow_table() if (name,) in names else None
    except FeedinError:
        return None


def refuse(workspace: WorkspaceFolder, asset: str, cause: str) -> None:
    """Note that the asset's new rows failed validation. The note lasts until it is replaced."""
    write_whole(_refusal_path(workspace, asset), cause.encode())


def refusal_of(workspace: WorkspaceFolder, asset: str) -> str:
    """Return why the asset's newest rows were not stored, or nothing if they were."""
    path = _refusal_path(workspace, asset)
    return path.read_text("utf-8", "replace") if path.exists() else ""


def _refusal_path(workspace: WorkspaceFolder, asset: str) -> Path:
    return path_of(workspace, asset).with_suffix(".refused")


def to_arrow(table: Table, rows: Sequence[Row]) -> pa.Table:
    columns = {}
    for column in table.columns:
        values = [row[column.name] for row in rows]
        if column.type == "DOUBLE" and not all(v is None or math.isfinite(v) for v in values):
            raise ValueError(f"{table.name}.{column.name} holds a value that is not finite")
        columns[column.name] = pa.array(values, _ARROW_TYPES[column.type])
    return pa.table(columns)


def replace(workspace: WorkspaceFolder, asset: str, table: Table, rows: Sequence[Row]) -> str:
    """Store the rows in place of all the asset's others. Return the hash of their file."""
    columns, stream = to_arrow(table, rows), io.BytesIO()
    with pq.ParquetWriter(stream, columns.schema) as writer:
        writer.write_table(columns)
        writer.add_key_value_metadata({"hash": _UNHASHED})
    digest = sha256(stream.getvalue())
    head, _, tail = stream.getvalue().rpartition(_UNHASHED)
    write_whole(path_of(workspace, asset), head + _HASH % digest.encode() + tail)
    _refusal_path(workspace, asset).unlink(missing_ok=True)
    return digest


def with_other_periods(
    workspace: WorkspaceFolder, asset: str, table: Table, rows: Sequence[Row], window: Window
) -> list[Row]:
    """Return a window's new rows among the stored ones outside it. The period is column one."""
    period = table.columns[0].name
    blank = dict.fromkeys(column.name for column in table.columns)
    old = None if window == Window() else held(workspace, asset)
    kept = [blank | row for row in (old.to_pylist() if old else ()) if row[period] not in window]
    return sorted([*kept, *rows], key=lambda row: row[period])
