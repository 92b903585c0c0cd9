"""Opens DuckDB connections that never download an extension, and builds small pieces of SQL."""

import glob
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feedin.records import Row

# A calculation imports this module with its method, and should not wait for DuckDB.
if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    Connection = DuckDBPyConnection
else:
    Connection = Any


def connect(**settings: Any) -> Connection:
    """Open a new database in memory. `settings` are DuckDB's own, such as `threads`."""
    import duckdb  # Slow to import.

    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    return duckdb.connect(":memory:", config={**offline, **settings})


def column_names(result: Connection) -> list[str]:
    """Return a result's column names. A repeated name gains its position, as in `rate_4`."""
    names: list[str] = []
    for position, (name, *_) in enumerate(result.description, start=1):
        # A join can repeat a name, and a row would then lose a column.
        names.append(f"{name}_{position}" if name in names else name)
    return names


def rows_of(connection: Connection, query: str, values: Sequence[Any] = ()) -> list[Row]:
    """Run a query, with `values` for its placeholders, and return each row as a dictionary."""
    result = connection.execute(query, values or None)
    names = column_names(result)
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def literal(value: object) -> str:
    """Quote a value as SQL. Binding one makes DuckDB import pandas, which slows short commands."""
    if value is None:
        return "NULL"
    escaped = str(value).replace("'", "''")
    return f"'{escaped}'"


def create_small_table(
    connection: Connection, name: str, types: Mapping[str, str], rows: Sequence[Sequence[object]]
) -> None:
    """Create or replace a table of a few rows. `types` gives each column's SQL type, in order."""
    columns = ", ".join(f'"{column}" {sql_type}' for column, sql_type in types.items())
    connection.execute(f"CREATE OR REPLACE TABLE {name} ({columns})")
    if rows:
        values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
        connection.execute(f"INSERT INTO {name} VALUES {values}")


def parquet_source(paths: Sequence[Path]) -> str:
    """Return the SQL that reads these Parquet files as one table, to follow a FROM."""
    # DuckDB reads [, * and ? in a path as a pattern, and name=value as a partition.
    files = ", ".join(literal(glob.escape(str(path))) for path in paths)
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = true)"
