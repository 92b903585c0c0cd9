"""What a person sees in a workbook and Calamine does not give, and the extent of each sheet.

Calamine hides number formats, blanks errors, flattens raised text, and lays out the whole
rectangle in memory. Rows and columns count from 0 here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from lxml import etree

from feedin.errors import FeedinError
from feedin.grids.grid import require_cells, require_unpacked

PER_CENT, YEARLESS, STRUCK = "per cent", "yearless", "struck out"
NOT_CALCULATED = "#NOT CALCULATED"
Place = tuple[int, int]

_XML = etree.XMLParser(resolve_entities=False)
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*[^/>])?>")
_FAULTY_CELL = re.compile(
    rb'<c( [^>]*\bt="e"[^>]*)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)'
    rb'|<c((?![^>]*\bt="str") [^>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_HIDDEN = re.compile(
    rb'<(?:\w+:)?(row|col)( [^>]*\b(?:hidden="(?:1|true)"|(?:width|ht)="0")[^>]*)>'
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)')
_PLACE = re.compile(rb'\br=["\']([A-Z]+)(\d+)')
_STYLE = re.compile(rb'\bs=["\'](\d+)')


@dataclass
class Survey:
    hidden: bool = False
    # Errors, and texts with raised parts.
    texts: dict[Place, str] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)


def survey(content: bytes) -> dict[str, Survey]:
    if not content.startswith(b"PK"):
        return _survey_xls(content)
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


def _kind_of(number_format: str) -> str:
    """A quoted or escaped % is only text, and does not scale the number."""
    codes = set(re.sub(r'"[^"]*"|[\\_].|\[[^]]*\]', "", number_format.lower()))
    return PER_CENT if "%" in codes else YEARLESS if codes & set("dmy") == set("dm") else ""


def _with_raised(runs: Iterable[tuple[str, bool]]) -> str:
    """Raised parts in brackets, as footnote marks. Empty if there is none."""
    kept = [(text, raised and bool(text.strip())) for text, raised in runs]
    marked = "".join(f"[{text.strip(' ()[]')}]" if raised else text for text, raised in kept)
    return marked.strip() if any(raised for _, raised in kept) else ""


def _elements(archive: zipfile.ZipFile, part: str, path: str) -> list[Any]:
    if part not in archive.namelist():
        return []
    # A parsed tree takes ten times the size of its text.
    require_unpacked(archive.getinfo(part).file_size * 20)
    return etree.fromstring(archive.read(part), _XML).findall(path)


def _blocks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """Of whole rows, or else whole tags."""
    if part in archive.namelist():
        with archive.open(part) as stream:
            rest = b""
            while block := stream.read(2**20):
                whole, mark, rest = (rest + block).rpartition(b"row>" if b"row>" in block else b">")
                yield whole + mark
            yield rest


def _survey_xlsx(archive: zipfile.ZipFile) -> dict[str, Survey]:
    formats = {"9": "0%", "10": "0.00%", "16": "d-mmm"}
    for own in _elements(archive, "xl/styles.xml", "{*}numFmts/*"):
        formats[own.get("numFmtId")] = own.get("formatCode")
    fonts = enumerate(_elements(archive, "xl/styles.xml", "{*}fonts/*"))
    struck = {
        str(n)
        for n, font in fonts
        for s in font.iter("{*}strike")
        if s.get("val") not in ("0", "false")
    }
    styles = {
        str(number).encode(): kind
        for number, style in enumerate(_elements(archive, "xl/styles.xml", "{*}cellXfs/*"))
        if (
            kind := STRUCK
            if style.get("fontId") in struck
            else _kind_of(formats.get(style.get("numFmtId"), ""))
        )
    }
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    parts = {link.get("Id"): link.get("Target") for link in links}
    shared: dict[str, str] = {}
    if any(b"superscript" in block for block in _blocks(archive, "xl/sharedStrings.xml")):
        strings = _elements(archive, "xl/sharedStrings.xml", "*")
        shared = {str(n): _with_raised(_runs(text)) for n, text in enumerate(strings)}
    found: dict[str, Survey] = {}
    cells = 0
    for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/*"):
        target = parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if "worksheets/" not in target:
            continue
        seen = found[sheet.get("name")] = Survey(sheet.get("state", "visible") != "visible")
        part, raised = posixpath.join("xl", target).lstrip("/"), bool(shared)
        filled, rows, columns = 0, 0, b""
        for block in _blocks(archive, part):
            for attributes in _FILLED_CELL.findall(block):
                filled += 1
                if place := _PLACE.search(attributes):
                    rows = max(rows, int(place[2]))
                    if (len(place[1]), place[1]) > (len(columns), columns):
                        columns = place[1]
                    if styles and (style := _STYLE.search(attributes)) and style[1] in styles:
                        seen.formats[_position(place)] = styles[style[1]]
            require_cells(cells + max(filled, rows * _column_number(columns)))
            _survey_block(block, seen)
            raised = raised or b"superscript" in block
        cells += max(filled, rows * _column_number(columns))
        for cell in _elements(archive, part, "{*}sheetData/*/{*}c") if raised else ():
            own = shared.get(cell.findtext("{*}v")) if cell.get("t") == "s" else None
            text = own or _with_raised(_runs(cell))
            if text and (place := _PLACE.search(f'r="{cell.get("r")}'.encode())):
                seen.texts[_position(place)] = text
    return found


def _runs(text: Any) -> Iterator[tuple[str, bool]]:
    for run in text.iter("{*}r"):
        yield run.findtext("{*}t", ""), run.find("*/*[@val='superscript']") is not None


def _survey_block(block: bytes, seen: Survey) -> None:
    suspect = b't="e"' in block or b"<f" in block
    for error, code, formula in _FAULTY_CELL.findall(block) if suspect else ():
        if place := _PLACE.search(error or formula):
            seen.texts[_position(place)] = code.decode(errors="replace") or NOT_CALCULATED
    for kind, attributes in _HIDDEN.findall(block):
        given = {name: int(n) for name, n in re.findall(rb'\b(r|min|max)="(\d+)', attributes)}
        if kind == b"col":
            seen.hidden_columns.append(range(given[b"min"] - 1, given[b"max"]))
        elif b"r" in given:
            seen.hidden_rows.append(range(given[b"r"] - 1, given[b"r"]))
    seen.merged += [
        (range(int(top) - 1, int(bottom)), range(_column_number(left) - 1, _column_number(right)))
        for left, top, right, bottom in _MERGED.findall(block)
    ]


def _position(place: re.Match[bytes]) -> Place:
    return int(place[2]) - 1, _column_number(place[1]) - 1


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _attributes(element: Any) -> dict[str, str]:
    """By their local names. Of two with one name, the later wins."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _survey_ods(archive: zipfile.ZipFile) -> dict[str, Survey]:
    found, seen = {}, Survey()
    styles: dict[str, dict[str, str]] = {}
    cells = down = rows = columns = declared = 0
    with archive.open("content.xml") as stream:
        wanted = ("{*}style", "{*}table", "{*}table-column", "{*}table-row")
        for _, element in etree.iterparse(stream, tag=wanted, resolve_entities=False):
            tag, given = etree.QName(element).localname, _attributes(element)
            hidden = given.get("visibility", "visible") != "visible"
            if tag == "style":
                parts = (_attributes(part).items() for part in element)
                styles[given.get("name", "")] = {key: value for p in parts for key, value in p}
            elif tag == "table":
                seen.hidden = styles.get(given.get("style-name", ""), {}).get("display") == "false"
                found[given.get("name", "")], seen = seen, Survey()
                cells, down, rows, columns, declared = cells + rows * columns, 0, 0, 0, 0
            elif tag == "table-column":
                span = range(declared, declared := declared + _count(given, "columns-repeated"))
                seen.hidden_columns += [span] * hidden
            else:
                lines, across = range(down, down := down + _count(given, "rows-repeated")), 0
                seen.hidden_rows += [lines] * hidden
                for cell in element:
                    facts = _attributes(cell)
                    span = range(across, across := across + _count(facts, "columns-repeated"))
                    if "value-type" in facts or "formula" in facts or len(cell):
                        rows, columns = down, max(columns, across)
                        require_cells(cells + rows * columns)
                        _survey_ods_cell(cell, lines, span, styles, seen)
                element.clear()
    return found


