"""The declared tables, read from `sql/tables/`: one source for types, comments and displays."""

import tomllib
from dataclasses import dataclass, field
from functools import cache

from feedin.bundled import bundled
from feedin.errors import unknown


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    unit: str
    meaning: str

    @property
    def comment(self) -> str:
        return f"{self.meaning} [{self.unit}]"


@dataclass(frozen=True)
class Expectations:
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
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    # The columns that fit a terminal.
    brief: tuple[str, ...]
    # Defined in `sql/warehouse/`, and not stored.
    is_view: bool
    # The columns that tell its rows apart. A table that has a key is validated.
    key: tuple[str, ...]
    expect: Expectations

    @property
    def period(self) -> str | None:
        """The column that dates a table of results."""
        names = [column.name for column in self.columns] * (PROVENANCE[1] in self.columns)
        return next((name for name in ("quarter", "year") if name in names), None)

    @property
    def fractions(self) -> list[str]:
        return [column.name for column in self.columns if column.unit == "fraction"]


PROVENANCE = (
    Column("as_of", "DATE", "date", "The row uses data known on or before this day"),
    Column("stand_ins", "VARCHAR", "text", "Series used in place of missing ones; empty if none"),
    Column("sample", "BOOLEAN", "flag", "The row rests on generated sample data"),
    Column("assumed", "BOOLEAN", "flag", "The row rests on assumed parameters: it is an estimate"),
    Column("warnings", "VARCHAR", "text", "What to know before using the row; empty if nothing"),
    Column("provisional", "VARCHAR", "text", "Months behind it that are not final; empty if none"),
)


@cache
def tables() -> dict[str, Table]:
    paths = sorted((bundled("sql") / "tables").glob("*.toml"))
    files = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
    declared = {}
    for table, own in files.items():
        content = files.get(own.get("like", ""), {}) | own
        columns = tuple(Column(name, *rest) for name, rest in content["columns"].items())
        declared[table] = Table(
            table,
            content["description"],
            columns + (PROVENANCE if content.get("result") else ()),
            tuple(content.get("brief", content["columns"])),
            content.get("view", False),
            tuple(content.get("key", ())),
            Expectations(**content.get("expect", {})),
        )
    return declared


def table_named(name: str) -> Table:
    if name not in tables():
        raise unknown("table", name, tables())
    return tables()[name]
