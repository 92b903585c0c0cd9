"""Reads a sheet of parameters into the text that the record keeps of it."""

import json
from datetime import date
from functools import lru_cache
from typing import Any

from feedin.errors import FeedinError, located

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv")
EDITABLE = ("value", "from", "status", "source")
COLUMNS = (
    *("method", "band", "technology", "name", "value", "unit", "from", "status", "source"),
    *("valid range", "meaning", "order", "exported"),
)


def as_exported(row: dict[str, Any]) -> str:
    """What a row said when it was written. A row that still says so changes nothing."""
    said = (row.get(name, "") for name in ("method", "band", "technology", "name", *EDITABLE))
    return json.dumps(
        [f"{v:.15g}" if isinstance(v, float) else str(v).strip() for v in said], ensure_ascii=False
    )


@lru_cache(maxsize=32)
def sheet_text(content: bytes, name: str) -> str | None:
    """As TOML, a table for each row. None if no sheet has the headings."""
    # Imported late: the readers of workbooks are slow to load, and few workspaces have a sheet.
    from feedin.grids.formats import read_grids
    from feedin.grids.grid import PerCent, folded, letters

    try:
        grids = read_grids(content)
    except FeedinError:
        return None
    wanted, rows, found = {folded(column): column for column in COLUMNS}, [], False
    for grid in grids:
        places: dict[int, str] = {}
        for line, cells in zip(grid.lines, grid.rows, strict=True):
            if {"name", "value"} <= (
                texts := {folded(cell): c for c, cell in enumerate(cells)}
            ).keys():
                places, found = (
                    {c: wanted[text] for text, c in texts.items() if text in wanted},
                    True,
                )
                continue
            row: dict[str, Any] = {
                n: cells[c] for c, n in places.items() if c < len(cells) and cells[c] != ""
            }
            if isinstance(row.get("value"), PerCent):
                row["value"] = float(f"{row['value'] / 100:.13g}")
            if row.keys() - {"exported"}:
                where = f"{grid.name}!" * bool(grid.name)
                with located(name):
                    rows.append(
                        _row(row, {n: f"{where}{letters(c)}{line}" for c, n in places.items()})
                    )
    return "".join(rows) if found else None


def _row(row: dict[str, Any], cells: dict[str, str]) -> str:
    exported = str(row.pop("exported", ""))
    facts = {name: value for name, value in row.items() if name not in ("valid range", "meaning")}
    facts["edited"] = as_exported(row) != exported
    if facts["edited"] and exported:
        try:
            *_, was, _, status, source = json.loads(exported)
        except (ValueError, TypeError):
            raise FeedinError(f"{cells['exported']} has been changed. Clear it.") from None
        if row.get("source") == source and as_exported(row | {"value": was}) != as_exported(row):
            # The old source does not vouch for the new value.
            facts["source"] = f"Changed in {cells['value']} from {was}"
            facts |= {"status": "assumed"} if row.get("status") == status else {}
    lines = [f"{name} = {_toml(value)}" for name, value in facts.items()]
    addresses = ", ".join(
        f"{name} = {_toml(cell)}" for name, cell in cells.items() if " " not in name
    )
    return "\n".join(["[[row]]", *lines, f"cells = {{ {addresses} }}", "", ""])


def _toml(value: object) -> str:
    return (
        str(value)
        if isinstance(value, date)
        else json.dumps(value, ensure_ascii=False).replace("\x7f", " ")
    )
