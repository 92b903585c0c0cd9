"""Prints results on standard output, and everything else on standard error."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Any

from feedin import Answer, FeedinError
from feedin.plain_text import csv_safe, printable
from feedin.progress import Progress
from feedin.reports.sections import MOST_ROWS, Section, as_text
from feedin.reports.terminal import wrapped

_NEEDS_QUOTES = re.compile('[",\r\n]')


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def say(message: str) -> None:
    """A log keeps each message on its line."""
    text = printable(message)
    print(wrapped(text) if sys.stderr.isatty() else text, file=sys.stderr, flush=True)


@contextmanager
def _progress() -> Iterator[Progress]:
    """A spinner in a terminal, from the first step on; a line for each step in a log."""
    if not sys.stderr.isatty():
        yield say
        return
    from rich.console import Console
    from rich.text import Text

    status = Console(stderr=True).status("")

    def step(message: str) -> None:
        status.update(Text(printable(message)))
        status.start()

    try:
        yield step
    finally:
        status.stop()


def answer(
    call: Callable[[Progress], Answer], form: Format = Format.table, home: Path | None = None
) -> None:
    """Prints what the call gives; or, if it fails, what it had done."""
    try:
        with _progress() as progress:
            found = call(progress)
    except FeedinError as error:
        if error.answer is not None:
            _print(error.answer, form, home)
        raise
    _print(found, form, home)


def _print(found: Answer, form: Format, home: Path | None) -> None:
    if form == Format.table:
        for part in found.shown:
            if isinstance(part, Section) and len(part.rows) > MOST_ROWS:
                count = len(part.rows)
                say(f"Showing the first and last of {count:,} rows. --format csv gives them all.")
        if found.shown:
            print(as_text(found.shown))
    elif form == Format.csv:
        names = found.rows[0] if found.rows else found.columns
        print(",".join(_csv_cell("", name) for name in names))
        for lines in _lines(found.rows, _csv_cell, ","):
            print("\n".join(line or '""' for line in lines))
    elif found.record is not None:
        print(json.dumps(_jsonable(found.record), indent=2, allow_nan=False))
    else:
        # A row a line, so that a long result is never held as one text.
        opening = "[\n"
        for lines in _lines(found.rows, _json_cell, ", "):
            print(opening, ",\n".join(f"  {{{line}}}" for line in lines), sep="", end="")
            opening = ",\n"
        print("\n]" if found.rows else "[\n]")
    sys.stdout.flush()
    option = f' --home "{home}"' if " " in str(home) else f" --home {home}" * bool(home)
    for note in found.short_notes(option) if form == Format.table else found.notes:
        say(note)


def _lines(
    rows: Sequence[Mapping[str, Any]], cell: Callable[[str, Any], str], between: str
) -> Iterator[list[str]]:
    if hasattr(rows, "lines"):
        yield from rows.lines(cell, between)
    else:
        for start in range(0, len(rows), 1000):
            batch = rows[start : start + 1000]
            yield [between.join(cell(*item) for item in row.items()) for row in batch]


def _csv_cell(_: str, value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    text = "" if value is None else csv_safe(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_cell(name: str, value: Any) -> str:
    return f"{json.dumps(name)}: {json.dumps(_jsonable(value))}"


def _jsonable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
