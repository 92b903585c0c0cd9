"""Reads the `**reading` keywords, which say how a user's table or workbook is laid out."""

from collections.abc import Mapping
from typing import Any

from feedin.records import parse_record
from feedin.store.ledger import ReadOptions


def read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    """Return the options that the keywords set. One that is None counts as left out."""
    options = {name: value for name, value in keywords.items() if value is not None}
    where = options.get("where")
    if isinstance(where, str):
        options["where"] = [where]
    elif isinstance(where, Mapping):
        options["where"] = [f"{column}={value}" for column, value in where.items()]
    return parse_record(ReadOptions, options, "Options")
