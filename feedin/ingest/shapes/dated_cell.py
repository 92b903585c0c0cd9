"""One cell that may hold a figure, with the text that dates it."""

from typing import NamedTuple

from feedin.grids.grid import FOOTNOTE_MARK, Cell, Grid, Row, column_letters, normalised


class DatedCell(NamedTuple):
    """A figure's place in a grid, with its date and value as the file wrote them."""

    grid: Grid
    line: int
    column: int
    # The cell that gives the date, or a `month_text` made from several. Empty if there is no date.
    raw_date: Cell
    raw_value: Cell
    # The cells around it, which are quoted if it cannot be read.
    row: Row

    @property
    def address(self) -> str:
        """The cell's name in a spreadsheet, such as B5."""
        return f"{column_letters(self.column)}{self.line}"

    @property
    def has_date(self) -> bool:
        """Whether anything dates the value, readable or not."""
        return self.raw_date != ""

    @property
    def is_hidden(self) -> bool:
        """Whether the spreadsheet hides the cell's row or column."""
        return self.line in self.grid.hidden_lines or self.column in self.grid.hidden_columns


def month_text(year: int, month: int, source_cells: Row, day: str | None = None) -> str:
    """Return a date that a table gives in several cells as one text, such as "2024-01 (a)".

    It keeps the footnote marks of those cells, since a mark may say that the figure is provisional.
    """
    text = f"{year}-{month:02d}"
    if day is not None:
        text += f"-{day}"
    for cell in source_cells:
        if isinstance(cell, str):
            for mark in FOOTNOTE_MARK.findall(normalised(cell)):
                text += f" {mark}"
    return text
