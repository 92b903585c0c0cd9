"""Tables inside HTML pages and PDF documents."""

import io
import logging
import re
from typing import Any

from feedin.errors import FeedinError
from feedin.grids.dates import month_named, year_named
from feedin.grids.grid import Cell, Grid, require_cells

MAX_PAGES = 200
MAX_TAGS = 2_000_000
_FOOTNOTE = r"(?:\s*(?:\(\w{1,3}\)|\*+))?"
_MONTH_LINE = re.compile(rf"\s*(\d{{4}})?{_FOOTNOTE}\s*([A-Za-z]{{3,9}}\.?){_FOOTNOTE}\s+(\d\S*)")


def parse_html(text: str) -> Any:
    import lxml.html

    if text.count("<") > MAX_TAGS:
        raise FeedinError(f"it has more than the limit of {MAX_TAGS:,} tags. Save it as CSV.")
    return lxml.html.document_fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))


def read_html(text: str) -> list[Grid]:
    """The innermost tables. Each is named by its id, or else by its number."""
    page = parse_html(text)
    for mark in list(page.iter("sup", "script", "style")):
        mark.drop_tree()
    for line_break in page.iter("br"):
        line_break.tail = f" {line_break.tail or ''}"
    grids, cells = [], 0
    tables = [table for table in page.iter("table") if table.find(".//table") is None]
    for number, table in enumerate(tables, start=1):
        rows: list[list[Cell]] = []
        # The cells that reach down into later rows: column -> (rows left, text).
        hanging: dict[int, tuple[int, str]] = {}
        for line in table.iter("tr"):
            placed = {column: text for column, (_, text) in hanging.items()}
            hanging = {column: (n - 1, text) for column, (n, text) in hanging.items() if n > 1}
            column = 0
            for cell in line.iterchildren("td", "th"):
                content = " ".join(cell.text_content().split())
                for _ in range(_span(cell, "colspan")):
                    while column in placed:
                        column += 1
                    placed[column] = content
                    if _span(cell, "rowspan") > 1:
                        hanging[column] = (_span(cell, "rowspan") - 1, content)
                require_cells(cells + len(placed))
            rows.append([placed.get(n, "") for n in range(max(placed, default=-1) + 1)])
            cells += len(rows[-1])
            require_cells(cells)
        grids.append(Grid.numbered(table.get("id") or str(number), rows))
    return grids


def _span(cell: Any, name: str) -> int:
    given = cell.get(name, "1").strip()
    return min(max(int(given), 1), 1000) if given.isdecimal() else 1


def read_pdf(content: bytes) -> Grid:
    """The census department's layout: an optional year, a month, the index, then percentages.

    Only the index has a sure place in such a line, so only its column gets a heading.
    """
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
    for line in lines:
        if found := _MONTH_LINE.match(line):
            rows.append([found[1] or "", found[2], found[3]])
        else:
            # A dated line in another form is kept as a figure without a date, which is refused.
            first, figure = re.match(r"\s*(\d+|[A-Za-z]+)", line), re.search(r"\d+\.\d+", line)
            dated = first and (year_named(first[1]) or month_named(first[1]))
            rows.append([line.strip(), "", figure[0]] if dated and figure else [line.strip()])
    return Grid("", rows, range(len(rows)))
