"""CSV and TSV, whatever the separator."""

import csv
import io
import re
from collections.abc import Iterator
from sys import intern

from feedin.errors import FeedinError
from feedin.grids.grid import Cell, Grid, require_cells

# In order of preference: a file with semicolons or tabs may also hold decimal commas.
_SEPARATORS = "\t;|,"
_SAMPLE = 64 * 1024


def read_delimited(text: str, most_rows: int | None = None) -> Grid:
    declared = re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text[:_SAMPLE])
    require_cells(text.count(separator or " ") + text.count("\n"))
    rows: list[list[Cell]] = []
    lines = []
    if not separator:
        for number, line in enumerate(_lines(text), start=1):
            rows.append(list(re.split(r"\s{2,}" if "  " in line.strip() else r"\s", line.strip())))
            lines.append(number)
        return Grid("", rows, lines, spaced=True)
    if (
        not (declared or most_rows)
        and not any(mark in text for mark in '" \t\x0b\x0c'.replace(separator, ""))
        and text.isascii()
    ):
        return _read_bare(text, separator)
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    # Long tables repeat their dates and names, so each text is held once.
    shared: dict[str, str] = {}
    start = 1
    try:
        for row in reader:
            if len(rows) == most_rows:
                return Grid("", rows, lines, separator == ",", whole=(text, separator))
            if reader.line_num - start > 5:
                raise csv.Error("a quotation mark is never closed")
            if any(row) and not (declared and start == 1):
                rows.append([shared.setdefault(cell, cell.strip()) for cell in row])
                lines.append(start)
            start = reader.line_num + 1
    except csv.Error as error:
        raise FeedinError(f"line {start} cannot be read: {error}. Correct that line.") from None
    return Grid("", rows, lines, comma_separated=separator == ",")


def _read_bare(text: str, separator: str) -> Grid:
    """With no quotation marks or spaces, splitting is all there is to do, and is far faster."""
    texts = text.split("\n")
    lines = [number for number, line in enumerate(texts, start=1) if line.strip(separator)]
    rows: list[list[Cell]] = [[*map(intern, texts[n - 1].split(separator))] for n in lines]
    return Grid("", rows, lines, comma_separated=separator == ",")


def _lines(text: str) -> Iterator[str]:
    return (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _separator(sample: str) -> str:
    """The first that splits about as many rows of figures as any other does."""
    scores = {}
    for separator in _SEPARATORS:
        try:
            rows = list(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        figures = [row for row in rows if re.search(r"\d", "".join(row))] or rows
        scores[separator] = sum(any(cell.strip() for cell in row[1:]) for row in figures)
    best = max(scores.values(), default=0)
    return next((s for s, score in scores.items() if best and score > 0.6 * best), "")
