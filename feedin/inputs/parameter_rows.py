"""Checks the rows of a spreadsheet of parameters. Each error names its cell."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import date
from typing import Any, NamedTuple

from feedin.errors import FeedinError, errors_prefixed, unknown_name
from feedin.inputs.parameter_rules import ParameterSchema
from feedin.model.quantity import CURRENCY, unit_in
from feedin.periods import parse_day
from feedin.settings_files import SettingsFile

STATUSES = ("published", "reported", "assumed")


class CellValue(NamedTuple):
    """A value in a sheet, and the address of its cell."""

    value: object
    cell: str


def edited_rows(
    file: SettingsFile, schema: ParameterSchema
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each changed or added row: its value's cell, and the row as a TOML file would be."""
    for row in file.parse().get("row", []):
        if row["edited"]:
            yield row["cells"]["value"], _as_parameter_file(file, row, schema)


def _as_parameter_file(
    file: SettingsFile, row: dict[str, Any], schema: ParameterSchema
) -> dict[str, Any]:
    def in_cell(column: str) -> AbstractContextManager[None]:
        return errors_prefixed(f"{file.label}, {row['cells'].get(column, f'column {column}')}")

    def required(column: str) -> Any:
        if column not in row:
            raise FeedinError(f"it is empty. Give the row's {column}, or remove the row.")
        return row[column]

    order = str(row.get("order", ""))
    with in_cell("method"):
        method = schema.method(str(required("method")).lower())
        schema.rules(method.name, order)
    with in_cell("name"):
        name = str(required("name")).lower()
        if name not in method.settable:
            raise unknown_name(f"parameter of {method.name}", name, method.settable)
    quantity = method.settable[name]
    with in_cell("value"):
        value = quantity.parse(name, required("value"))
    with in_cell("from"):
        start = required("from")
        if not isinstance(start, date):
            start = parse_day(str(start))
    with in_cell("status"):
        status = str(required("status")).lower()
        if status not in STATUSES:
            raise unknown_name("status", status, STATUSES)
    with in_cell("source"):
        source = str(required("source"))
    with in_cell("unit"):
        stated_unit = str(row.get("unit", ""))
        stated_currency = stated_unit[:3]
        if stated_unit and unit_in(quantity.unit, stated_currency) != stated_unit:
            raise FeedinError(
                f"{name} is in {quantity.unit}, not {stated_unit}. Convert its value."
            )
    with in_cell("technology"):
        if "band" in row and "technology" in row:
            raise FeedinError("give a band or a technology, not both.")

    values: dict[str, Any] = {name: list(value) if isinstance(value, tuple) else value}
    for scope_kind in ("band", "technology"):
        if scope_kind in row:
            values = {scope_kind: {str(row[scope_kind]): values}}
    return {
        "method": method.name,
        "order": order,
        "units": {name: stated_unit} if stated_unit and CURRENCY in quantity.unit else {},
        "parameters": [{"from": start, "status": status, "source": source} | values],
    }


def inputs_in(file: SettingsFile, method: str) -> dict[str, CellValue]:
    """Return a method's inputs from a sheet, but for those that differ from row to row."""
    rows_by_name: dict[str, list[CellValue]] = {}
    for row in file.parse().get("row", []):
        if row.get("method") == method and not row.get("order"):
            cell = CellValue(row.get("value", ""), row["cells"]["value"])
            rows_by_name.setdefault(str(row.get("name")), []).append(cell)
    return {
        name: cells[0]
        for name, cells in rows_by_name.items()
        if len({cell.value for cell in cells}) == 1
    }
