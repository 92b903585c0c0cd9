"""Builds `warehouse.duckdb` afresh and swaps it in, so that a reader never sees half a refresh."""

from collections.abc import Mapping, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from feedin.bundled import bundled
from feedin.records import Row
from feedin.store import staging
from feedin.store.database import Connection, connect, create_small_table, literal
from feedin.store.files import PARTIAL, replacing
from feedin.store.schema import TableSchema, tables
from feedin.store.workspace import WorkspaceFolder


def rebuild(workspace: WorkspaceFolder) -> dict[str, int]:
    """Build the warehouse from each asset's latest rows. Return each table's number of rows."""
    staging.replace(workspace, "data_dictionary", tables()["data_dictionary"], _dictionary_rows())
    contents = {name: staging.latest_rows(workspace, name) for name in _stored_table_names()}
    return _build(workspace, contents)


def replace_table(workspace: WorkspaceFolder, name: str, rows: Sequence[Row]) -> None:
    """Change one table and leave the others as they are, whatever a failed run has staged.

    A warehouse that is damaged, or of an earlier release, waits for its refresh.
    """
    staging.replace(workspace, name, tables()[name], rows)
    contents = {table: staging.warehouse_table(workspace, table) for table in _stored_table_names()}
    if workspace.warehouse.exists() and any(table is None for table in contents.values()):
        return
    _build(workspace, contents | {name: staging.to_arrow(tables()[name], rows)})


def is_from_earlier_release(workspace: WorkspaceFolder) -> bool:
    """Return whether an earlier release built the warehouse: those had no table `offers`."""
    return workspace.warehouse.exists() and staging.warehouse_table(workspace, "offers") is None


def _stored_table_names() -> list[str]:
    return [name for name, table in tables().items() if not table.is_view]


def _build(workspace: WorkspaceFolder, contents: Mapping[str, pa.Table | None]) -> dict[str, int]:
    for leftover in workspace.home.glob(f".*{PARTIAL}.wal"):
        leftover.unlink()
    with replacing(workspace.warehouse) as scratch, connect(threads=1) as connection:
        # DuckDB 1.x cannot open the default format of 2.0.
        connection.execute(f"ATTACH {literal(scratch)} AS warehouse (STORAGE_VERSION 'v1.0.0')")
        connection.execute("USE warehouse; BEGIN")
        row_counts = {}
        for name, rows in contents.items():
            row_counts[name] = _create_table(connection, tables()[name], rows)
        _create_views_and_macros(connection)
        connection.execute(";".join(map(_comment_statements, tables().values())))
        connection.execute("COMMIT; CHECKPOINT")
        for name in contents:
            with replacing(workspace.home / "parquet" / f"{name}.parquet") as parquet_copy:
                pq.write_table(connection.table(name).to_arrow_table(), parquet_copy)
        connection.execute("USE memory; DETACH warehouse")
        # An analyst's log of changes to the old file must not be replayed on the new one.
        workspace.warehouse.with_suffix(".duckdb.wal").unlink(missing_ok=True)
    return row_counts


def _create_table(connection: Connection, table: TableSchema, staged: pa.Table | None) -> int:
    """Create a table, fill it with any staged rows, and return their number."""
    types = {column.name: column.type for column in table.columns}
    create_small_table(connection, table.name, types, rows=[])
    if staged is None:
        return 0
    # An analyst may have added a column to the warehouse's copy.
    staged = staged.select([name for name in types if name in staged.column_names])
    connection.register("staged", staged)
    connection.execute(f"INSERT INTO {table.name} BY NAME FROM staged")
    connection.unregister("staged")
    return int(staged.num_rows)


def _create_views_and_macros(connection: Connection) -> None:
    for path in sorted((bundled("sql") / "warehouse").glob("*.sql")):
        connection.execute(path.read_text(encoding="utf-8"))


def _comment_statements(table: TableSchema) -> str:
    kind = "VIEW" if table.is_view else "TABLE"
    statements = [f"COMMENT ON {kind} {table.name} IS {literal(table.description)}"]
    statements += [
        f'COMMENT ON COLUMN {table.name}."{column.name}" IS {literal(column.comment)}'
        for column in table.columns
    ]
    return ";".join(statements)


def _dictionary_rows() -> list[Row]:
    return [
        {
            "table_name": table.name,
            "column_name": column.name,
            "type": column.type,
            "unit": column.unit,
            "description": column.meaning,
        }
        for table in tables().values()
        for column in table.columns
    ]
