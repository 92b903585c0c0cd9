"""xlsx, xls and ods.

Calamine reads the values, but it hides number formats, blanks errors, and lays out the whole
rectangle in memory. So each format is surveyed first, for its extent and for such cells.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from itertools import product
from typing import Any

from lxml import etree
from python_calamine import CalamineWorkbook

from feedin.errors import FeedinError
from feedin.ingest.grids.grid import Cell, Grid, PerCent, cell_at, require_cells, require_unpacked

# For each sheet by name, "%" or an error's text by (row, column).
Marks = dict[str, dict[tuple[int, int], str]]
_XML = etree.XMLParser(resolve_entities=False)
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*[^/>])?>")
_FAULTY_CELL = re.compile(
    rb'<c( [^>]*\bt="e"[^>]*)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)'
    rb'|<c((?![^>]*\bt="str") [^>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_PLACE = re.compile(rb'\br=["\']([A-Z]+)(\d+)')
_STYLE = re.compile(rb'\bs=["\'](\d+)')


def read_workbook(content: bytes) -> list[Grid]:
    marks = _survey_zip(content) if content.startswith(b"PK") else _survey_xls(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for name in marks:
        rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row in rows:
            row[:] = map(as_cell, row)
        for (down, across), mark in marks[name].items():
            if mark != "%":
                rows += [[] for _ in range(down + 1 - len(rows))]
                rows[down] += [""] * (across + 1 - len(rows[down]))
                rows[down][across] = mark
            elif down < len(rows) and isinstance(cell_at(rows[down], across), float):
                rows[down][across] = PerCent(f"{rows[down][across] * 100:.13g}")
        grids.append(Grid.numbered(name, rows))
    return grids


def as_cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if value == value else ""
    return value if isinstance(value, date) else "" if value is None else str(value).strip()


def _shows_per_cent(number_format: str) -> bool:
    """A quoted or escaped % is only text, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format)


def _survey_zip(content: bytes) -> Marks:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_unpacked(sum(member.file_size for member in archive.infolist()))
        if archive.testzip():
            raise zipfile.BadZipFile("a checksum is wrong")
        if "xl/workbook.xml" in archive.namelist():
            return _survey_xlsx(archive)
        if "content.xml" in archive.namelist():
            return _survey_ods(archive)
    raise FeedinError(
        "it is an archive, but not an xlsx or ods workbook. Unpack it, or save as xlsx."
    )


def _survey_xlsx(archive: zipfile.ZipFile) -> Marks:
    def elements(part: str, path: str) -> list[Any]:
        if part not in archive.namelist():
            return []
        # A parsed tree takes ten times the size of its text.
        require_unpacked(archive.getinfo(part).file_size * 20)
        return etree.fromstring(archive.read(part), _XML).findall(path)

    formats = {"9": "0%", "10": "0.00%"}
    formats |= {
        f.get("numFmtId"): f.get("formatCode") for f in elements("xl/styles.xml", "{*}numFmts/*")
    }
    styles = {
        str(number).encode()
        for number, style in enumerate(elements("xl/styles.xml", "{*}cellXfs/*"))
        if _shows_per_cent(formats.get(style.get("numFmtId"), ""))
    }
    parts = {r.get("Id"): r.get("Target") for r in elements("xl/_rels/workbook.xml.rels", "*")}
    found: Marks = {}
    cells = 0
    for sheet in elements("xl/workbook.xml", "{*}sheets/*"):
        target = parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if "worksheets/" not in target:
            continue
        places, filled, rows, columns = found.setdefault(sheet.get("name"), {}), 0, 0, b""
        part = posixpath.join("xl", target).lstrip("/")
        for attributes in _filled_cells(archive, part):
            filled += 1
            if place := _PLACE.search(attributes):
                rows = max(rows, int(place[2]))
                if (len(place[1]), place[1]) > (len(columns), columns):
                    columns = place[1]
                if styles and (style := _STYLE.search(attributes)) and style[1] in styles:
                    places[_position(place)] = "%"
            if filled % 100_000 == 0:
                require_cells(cells + max(filled, rows * _column_number(columns)))
        cells += max(filled, rows * _column_number(columns))
        require_cells(cells)
        places |= _faulty_cells(archive, part)
    return found


def _faulty_cells(archive: zipfile.ZipFile, part: str) -> dict[tuple[int, int], str]:
    """Errors, and formulas that were saved without their result."""
    found, tail = {}, b""
    with archive.open(part) as stream:
        while block := stream.read(2**20):
            text, tail = tail + block, block[-16384:]
            suspect = b't="e"' in text or b"<f" in text
            for error, code, formula in _FAULTY_CELL.findall(text) if suspect else ():
                if place := _PLACE.search(error or formula):
                    found[_position(place)] = code.decode(errors="replace") or "#NOT CALCULATED"
    return found


def _position(place: re.Match[bytes]) -> tuple[int, int]:
    return int(place[2]) - 1, _column_number(place[1]) - 1


def _filled_cells(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as stream:
        rest = b""
        while block := stream.read(2**20):
            whole, mark, rest = (rest + block).rpartition(b">")
            yield from _FILLED_CELL.findall(whole + mark)
            rest = rest[-4096:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _survey_ods(archive: zipfile.ZipFile) -> Marks:
    def attribute(element: Any, name: str, otherwise: str = "") -> str:
        return next((str(v) for k, v in element.items() if k.endswith("}" + name)), otherwise)

    found: Marks = {}
    places: dict[tuple[int, int], str] = {}
    cells = down = rows = columns = 0
    with archive.open("content.xml") as stream:
        wanted = ("{*}table", "{*}table-row")
        for _, element in etree.iterparse(stream, tag=wanted, resolve_entities=False):
            if element.tag.endswith("}table"):
                found[attribute(element, "name")], places = places, {}
                cells, down, rows, columns = cells + rows * columns, 0, 0, 0
                continue
            height, across = int(attribute(element, "number-rows-repeated", "1")), 0
            for cell in element:
                width = int(attribute(cell, "number-columns-repeated", "1"))
                kind = attribute(cell, "value-type")
                if kind or len(cell):
                    rows, columns = down + height, max(columns, across + width)
                    require_cells(cells + rows * columns)
                faulty = any(k.endswith("}value-type") and v == "error" for k, v in cell.items())
                if faulty or kind == "percentage":
                    area = product(range(down, down + height), range(across, across + width))
                    places |= dict.fromkeys(area, "".join(cell.itertext()) if faulty else "%")
                across += width
            down += height
            element.clear()
    return found


def _survey_xls(content: bytes) -> Marks:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    require_cells(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    return {
        sheet.name: {
            (down, across): xlrd.error_text_from_code[cell.value] if faulty else "%"
            for down in range(sheet.nrows)
            for across, cell in enumerate(sheet.row(down))
            if (faulty := cell.ctype == xlrd.XL_CELL_ERROR)
            or _shows_per_cent(formats[cell.xf_index])
        }
        for sheet in book.sheets()
    }
