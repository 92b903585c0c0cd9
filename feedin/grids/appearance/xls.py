"""The appearance of the sheets of an xls (Excel 97-2003) workbook."""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from feedin.grids.appearance.sheet import (
    CellStyle,
    SheetAppearance,
    TextRun,
    style_of_number_format,
    text_with_superscripts,
)
from feedin.grids.grid import check_cell_count

# The `escapement` that xlrd gives a superscript font.
_SUPERSCRIPT = 1


def scan_xls(content: bytes) -> dict[str, SheetAppearance]:
    """Return the appearance of each sheet, by its name."""
    # Slow to import, and few files need it.
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    styles = [_cell_style(book, cell_format) for cell_format in book.xf_list]
    check_cell_count(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    appearances = {}
    for sheet in book.sheets():
        appearance = _hidden_and_merged(sheet)
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    appearance.texts[row, column] = xlrd.error_text_from_code[cell.value]
                elif style := styles[cell.xf_index]:
                    appearance.styles[row, column] = style
        for row, column in sheet.rich_text_runlist_map:
            if text := text_with_superscripts(_runs(book, sheet, row, column)):
                appearance.texts[row, column] = text
        appearances[sheet.name] = appearance
    return appearances


def _cell_style(book: Any, cell_format: Any) -> CellStyle | None:
    if book.font_list[cell_format.font_index].struck_out:
        return CellStyle.STRUCK_OUT
    return style_of_number_format(book.format_map[cell_format.format_key].format_str or "")


def _hidden_and_merged(sheet: Any) -> SheetAppearance:
    return SheetAppearance(
        hidden=sheet.visibility != 0,
        hidden_rows=[range(n, n + 1) for n, row in sheet.rowinfo_map.items() if row.hidden],
        hidden_columns=[range(n, n + 1) for n, col in sheet.colinfo_map.items() if col.hidden],
        merged=[
            (range(top, bottom), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ],
    )


def _runs(book: Any, sheet: Any, row: int, column: int) -> Iterator[TextRun]:
    text = sheet.cell_value(row, column)
    first_font = book.xf_list[sheet.cell_xf_index(row, column)].font_index
    # Each is the offset in the text at which a font starts, and that font.
    font_changes = [(0, first_font), *sheet.rich_text_runlist_map[row, column], (len(text), None)]
    for (start, font), (end, _) in pairwise(font_changes):
        yield TextRun(text[start:end], book.font_list[font].escapement == _SUPERSCRIPT)
