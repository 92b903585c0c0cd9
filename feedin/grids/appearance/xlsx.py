"""The appearance of the sheets of an xlsx workbook.

A sheet's XML is searched in chunks with regular expressions. Parsing it would be slow, and would
take the memory that the limit on cells is there to protect.
"""

import posixpath
import re
from collections.abc import Iterator, Mapping
from typing import Any
from zipfile import ZipFile

from lxml import etree

from feedin.grids.appearance.sheet import (
    CellPosition,
    CellStyle,
    SheetAppearance,
    TextRun,
    style_of_number_format,
    text_with_superscripts,
)
from feedin.grids.grid import NOT_CALCULATED, check_cell_count, check_unpacked_size

_STYLES_PART = "xl/styles.xml"
_SHARED_STRINGS_PART = "xl/sharedStrings.xml"
# The number formats that matter here, of those that Excel knows by their ids alone.
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "16": "d-mmm"}
_CHUNK_BYTES = 2**20
# A parsed tree takes ten or more times the size of its text.
_TREE_BYTES_PER_BYTE = 20

_XML_PARSER = etree.XMLParser(resolve_entities=False)
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*[^/>])?>")
_FAULTY_CELL = re.compile(
    rb'<c( [^>]*\bt="e"[^>]*)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)'  # an error, and its text
    rb'|<c((?![^>]*\bt="str") [^>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'  # no result
)
_HIDDEN_ROW_OR_COLUMN = re.compile(
    rb'<(?:\w+:)?(row|col)( [^>]*\b(?:hidden="(?:1|true)"|(?:width|ht)="0")[^>]*)>'
)
_MERGED_CELL = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)')
_ADDRESS = re.compile(rb'\br=["\'](?P<column>[A-Z]+)(?P<row>\d+)')
_STYLE_ID = re.compile(rb'\bs=["\'](\d+)')


