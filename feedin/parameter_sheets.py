"""Turns a spreadsheet of parameters into TOML, which is what the workspace records of it."""

import json
from datetime import date
from functools import lru_cache
from typing import Any

from feedin.errors import FeedinError, errors_prefixed

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv")
EDITABLE = ("value", "from", "status", "source")
_IDENTIFYING = ("method", "band", "technology", "name")
# These are for the reader of the sheet, and set nothing.
_EXPLANATORY = ("valid range", "meaning")
COLUMNS = (
    "method",
    "band",
    "technology",
    "name",
    "value",
    "unit",
    "from",
    "status",
    "source",
    "valid range",
    "meaning",
    "order",
    "exported",
)


def as_exported(row: dict[str, Any]) -> str:
    """Return the row's hidden cell `exported`, which shows later whether the row was edited."""
    cells = (row.get(name, "") for name in (*_IDENTIFYING, *EDITABLE))
    texts = [f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip() for cell in cells]
    return json.dumps(texts, ensure_ascii=False)


@lru_cache(maxsize=32)
def sheet_text(content: bytes, name: str) -> str | None:
    """Return a spreadsheet as TOML, a table for each row. None if no sheet has the headings."""
    # Imported late: the readers of workbooks are slow to load, and few workspaces have a sheet.
    from feedin.grids.formats import read_grids
    from feedin.grids.grid import PerCent, column_letters, folded

    try:
        grids = read_grids(content)
    except FeedinError:
        return None
    column_by_heading = {folded(column): column for column in COLUMNS}
    tables = []
    has_headings = False
    for grid in grids:
        sheet_prefix = f"{grid.name}!" if grid.name else ""
        columns: dict[int, str] = {}
        for line, cells in zip(grid.lines, grid.rows, strict=True):
            positions = {folded(cell): position for position, cell in enumerate(cells)}
            if "name" in positions and "value" in positions:
                has_headings = True
                columns = {
                    position: column_by_heading[heading]
                    for heading, position in positions.items()
                    if heading in column_by_heading
                }
                continue
            row: dict[str, Any] = {
                column: cells[position]
                for position, column in columns.items()
                if position < len(cells) and cells[position] != ""
            }
            if isinstance(row.get("value"), PerCent):
                row["value"] = float(f"{row['value'] / 100:.13g}")
            if row.keys() - {"exported"}:
                addresses = {
                    column: f"{sheet_prefix}{column_letters(position)}{line}"
                    for position, column in columns.items()
                }
                with errors_prefixed(name):
                    tables.append(_row_as_toml(row, addresses))
    return "".join(tables) if has_headings else None


def _row_as_toml(row: dict[str, Any], addresses: dict[str, str]) -> str:
    exported = str(row.pop("exported", ""))
    fields = {name: value for name, value in row.items() if name not in _EXPLANATORY}
    fields["edited"] = as_exported(row) != exported
    if fields["edited"] and exported:
        fields |= _citation_of_edit(row, exported, addresses)
    lines = [f"{name} = {_toml(value)}" for name, value in fields.items()]
    # A bare TOML key cannot hold a space.
    cells = ", ".join(f"{name} = {_toml(at)}" for name, at in addresses.items() if " " not in name)
    return "\n".join(["[[row]]", *lines, f"cells = {{ {cells} }}", "", ""])


def _citation_of_edit(
    row: dict[str, Any], exported: str, addresses: dict[str, str]
) -> dict[str, str]:
    """Return the source and status of a new value that was typed beside the old source."""
    try:
        *_, old_value, _old_start, old_status, old_source = json.loads(exported)
    except (ValueError, TypeError):
        raise FeedinError(f"{addresses['exported']} has been changed. Clear it.") from None
    value_changed = as_exported(row | {"value": old_value}) != as_exported(row)
    if not value_changed or row.get("source") != old_source:
        return {}
    # The old source does not vouch for the new value.
    citation = {"source": f"Changed in {addresses['value']} from {old_value}"}
    if row.get("status") == old_status:
        citation["status"] = "assumed"
    return citation


def _toml(value: object) -> str:
    if isinstance(value, date):
        return str(value)
    # JSON's strings and numbers are TOML's too, but for the character DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")
