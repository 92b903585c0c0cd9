"""Reads the warehouse through a connection that cannot change anything."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from feedin.errors import FeedinError
from feedin.store.database import Connection, connect, literal
from feedin.store.workspace import Workspace


@contextmanager
def reading(workspace: Workspace) -> Iterator[Connection]:
    if not workspace.warehouse.exists():
        raise FeedinError(
            f"{workspace.home} has no warehouse yet. Build it with `feedin refresh --offline`."
        )
    with ExitStack() as stack:
        try:
            connection = _read_only(workspace.warehouse)
        except (duckdb.IOException, duckdb.BinderException):
            # A client that opened the file for writing has locked it; a copy has no lock.
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            copy = Path(shutil.copy(workspace.warehouse, folder))
            try:
                connection = _read_only(copy)
            except duckdb.IOException:
                raise FeedinError(
                    f"{workspace.warehouse} is damaged. Rebuild it with `feedin refresh --offline`."
                ) from None
        stack.enter_context(connection)
        try:
            yield connection
        except duckdb.Error as error:
            raise FeedinError(f"The query failed: {error}") from None


def require_query(text: str) -> None:
    try:
        statements = duckdb.extract_statements(text)
    except duckdb.Error as error:
        raise FeedinError(f"The query failed: {error}") from None
    reads = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
    if len(statements) != 1 or statements[0].type not in reads:
        raise FeedinError(
            "The warehouse is read-only here: give one SELECT statement. "
            "To save its result, add --format csv and redirect the output."
        )


def _read_only(path: Path) -> Connection:
    # A database of its own: DuckDB shares one opened by path, and would show a replaced file.
    connection = connect()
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
