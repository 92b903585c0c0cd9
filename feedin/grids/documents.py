"""Tables inside HTML pages and PDF documents."""

import io
import logging
import re
from typing import Any, NamedTuple

from feedin.errors import FeedinError
from feedin.grids.dates import month_named, year_named
from feedin.grids.grid import Cell, Grid, check_cell_count

MAX_PAGES = 200
MAX_TAGS = 2_000_000
_LONGEST_SPAN = 1000
_FOOTNOTE = r"(?:\s*(?:\(\w{1,3}\)|\*+))?"
# Such as "2024 January(a) 200.5 2.9", or "February 201".
_MONTH_LINE = re.compile(
    rf"\s*(?P<year>\d{{4}})?{_FOOTNOTE}\s*(?P<month>[A-Za-z]{{3,9}}\.?){_FOOTNOTE}"
    r"\s+(?P<index>\d\S*)"
)


class _TallCell(NamedTuple):
    """An HTML cell that reaches down into later rows."""

    text: str
    rows_left: int


def parse_html(text: str) -> Any:
    """Return the root element of an HTML page, as lxml gives it. Refuse one that is too large."""
    # Slow to import, and few files need it.
    import lxml.html

    if text.count("<") > MAX_TAGS:
        raise FeedinError(f"it has more than the limit of {MAX_TAGS:,} tags. Save it as CSV.")
    return lxml.html.document_fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))


def read_html(text: str) -> list[Grid]:
    """Return a grid for each table of a page that has no table inside it.

    A grid is named by its table's id, or else by its number.
    """
    page = parse_html(text)
    for element in list(page.iter("sup", "script", "style")):
        element.drop_tree()
    for line_break in page.iter("br"):
        line_break.tail = f" {line_break.tail or ''}"
    tables = [table for table in page.iter("table") if table.find(".//table") is None]
    grids = []
    cell_count = 0
    for number, table in enumerate(tables, start=1):
        rows = _table_rows(table, cells_before=cell_count)
        cell_count += sum(map(len, rows))
        grids.append(Grid(table.get("id") or str(number), rows, range(1, len(rows) + 1)))
    return grids


def _table_rows(table: Any, cells_before: int) -> list[list[Cell]]:
    """Return a table's rows. A cell that spans several rows or columns is repeated in each."""
    rows: list[list[Cell]] = []
    cell_count = cells_before
    tall_cells: dict[int, _TallCell] = {}
    for row in table.iter("tr"):
        text_by_column = {column: tall.text for column, tall in tall_cells.items()}
        tall_cells = {
            column: _TallCell(tall.text, tall.rows_left - 1)
            for column, tall in tall_cells.items()
            if tall.rows_left > 1
        }
        column = 0
        for cell in row.iterchildren("td", "th"):
            text = " ".join(cell.text_content().split())
            height = _span(cell, "rowspan")
            for _ in range(_span(cell, "colspan")):
                while column in text_by_column:
                    column += 1
                text_by_column[column] = text
                if height > 1:
                    tall_cells[column] = _TallCell(text, height - 1)
            check_cell_count(cell_count + len(text_by_column))
        width = max(text_by_column, default=-1) + 1
        rows.append([text_by_column.get(column, "") for column in range(width)])
        cell_count += width
        check_cell_count(cell_count)
    return rows


def _span(cell: Any, attribute: str) -> int:
    text = cell.get(attribute, "1").strip()
    return min(max(int(text), 1), _LONGEST_SPAN) if text.isdecimal() else 1


def read_pdf(content: bytes) -> Grid:
    """Return the grid of the census department's table of CCPI movements.

    Each of its lines has an optional year, a month, the index, and then percentages. Only the
    index has a sure place in such a line, so the percentages are left out.
    """
    # Slow to import, and few files need it.
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    pages = PdfReader(io.BytesIO(content), strict=False).pages
    if len(pages) > MAX_PAGES:
        raise FeedinError(f"it has more than the limit of {MAX_PAGES} pages.")
    lines = [line for page in pages for line in page.extract_text().splitlines()]
    if not any(re.search(r"\bindex\b", line, re.IGNORECASE) for line in lines):
        raise FeedinError(
            "it has no text headed 'Index'. The only PDF that can be read is the census "
            "department's table of CCPI movements; type other figures into `feedin template`."
        )
    rows: list[list[Cell]] = [["Year", "Month", "Index Number"]]
    rows += map(_pdf_row, lines)
    return Grid("", rows, range(len(rows)))


def _pdf_row(line: str) -> list[Cell]:
    if match := _MONTH_LINE.match(line):
        return [match["year"] or "", match["month"], match["index"]]
    first_word = re.match(r"\s*(\d+|[A-Za-z]+)", line)
    figure = re.search(r"\d+\.\d+", line)
    if first_word and figure and (year_named(first_word[1]) or month_named(first_word[1])):
        # A dated line in another form is kept as a figure without a date, which is refused.
        return [line.strip(), "", figure[0]]
    return [line.strip()]
