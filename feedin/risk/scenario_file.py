"""A user's table of scenarios: a column for each input, and perhaps one of names."""

import re
from pathlib import Path

import numpy as np

from feedin.errors import FeedinError, located
from feedin.model.method import Method
from feedin.model.quantity import FRACTION
from feedin.model.tracing import Num
from feedin.text_files import read_bytes

_LABELS = ("scenario", "name")
# An empty row, or a lone cell that reads as a remark.
_FOOTER = re.compile(r"(?:(?:[#*(]|(?:note|source)s?\b)[^|]*|[^|]*:[^|]*)?", re.IGNORECASE)


def read_scenarios(
    path: Path, method: Method, decimal: str | None
) -> tuple[dict[str, Num], list[str]]:
    if decimal not in (None, "point", "comma"):
        raise FeedinError(f"--decimal takes point or comma, not '{decimal}'.")
    content = read_bytes(path)
    with located(path):
        return _read(content, method, decimal)


def _read(content: bytes, method: Method, decimal: str | None) -> tuple[dict[str, Num], list[str]]:
    from feedin.grids import numbers
    from feedin.grids.formats import read_grids
    from feedin.grids.grid import PerCent, cell_at, folded, text_of
    from feedin.ingest.shapes.column import shown

    known = {folded(name): name for name in (*method.quantities, *_LABELS)}
    headed = [
        (grid, top)
        for grid in read_grids(content)
        for top in [
            n for n, row in enumerate(grid.rows[:50]) if any(folded(c) in known for c in row)
        ][:1]
    ]
    if len(headed) != 1:
        raise FeedinError(f"it needs exactly one table, headed with inputs of {method.name}.")
    grid, top = headed[0]
    below = [n for n in range(top + 1, len(grid.rows)) if grid.rows[n] != grid.rows[top]]
    body = [n for n in below if not _FOOTER.fullmatch(shown(grid.rows[n]))]
    lines = [grid.lines[n] for n in body]
    columns, labels = {}, []
    for position in range(max(len(grid.rows[n]) for n in [top, *body])):
        heading, cells = (
            cell_at(grid.rows[top], position),
            [cell_at(grid.rows[n], position) for n in body],
        )
        name = known.get(folded(heading), text_of(heading))
        if name in _LABELS:
            labels = list(map(text_of, cells))
        elif numbers.REMARKS.fullmatch(folded(heading)):
            continue
        elif name in columns:
            raise FeedinError(f"two columns are headed {name}. Keep one.")
        elif name or any(cell != "" for cell in cells):
            quantity = method.continuous(name, whole_too=True)
            fits = lambda value, q=quantity: bool(q.allows(np.asarray(value)))  # noqa: E731
            nearby = (cell for n in body for cell in grid.rows[n])
            read = numbers.read_numbers(
                cells,
                lines,
                decimal,
                comma_separated=grid.comma_separated,
                nearby=nearby,
                plausible=fits,
            )
            values = []
            for line, cell, value in zip(lines, cells, read, strict=True):
                if value is None:
                    raise FeedinError(f"line {line}: {name} is '{cell}'. Give it a number.")
                marked = isinstance(value, PerCent) or "%" in text_of(heading)
                per_cent = marked and quantity.unit == FRACTION
                values.append(
                    quantity.number(f"line {line}, {name}", value / (100 if per_cent else 1))
                )
            columns[name] = np.array(values)
    if not body or not columns:
        raise FeedinError("it has no scenarios. Give each a row of numbers under the headings.")
    return columns, labels
