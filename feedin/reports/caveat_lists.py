"""Caveats in full: of one period's rates, or of every table."""

from collections.abc import Iterable, Iterator

from feedin.basis.basis import Basis
from feedin.basis.schedules import cases_of
from feedin.decisions.sides import Side
from feedin.model.case import Parameter
from feedin.records import Row
from feedin.reports.caveats import LISTS, parts
from feedin.reports.figures import in_unit
from feedin.reports.sections import Section, Shown
from feedin.reports.workbook.parameters import parameter_rows
from feedin.store import queries
from feedin.store.database import rows_of
from feedin.store.schema import Table, tables
from feedin.store.workspace import Workspace

COLUMNS = ("kind", "caveat", "applies_to")
_HEADINGS = {
    "assumed": "Assumed, so these rates are not official. `feedin parameters` gives the sources.",
    "stand-in": "Stand-ins. `feedin template SERIES` writes a sheet for a missing series.",
    "provisional month": "Figures that their publisher may still change.",
    "warning": "Warnings.",
}


def of_period(side: Side) -> list[Row]:
    found: dict[tuple[str, str], dict[str, None]] = {}
    for rate in (rate for rate in side.rates if rate.schedule.in_force):
        cases = cases_of([rate])
        facts, method = side.grounds.provenance(*cases), rate.key["method"]
        for leaf in (leaf for case in cases for leaf in case.leaves()):
            if isinstance(leaf, Parameter) and leaf.status == "assumed":
                name = f"{leaf.scope}.{leaf.name}" if leaf.scope else leaf.name
                text = f"{name} = {in_unit(leaf.value, leaf.unit)}"
                found.setdefault(("assumed", text), {})[str(method)] = None
        for column, (kind, _) in LISTS.items():
            for text in parts(facts, column):
                found.setdefault((kind, text), {})[str(method)] = None
    return _rows((*key, ", ".join(methods)) for key, methods in found.items())


def of_warehouse(workspace: Workspace, basis: Basis) -> list[Row]:
    assumed: dict[str, dict[str, None]] = {}
    for row in parameter_rows(basis, basis.as_of):
        if row["status"] == "assumed":
            assumed.setdefault(row["method"], {})[row["name"]] = None
    rows = [("assumed", ", ".join(names), method) for method, names in assumed.items()]
    found: dict[tuple[str, str], dict[str, set[str]]] = {}
    for table, row in _results(workspace):
        for column, (kind, _) in LISTS.items():
            for text in parts(row, column):
                found.setdefault((kind, text), {}).setdefault(table, set()).add(str(row["period"]))
    return _rows([*rows, *((*key, _where(own)) for key, own in found.items())])


def of_table(workspace: Workspace, table: Table) -> list[Row]:
    with queries.reading(workspace) as connection:
        rows = rows_of(connection, f"FROM {table.name}")
    found: dict[tuple[str, str], dict[str, None]] = {}
    for row in rows:
        own = [(kind, text) for name, (kind, _) in LISTS.items() for text in parts(row, name)]
        own += [("assumed", "`feedin caveats PERIOD` lists them")] * bool(row.get("assumed"))
        for key in own:
            found.setdefault(key, {})[str(row.get("decision") or next(iter(row.values())))] = None
    return _rows(
        (*key, ", ".join([*labels][:3]) + f" and {len(labels) - 3} more" * (len(labels) > 3))
        for key, labels in found.items()
    )


def shown(rows: list[Row]) -> Shown:
    found: list[Section | str] = []
    for kind, heading in _HEADINGS.items():
        own = [row for row in rows if row["kind"] == kind]
        found += ["", heading, Section(own, COLUMNS[1:])] * bool(own)
    return found[1:] or ["There are no caveats."]


def _rows(found: Iterable[tuple[str, str, str]]) -> list[Row]:
    rows = [dict(zip(COLUMNS, each, strict=True)) for each in found]
    return sorted(rows, key=lambda row: list(_HEADINGS).index(row["kind"]))


def _results(workspace: Workspace) -> Iterator[tuple[str, Row]]:
    with queries.reading(workspace) as connection:
        held = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
        for table in (t for t in tables().values() if t.period and t.name in held):
            # A warehouse of an earlier release may lack one of the columns.
            rows = rows_of(
                connection,
                f"SELECT DISTINCT {table.period} AS period, COLUMNS('^({'|'.join(LISTS)})$') "
                f"FROM {table.name} ORDER BY ALL",
            )
            yield from ((table.name, row) for row in rows)


def _where(periods_by_table: dict[str, set[str]]) -> str:
    names, periods = list(periods_by_table), sorted(set().union(*periods_by_table.values()))
    where = ", ".join(names) if len(names) < 4 else f"{len(names)} tables"
    return f"{where}: {' to '.join(dict.fromkeys([periods[0], periods[-1]]))}"
