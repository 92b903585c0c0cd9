"""The declared tables, read from `sql/tables/`: one source for types, comments and displays."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from feedin.bundled import bundled
from feedin.errors import unknown_name


@dataclass(frozen=True)
class ColumnSchema:
    """One column of a warehouse table."""

    name: str
    # As DuckDB names it, such as DOUBLE.
    type: str
    unit: str
    meaning: str

    @property
    def comment(self) -> str:
        """The column's comment in the warehouse: its meaning and its unit."""
        return f"{self.meaning} [{self.unit}]"


@dataclass(frozen=True)
class TableExpectations:
    """What a table's new rows must satisfy, beside a unique key: its file's `[expect]`."""

    # No quarter is missing between the first and the last.
    every_quarter: bool = False
    # For a column of money a kWh, the name of its plausible range in `data/ranges/`.
    rates: dict[str, str] = field(default_factory=dict)
    # For another column, its least and greatest value.
    between: dict[str, tuple[float, float]] = field(default_factory=dict)
    # For a column, those that add up to it.
    sums: dict[str, list[str]] = field(default_factory=dict)
    # Each row whose component is "total" adds up the rows of its parts.
    total_rows: bool = False


@dataclass(frozen=True)
class TableSchema:
    """One table or view of the warehouse, as its file in `sql/tables/` declares it."""

    name: str
    description: str
    columns: tuple[ColumnSchema, ...]
    # The columns that fit a terminal.
    brief: tuple[str, ...]
    # Defined in `sql/warehouse/`, and not stored.
    is_view: bool
    # It holds computed results, and so ends with the columns of their provenance.
    is_result: bool
    # The columns that tell its rows apart. A table that has a key is validated.
    key: tuple[str, ...]
    expect: TableExpectations

    @property
    def period(self) -> str | None:
        """The column that dates a table of results: "quarter" or "year". None for other tables."""
        if not self.is_result:
            return None
        names = [column.name for column in self.columns]
        return next((name for name in ("quarter", "year") if name in names), None)

    @property
    def fractions(self) -> list[str]:
        """The columns that hold fractions, which a terminal shows as per cent."""
        return [column.name for column in self.columns if column.unit == "fraction"]


# These end every table whose file says `result = true`.
_PROVENANCE_COLUMNS = (
    ColumnSchema("as_of", "DATE", "date", "The row uses data known on or before this day"),
    ColumnSchema(
        "stand_ins", "VARCHAR", "text", "Series used in place of missing ones; empty if none"
    ),
    ColumnSchema("sample", "BOOLEAN", "flag", "The row rests on generated sample data"),
    ColumnSchema(
        "assumed", "BOOLEAN", "flag", "The row rests on assumed parameters: it is an estimate"
    ),
    ColumnSchema(
        "warnings", "VARCHAR", "text", "What to know before using the row; empty if nothing"
    ),
    ColumnSchema(
        "provisional", "VARCHAR", "text", "Months behind it that are not final; empty if none"
    ),
)


@cache
def tables() -> dict[str, TableSchema]:
    """Return every declared table and view, by name."""
    paths = sorted((bundled("sql") / "tables").glob("*.toml"))
    declarations = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
    schemas = {}
    for name, declaration in declarations.items():
        # `like = "rates"` takes whatever the file does not say from that table's file.
        inherited = declarations[declaration["like"]] if "like" in declaration else {}
        schemas[name] = _parse_table(name, inherited | declaration)
    return schemas


def _parse_table(name: str, declaration: dict[str, Any]) -> TableSchema:
    columns = tuple(
        ColumnSchema(column, sql_type, unit, meaning)
        for column, (sql_type, unit, meaning) in declaration["columns"].items()
    )
    is_result = declaration.get("result", False)
    if is_result:
        columns += _PROVENANCE_COLUMNS
    return TableSchema(
        name=name,
        description=declaration["description"],
        columns=columns,
        brief=tuple(declaration.get("brief", declaration["columns"])),
        is_view=declaration.get("view", False),
        is_result=is_result,
        key=tuple(declaration.get("key", ())),
        expect=TableExpectations(**declaration.get("expect", {})),
    )


def table_named(name: str) -> TableSchema:
    """Return the table that a user names. Raise, with the nearest name, if there is none."""
    if name not in tables():
        raise unknown_name("table", name, tables())
    return tables()[name]
