"""DuckDB connections that never download an extension."""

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


def connect(path: str = ":memory:", *, read_only: bool = False, **settings: Any) -> Connection:
    import duckdb

    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    return duckdb.connect(path, read_only=read_only, config={**offline, **settings})


def column_names(result: Connection) -> list[str]:
    names: list[str] = []
    for column in result.description:
        # A join can repeat a name, and a row object would then lose a column.
        names.append(f"{column[0]}_{len(names) + 1}" if column[0] in names else column[0])
    return names


def rows_of(connection: Connection, query: str, values: Sequence[Any] = ()) -> list[Row]:
    result = connection.execute(query, values or None)
    names = column_names(result)
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def literal(value: object) -> str:
    """SQL for a value. Binding one makes DuckDB import pandas, which slows short commands."""
    return "NULL" if value is None else "'" + str(value).replace("'", "''") + "'"


def create_small_table(
    connection: Connection, name: str, types: Mapping[str, str], rows: Sequence[Sequence[object]]
) -> None:
    columns = ", ".join(f'"{column}" {kind}' for column, kind in types.items())
    connection.execute(f"CREATE OR REPLACE TABLE {name} ({columns})")
    if rows:
        values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
        connection.execute(f"INSERT INTO {name} VALUES {values}")


def parquet_source(paths: Sequence[Path]) -> str:
    # DuckDB reads [, * and ? in a path as a pattern, and name=value as a partition.
    files = ", ".join(literal(glob.escape(str(path))) for path in paths)
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = true)"
