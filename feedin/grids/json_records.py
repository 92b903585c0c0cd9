"""Lists of records in JSON, whatever envelope they come in."""

import json
import re
from collections.abc import Iterator
from typing import Any

from feedin.errors import EmptyAnswerError, FeedinError
from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Grid, require_cells
from feedin.grids.workbooks import as_cell

# FRED's heading for the day on which a value was published.
VINTAGE = "realtime_start"
_MESSAGES = re.compile(r"(?:error_?)?(?:message|error|warning|detail)s?", re.IGNORECASE)

Fields = dict[str, Any]
# Records, by the keys that lead to their list.
Tables = dict[str, list[Fields]]


def read_json(text: str) -> list[Grid]:
    # Each object costs as much memory as ten cells.
    require_cells(10 * text.count("{") + text.count("["))
    content = json.loads(text)
    envelope: Fields = content if isinstance(content, dict) else {}
    _refuse_errors(envelope)
    tables = _tables(content, "", {})
    dated = {path: records for path, records in tables.items() if _is_dated(records)}
    if not dated and not all(tables.values()):
        raise EmptyAnswerError(f"its list of figures is empty.{_quoted(envelope)}")
    if not tables:
        raise FeedinError(f"it is JSON, but has no list of records.{_quoted(envelope)}")
    # A plain request to FRED stamps every row with the day it was made, which is no vintage.
    plain = envelope.get(VINTAGE, 0) == envelope.get("realtime_end", 1)
    ignored = ("realtime_end", VINTAGE) if plain else ("realtime_end",) if envelope else ()
    tables = dated or tables
    return [_grid(path if len(tables) > 1 else "", rows, ignored) for path, rows in tables.items()]


def _refuse_errors(envelope: Fields) -> None:
    if "error_message" in envelope:
        raise FeedinError(f"it is an error from FRED: {envelope['error_message']}")
    status = str(envelope.get("status", ""))
    from_bls = status.startswith("REQUEST_") or (status and "Results" in envelope)
    if from_bls and status != "REQUEST_SUCCEEDED":
        raise FeedinError(f"it is an error from BLS, {status}.{_quoted(envelope)}")
    failed = status.lower() in ("error", "fail", "failed", "failure")
    if failed or envelope.get("success") is False or envelope.get("error"):
        raise FeedinError(f"it reports an error.{_quoted(envelope)}")


def _quoted(envelope: Fields) -> str:
    given = (value for key, value in envelope.items() if _MESSAGES.fullmatch(key) and value)
    parts = [str(part) for value in given for part in (value if type(value) is list else [value])]
    return f" It says: {'; '.join(parts)[:400]}" if parts else ""


def _tables(value: Any, path: str, outer: Fields) -> Tables:
    """Each record takes the words of its envelopes, which may say what series it is."""
    found: Tables = {}
    if isinstance(value, dict):
        inner = {k: v for k, v in value.items() if isinstance(v, list | dict)}
        words = {k: v for k, v in value.items() if inner and _is_word(v)}
        for key in inner:
            if not _MESSAGES.fullmatch(key):
                found |= _tables(value[key], f"{path}.{key}".lstrip("."), outer | words)
    elif all(isinstance(member, dict) for member in value):
        for member in value:
            for place, records in _tables(member, path, outer).items():
                found.setdefault(place, []).extend(records)
        own = [dict(_flat(member)) for member in value]
        dated = _is_dated(own)
        found = {p: rows for p, rows in found.items() if _is_dated(rows) or not (rows or dated)}
        if dated or not found:
            found[path] = [record | (outer | record) for record in own]
    return found


def _flat(record: Fields, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            items = {f"{key}[{n}]": v for n, v in enumerate(value) if not isinstance(v, dict)}
            yield from _flat(items, prefix)
        else:
            yield prefix + key, value


def _is_word(value: Any) -> bool:
    return isinstance(value, str) and not (numbers.is_number(value) or dates.readings(value))


def _is_dated(records: list[Fields]) -> bool:
    cells = (as_cell(value) for record in records[:50] for value in record.values())
    return any(dates.readings(cell, True) or dates.year_named(cell) for cell in cells)


def _grid(name: str, records: list[Fields], ignored: tuple[str, ...]) -> Grid:
    names = list(dict.fromkeys(key for record in records for key in record if key not in ignored))
    require_cells(len(names) * len(records))
    rows: list[list[Cell]] = [[*names], *([as_cell(r.get(key)) for key in names] for r in records)]
    return Grid(name, rows, range(len(rows)), comma_separated=True)
