"""The appearance of the sheets of an ods (OpenDocument) workbook."""

import re
from itertools import product
from typing import Any
from zipfile import ZipFile

from lxml import etree

from feedin.grids.appearance.sheet import (
    CellStyle,
    SheetAppearance,
    TextRun,
    text_with_superscripts,
)
from feedin.grids.grid import NOT_CALCULATED, check_cell_count

_Attributes = dict[str, str]
_TAGS = ("{*}style", "{*}table", "{*}table-column", "{*}table-row")


def scan_ods(archive: ZipFile) -> dict[str, SheetAppearance]:
    """Return the appearance of each sheet, by its name."""
    appearances = {}
    styles: dict[str, _Attributes] = {}
    cell_count = 0
    scan = _TableScan(styles, cells_before=0)
    with archive.open("content.xml") as stream:
        # An element arrives as it ends, so a table comes after its columns and rows.
        for _, element in etree.iterparse(stream, tag=_TAGS, resolve_entities=False):
            tag = etree.QName(element).localname
            name = _attributes(element).get("name", "")
            if tag == "style":
                styles[name] = {}
                for properties in element:
                    styles[name] |= _attributes(properties)
            elif tag == "table-column":
                scan.take_column(element)
            elif tag == "table-row":
                scan.take_row(element)
                element.clear()
            else:
                scan.appearance.hidden = scan.style_of(element).get("display") == "false"
                appearances[name] = scan.appearance
                cell_count += scan.cell_count
                scan = _TableScan(styles, cells_before=cell_count)
    return appearances


class _TableScan:
    """Gathers one sheet's appearance and extent. One element may stand for a run of like ones."""

    def __init__(self, styles: dict[str, _Attributes], cells_before: int) -> None:
        self.appearance = SheetAppearance()
        self._styles = styles
        self._cells_before = cells_before
        self._next_row = 0
        self._next_column = 0
        self._filled_height = 0
        self._filled_width = 0

    @property
    def cell_count(self) -> int:
        """The cells that Calamine would lay out, of what has been scanned so far."""
        return self._filled_height * self._filled_width

    def style_of(self, element: Any) -> _Attributes:
        return self._styles.get(_attributes(element).get("style-name", ""), {})

    def take_column(self, element: Any) -> None:
        attributes = _attributes(element)
        columns = _run(self._next_column, attributes, "number-columns-repeated")
        self._next_column = columns.stop
        if _is_hidden(attributes):
            self.appearance.hidden_columns.append(columns)

    def take_row(self, element: Any) -> None:
        """Take the next row, or run of like rows. Refuse the sheet if it grows too large."""
        row_attributes = _attributes(element)
        rows = _run(self._next_row, row_attributes, "number-rows-repeated")
        self._next_row = rows.stop
        if _is_hidden(row_attributes):
            self.appearance.hidden_rows.append(rows)
        next_column = 0
        for cell in element:
            attributes = _attributes(cell)
            columns = _run(next_column, attributes, "number-columns-repeated")
            next_column = columns.stop
            if "value-type" in attributes or "formula" in attributes or len(cell):
                self._filled_height = rows.stop
                self._filled_width = max(self._filled_width, columns.stop)
                check_cell_count(self._cells_before + self.cell_count)
                self._take_cell(cell, attributes, rows, columns)

    def _take_cell(self, cell: Any, attributes: _Attributes, rows: range, columns: range) -> None:
        positions = product(rows, columns)
        if text := self._text_to_read(cell, attributes):
            self.appearance.texts |= dict.fromkeys(positions, text)
        elif self.style_of(cell).get("text-line-through-style", "none") != "none":
            self.appearance.styles |= dict.fromkeys(positions, CellStyle.STRUCK_OUT)
        elif attributes.get("value-type") == "percentage":
            self.appearance.styles |= dict.fromkeys(positions, CellStyle.PER_CENT)
        merged_rows = _run(rows[0], attributes, "number-rows-spanned")
        merged_columns = _run(columns[0], attributes, "number-columns-spanned")
        if len(merged_rows) * len(merged_columns) > 1:
            self.appearance.merged.append((merged_rows, merged_columns))

    def _text_to_read(self, cell: Any, attributes: _Attributes) -> str | None:
        """Return the text of an error, or of a cell with superscripts. None for any other cell."""
        # LibreOffice gives a cell two value types, under different prefixes.
        if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
            return "".join(cell.itertext())
        if "formula" in attributes and "value-type" not in attributes and not len(cell):
            return NOT_CALCULATED
        if cell.find("{*}p/{*}span") is None:
            return None
        pieces = cell.xpath("*[local-name() = 'p']//text()")
        return text_with_superscripts(
            TextRun(piece, piece.is_text and self._is_superscript(piece.getparent()))
            for piece in pieces
        )

    def _is_superscript(self, span: Any) -> bool:
        return bool(re.match("super|[1-9]", self.style_of(span).get("text-position", "")))


def _attributes(element: Any) -> _Attributes:
    """Return an element's attributes without their prefixes. Of two alike, the later wins."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _run(start: int, attributes: _Attributes, length_attribute: str) -> range:
    return range(start, start + int(attributes.get(length_attribute, "1")))


def _is_hidden(attributes: _Attributes) -> bool:
    return attributes.get("visibility", "visible") != "visible"
