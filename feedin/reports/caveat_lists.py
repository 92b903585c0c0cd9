"""The rows of `feedin caveats`: every caveat of a period, of a table, or of the whole warehouse."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from feedin.decisions.period_rates import PeriodRates
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import cases_of
from feedin.model.case import Case, Parameter
from feedin.provenance import Provenance
from feedin.records import Row
from feedin.reports.caveats import CaveatKind
from feedin.reports.display import Display, DisplayTable
from feedin.reports.number_text import in_unit
from feedin.reports.workbook.parameters import parameter_rows
from feedin.store import queries
from feedin.store.database import rows_of
from feedin.store.schema import TableSchema, tables
from feedin.store.workspace import WorkspaceFolder

COLUMNS = ("kind", "caveat", "applies_to")
_MOST_NAMED = 3
_HEADINGS = {
    CaveatKind.ASSUMED: (
        "Assumed, so these rates are not official. `feedin parameters` gives the sources."
    ),
    CaveatKind.STAND_IN: "Stand-ins. `feedin template SERIES` writes a sheet for a missing series.",
    CaveatKind.PROVISIONAL: "Figures that their publisher may still change.",
    CaveatKind.WARNING: "Warnings.",
}


class _Item(NamedTuple):
    """One assumed parameter, stand-in, provisional month or warning."""

    kind: CaveatKind
    text: str


def of_period(period_rates: PeriodRates) -> list[Row]:
    """Return the caveats of a period's rates in force, each with the methods that it affects."""
    methods = defaultdict[_Item, list[str]](list)
    for rate in period_rates.rates:
        if rate.schedule.in_force:
            cases = cases_of([rate])
            provenance = period_rates.provenance_source.provenance(*cases)
            for item in (*_assumed_parameters(cases), *_items(provenance)):
                methods[item].append(rate.schedule.method)
    return _rows((item, ", ".join(dict.fromkeys(names))) for item, names in methods.items())


def of_warehouse(workspace: WorkspaceFolder, snapshot: InputSnapshot) -> list[Row]:
    """Return the caveats of all computed tables, each with the tables and periods it affects."""
    assumed = defaultdict[str, list[str]](list)
    for row in parameter_rows(snapshot, snapshot.as_of):
        if row["status"] == "assumed":
            assumed[row["method"]].append(row["name"])
    listed = [
        (_Item(CaveatKind.ASSUMED, ", ".join(dict.fromkeys(names))), method)
        for method, names in assumed.items()
    ]
    periods_by_table = defaultdict[_Item, dict[str, set[str]]](dict)
    for table, row in _distinct_caveat_rows(workspace):
        for item in _items(Provenance.from_row(row)):
            periods_by_table[item].setdefault(table, set()).add(str(row["period"]))
    listed += [(item, _where(periods)) for item, periods in periods_by_table.items()]
    return _rows(listed)


def of_table(workspace: WorkspaceFolder, table: TableSchema) -> list[Row]:
    """Return the caveats of one table, each with the first few rows that it affects."""
    with queries.read_only_connection(workspace) as connection:
        rows = rows_of(connection, f"FROM {table.name}")
    labels = defaultdict[_Item, list[str]](list)
    for row in rows:
        provenance = Provenance.from_row(row)
        items = list(_items(provenance))
        if provenance.assumed:
            items.append(_Item(CaveatKind.ASSUMED, "`feedin caveats PERIOD` lists them"))
        first_cell = next(iter(row.values()))
        for item in items:
            labels[item].append(str(row.get("decision") or first_cell))
    return _rows((item, _first_few(list(dict.fromkeys(names)))) for item, names in labels.items())


def shown(rows: list[Row]) -> Display:
    """Arrange the rows for a terminal: one table for each kind, under its heading."""
    parts: list[DisplayTable | str] = []
    for kind, heading in _HEADINGS.items():
        if rows_of_kind := [row for row in rows if row["kind"] == kind]:
            if parts:
                parts.append("")
            parts += [heading, DisplayTable(rows_of_kind, ("caveat", "applies_to"))]
    return parts or ["There are no caveats."]


def _items(provenance: Provenance) -> Iterator[_Item]:
    for name in provenance.stand_ins:
        yield _Item(CaveatKind.STAND_IN, name)
    for month in provenance.provisional:
        yield _Item(CaveatKind.PROVISIONAL, month)
    for warning in (*provenance.warnings, *provenance.input_faults):
        yield _Item(CaveatKind.WARNING, warning)


def _assumed_parameters(cases: Iterable[Case]) -> Iterator[_Item]:
    for case in cases:
        for leaf in case.leaves():
            if isinstance(leaf, Parameter) and leaf.status == "assumed":
                name = f"{leaf.scope}.{leaf.name}" if leaf.scope else leaf.name
                yield _Item(CaveatKind.ASSUMED, f"{name} = {in_unit(leaf.value, leaf.unit)}")


def _rows(listed: Iterable[tuple[_Item, str]]) -> list[Row]:
    """Return a row for each item and what it applies to, in the order of the headings."""
    rows = [
        {"kind": item.kind.value, "caveat": item.text, "applies_to": applies_to}
        for item, applies_to in listed
    ]
    return [row for kind in _HEADINGS for row in rows if row["kind"] == kind]


def _distinct_caveat_rows(workspace: WorkspaceFolder) -> Iterator[tuple[str, Row]]:
    """Yield each table's name with each distinct set of caveats in each of its periods."""
    with queries.read_only_connection(workspace) as connection:
        stored = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
        for table in tables().values():
            if table.period and table.name in stored:
                # A warehouse of an earlier release may lack one of the columns.
                query = (
                    f"SELECT DISTINCT {table.period} AS period, "
                    f"COLUMNS('^(stand_ins|provisional|warnings)$') FROM {table.name} ORDER BY ALL"
                )
                for row in rows_of(connection, query):
                    yield table.name, row


def _first_few(names: Sequence[str]) -> str:
    text = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        text += f" and {len(names) - _MOST_NAMED} more"
    return text


def _where(periods_by_table: dict[str, set[str]]) -> str:
    names = list(periods_by_table)
    where = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} tables"
    periods = set[str]().union(*periods_by_table.values())
    first, last = min(periods), max(periods)
    return f"{where}: {first}" if first == last else f"{where}: {first} to {last}"
