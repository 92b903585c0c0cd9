"""`feedin parameters`: the parameters as rows, and as a sheet to edit and hand back.

`feedin.parameter_sheets` reads that sheet again.
"""

import io
from collections.abc import Iterator
from datetime import date

import xlsxwriter

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import Quantity
from feedin.parameter_sheets import COLUMNS, EDITABLE, as_exported
from feedin.records import Row
from feedin.reports.workbook.sheet_writer import SheetWriter

_COLUMN_WIDTHS = (17, 12, 17, 29, 13, 13, 11, 10, 60, 52, 48, 10, 10)


def parameter_rows(snapshot: InputSnapshot, day: date, only: str | None = None) -> Iterator[Row]:
    """Yield a row for each parameter in force on a day, of every method or `only` of one."""
    every_method = [name for methodology in installed() for name in methodology.parameter_rules]
    for name in [only] if only else every_method:
        method = installed().method(name)
        for order in snapshot.parameters.orders(method):
            yield from _rows_of_order(snapshot, day, method, order)


def _rows_of_order(snapshot: InputSnapshot, day: date, method: Method, order: str) -> Iterator[Row]:
    """Yield the general values first, then those that are limited to a band or a technology."""
    scopes = snapshot.parameters.scopes(method, day, order) or [""]
    parameters = dict.fromkeys(
        parameter
        for scope in scopes
        for parameter in snapshot.parameters.values(method, day, scope, order).values()
    )
    for parameter in sorted(parameters, key=lambda parameter: bool(parameter.scope)):
        quantity = method.settable[parameter.name]
        rules = installed().parameter_schema.rules(method.name)
        yield {
            "name": parameter.name,
            "scope": parameter.scope,
            "value": parameter.value,
            "unit": parameter.unit,
            "start": parameter.start,
            "status": parameter.status,
            "file": parameter.file,
            "source": parameter.source,
            "method": method.name,
            "order": order,
            "scope_kind": rules.scope if parameter.scope else None,
            "valid": _valid_values(snapshot, parameter, quantity),
            "meaning": quantity.meaning,
        }


def _valid_values(snapshot: InputSnapshot, parameter: Parameter, quantity: Quantity) -> str:
    if quantity.choices:
        return ", ".join(quantity.choices)
    if quantity.text:
        return "any text"
    usual_range = snapshot.ranges.of(parameter.name, parameter.currency)
    if not usual_range:
        return quantity.rule
    low, high = usual_range
    return f"{quantity.rule}; usually {low:,.10g} to {high:,.10g}"


def write_parameters(rows: list[Row], day: date, before: list[Row] | None = None) -> bytes:
    """Return `parameter_rows` as an .xlsx file to edit.

    A hidden last column records each row as it was exported, so that only edited rows are read
    back. If `before` is given, the rows that are not in it count as edited already.
    """
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = SheetWriter(workbook, "Parameters", _COLUMN_WIDTHS)
        sheet.write_line(f"Parameters in force on {day}", "title")
        sheet.write_line(
            "Edit the blue cells, or add a row. A value applies from its date: move that "
            "forward to leave earlier periods alone. A row that you do not touch changes nothing.",
            "note",
        )
        heading_row = sheet.row
        last_column = len(COLUMNS) - 1
        sheet.write_row([name.capitalize() for name in COLUMNS], "heading")
        sheet.freeze(columns=COLUMNS.index("value"))
        sheet.xlsx.autofilter(heading_row, 0, sheet.row + len(rows), last_column)
        sheet.xlsx.set_column(last_column, last_column, None, None, {"hidden": True})
        for row in rows:
            cells = _cells_of(row)
            is_edited = before is not None and row not in before
            cells["exported"] = "" if is_edited else as_exported(cells)
            for column, name in enumerate(COLUMNS):
                sheet.write_value(column, cells[name], "input" if name in EDITABLE else "plain")
            sheet.next_row()
    return content.getvalue()


def _cells_of(row: Row) -> Row:
    cells = {name: row.get(name) or "" for name in COLUMNS}
    cells["from"] = row["start"]
    cells["valid range"] = row["valid"]
    cells["value"] = str(list(row["value"])) if isinstance(row["value"], tuple) else row["value"]
    if row["scope"]:
        cells[row["scope_kind"]] = row["scope"]
    return cells
