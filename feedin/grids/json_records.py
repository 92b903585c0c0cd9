"""Lists of records in JSON, whatever envelope of other objects they come in."""

import json
import re
from collections.abc import Iterator
from typing import Any

from feedin.errors import EmptyAnswerError, FeedinError
from feedin.grids import dates, numbers
from feedin.grids.grid import Cell, Grid, check_cell_count
from feedin.grids.workbooks import as_cell

# FRED's headings for the day on which a value was published, and the last day on which it held.
VINTAGE_HEADING = "realtime_start"
_VINTAGE_END_HEADING = "realtime_end"
_MESSAGE_KEY = re.compile(r"(?:error_?)?(?:message|error|warning|detail)s?", re.IGNORECASE)
# An object costs as much memory as this many cells.
_CELLS_PER_OBJECT = 10
_RECORDS_SEARCHED_FOR_DATES = 50

JsonObject = dict[str, Any]
# Flat records, by the keys that lead to their list, such as "Results.series.data".
RecordsByPath = dict[str, list[JsonObject]]


def read_json(text: str) -> list[Grid]:
    """Return a grid for each list of dated records, or for every list if none has dates.

    A grid's first row holds the records' keys. An answer that reports an error is refused.
    """
    check_cell_count(_CELLS_PER_OBJECT * text.count("{") + text.count("["))
    content = json.loads(text)
    envelope: JsonObject = content if isinstance(content, dict) else {}
    _refuse_errors(envelope)
    tables = _find_records(content, path="", outer_labels={})
    dated_tables = {path: records for path, records in tables.items() if _have_dates(records)}
    if dated_tables:
        tables = dated_tables
    elif not tables:
        raise FeedinError(f"it is JSON, but has no list of records.{_quoted_messages(envelope)}")
    elif any(not records for records in tables.values()):
        raise EmptyAnswerError(f"its list of figures is empty.{_quoted_messages(envelope)}")
    ignored_keys = _ignored_keys(envelope)
    return [
        _grid(path if len(tables) > 1 else "", records, ignored_keys)
        for path, records in tables.items()
    ]


def _ignored_keys(envelope: JsonObject) -> set[str]:
    if not envelope:
        return set()
    has_both = VINTAGE_HEADING in envelope and _VINTAGE_END_HEADING in envelope
    if has_both and envelope[VINTAGE_HEADING] == envelope[_VINTAGE_END_HEADING]:
        # A plain request to FRED stamps every row with the day it was made, which is no vintage.
        return {VINTAGE_HEADING, _VINTAGE_END_HEADING}
    return {_VINTAGE_END_HEADING}


def _refuse_errors(envelope: JsonObject) -> None:
    if "error_message" in envelope:
        raise FeedinError(f"it is an error from FRED: {envelope['error_message']}")
    status = str(envelope.get("status", ""))
    from_bls = status.startswith("REQUEST_") or (status and "Results" in envelope)
    if from_bls and status != "REQUEST_SUCCEEDED":
        raise FeedinError(f"it is an error from BLS, {status}.{_quoted_messages(envelope)}")
    failed = status.lower() in ("error", "fail", "failed", "failure")
    if failed or envelope.get("success") is False or envelope.get("error"):
        raise FeedinError(f"it reports an error.{_quoted_messages(envelope)}")


def _quoted_messages(envelope: JsonObject) -> str:
    """Return a sentence that quotes the publisher's own messages, or "" if there are none."""
    messages = []
    for key, value in envelope.items():
        if _MESSAGE_KEY.fullmatch(key) and value:
            messages += value if isinstance(value, list) else [value]
    if not messages:
        return ""
    return f" It says: {'; '.join(map(str, messages))[:400]}"


def _find_records(value: Any, path: str, outer_labels: JsonObject) -> RecordsByPath:
    """Return the lists of records inside an object or a list.

    Each record also takes the labels of the objects around it, which may say what series it is.
    """
    if isinstance(value, dict):
        return _records_in_object(value, path, outer_labels)
    if all(isinstance(member, dict) for member in value):
        return _records_in_list(value, path, outer_labels)
    return {}


def _records_in_object(parent: JsonObject, path: str, outer_labels: JsonObject) -> RecordsByPath:
    children = {key: value for key, value in parent.items() if isinstance(value, list | dict)}
    if not children:
        return {}
    labels = outer_labels | {key: value for key, value in parent.items() if _is_label(value)}
    tables: RecordsByPath = {}
    for key, child in children.items():
        if not _MESSAGE_KEY.fullmatch(key):
            tables |= _find_records(child, f"{path}.{key}".lstrip("."), labels)
    return tables


def _records_in_list(
    members: list[JsonObject], path: str, outer_labels: JsonObject
) -> RecordsByPath:
    """The members may be the records themselves, or envelopes of further lists, or both."""
    inner_tables: RecordsByPath = {}
    for member in members:
        for inner_path, inner_records in _records_in_object(member, path, outer_labels).items():
            inner_tables.setdefault(inner_path, []).extend(inner_records)
    records = [dict(_flat_fields(member)) for member in members]
    members_have_dates = _have_dates(records)

    tables: RecordsByPath = {}
    for inner_path, inner_records in inner_tables.items():
        # An empty list under undated members is where the figures would have been.
        is_empty_answer = not inner_records and not members_have_dates
        if is_empty_answer or _have_dates(inner_records):
            tables[inner_path] = inner_records
    if members_have_dates or not tables:
        tables[path] = [_with_labels(record, outer_labels) for record in records]
    return tables


def _with_labels(record: JsonObject, labels: JsonObject) -> JsonObject:
    return record | {key: label for key, label in labels.items() if key not in record}


def _flat_fields(record: JsonObject, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield a record's values under keys such as "rate.value" and "values[2]"."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat_fields(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            items = {
                f"{key}[{n}]": item for n, item in enumerate(value) if not isinstance(item, dict)
            }
            yield from _flat_fields(items, prefix)
        else:
            yield prefix + key, value


def _is_label(value: Any) -> bool:
    return isinstance(value, str) and not (numbers.is_number(value) or dates.is_date(value))


def _have_dates(records: list[JsonObject]) -> bool:
    first_records = records[:_RECORDS_SEARCHED_FOR_DATES]
    cells = (as_cell(value) for record in first_records for value in record.values())
    return any(dates.is_date(cell, bare_numbers=True) or dates.year_named(cell) for cell in cells)


def _grid(name: str, records: list[JsonObject], ignored_keys: set[str]) -> Grid:
    all_keys = dict.fromkeys(key for record in records for key in record)
    keys = [key for key in all_keys if key not in ignored_keys]
    check_cell_count(len(keys) * len(records))
    rows: list[list[Cell]] = [list(keys)]
    rows += [[as_cell(record.get(key)) for key in keys] for record in records]
    # The headings are line 0, so that a record's line is its number. JSON has decimal points.
    return Grid(name, rows, range(len(rows)), comma_separated=True)