def scan_xlsx(archive: ZipFile) -> dict[str, SheetAppearance]:
    """Return the appearance of each worksheet, by its name."""
    styles = _styles_by_id(archive)
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    targets = {link.get("Id"): link.get("Target") for link in links}
    shared_texts = _shared_superscript_texts(archive)
    appearances = {}
    cell_count = 0
    for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/*"):
        link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        if "worksheets/" not in targets[link_id]:
            continue
        part = posixpath.join("xl", targets[link_id]).lstrip("/")
        scan = _SheetScan(styles, cells_before=cell_count)
        scan.appearance.hidden = sheet.get("state", "visible") != "visible"
        for chunk in _chunks(archive, part):
            scan.take(chunk)
        cell_count += scan.cell_count
        if shared_texts or scan.has_superscripts:
            scan.appearance.texts.update(_superscript_cells(archive, part, shared_texts))
        appearances[sheet.get("name")] = scan.appearance
    return appearances


class _SheetScan:
    """Gathers one sheet's appearance and extent from the chunks of its XML."""

    def __init__(self, styles: Mapping[bytes, CellStyle], cells_before: int) -> None:
        self.appearance = SheetAppearance()
        self.has_superscripts = False
        self._styles = styles
        self._cells_before = cells_before
        self._filled_cells = 0
        self._last_row = 0
        self._last_column = b""

    @property
    def cell_count(self) -> int:
        """The cells that Calamine would lay out, of what has been scanned so far."""
        return max(self._filled_cells, self._last_row * _column_number(self._last_column))

    def take(self, chunk: bytes) -> None:
        """Take the next chunk. Refuse the sheet if it grows too large."""
        self._take_cells(chunk)
        check_cell_count(self._cells_before + self.cell_count)
        self._take_faults(chunk)
        self._take_hidden(chunk)
        for left, top, right, bottom in _MERGED_CELL.findall(chunk):
            rows = range(int(top) - 1, int(bottom))
            columns = range(_column_number(left) - 1, _column_number(right))
            self.appearance.merged.append((rows, columns))
        if b"superscript" in chunk:
            self.has_superscripts = True

    def _take_cells(self, chunk: bytes) -> None:
        for attributes in _FILLED_CELL.findall(chunk):
            self._filled_cells += 1
            address = _ADDRESS.search(attributes)
            if not address:
                continue
            column, row = address.groups()
            self._last_row = max(self._last_row, int(row))
            # Column AA comes after Z.
            if (len(column), column) > (len(self._last_column), self._last_column):
                self._last_column = column
            style_id = _STYLE_ID.search(attributes) if self._styles else None
            if style_id and style_id[1] in self._styles:
                self.appearance.styles[_position(address)] = self._styles[style_id[1]]

    def _take_faults(self, chunk: bytes) -> None:
        if b't="e"' not in chunk and b"<f" not in chunk:
            return
        for error_attributes, error_text, formula_attributes in _FAULTY_CELL.findall(chunk):
            if address := _ADDRESS.search(error_attributes or formula_attributes):
                text = error_text.decode(errors="replace") or NOT_CALCULATED
                self.appearance.texts[_position(address)] = text

    def _take_hidden(self, chunk: bytes) -> None:
        for tag, attributes in _HIDDEN_ROW_OR_COLUMN.findall(chunk):
            number = {name: int(n) for name, n in re.findall(rb'\b(r|min|max)="(\d+)', attributes)}
            if tag == b"col":
                self.appearance.hidden_columns.append(range(number[b"min"] - 1, number[b"max"]))
            elif b"r" in number:
                self.appearance.hidden_rows.append(range(number[b"r"] - 1, number[b"r"]))


def _styles_by_id(archive: ZipFile) -> dict[bytes, CellStyle]:
    """Return the styles that change a value's meaning, by the id that a cell's XML gives."""
    number_formats = dict(_BUILT_IN_FORMATS)
    for number_format in _elements(archive, _STYLES_PART, "{*}numFmts/*"):
        number_formats[number_format.get("numFmtId")] = number_format.get("formatCode")
    struck_out_fonts = {
        str(font_id)
        for font_id, font in enumerate(_elements(archive, _STYLES_PART, "{*}fonts/*"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iter("{*}strike"))
    }
    styles = {}
    for style_id, element in enumerate(_elements(archive, _STYLES_PART, "{*}cellXfs/*")):
        key = str(style_id).encode()
        if element.get("fontId") in struck_out_fonts:
            styles[key] = CellStyle.STRUCK_OUT
        elif style := style_of_number_format(number_formats.get(element.get("numFmtId"), "")):
            styles[key] = style
    return styles


def _shared_superscript_texts(archive: ZipFile) -> dict[str, str | None]:
    """Return each shared string's text with its superscripts, by id. Empty if none has any."""
    if not any(b"superscript" in chunk for chunk in _chunks(archive, _SHARED_STRINGS_PART)):
        return {}
    strings = _elements(archive, _SHARED_STRINGS_PART, "*")
    return {str(n): text_with_superscripts(_runs(string)) for n, string in enumerate(strings)}


def _superscript_cells(
    archive: ZipFile, part: str, shared_texts: Mapping[str, str | None]
) -> Iterator[tuple[CellPosition, str]]:
    for cell in _elements(archive, part, "{*}sheetData/*/{*}c"):
        shared_text = shared_texts.get(cell.findtext("{*}v")) if cell.get("t") == "s" else None
        text = shared_text or text_with_superscripts(_runs(cell))
        if text and (address := _ADDRESS.search(f'r="{cell.get("r")}'.encode())):
            yield _position(address), text


def _runs(element: Any) -> Iterator[TextRun]:
    for run in element.iter("{*}r"):
        is_superscript = run.find("*/*[@val='superscript']") is not None
        yield TextRun(run.findtext("{*}t", ""), is_superscript)


def _elements(archive: ZipFile, part: str, path: str) -> list[Any]:
    """Parse a part of the archive, and return the elements at a path. A part may be absent."""
    if part not in archive.namelist():
        return []
    check_unpacked_size(archive.getinfo(part).file_size * _TREE_BYTES_PER_BYTE)
    return etree.fromstring(archive.read(part), _XML_PARSER).findall(path)


def _chunks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """Yield a part of the archive in chunks that end with a whole row, or else a whole tag."""
    if part not in archive.namelist():
        return
    with archive.open(part) as stream:
        left_over = b""
        while block := stream.read(_CHUNK_BYTES):
            boundary = b"row>" if b"row>" in block else b">"
            chunk, ending, left_over = (left_over + block).rpartition(boundary)
            yield chunk + ending
        yield left_over


def _position(address: re.Match[bytes]) -> CellPosition:
    return int(address["row"]) - 1, _column_number(address["column"]) - 1


def _column_number(column_name: bytes) -> int:
    """Return 1 for A, 2 for B and 27 for AA."""
    number = 0
    for letter in column_name:
        number = number * 26 + letter - ord("A") + 1
    return number
