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
from feedin.reports.display import MOST_ROWS, DisplayTable, as_text
from feedin.reports.terminal import wrapped

_NEEDS_QUOTES = re.compile('[",\r\n]')
_ROWS_PER_BATCH = 1000


class Format(StrEnum):
    """The values of --format: a table for people, or JSON or CSV for programs."""

    table = "table"
    json = "json"
    csv = "csv"


def print_message(message: str) -> None:
    """Print a message on standard error: wrapped in a terminal, and on one line in a log."""
    text = printable(message)
    print(wrapped(text) if sys.stderr.isatty() else text, file=sys.stderr, flush=True)


def run_and_print(
    call: Callable[[Progress], Answer],
    output_format: Format = Format.table,
    home: Path | None = None,
) -> None:
    """Make a call, showing its progress, and print its answer; if it fails, what it had done."""
    try:
        with _progress_display() as progress:
            answer = call(progress)
    except FeedinError as error:
        if error.answer is not None:
            print_answer(error.answer, output_format, home)
        raise
    print_answer(answer, output_format, home)


def print_answer(
    answer: Answer, output_format: Format = Format.table, home: Path | None = None
) -> None:
    """Print an answer's rows, then its notes. `home` is added to any command that a note names."""
    if output_format == Format.table:
        _print_tables(answer)
        notes = answer.short_notes(_home_option(home))
    elif output_format == Format.csv:
        _print_csv(answer)
        notes = answer.notes
    else:
        _print_json(answer)
        notes = answer.notes
    sys.stdout.flush()
    for note in notes:
        print_message(note)


@contextmanager
def _progress_display() -> Iterator[Progress]:
    """A spinner in a terminal, from the first step on; a line for each step in a log."""
    if not sys.stderr.isatty():
        yield print_message
        return
    # Rich's console is slow to load, and a script or a log does not need it.
    from rich.console import Console
    from rich.text import Text

    spinner = Console(stderr=True).status("")

    def show_step(message: str) -> None:
        spinner.update(Text(printable(message)))
        spinner.start()

    try:
        yield show_step
    finally:
        spinner.stop()


def _home_option(home: Path | None) -> str:
    if home is None:
        return ""
    return f' --home "{home}"' if " " in str(home) else f" --home {home}"


def _print_tables(answer: Answer) -> None:
    for part in answer.shown:
        if isinstance(part, DisplayTable) and len(part.rows) > MOST_ROWS:
            print_message(
                f"Showing the first and last of {len(part.rows):,} rows. "
                "--format csv gives them all."
            )
    if answer.shown:
        print(as_text(answer.shown))


def _print_csv(answer: Answer) -> None:
    headings = answer.rows[0] if answer.rows else answer.columns
    print(",".join(_csv_cell(heading, heading) for heading in headings))
    for lines in _batches_of_lines(answer.rows, _csv_cell, ","):
        # A row of one empty cell would otherwise be a blank line, which readers skip.
        print("\n".join(line or '""' for line in lines))


def _print_json(answer: Answer) -> None:
    if answer.record is not None:
        print(json.dumps(_jsonable(answer.record), indent=2, allow_nan=False))
        return
    # A row a line, so that a long result is never held as one text.
    print("[", end="")
    separator = "\n"
    for lines in _batches_of_lines(answer.rows, _json_cell, ", "):
        print(separator + ",\n".join(f"  {{{line}}}" for line in lines), end="")
        separator = ",\n"
    print("\n]")


def _batches_of_lines(
    rows: Sequence[Mapping[str, Any]], write_cell: Callable[[str, Any], str], separator: str
) -> Iterator[list[str]]:
    """Yield the rows as lines of text. `write_cell` takes a column's name and a value."""
    # Rows that are held by column, as those of `payments` are, write themselves much faster.
    if hasattr(rows, "lines"):
        yield from rows.lines(write_cell, separator)
        return
    for start in range(0, len(rows), _ROWS_PER_BATCH):
        yield [
            separator.join(write_cell(column, value) for column, value in row.items())
            for row in rows[start : start + _ROWS_PER_BATCH]
        ]


def _csv_cell(_column: str, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return f"{value:f}"
    text = csv_safe(value) if isinstance(value, str) else str(value)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _json_cell(column: str, value: Any) -> str:
    return f"{json.dumps(column)}: {json.dumps(_jsonable(value))}"


def _jsonable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return str(value)
