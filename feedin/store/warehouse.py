"""Builds `warehouse.duckdb` afresh and swaps it in, so that a reader never sees half a refresh."""

from collections.abc import Mapping, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from feedin.bundled import bundled
from feedin.records import Row
from feedin.store import staging
from feedin.store.database import Connection, connect, create_small_table, literal
from feedin.store.files import PARTIAL, replacing
from feedin.store.schema import Table, tables
from feedin.store.workspace import WorkspaceFolder


def rebuild(workspace: WorkspaceFolder) -> dict[str, int]:
    """Build it from each asset's latest rows. Return the number of rows in each table."""
    staging.replace(workspace, "data_dictionary", tables()["data_dictionary"], _dictionary())
    return _build(workspace, {name: staging.held(workspace, name) for name in _stored_tables()})


def _stored_tables() -> list[str]:
    return [name for name, table in tables().items() if not table.is_view]


def _build(workspace: WorkspaceFolder, contents: Mapping[str, pa.Table | None]) -> dict[str, int]:
    counts = {}
    for leftover in workspace.home.glob(f".*{PARTIAL}.wal"):
        leftover.unlink()
    with replacing(workspace.warehouse) as scratch, connect(threads=1) as connection:
        # DuckDB 1.x cannot open the default format of 2.0.
        connection.execute(f"ATTACH {literal(scratch)} AS warehouse (STORAGE_VERSION 'v1.0.0')")
        connection.execute("USE warehouse; BEGIN")
        for name, rows in contents.items():
            counts[name] = _load(connection, tables()[name], rows)
        for path in sorted((bundled("sql") / "warehouse").glob("*.sql")):
            connection.execute(path.read_text(encoding="utf-8"))
        connection.execute(";".join(map(_comments, tables().values())))
        connection.execute("COMMIT; CHECKPOINT")
        for name in counts:
            with replacing(workspace.home / "parquet" / f"{name}.parquet") as copy:
                pq.write_table(connection.table(name).to_arrow_table(), copy)
        connection.execute("USE memory; DETACH warehouse")
        # An analyst's log of changes to the old file must not be replayed on the new one.
        workspace.warehouse.with_suffix(".duckdb.wal").unlink(missing_ok=True)
    return counts


def is_older(workspace: WorkspaceFolder) -> bool:
    """Whether an earlier release built it."""
    return workspace.warehouse.exists() and staging.in_warehouse(workspace, "offers") is None


def replace_table(workspace: WorkspaceFolder, name: str, rows: Sequence[Row]) -> None:
    """Change one table and leave the others as they are, whatever a failed run has staged.

    A warehouse that is damaged, or of an earlier release, waits for its refresh.
    """
    staging.replace(workspace, name, tables()[name], rows)
    contents = {table: staging.in_warehouse(workspace, table) for table in _stored_tables()}
    if workspace.warehouse.exists() and any(table is None for table in contents.values()):
        return
    _build(workspace, contents | {name: staging.to_arrow(tables()[name], rows)})


def _load(connection: Connection, table: Table, staged: pa.Table | None) -> int:
    create_small_table(connection, table.name, {c.name: c.type for c in table.columns}, [])
    if staged is None:
        return 0
    # An analyst may have added a column to the warehouse's copy.
    staged = staged.select([c.name for c in table.columns if c.name in staged.column_names])
    connection.register("staged", staged)
    connection.execute(f"INSERT INTO {table.name} BY NAME FROM staged")
    connection.unregister("staged")
    return int(staged.num_rows)


def _comments(table: Table) -> str:
    kind = "VIEW" if table.is_view else "TABLE"
    columns = (
        f'COMMENT ON COLUMN {table.name}."{c.name}" IS {literal(c.comment)}' for c in table.columns
    )
    return ";".join([f"COMMENT ON {kind} {table.name} IS {literal(table.description)}", *columns])


def _dictionary() -> list[dict[str, str]]:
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
