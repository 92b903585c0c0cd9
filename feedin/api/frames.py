"""The warehouse's tables and SQL queries, as pandas DataFrames. No command uses these."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import duckdb
import pandas as pd

from feedin.api.handle import WorkspaceHandle
from feedin.store import freshness, queries
from feedin.store.schema import table_named
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder

# DuckDB counts a result in vectors of 2,048 rows.
_VECTORS_PER_CHUNK = 16
# A warning names the user's line, which is above `_read_frame`, its caller and `LazyMethod`.
_USERS_STACK_LEVEL = 4


def table(workspace: WorkspaceHandle, name: str) -> pd.DataFrame:
    """Return a warehouse table as a DataFrame, with a UserWarning if it needs a refresh.

    Args:
        name: A table or view, as `tables` lists them.

    Returns:
        All of its rows, as of the last refresh. `attrs["sample"]` marks sample data.

    Raises:
        FeedinError: If the table is unknown, or there is no warehouse yet.

    Example:
        >>> workspace.table("tariffs_quarterly")["quarter"].min()
        '2019Q1'
    """
    return _read_frame(workspace, f"FROM {table_named(name).name}", ())


def sql(workspace: WorkspaceHandle, query: str, *values: Any) -> pd.DataFrame:
    """Run one SELECT statement on the warehouse, with a UserWarning if it needs a refresh.

    Args:
        query: The statement, in DuckDB's SQL.
        *values: A value for each `?` in the statement, in order.

    Returns:
        Its rows as a DataFrame. `attrs["sample"]` marks sample data.

    Raises:
        FeedinError: If the statement is not a query, fails or needs more than `query_memory_mb`
            in feedin.toml allows, or there is no warehouse yet.

    Example:
        >>> query = "SELECT band, tariff FROM tariffs_quarterly WHERE quarter = ?"
        >>> workspace.sql(query, "2023Q3").shape
        (4, 2)
    """
    return _read_frame(workspace, query, values)


def _read_frame(workspace: WorkspaceHandle, query: str, values: Sequence[Any]) -> pd.DataFrame:
    queries.require_query(query)
    folder = WorkspaceFolder.open(workspace.path)
    megabytes = Settings.load(folder.home).query_memory_mb
    with queries.read_only_connection(folder, megabytes) as connection:
        result = connection.execute(query, values)
        # The first chunk gives the columns, even if it has no rows.
        first = result.fetch_df_chunk(_VECTORS_PER_CHUNK)
        rest = queries.within_memory_limit(_remaining_chunks(result), _size_in_bytes, megabytes)
        frame = pd.concat([first, *rest], ignore_index=True)
    if staleness := freshness.out_of_date_notice(folder):
        warnings.warn(staleness, stacklevel=_USERS_STACK_LEVEL)
    frame.attrs["sample"] = folder.sample
    return frame


def _remaining_chunks(result: duckdb.DuckDBPyConnection) -> Iterator[pd.DataFrame]:
    while True:
        chunk = result.fetch_df_chunk(_VECTORS_PER_CHUNK)
        if len(chunk) == 0:
            return
        yield chunk


def _size_in_bytes(chunk: pd.DataFrame) -> int:
    return int(chunk.memory_usage(deep=True).sum())
