"""A worksheet written from the top down. Text is always written as text, never as a formula."""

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


def number_format(unit: str, size: float) -> str:
    if unit == "fraction":
        return "0.000%"
    if unit in ("flag", "years", "count", "score", "year") and size == round(size):
        return "0"
    return "#,##0" if size >= 1e4 else "#,##0.00" if size >= 100 else "0.0000"


class Page:
    def __init__(self, book: Any, name: str, widths: list[float]) -> None:
        self.name, self.row = name, 0
        self.sheet = book.add_worksheet(name)
        self._book, self._formats = book, dict[tuple[str, str], Any]()
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.set_column(len(widths), 110, 13)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)
        self.sheet.fit_to_pages(1, 0)

    def _format(self, style: str, numbers: str) -> Any:
        if (style, numbers) not in self._formats:
            # The padding keeps a number apart from the text beside it.
            padded = numbers if numbers == "General" else f"{numbers}_)"
            self._formats[style, numbers] = self._book.add_format(
                _STYLES[style] | {"num_format": padded}
            )
        return self._formats[style, numbers]

    def put(
        self, column: int, value: object, style: str = "plain", numbers: str = "General"
    ) -> None:
        if isinstance(value, date):
            self.sheet.write_datetime(self.row, column, value, self._format(style, "yyyy-mm-dd"))
        elif isinstance(value, int | float):
            self.sheet.write_number(self.row, column, value, self._format(style, numbers))
        else:
            self.sheet.write_string(
                self.row, column, str(value or ""), self._format(style, "General")
            )

    def formula(
        self,
        column: int,
        text: str,
        cached: float | str,
        style: str = "plain",
        numbers: str = "General",
    ) -> None:
        shown = "#N/A" if cached != cached or cached in (float("inf"), float("-inf")) else cached
        self.sheet.write_formula(self.row, column, f"={text}", self._format(style, numbers), shown)

    def line(self, *values: object, style: str = "plain") -> None:
        for column, value in enumerate(values):
            self.put(column, value, style)
        self.row += 1

    def cell(self, row: int, column: int, *, seen_from: "Page", fixed: bool = True) -> str:
        place: str = xl_rowcol_to_cell(row, column, row_abs=fixed, col_abs=fixed)
        return place if seen_from is self else f"'{self.name}'!{place}"
