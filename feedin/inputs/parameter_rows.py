"""The rows of a sheet of parameters. An error names its cell."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import date
from typing import Any

from feedin.errors import FeedinError, located, unknown
from feedin.inputs.parameter_rules import ParameterSchema
from feedin.model.quantity import CURRENCY, unit_in
from feedin.periods import parse_day
from feedin.settings_files import SettingsFile

STATUSES = ("published", "reported", "assumed")


def edited_blocks(
    file: SettingsFile, schema: ParameterSchema
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each changed or added row with its value's cell, as a parameter file would put it."""
    for row in (row for row in file.parse().get("row", []) if row["edited"]):
        yield row["cells"]["value"], _block(file, row, schema)


def _block(file: SettingsFile, row: dict[str, Any], schema: ParameterSchema) -> dict[str, Any]:
    def at(column: str) -> AbstractContextManager[None]:
        return located(f"{file.label}, {row['cells'].get(column, f'column {column}')}")

    def needed(column: str) -> Any:
        if column not in row:
            raise FeedinError(f"it is empty. Give the row's {column}, or remove the row.")
        return row[column]

    with at("method"):
        method = schema.method(str(needed("method")).lower())
        schema.rules(method.name, str(row.get("order", "")))
    quantities = method.settable
    with at("name"):
        if (name := str(needed("name")).lower()) not in quantities:
            raise unknown(f"parameter of {method.name}", name, quantities)
    with at("value"):
        value = quantities[name].parse(name, needed("value"))
    with at("from"):
        start = given if isinstance(given := needed("from"), date) else parse_day(str(given))
    with at("status"):
        if (status := str(needed("status")).lower()) not in STATUSES:
            raise unknown("status", status, STATUSES)
    with at("source"):
        block: dict[str, Any] = {"from": start, "status": status, "source": str(needed("source"))}
    with at("unit"):
        unit, stated = quantities[name].unit, str(row.get("unit", ""))
        if stated and unit_in(unit, stated[:3]) != stated:
            raise FeedinError(f"{name} is in {unit}, not {stated}. Convert its value.")
    scopes = [kind for kind in ("band", "technology") if kind in row]
    with at("technology"):
        if scopes[1:]:
            raise FeedinError("give a band or a technology, not both.")
    values = {name: list(value) if isinstance(value, tuple) else value}
    block |= {scopes[0]: {str(row[scopes[0]]): values}} if scopes else values
    units = {name: stated} if stated and CURRENCY in unit else {}
    return {
        "method": method.name,
        "order": str(row.get("order", "")),
        "units": units,
        "parameters": [block],
    }


def inputs_in(file: SettingsFile, method: str) -> dict[str, tuple[object, str]]:
    """For one calculation: each value that the sheet gives the method once, with its cell."""
    found: dict[str, list[tuple[object, str]]] = {}
    for row in file.parse().get("row", []):
        if row.get("method") == method and not row.get("order"):
            found.setdefault(str(row.get("name")), []).append(
                (row.get("value", ""), row["cells"]["value"])
            )
    return {name: given[0] for name, given in found.items() if len({v for v, _ in given}) == 1}
