"""CSV and TSV, whatever the separator."""

import csv
import io
import re
from collections.abc import Iterator
from sys import intern

from feedin.errors import FeedinError
from feedin.grids.grid import Cell, DelimitedText, Grid, check_cell_count

# In order of preference: a file with semicolons or tabs may also hold decimal commas.
_SEPARATORS = "\t;|,"
# A preferred separator wins if it splits more than this share of the rows that the best one does.
_NEARLY_AS_MANY = 0.6
_SAMPLE_CHARACTERS = 64 * 1024
# A row with more line breaks than this has an unclosed quotation mark.
_MOST_LINE_BREAKS_IN_ROW = 5
# Excel's own way to name the separator, on the first line.
_SEP_LINE = re.compile(r'"?sep=(?P<separator>.)"?[^\n]*\n', re.IGNORECASE)
_QUOTES_AND_SPACES = '" \t\x0b\x0c'


def read_delimited(text: str, most_rows: int | None = None) -> Grid:
    """Return the grid of a text whose cells are parted by tabs, semicolons, bars, commas or spaces.

    With `most_rows`, a longer text may be cut there. The grid then carries all the text.
    """
    sep_line = _SEP_LINE.match(text)
    separator = sep_line["separator"] if sep_line else _detect_separator(text[:_SAMPLE_CHARACTERS])
    check_cell_count(text.count(separator or " ") + text.count("\n"))
    if separator is None:
        return _split_at_spaces(text)
    if not sep_line and not most_rows and _needs_only_splitting(text, separator):
        return _split_at_separator(text, separator)
    return _parse_csv(text, separator, most_rows, skip_first_line=bool(sep_line))


def _detect_separator(sample: str) -> str | None:
    """Return the first separator that splits about as many rows of figures as any other does."""
    rows_split = {}
    for separator in _SEPARATORS:
        try:
            rows = list(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        rows_with_digits = [row for row in rows if re.search(r"\d", "".join(row))]
        rows_split[separator] = sum(
            any(cell.strip() for cell in row[1:]) for row in rows_with_digits or rows
        )
    best = max(rows_split.values(), default=0)
    for separator, count in rows_split.items():
        if count > _NEARLY_AS_MANY * best:
            return separator
    return None


def _split_at_spaces(text: str) -> Grid:
    rows: list[list[Cell]] = []
    for line in map(str.strip, _lines(text)):
        # Where wider gaps part the cells, a single space is inside a cell: "Nov 2023  13.5".
        gap = r"\s{2,}" if "  " in line else r"\s"
        rows.append(list(re.split(gap, line)))
    return Grid("", rows, range(1, len(rows) + 1), space_separated=True)


def _needs_only_splitting(text: str, separator: str) -> bool:
    special = _QUOTES_AND_SPACES.replace(separator, "")
    return text.isascii() and not any(character in text for character in special)


def _split_at_separator(text: str, separator: str) -> Grid:
    """Read a text with no quotation marks or spaces, far faster than the csv module does."""
    texts = text.split("\n")
    lines = [number for number, line in enumerate(texts, start=1) if line.strip(separator)]
    rows: list[list[Cell]] = [[*map(intern, texts[line - 1].split(separator))] for line in lines]
    return Grid("", rows, lines, comma_separated=separator == ",")


def _parse_csv(text: str, separator: str, most_rows: int | None, *, skip_first_line: bool) -> Grid:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[Cell]] = []
    lines = []
    # Long tables repeat their dates and names, so each text is held once.
    stripped: dict[str, str] = {}
    text_if_cut = None
    line = 1
    try:
        for row in reader:
            if len(rows) == most_rows:
                text_if_cut = DelimitedText(text, separator)
                break
            if reader.line_num - line > _MOST_LINE_BREAKS_IN_ROW:
                raise csv.Error("a quotation mark is never closed")
            if any(row) and not (skip_first_line and line == 1):
                rows.append([stripped.setdefault(cell, cell.strip()) for cell in row])
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise FeedinError(f"line {line} cannot be read: {error}. Correct that line.") from None
    return Grid("", rows, lines, comma_separated=separator == ",", full_text=text_if_cut)


def _lines(text: str) -> Iterator[str]:
    """Yield each line with its ending, without a second copy of the text in memory."""
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
