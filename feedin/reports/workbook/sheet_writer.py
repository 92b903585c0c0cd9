"""Writes one sheet of a workbook from the top down, in feedin's styles."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"},
    "note": {"italic": True, "font_color": "#5B6775"},
    "warning": {"bold": True, "font_color": "#9A3412"},
    "input": {"font_color": "#0000FF", "bg_color": "#FFFBE6"},
    "solved": {"font_color": "#0000FF", "bg_color": "#FFD9A8", "bold": True},
    "result": {"bold": True},
}
_DEFAULT_WIDTH = 13
# Far enough to the right for the years of the longest life.
_LAST_SIZED_COLUMN = 110
# XlsxWriter's codes.
_ON_SCREEN_AND_PAPER = 2
_A4 = 9


def number_format_for(unit: str, size: float) -> str:
    """Return the Excel number format for values in a unit, given the largest of their sizes."""
    if unit == "fraction":
        return "0.000%"
    if unit in ("flag", "years", "count", "score", "year") and size == round(size):
        return "0"
    if size >= 1e4:
        return "#,##0"
    return "#,##0.00" if size >= 100 else "0.0000"


class SheetWriter:
    """Adds a sheet to an XlsxWriter workbook, and writes to its current `row`.

    Rows and columns count from 0. Text is always written as text, even if it begins with "=".
    """

    def __init__(self, workbook: Any, name: str, column_widths: Sequence[float]) -> None:
        self.name = name
        self.row = 0
        # XlsxWriter's own worksheet, for settings such as frozen panes.
        self.xlsx = workbook.add_worksheet(name)
        self._workbook = workbook
        self._formats: dict[tuple[str, str], Any] = {}
        for column, width in enumerate(column_widths):
            self.xlsx.set_column(column, column, width)
        self.xlsx.set_column(len(column_widths), _LAST_SIZED_COLUMN, _DEFAULT_WIDTH)
        self.xlsx.hide_gridlines(_ON_SCREEN_AND_PAPER)
        self.xlsx.set_landscape()
        self.xlsx.set_paper(_A4)
        self.xlsx.fit_to_pages(width=1, height=0)

    def write_value(
        self, column: int, value: object, style: str = "plain", number_format: str = "General"
    ) -> None:
        """Write a date, a number or a text in the current row."""
        if isinstance(value, date):
            self.xlsx.write_datetime(self.row, column, value, self._format(style, "yyyy-mm-dd"))
        elif isinstance(value, int | float):
            self.xlsx.write_number(self.row, column, value, self._format(style, number_format))
        else:
            text = str(value or "")
            self.xlsx.write_string(self.row, column, text, self._format(style, "General"))

    def write_formula(
        self,
        column: int,
        formula: str,
        result: float | str,
        style: str = "plain",
        number_format: str = "General",
    ) -> None:
        """Write a formula, less its "=", and the result that shows until it is recalculated."""
        if isinstance(result, float) and not math.isfinite(result):
            result = "#N/A"
        cell_format = self._format(style, number_format)
        self.xlsx.write_formula(self.row, column, f"={formula}", cell_format, result)

    def write_row(self, values: Sequence[object], style: str = "plain") -> None:
        """Write values from column A on, and move to the next row."""
        for column, value in enumerate(values):
            self.write_value(column, value, style)
        self.next_row()

    def write_line(self, text: str, style: str = "plain") -> None:
        """Write a title or a sentence in column A, and move to the next row."""
        self.write_row([text], style)

    def next_row(self) -> None:
        """Move down one row."""
        self.row += 1

    @contextmanager
    def back_at_row(self, row: int) -> Iterator[None]:
        """Write to an earlier row inside the `with` block, and then carry on from the current."""
        current_row = self.row
        self.row = row
        yield
        self.row = current_row

    def freeze(self, columns: int = 0) -> None:
        """Keep the rows written so far, and the first columns, in view as the reader scrolls."""
        self.xlsx.freeze_panes(self.row, columns)

    def reference(
        self, row: int, column: int, *, seen_from: "SheetWriter", absolute: bool = True
    ) -> str:
        """Return a cell's address for a formula on the sheet `seen_from`, as in 'Inputs'!$C$4."""
        address: str = xl_rowcol_to_cell(row, column, row_abs=absolute, col_abs=absolute)
        return address if seen_from is self else f"'{self.name}'!{address}"

    def _format(self, style: str, number_format: str) -> Any:
        key = (style, number_format)
        if key not in self._formats:
            # The padding keeps a number apart from the text beside it.
            padded = number_format if number_format == "General" else f"{number_format}_)"
            self._formats[key] = self._workbook.add_format(_STYLES[style] | {"num_format": padded})
        return self._formats[key]
