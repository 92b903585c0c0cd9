"""Reads the warehouse through a connection that cannot change anything."""

import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

import duckdb

from feedin.errors import FeedinError
from feedin.records import Row
from feedin.store.database import Connection, column_names, connect, literal
from feedin.store.workspace import WorkspaceFolder

Piece = TypeVar("Piece")

_BYTES_PER_MEGABYTE = 2**20
_ROWS_PER_BATCH = 256
# DuckDB has no exception class for a damaged file, so it is known by these words.
_DAMAGED_FILE_MESSAGE = "Corrupt database|Could not read (all|enough) bytes"


class SelectedRows(NamedTuple):
    """A query's rows, and the names of its columns even if it has no rows."""

    columns: list[str]
    rows: list[Row]


@contextmanager
def read_only_connection(
    workspace: WorkspaceFolder, megabytes: int | None = None
) -> Iterator[Connection]:
    """Yield a read-only connection to the warehouse, and turn DuckDB's errors into feedin's.

    Args:
        workspace: The workspace whose warehouse is read.
        megabytes: The memory limit, if any. DuckDB gets half; the other half is for the result.
    """
    if not workspace.warehouse.exists():
        raise FeedinError(
            f"{workspace.home} has no warehouse yet. Build it with `feedin refresh --offline`."
        )
    with ExitStack() as stack:
        try:
            connection = _connect_read_only(workspace.warehouse, megabytes)
        except duckdb.Error:
            # A client that opened the file for writing has locked it; a copy has no lock.
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            copy = Path(shutil.copy(workspace.warehouse, folder))
            try:
                connection = _connect_read_only(copy, megabytes)
            except duckdb.Error:
                raise _damaged_error(workspace) from None
        stack.enter_context(connection)
        try:
            yield connection
        except duckdb.Error as error:
            if megabytes and "Out of Memory" in str(error):
                raise _too_large_error(megabytes) from None
            if re.search(_DAMAGED_FILE_MESSAGE, str(error)):
                raise _damaged_error(workspace) from None
            raise FeedinError(f"The query failed: {error}") from None


def _damaged_error(workspace: WorkspaceFolder) -> FeedinError:
    return FeedinError(
        f"{workspace.warehouse} is damaged. Rebuild it with `feedin refresh --offline`."
    )


def _too_large_error(megabytes: int) -> FeedinError:
    return FeedinError(
        f"The query needs more than the limit of {megabytes:,} MB. Check its joins or add a LIMIT; "
        "or raise --max-memory, or query_memory_mb in feedin.toml."
    )


def within_memory_limit(
    pieces: Iterable[Piece], size: Callable[[Piece], int], megabytes: int
) -> Iterator[Piece]:
    """Yield a result's pieces. Raise once they outgrow the half of the limit that DuckDB leaves.

    Args:
        pieces: The batches of rows, or the DataFrames, in which the result arrives.
        size: Returns the bytes that one piece takes.
        megabytes: The memory limit of the whole query.
    """
    bytes_allowed = megabytes * _BYTES_PER_MEGABYTE // 2
    bytes_used = 0
    for piece in pieces:
        bytes_used += size(piece)
        if bytes_used > bytes_allowed:
            raise _too_large_error(megabytes)
        yield piece


def run_query(workspace: WorkspaceFolder, query: str, megabytes: int) -> SelectedRows:
    """Run a user's SELECT on the warehouse, within a memory limit."""
    require_query(query)
    with read_only_connection(workspace, megabytes) as connection:
        result = connection.execute(query)
        columns = column_names(result)
        batches = within_memory_limit(_row_batches(result, columns), _size_in_bytes, megabytes)
        return SelectedRows(columns, [row for batch in batches for row in batch])


def _row_batches(result: Connection, columns: list[str]) -> Iterator[list[Row]]:
    while batch := result.fetchmany(_ROWS_PER_BATCH):
        yield [dict(zip(columns, values, strict=True)) for values in batch]


def _size_in_bytes(value: object) -> int:
    size = sys.getsizeof(value)
    if isinstance(value, dict):
        size += sum(map(_size_in_bytes, value.values()))
    elif isinstance(value, list):
        size += sum(map(_size_in_bytes, value))
    return size


def require_query(text: str) -> None:
    """Raise unless the text is a single SELECT or EXPLAIN statement."""
    try:
        statements = duckdb.extract_statements(text)
    except duckdb.Error as error:
        raise FeedinError(f"The query failed: {error}") from None
    kinds = [statement.type.name for statement in statements]
    if kinds in (["SELECT"], ["EXPLAIN"]):
        return
    # Any statement with a PIVOT that finds its own columns is MULTI. Only a query can be described.
    if kinds == ["MULTI"] and _can_be_described(text):
        return
    raise FeedinError(
        "The warehouse is read-only here: give one SELECT statement. "
        "To save its result, add --format csv and redirect the output."
    )


def _can_be_described(text: str) -> bool:
    try:
        return bool(duckdb.extract_statements(f"DESCRIBE {text}"))
    except duckdb.Error:
        return False


def _connect_read_only(path: Path, megabytes: int | None) -> Connection:
    # A database of its own: DuckDB shares one opened by path, and would show a replaced file.
    connection = connect(memory_limit=f"{megabytes // 2}MiB") if megabytes else connect()
    try:
        connection.execute(
            f"ATTACH {literal(path)} AS warehouse (READ_ONLY); USE warehouse; "
            "SET temp_directory = ''; SET enable_external_access = false; "
            "SET lock_configuration = true"
        )
    except duckdb.Error:
        connection.close()
        raise
    return connection
