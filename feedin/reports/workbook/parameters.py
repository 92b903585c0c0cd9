"""The parameters as a sheet that can be edited and handed back."""

import io
from collections.abc import Iterator
from datetime import date

import xlsxwriter

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.model.case import Parameter
from feedin.model.quantity import Quantity
from feedin.parameter_sheets import COLUMNS, EDITABLE, as_exported
from feedin.records import Row
from feedin.reports.workbook.page import Page

_WIDTHS: list[float] = [17, 12, 17, 29, 13, 13, 11, 10, 60, 52, 48, 10, 10]


def parameter_rows(snapshot: InputSnapshot, day: date, only: str | None = None) -> Iterator[Row]:
    """Each value that holds on the day, the general ones first."""
    known = snapshot.parameters
    filed = [name for owner in installed() for name in owner.parameter_rules]
    for method in map(installed().method, [only] if only else filed):
        quantities = method.settable
        for order in known.orders(method):
            scopes = known.scopes(method, day, order) or [""]
            found = dict.fromkeys(
                p for s in scopes for p in known.values(method, day, s, order).values()
            )
            for p in sorted(found, key=lambda parameter: bool(parameter.scope)):
                kind = installed().parameter_schema.rules(method.name).scope
                yield {
                    **{
                        n: getattr(p, n)
                        for n in (
                            "name",
                            "scope",
                            "value",
                            "unit",
                            "start",
                            "status",
                            "file",
                            "source",
                        )
                    },
                    "method": method.name,
                    "order": order,
                    "scope_kind": kind if p.scope else None,
                    "valid": _valid(snapshot, p, quantities[p.name]),
                    "meaning": quantities[p.name].meaning,
                }


def _valid(snapshot: InputSnapshot, parameter: Parameter, quantity: Quantity) -> str:
    if quantity.choices or quantity.text:
        return ", ".join(quantity.choices) or "any text"
    usual = snapshot.ranges.of(parameter.name, parameter.currency)
    return quantity.rule + (f"; usually {usual[0]:,.10g} to {usual[1]:,.10g}" if usual else "")


def _cells(row: Row) -> Row:
    value = row["value"]
    cells = {name: row.get(name) or "" for name in COLUMNS} | {
        "from": row["start"],
        "valid range": row["valid"],
    }
    cells["value"] = str(list(value)) if isinstance(value, tuple) else value
    return cells | ({row["scope_kind"]: row["scope"]} if row["scope"] else {})


def write_parameters(rows: list[Row], day: date, before: list[Row] | None = None) -> bytes:
    """With `before`, the rows that are not among those count as edited."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        page = Page(book, "Parameters", _WIDTHS)
        page.line(f"Parameters in force on {day}", style="title")
        page.line(
            "Edit the blue cells, or add a row. A value applies from its date: move that "
            "forward to leave earlier periods alone. A row that you do not touch changes nothing.",
            style="note",
        )
        page.line(*(name.capitalize() for name in COLUMNS), style="heading")
        page.sheet.freeze_panes(page.row, 4)
        page.sheet.autofilter(page.row - 1, 0, page.row + len(rows), len(COLUMNS) - 1)
        page.sheet.set_column(len(COLUMNS) - 1, len(COLUMNS) - 1, None, None, {"hidden": True})
        for row in rows:
            cells = _cells(row)
            cells["exported"] = as_exported(cells) if before is None or row in before else ""
            for column, name in enumerate(COLUMNS):
                page.put(column, cells[name], "input" if name in EDITABLE else "plain")
            page.row += 1
    return content.getvalue()
