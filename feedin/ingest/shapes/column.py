"""What every shape of table is reduced to: a headed run of dated cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from feedin.grids.grid import Grid
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.read_log import ReadLog

# The most columns or values that a message offers to choose from.
MAX_CHOICES = 40

CellReader = Callable[[ReadLog], list[DatedCell]]


@dataclass(kw_only=True)
class DatedColumn:
    """A run of figures that could be a series. In the grid it is a column, a row or a matrix."""

    grid: Grid
    # As messages and --pick name it: "column B", "row 4", or for a matrix "from row 7".
    place: str
    is_row: bool = False
    # The texts that stand directly over it.
    headings: list[str]
    # Those, and the merged headings that span it, from the top down.
    all_headings: list[str]
    # The sheet's name and the table's titles.
    titles: list[str]
    # Returns its cells. They are built on demand: a wide sheet has many columns, and one is read.
    read_cells: CellReader
    has_numbers: bool
    # The position of each column of its table but the dates, by heading. One may name the series.
    columns_by_heading: dict[str, int] = field(default_factory=dict)
    date_heading: str = ""
    # It has a heading, and nothing under it.
    is_blank: bool = False
    hidden: bool = False
    # Its year comes from a title or the sheet's name, so the next sheet may continue it.
    year_from_title: bool = False

    @property
    def label(self) -> str:
        """Its headings as one text. Without any, its nearest title, or else its place."""
        if self.all_headings:
            return " ".join(self.all_headings)
        return self.titles[-1] if self.titles else self.place

    @property
    def description(self) -> str:
        """How messages name it: "'AWPR' (column C in sheet 'Rates')"."""
        place = f"hidden {self.place}" if self.hidden else self.place
        if self.grid.name:
            place += f" in sheet '{self.grid.name}'"
        return f"'{self.label[:70]}' ({place})"

    def peek(self) -> list[DatedCell]:
        """Return its cells without logging anything, to judge a column that may not be read."""
        return self.read_cells(ReadLog())


def chained(readers: Sequence[CellReader]) -> CellReader:
    """Return a reader of the cells of several parts of one column, each after the other."""
    return lambda log: [cell for read in readers for cell in read(log)]


def with_numbers(columns: Sequence[DatedColumn]) -> list[DatedColumn]:
    """Return the columns that hold at least one number."""
    return [column for column in columns if column.has_numbers]
