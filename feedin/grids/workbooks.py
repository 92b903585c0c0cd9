"""xlsx, xls and ods workbooks: Calamine's values, corrected to what a person sees on the sheet."""

import io
import math
import zipfile
from datetime import date, datetime
from typing import Any

from python_calamine import CalamineWorkbook

from feedin.errors import FeedinError
from feedin.grids import numbers
from feedin.grids.appearance.ods import scan_ods
from feedin.grids.appearance.sheet import CellStyle, SheetAppearance
from feedin.grids.appearance.xls import scan_xls
from feedin.grids.appearance.xlsx import scan_xlsx
from feedin.grids.grid import (
    Cell,
    Grid,
    PerCent,
    YearlessDate,
    cell_at,
    check_unpacked_size,
    text_of,
)


def read_workbook(content: bytes) -> list[Grid]:
    """Return a grid for each worksheet, including the hidden and the empty ones."""
    # First, because it refuses a sheet that is too large for Calamine to lay out in memory.
    appearances = _scan_appearance(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for name, appearance in appearances.items():
        rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row in rows:
            row[:] = map(as_cell, row)
        _apply_texts(rows, appearance)
        _apply_styles(rows, appearance)
        grids.append(_grid(name, rows, appearance))
    return grids


def as_cell(value: object) -> Cell:
    """Return a library's value as a cell: a date, a float or stripped text. NaN gives ""."""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, date):
        return value
    return "" if value is None else str(value).strip()


def _scan_appearance(content: bytes) -> dict[str, SheetAppearance]:
    if not content.startswith(b"PK"):
        return scan_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        if archive.testzip():
            raise zipfile.BadZipFile("a checksum is wrong")
        if "xl/workbook.xml" in archive.namelist():
            return scan_xlsx(archive)
        if "content.xml" in archive.namelist():
            return scan_ods(archive)
    raise FeedinError(
        "it is an archive, but not an xlsx or ods workbook. Unpack it, or save as xlsx."
    )


def _apply_texts(rows: list[list[Cell]], appearance: SheetAppearance) -> None:
    for (row, column), text in appearance.texts.items():
        # Calamine's rows may end before a cell that it took for empty.
        while len(rows) <= row:
            rows.append([])
        while len(rows[row]) <= column:
            rows[row].append("")
        rows[row][column] = text


def _apply_styles(rows: list[list[Cell]], appearance: SheetAppearance) -> None:
    for (row, column), style in appearance.styles.items():
        if row >= len(rows):
            continue
        cell = cell_at(rows[row], column)
        if style is CellStyle.STRUCK_OUT and numbers.is_number(cell):
            # No longer a number, so it cannot be read as a figure.
            rows[row][column] = f"{text_of(cell)}, struck out"
        elif style is CellStyle.PER_CENT and isinstance(cell, float):
            # Rounded, so that 0.07 gives 7 and not 7.000000000000001.
            rows[row][column] = PerCent(f"{cell * 100:.13g}")
        elif style is CellStyle.YEARLESS and isinstance(cell, date):
            rows[row][column] = YearlessDate(cell.year, cell.month, cell.day)


def _grid(name: str, rows: list[list[Cell]], appearance: SheetAppearance) -> Grid:
    """Return a sheet's grid. A row's line number is one more than its position."""
    height = len(rows)
    width = max(map(len, rows), default=0)
    merged_numbers = []
    for merged_rows, merged_columns in appearance.merged:
        top = merged_rows.start
        if top < height and numbers.is_number(cell_at(rows[top], merged_columns.start)):
            merged_numbers.append((range(top + 1, merged_rows.stop + 1), merged_columns))
    return Grid(
        name,
        rows,
        lines=range(1, height + 1),
        hidden=appearance.hidden,
        # A hidden run may reach to the sheet's very end, far beyond its last cell.
        hidden_lines={row + 1 for run in appearance.hidden_rows for row in run[:height]},
        hidden_columns={column for run in appearance.hidden_columns for column in run[:width]},
        merged_numbers=merged_numbers,
    )
