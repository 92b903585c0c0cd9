"""The warehouse's tables and SQL queries, as rows with their caveats."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from feedin.api.answer import Answer
from feedin.api.handle import WorkspaceHandle
from feedin.errors import unknown_name
from feedin.records import Row
from feedin.reports.caveats import SAMPLE_NOTICE, Note, caveats, provenance_of_rows
from feedin.reports.display import DisplayTable
from feedin.store import freshness, queries, schema
from feedin.store.database import literal
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder


def tables(workspace: WorkspaceHandle) -> list[str]:
    """List the warehouse's tables and views.

    Returns:
        Their names, which `table` and `show` take.

    Example:
        >>> "tariffs_quarterly" in workspace.tables()
        True
    """
    return list(schema.tables())


def show(
    workspace: WorkspaceHandle,
    table: str | None = None,
    where: Mapping[str, object] | Iterable[tuple[str, object]] = (),
    *,
    wide: bool = False,
) -> Answer:
    """Return the rows of a warehouse table, as of the last refresh, with their caveats.

    Args:
        table: The table or view. Leave it out to list the tables with their descriptions.
        where: Keep only rows with these values, by column. They are compared as text, in any case.
        wide: Print every column, not only the main ones. The rows have every column either way.

    Returns:
        The matching rows.

    Raises:
        FeedinError: If the table or a column is unknown, or there is no warehouse yet.

    Example:
        >>> rates = workspace.show("tariffs_quarterly", {"quarter": "2023Q3"})
        >>> sorted(row["band"] for row in rates)
        ['0-20', '100-500', '20-100', '500+']
    """
    if table is None:
        return Answer(
            {"table": t.name, "description": t.description} for t in schema.tables().values()
        )
    declared = schema.table_named(table.lower())
    column_names = [column.name for column in declared.columns]
    conditions = where.items() if isinstance(where, Mapping) else where
    statement = f"FROM {declared.name} WHERE true"
    filtered_columns = []
    for typed_column, value in conditions:
        column = typed_column.strip().lower()
        if column not in column_names:
            raise unknown_name(f"column of {declared.name}", typed_column, column_names)
        statement += f' AND lower("{column}"::VARCHAR) = {literal(str(value).strip().lower())}'
        filtered_columns.append(column)

    result = run_query(WorkspaceFolder.open(workspace.path), statement, table=declared)
    shown_columns = [] if wide else [n for n in declared.brief if n not in filtered_columns]
    section = DisplayTable(result.rows, shown_columns or result.columns, declared.fractions)
    return Answer(result.rows, result.columns, notes=result.notes, shown=[section])


def query(workspace: WorkspaceHandle, query: str, *, max_memory: int | None = None) -> Answer:
    """Run one SELECT statement on the warehouse, as `feedin sql` does. It can change nothing.

    Unlike `sql`, this keeps rates as exact decimals, and gives the rows' caveats as notes.

    Args:
        query: The statement, in DuckDB's SQL.
        max_memory: The most memory that it may use, in MB. By default, `query_memory_mb` in
            feedin.toml, or else 1000.

    Returns:
        The statement's rows.

    Raises:
        FeedinError: If the statement is not a query, fails or needs too much memory, or there is
            no warehouse yet.

    Example:
        >>> workspace.query("SELECT count(DISTINCT band) AS bands FROM tariffs_quarterly").rows
        [{'bands': 4}]
    """
    result = run_query(WorkspaceFolder.open(workspace.path), query, megabytes=max_memory)
    # No column is shown as a per cent: in a user's query, a name does not say what was done to it.
    return Answer(result.rows, result.columns, notes=result.notes)


class QueryResult(NamedTuple):
    """The rows of a query, with their caveats and any warning that the warehouse is out of date."""

    columns: Sequence[str]
    rows: list[Row]
    notes: list[Note]


def run_query(
    folder: WorkspaceFolder,
    statement: str,
    *,
    megabytes: int | None = None,
    table: schema.TableSchema | None = None,
) -> QueryResult:
    """Run a query within a memory limit, by default the workspace's. `table` is what it reads."""
    megabytes = megabytes or Settings.load(folder.home).query_memory_mb
    columns, rows = queries.run_query(folder, statement, megabytes)
    notes: list[Note] = []
    # The caveats say so only if the rows have the column `sample`.
    if folder.sample and not any(row.get("sample") for row in rows):
        notes.append(SAMPLE_NOTICE)
    # Plain `feedin caveats` covers the tables that are computed by period. Another must be named.
    caveats_argument = table.name if table and not table.period else ""
    notes += caveats(provenance_of_rows(rows), listed_for=caveats_argument)
    if staleness := freshness.out_of_date_notice(folder):
        notes.append(staleness)
    return QueryResult(columns, rows, notes)
