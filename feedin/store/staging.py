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
from feedin.store.database import rows_of
from feedin.store.files import sha256, write_whole
from feedin.store.schema import TableSchema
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

# A file's metadata holds this prefix and then the file's own hash. The hash is taken while a
# placeholder of the same length stands in its place.
_HASH_PREFIX = b"feedin:sha256:"
_HASH_PLACEHOLDER = _HASH_PREFIX + b"0" * 64
_HASH_PATTERN = re.compile(_HASH_PREFIX + rb"(?P<digest>[0-9a-f]{64})")


def latest_rows(workspace: WorkspaceFolder, asset: str) -> pa.Table | None:
    """Return the asset's latest rows, or None where there are none yet."""
    if file := _open_if_intact(_staged_path(workspace, asset)):
        return file.read().replace_schema_metadata()
    return warehouse_table(workspace, asset)


def warehouse_table(workspace: WorkspaceFolder, name: str) -> pa.Table | None:
    """Return a table of the present warehouse, or None if it has none that can be read."""
    if not workspace.warehouse.exists():
        return None
    try:
        with queries.read_only_connection(workspace) as connection:
            tables = rows_of(connection, "SELECT table_name FROM duckdb_tables()")
            if name not in {table["table_name"] for table in tables}:
                return None
            return connection.table(name).to_arrow_table()
    except FeedinError:
        return None


def replace(workspace: WorkspaceFolder, asset: str, table: TableSchema, rows: Sequence[Row]) -> str:
    """Store the rows in place of all the asset's others. Return the hash of their file."""
    arrow_table = to_arrow(table, rows)
    stream = io.BytesIO()
    with pq.ParquetWriter(stream, arrow_table.schema) as writer:
        writer.write_table(arrow_table)
        writer.add_key_value_metadata({"hash": _HASH_PLACEHOLDER})
    digest = sha256(stream.getvalue())
    before, _, after = stream.getvalue().rpartition(_HASH_PLACEHOLDER)
    write_whole(_staged_path(workspace, asset), before + _HASH_PREFIX + digest.encode() + after)
    _refusal_path(workspace, asset).unlink(missing_ok=True)
    return digest


def with_other_periods(
    workspace: WorkspaceFolder, asset: str, table: TableSchema, rows: Sequence[Row], window: Window
) -> list[Row]:
    """Return a window's new rows, with the stored rows of the periods outside it, in order.

    The table's first column must be its period.
    """
    period_column = table.columns[0].name
    is_every_period = window.is_unbounded
    stored = None if is_every_period else latest_rows(workspace, asset)
    stored_rows = stored.to_pylist() if stored else []
    # Rows that an earlier release stored may lack a column.
    blank_row = dict.fromkeys(column.name for column in table.columns)
    other_rows = [blank_row | row for row in stored_rows if row[period_column] not in window]
    return sorted([*other_rows, *rows], key=lambda row: row[period_column])


def to_arrow(table: TableSchema, rows: Sequence[Row]) -> pa.Table:
    """Return the rows with the table's declared columns and types. Raise on NaN or infinity."""
    columns = {}
    for column in table.columns:
        values = [row[column.name] for row in rows]
        if column.type == "DOUBLE" and not all(v is None or math.isfinite(v) for v in values):
            raise ValueError(f"{table.name}.{column.name} holds a value that is not finite")
        columns[column.name] = pa.array(values, _ARROW_TYPES[column.type])
    return pa.table(columns)


def refuse(workspace: WorkspaceFolder, asset: str, cause: str) -> None:
    """Note that the asset's new rows failed validation. The note lasts until it is replaced."""
    write_whole(_refusal_path(workspace, asset), cause.encode())


def refusal_of(workspace: WorkspaceFolder, asset: str) -> str:
    """Return why the asset's newest rows were not stored, or an empty text if they were."""
    path = _refusal_path(workspace, asset)
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _staged_path(workspace: WorkspaceFolder, asset: str) -> Path:
    return workspace.home / "staging" / f"{asset}.parquet"


def _refusal_path(workspace: WorkspaceFolder, asset: str) -> Path:
    return _staged_path(workspace, asset).with_suffix(".refused")


def _open_if_intact(path: Path) -> pq.ParquetFile | None:
    if not path.exists():
        return None
    content = path.read_bytes()
    for match in _HASH_PATTERN.finditer(content):
        as_hashed = content.replace(match.group(), _HASH_PLACEHOLDER)
        if sha256(as_hashed) == match["digest"].decode():
            return pq.ParquetFile(io.BytesIO(content))
    return None
