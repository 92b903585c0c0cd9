"""Fits tables and prose to the terminal's width. No figure is ever cut.

All widths are in terminal cells, of which a Chinese or Japanese character takes two.
"""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from rich.cells import cell_len, chop_cells

_WIDTH_OF_A_FILE = 80
_NARROWEST_TERMINAL = 40
# However deep its indent, wrapped text gets this much room.
_NARROWEST_PARAGRAPH = 30
_GAP = 2
_TIGHT_GAP = 1
# A column of prose is not squeezed below this; the table is split instead.
_NARROWEST_PROSE_COLUMN = 18
# A longer word, such as an address, may be broken inside a table.
_LONGEST_WHOLE_WORD = 40
# Said outside its table, a longer value gets a line of its own.
_LONGEST_INLINE_VALUE = 60


def width() -> int:
    """Return the terminal's width. A file or a pipe gets 80 columns."""
    if not sys.stdout.isatty():
        return _WIDTH_OF_A_FILE
    return max(shutil.get_terminal_size().columns, _NARROWEST_TERMINAL)


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    """Return prose wrapped to the terminal. A path or a hash stays whole, so it can be copied.

    Args:
        text: One or more lines. Each keeps its own indent.
        first: What to put before the start of each line.
        rest: What to put before each continuation.
    """
    room = width()
    lines = []
    for line in text.split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" ")))
        pieces = textwrap.wrap(
            line,
            max(room, len(rest) + _NARROWEST_PARAGRAPH),
            initial_indent=first,
            subsequent_indent=rest + indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        lines += pieces or [first.rstrip()]
    return "\n".join(line.strip() if cell_len(line) > room else line for line in lines)


@dataclass(frozen=True, eq=False)
class DisplayColumn:
    """A table's column as text, with the widths at which it can be drawn."""

    name: str
    texts: list[str]
    # A numeric column is aligned to the right, and is never wrapped.
    numeric: bool

    @property
    def full_width(self) -> int:
        """The width at which nothing is wrapped."""
        return max(self._widest_text, cell_len(self.name))

    @property
    def width_with_split_heading(self) -> int:
        """The width at which only the heading is wrapped, onto two lines."""
        return max(self._widest_text, self._split_heading_width)

    @cached_property
    def least_width(self) -> int:
        """The width at which both the heading and any prose are wrapped."""
        if self.numeric:
            return self.width_with_split_heading
        longest_word = max((cell_len(w) for text in self.texts for w in text.split()), default=0)
        prose_width = max(min(longest_word, _LONGEST_WHOLE_WORD), _NARROWEST_PROSE_COLUMN)
        return max(min(self._widest_text, prose_width), self._split_heading_width)

    @cached_property
    def _widest_text(self) -> int:
        return max((cell_len(line) for text in self.texts for line in text.split("\n")), default=0)

    @property
    def _split_heading_width(self) -> int:
        return max(cell_len(line) for line in _split_heading(self.name))


_Columns = Sequence[DisplayColumn]


def table(columns: _Columns) -> str:
    """Return a table drawn to fit the terminal.

    A single row that is too wide is listed downwards. For a longer table these are tried in turn:

    1. Columns that are the same in every row are said once, under the table. A figure is
       usually the answer, so such a column stays if there is room for it.
    2. Headings and prose are wrapped.
    3. Columns of text become a subheading above each group of rows that share them.
    4. The table is split into several, side after side.
    """
    room = width()
    row_count = len(columns[0].texts) if columns else 0
    if row_count == 1 and _total_width([c.width_with_split_heading for c in columns]) > room:
        return _single_row_as_list(columns)
    constant: _Columns = []
    if row_count > 1 and _total_width([c.full_width for c in columns]) > room:
        constant = _columns_to_say_once(columns, room)
        columns = _without(columns, constant)
    grouping = _grouping_columns(columns, room)
    parts = _split_to_fit(_without(columns, grouping), room)
    drawn = "\n\n".join(_draw(part, grouping, room) for part in parts)
    return "\n".join([drawn, *_values_as_prose(constant, row=0, prefix="In every row: ")])


def _columns_to_say_once(columns: _Columns, room: int) -> list[DisplayColumn]:
    varying = [column for column in columns if len(set(column.texts)) > 1] or [columns[0]]
    with_figures = [column for column in columns if column in varying or column.numeric]
    return _without(columns, with_figures if _fits(with_figures, room) else varying)


def _without(columns: _Columns, left_out: _Columns) -> list[DisplayColumn]:
    return [column for column in columns if column not in left_out]


def _rows_of(columns: _Columns) -> Iterator[tuple[str, ...]]:
    return zip(*(column.texts for column in columns), strict=True)


def _split_heading(name: str) -> list[str]:
    """Return a heading on two lines of about the same length, if it has a place to break."""
    breaks = [n + 1 for n, letter in enumerate(name[:-1]) if letter in "_ -"]
    if not breaks:
        return [name]
    middle = min(breaks, key=lambda n: max(n, len(name) - n))
    return [name[:middle].rstrip(), name[middle:]]


def _total_width(widths: Sequence[int], gap: int = _GAP) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _fits(columns: _Columns, room: int, gap: int = _GAP) -> bool:
    return _total_width([column.least_width for column in columns], gap) <= room


def _single_row_as_list(columns: _Columns) -> str:
    indent = max(cell_len(column.name) for column in columns) + _GAP
    return "\n".join(
        wrapped(column.texts[0], column.name.ljust(indent), " " * indent) for column in columns
    )


def _values_as_prose(columns: _Columns, row: int, prefix: str) -> list[str]:
    """Return one row's values with their names. Short ones share a line; prose gets its own."""
    short, long = [], []
    for column in columns:
        text = column.texts[row]
        if len(text) > _LONGEST_INLINE_VALUE:
            long.append(f"{column.name}: {text}")
        elif text:
            short.append(f"{column.name} {text}")
    lines = [", ".join(short), *long] if short else long
    return [wrapped(line, prefix if n == 0 else "  ", "  ") for n, line in enumerate(lines)]


def _group_count(columns: _Columns) -> int:
    """Return how many subheadings these columns would make: one for each run of equal rows."""
    return len(list(groupby(_rows_of(columns))))


def _grouping_columns(columns: _Columns, room: int) -> list[DisplayColumn]:
    """Return the columns of text to move into subheadings, or none if that does not help."""
    grouping: list[DisplayColumn] = []

    def subheadings_per_cell_saved(column: DisplayColumn) -> float:
        return _group_count([*grouping, column]) / (column.least_width + _GAP)

    while not _fits(_without(columns, grouping), room):
        text_columns = [column for column in _without(columns, grouping) if not column.numeric]
        # One must stay, to name the rows.
        if len(text_columns) <= 1:
            return []
        grouping.append(min(text_columns, key=subheadings_per_cell_saved))
    if not grouping:
        return []
    groups_are_tiny = _group_count(grouping) > len(columns[0].texts) / 2
    if groups_are_tiny and _fits(columns, room, _TIGHT_GAP):
        return []
    return [column for column in columns if column in grouping]


def _split_to_fit(columns: _Columns, room: int) -> Iterator[_Columns]:
    """Yield the columns as one table, or as several that each begin with the same key columns."""
    if _fits(columns, room, _TIGHT_GAP):
        yield columns
        return
    key = _key_columns(columns, room)
    part: list[DisplayColumn] = []
    for column in _without(columns, key):
        if part and not _fits([*key, *part, column], room):
            yield [*key, *part]
            part = []
        part.append(column)
    yield [*key, *part]


def _key_columns(columns: _Columns, room: int) -> _Columns:
    """Return the first columns that tell the rows apart in half the room; or else row numbers."""
    row_count = len(columns[0].texts)
    for count in range(1, len(columns)):
        leading = columns[:count]
        if _fits(leading, room // 2) and len(set(_rows_of(leading))) == row_count:
            return leading
    return [DisplayColumn("row", [str(n + 1) for n in range(row_count)], numeric=True)]


def _column_widths(columns: _Columns, room: int) -> list[int]:
    """Narrow the widest prose until the table fits, then unwrap whatever there is room for."""
    full_widths = [column.full_width for column in columns]
    if _total_width(full_widths) <= room:
        return full_widths
    widths = [column.width_with_split_heading for column in columns]
    while _total_width(widths) > room:
        shrinkable = [n for n, column in enumerate(columns) if widths[n] > column.least_width]
        if not shrinkable:
            break
        widest = max(shrinkable, key=lambda n: widths[n])
        # One that is wider than the whole terminal is cut down in one step.
        widths[widest] = min(widths[widest] - 1, max(room, columns[widest].least_width))
    for n, full_width in enumerate(full_widths):
        if _total_width(widths) - widths[n] + full_width <= room:
            widths[n] = full_width
    return widths


def _wrapped_cell(text: str, column_width: int) -> list[str]:
    if "\n" not in text and cell_len(text) <= column_width:
        return [text]
    lines = []
    for paragraph in text.split("\n"):
        for line in textwrap.wrap(paragraph, column_width, break_on_hyphens=False):
            # textwrap counts characters, so a line of wide ones may still be too long.
            lines += chop_cells(line, column_width)
    return lines


def _draw(columns: _Columns, grouping: _Columns, room: int) -> str:
    """Return one table, with a subheading wherever a grouping column changes."""
    widths = _column_widths(columns, room)
    gap = _GAP if _fits(columns, room) else _TIGHT_GAP

    def lines_of_row(cells: Sequence[list[str]]) -> Iterator[str]:
        for n in range(max(map(len, cells), default=0)):
            padded = []
            for column, column_width, cell in zip(columns, widths, cells, strict=True):
                text = cell[n] if n < len(cell) else ""
                padding = " " * (column_width - cell_len(text))
                padded.append(padding + text if column.numeric else text + padding)
            yield (" " * gap).join(padded).rstrip()

    lines = [*lines_of_row(_heading_cells(columns, widths)), "─" * _total_width(widths, gap)]
    for n, texts in enumerate(_rows_of(columns)):
        if n == 0:
            lines += _values_as_prose(grouping, n, prefix="▸ ")
        elif any(column.texts[n] != column.texts[n - 1] for column in grouping):
            lines += ["", *_values_as_prose(grouping, n, prefix="▸ ")]
        cells = [_wrapped_cell(text, size) for text, size in zip(texts, widths, strict=True)]
        lines += lines_of_row(cells)
    return "\n".join(lines)


def _heading_cells(columns: _Columns, widths: Sequence[int]) -> list[list[str]]:
    """Return the lines of each heading, so that all end on the same line."""
    headings = [
        [column.name] if cell_len(column.name) <= column_width else _split_heading(column.name)
        for column, column_width in zip(columns, widths, strict=True)
    ]
    height = max(map(len, headings), default=0)
    return [[""] * (height - len(heading)) + heading for heading in headings]
