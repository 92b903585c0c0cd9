"""Reads the warehouse through a connection that cannot change anything."""

import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

import duckdb

from feedin.errors import FeedinError
from feedin.records import Row
from feedin.store.database import Connection, column_names, connect, literal
from feedin.store.workspace import WorkspaceFolder

T = TypeVar("T")


@contextmanager
def reading(workspace: WorkspaceFolder, megabytes: int | None = None) -> Iterator[Connection]:
    if not workspace.warehouse.exists():
        raise FeedinError(
            f"{workspace.home} has no warehouse yet. Build it with `feedin refresh --offline`."
        )
    with ExitStack() as stack:
        try:
            connection = _read_only(workspace.warehouse, megabytes)
        except duckdb.Error:
            # A client that opened the file for writing has locked it; a copy has no lock.
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            copy = Path(shutil.copy(workspace.warehouse, folder))
            try:
                connection = _read_only(copy, megabytes)
            except duckdb.Error:
                raise _damaged(workspace) from None
        stack.enter_context(connection)
        try:
            yield connection
        except duckdb.Error as error:
            if megabytes and "Out of Memory" in str(error):
                raise _too_large(megabytes) from None
            if re.search("Corrupt database|Could not read (all|enough) bytes", str(error)):
                raise _damaged(workspace) from None
            raise FeedinError(f"The query failed: {error}") from None


def _damaged(workspace: WorkspaceFolder) -> FeedinError:
    return FeedinError(
        f"{workspace.warehouse} is damaged. Rebuild it with `feedin refresh --offline`."
    )


def _too_large(megabytes: int) -> FeedinError:
    return FeedinError(
        f"The query needs more than the limit of {megabytes:,} MB. Check its joins or add a LIMIT; "
        "or raise --max-memory, or query_memory_mb in feedin.toml."
    )


def within(pieces: Iterable[T], size: Callable[[T], int], megabytes: int) -> Iterator[T]:
    """A result's pieces, while they fit the half of the limit that DuckDB does not get."""
    used = 0
    for piece in pieces:
        used += size(piece)
        if used > megabytes * 2**19:
            raise _too_large(megabytes)
        yield piece


def answer(workspace: WorkspaceFolder, query: str, megabytes: int) -> tuple[list[str], list[Row]]:
    """The columns and rows of a user's query."""
    require_query(query)
    with reading(workspace, megabytes) as connection:
        result = connection.execute(query)
        names = column_names(result)
        batches = iter(
            lambda: [dict(zip(names, r, strict=True)) for r in result.fetchmany(256)], []
        )
        return names, [row for batch in within(batches, _size, megabytes) for row in batch]


def _size(value: object) -> int:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return sys.getsizeof(value) + sum(map(_size, items))


def require_query(text: str) -> None:
    try:
        statements = duckdb.extract_statements(text)
    except duckdb.Error as error:
        raise FeedinError(f"The query failed: {error}") from None
    kinds = [statement.type.name for statement in statements]
    if kinds not in (["SELECT"], ["EXPLAIN"]) and not (kinds == ["MULTI"] and _is_query(text)):
        raise FeedinError(
            "The warehouse is read-only here: give one SELECT statement. "
            "To save its result, add --format csv and redirect the output."
        )


def _is_query(text: str) -> bool:
    """Any statement with a PIVOT that finds its own columns is MULTI. Only a query is described."""
    try:
        return bool(duckdb.extract_statements(f"DESCRIBE {text}"))
    except duckdb.Error:
        return False


def _read_only(path: Path, megabytes: int | None) -> Connection:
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