def _count(attributes: dict[str, str], name: str) -> int:
    return int(attributes.get(f"number-{name}", "1"))


def _survey_ods_cell(
    cell: Any, down: range, across: range, styles: dict[str, dict[str, str]], seen: Survey
) -> None:
    def is_raised(part: Any) -> bool:
        style = styles.get(_attributes(part).get("style-name", ""), {})
        return bool(re.match("super|[1-9]", style.get("text-position", "")))

    facts, text = _attributes(cell), ""
    if "error" in (value for key, value in cell.items() if key.endswith("}value-type")):
        text = "".join(cell.itertext())
    elif "formula" in facts and "value-type" not in facts and not len(cell):
        text = NOT_CALCULATED
    elif cell.find("{*}p/{*}span") is not None:
        pieces = cell.xpath("*[local-name() = 'p']//text()")
        text = _with_raised((p, p.is_text and is_raised(p.getparent())) for p in pieces)
    if text:
        seen.texts |= dict.fromkeys(product(down, across), text)
    elif (
        styles.get(facts.get("style-name", ""), {}).get("text-line-through-style", "none") != "none"
    ):
        seen.formats |= dict.fromkeys(product(down, across), STRUCK)
    elif facts.get("value-type") == "percentage":
        seen.formats |= dict.fromkeys(product(down, across), PER_CENT)
    height, width = _count(facts, "rows-spanned"), _count(facts, "columns-spanned")
    if height * width > 1:
        seen.merged.append((range(down[0], down[0] + height), range(across[0], across[0] + width)))


def _survey_xls(content: bytes) -> dict[str, Survey]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    kinds = [
        STRUCK
        if book.font_list[style.font_index].struck_out
        else _kind_of(book.format_map[style.format_key].format_str or "")
        for style in book.xf_list
    ]
    require_cells(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    found = {}
    for sheet in book.sheets():
        seen = found[sheet.name] = Survey(
            sheet.visibility != 0,
            hidden_rows=[range(n, n + 1) for n, row in sheet.rowinfo_map.items() if row.hidden],
            hidden_columns=[range(n, n + 1) for n, col in sheet.colinfo_map.items() if col.hidden],
            merged=[(range(a, b), range(c, d)) for a, b, c, d in sheet.merged_cells],
        )
        for down in range(sheet.nrows):
            for across, cell in enumerate(sheet.row(down)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    seen.texts[down, across] = xlrd.error_text_from_code[cell.value]
                elif kinds[cell.xf_index]:
                    seen.formats[down, across] = kinds[cell.xf_index]
        for place, runs in sheet.rich_text_runlist_map.items():
            whole, first = sheet.cell_value(*place), book.xf_list[sheet.cell_xf_index(*place)]
            fonts = pairwise([(0, first.font_index), *runs, (len(whole), 0)])
            pieces = ((whole[a:b], book.font_list[f].escapement == 1) for (a, f), (b, _) in fonts)
            if text := _with_raised(pieces):
                seen.texts[place] = text
    return found
