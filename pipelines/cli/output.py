"""Prints results on standard output, and everything else on standard error."""

import csv
import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from feedin.plain_text import csv_safe, printable
from feedin.progress import Progress
from feedin.reports.caveats import caveats
from pipelines.cli.options import Format

Rows = Sequence[Mapping[str, Any]]
TABLE_ROWS = 500


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def progress() -> Iterator[Progress]:
    """A spinner in a terminal; a line for each step in a log."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield say
        return
    with console.status("Starting") as status:
        yield lambda message: status.update(Text(printable(message)))


def print_json(content: object) -> None:
    print(json.dumps(_jsonable(content), indent=2, allow_nan=False))


def _print_json_rows(rows: Rows) -> None:
    """A row a line, so that a long result is never held as one text."""
    print("[")
    for number, row in enumerate(rows, start=1):
        print(f"  {json.dumps(_jsonable(row))}{',' if number < len(rows) else ''}")
    print("]")


def print_rows(
    rows: Rows, form: Format, *, columns: Sequence[str] = (), brief: Sequence[str] = ()
) -> None:
    """`columns` heads an empty result; `brief` narrows a table, but never JSON or CSV."""
    names = list(rows[0]) if rows else list(columns)
    if form == Format.json:
        _print_json_rows(rows)
    elif form == Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(csv_safe, names))
        for row in rows:
            writer.writerow(csv_safe(v) if isinstance(v, str) else v for v in row.values())
    else:
        _print_table(rows, list(brief) or names)


def say_caveats(rows: Rows) -> None:
    """What the rows rest on, said once below them."""
    for caveat in caveats(rows):
        say(caveat)


def _print_table(rows: Rows, names: list[str]) -> None:
    if len(rows) > TABLE_ROWS:
        say(f"Showing the first and last of {len(rows):,} rows. --format csv gives them all.")
        gap = dict.fromkeys(names) | {names[0]: "..."}
        rows = [*rows[: TABLE_ROWS // 2], gap, *rows[-TABLE_ROWS // 2 :]]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells, needed = [], 0
    for name in names:
        values = [row[name] for row in rows]
        texts = _column_texts(values)
        numeric = any(_is_number(value) for value in values)
        widest = max(map(cell_len, [name, *texts]))
        # Prose may wrap, but a figure is never cut.
        width = min(widest, 28) if any(" " in text for text in texts) and not numeric else widest
        table.add_column(
            Text(printable(name)),
            justify="right" if numeric else "left",
            min_width=width,
            no_wrap=width == widest,
            overflow="fold",
        )
        cells.append(texts)
        needed += width + 2
    for line in zip(*cells, strict=True):
        table.add_row(*map(Text, line))
    console = Console()
    console.width = max(console.width if console.is_terminal else 120, needed)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _column_texts(values: list[Any]) -> list[str]:
    """Floats share the decimals that give the column's largest about six digits."""
    floats = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    largest = max(map(abs, floats), default=0.0)
    most = 0 if largest >= 1e5 else 2 if largest >= 1e3 else 4 if largest >= 1 else 6
    if any(abs(value) < 10.0 ** (1 - most) and round(value, most) != value for value in floats):
        return [figure(value) for value in values]
    places = next((n for n in range(most) if all(round(v, n) == v for v in floats)), most)
    return [f"{v + 0.0:,.{places}f}" if isinstance(v, float) else figure(v) for v in values]


def figure(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"
    return "" if value is None else printable(str(value))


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
