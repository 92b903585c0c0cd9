"""xlsx, xls and ods: Calamine's values, corrected by what a survey of the file finds."""

import io
from datetime import date, datetime
from typing import Any

from python_calamine import CalamineWorkbook

from feedin.grids import numbers, surveys
from feedin.grids.grid import Cell, Grid, PerCent, Yearless, cell_at, text_of


def read_workbook(content: bytes) -> list[Grid]:
    surveyed = surveys.survey(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for name, found in surveyed.items():
        rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row in rows:
            row[:] = map(as_cell, row)
        for (down, across), text in found.texts.items():
            rows += [[] for _ in range(down + 1 - len(rows))]
            rows[down] += [""] * (across + 1 - len(rows[down]))
            rows[down][across] = text
        for (down, across), shown in found.formats.items():
            cell = cell_at(rows[down], across) if down < len(rows) else ""
            if shown == surveys.STRUCK and numbers.is_number(cell):
                rows[down][across] = f"{text_of(cell)}, {shown}"
            elif shown == surveys.PER_CENT and isinstance(cell, float):
                rows[down][across] = PerCent(f"{cell * 100:.13g}")
            elif shown == surveys.YEARLESS and isinstance(cell, date):
                rows[down][across] = Yearless(cell.year, cell.month, cell.day)
        lines, width = range(1, len(rows) + 1), max(map(len, rows), default=0)
        grids.append(
            Grid(
                name,
                rows,
                lines,
                hidden=found.hidden,
                hidden_lines={n + 1 for span in found.hidden_rows for n in span[: len(rows)]},
                hidden_columns={n for span in found.hidden_columns for n in span[:width]},
                merged=[
                    (range(down.start + 1, down.stop + 1), across)
                    for down, across in found.merged
                    if down.start < len(rows)
                    and numbers.is_number(cell_at(rows[down.start], across.start))
                ],
            )
        )
    return grids


def as_cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if value == value else ""
    return value if isinstance(value, date) else "" if value is None else str(value).strip()
