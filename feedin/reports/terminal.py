"""Fits tables and prose to the terminal's width. No figure is ever cut."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from rich.cells import cell_len, chop_cells

GAP = 2
# Prose is not squeezed below this; the table is split instead.
NARROWEST = 18
PROSE = 60


def width() -> int:
    """A file or a pipe gets 80 columns."""
    return max(shutil.get_terminal_size().columns, 40) if sys.stdout.isatty() else 80


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    """Each line keeps its own indent. A path or a hash stays whole, so that it can be copied."""
    room, lines = width(), []
    for line in text.split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" ")))
        lines += textwrap.wrap(
            line,
            max(room, len(rest) + 30),
            initial_indent=first,
            subsequent_indent=rest + indent,
            break_long_words=False,
            break_on_hyphens=False,
        ) or [first.rstrip()]
    return "\n".join(line.strip() if cell_len(line) > room else line for line in lines)


@dataclass(frozen=True, eq=False)
class DisplayColumn:
    name: str
    texts: list[str]
    numeric: bool

    @cached_property
    def widest(self) -> int:
        return max((cell_len(line) for text in self.texts for line in text.split("\n")), default=0)

    @property
    def natural(self) -> int:
        return max(self.widest, cell_len(self.name))

    @property
    def tight(self) -> int:
        """With its heading on two lines."""
        return max(self.widest, *map(cell_len, _halves(self.name)))

    @cached_property
    def least(self) -> int:
        """With its prose wrapped too."""
        word = max((cell_len(w) for text in self.texts for w in text.split()), default=0)
        texts = self.widest if self.numeric else min(self.widest, max(min(word, 40), NARROWEST))
        return max(texts, *map(cell_len, _halves(self.name)))


def _halves(name: str) -> list[str]:
    breaks = [n + 1 for n, letter in enumerate(name[:-1]) if letter in "_ -"]
    if not breaks:
        return [name]
    middle = min(breaks, key=lambda n: max(n, len(name) - n))
    return [name[:middle].rstrip(), name[middle:]]


def _span(widths: Sequence[int], gap: int = GAP) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _fits(columns: Sequence[DisplayColumn], room: int, gap: int = GAP) -> bool:
    return _span([column.least for column in columns], gap) <= room


def table(columns: Sequence[DisplayColumn]) -> str:
    """Too wide a table says once what rows share, and wraps its prose; only then is it split."""
    room, shared = width(), []
    count = len(columns[0].texts) if columns else 0
    if count == 1 and _span([c.tight for c in columns]) > room:
        indent = max(cell_len(c.name) for c in columns) + GAP
        return "\n".join(wrapped(c.texts[0], c.name.ljust(indent), " " * indent) for c in columns)
    if count > 1 and _span([c.natural for c in columns]) > room:
        varied = [c for c in columns if len(set(c.texts)) > 1] or [columns[0]]
        shared, columns = [c for c in columns if c not in varied], varied
    above = _headings(columns, room)
    parts = _parts([column for column in columns if column not in above], room)
    drawn = "\n\n".join(_drawn(part, above, room) for part in parts)
    return "\n".join([drawn, *_said(shared, 0, "In every row: ")])


def _said(columns: Sequence[DisplayColumn], row: int, lead: str) -> list[str]:
    """Short values share a line, and prose gets lines of its own."""
    cells = [(c.name, c.texts[row]) for c in columns if c.texts[row]]
    short = ", ".join(f"{name} {text}" for name, text in cells if len(text) <= PROSE)
    said = [short] * bool(short) + [f"{name}: {text}" for name, text in cells if len(text) > PROSE]
    return [wrapped(text, "  " if n else lead, "  ") for n, text in enumerate(said)]


def _runs(columns: Sequence[DisplayColumn]) -> int:
    return sum(1 for _ in groupby(zip(*(c.texts for c in columns), strict=True)))


def _headings(columns: Sequence[DisplayColumn], room: int) -> list[DisplayColumn]:
    """The texts to say above each run of rows that share them, if the rest then fit."""
    above: list[DisplayColumn] = []
    while not _fits(rest := [c for c in columns if c not in above], room):
        texts = [column for column in rest if not column.numeric]
        if not texts[1:]:
            return []
        above.append(min(texts, key=lambda column: _runs([*above, column]) / (column.least + GAP)))
    scattered = above and _runs(above) > len(columns[0].texts) / 2
    return [] if scattered and _fits(columns, room, 1) else [c for c in columns if c in above]


def _parts(columns: Sequence[DisplayColumn], room: int) -> Iterator[list[DisplayColumn]]:
    """Each part repeats the first columns that tell the rows apart, or else numbers its rows."""
    if _fits(columns, room, 1):
        yield list(columns)
        return
    count = len(columns[0].texts)
    key, rest = [DisplayColumn("row", [str(n + 1) for n in range(count)], True)], columns
    for n in (n for n in range(1, len(columns)) if _fits(columns[:n], room // 2)):
        if len(set(zip(*(c.texts for c in columns[:n]), strict=True))) == count:
            key, rest = list(columns[:n]), columns[n:]
            break
    part: list[DisplayColumn] = []
    for column in rest:
        if part and not _fits([*key, *part, column], room):
            yield [*key, *part]
            part = []
        part.append(column)
    yield [*key, *part]


def _widths(columns: Sequence[DisplayColumn], room: int) -> list[int]:
    if _span(natural := [c.natural for c in columns]) <= room:
        return natural
    widths = [c.tight for c in columns]
    while _span(widths) > room and (
        loose := [n for n, c in enumerate(columns) if widths[n] > c.least]
    ):
        widest = max(loose, key=widths.__getitem__)
        widths[widest] = min(widths[widest] - 1, max(room, columns[widest].least))
    for n, column in enumerate(columns):
        if _span(widths) + column.natural - widths[n] <= room:
            widths[n] = column.natural
    return widths


def _folded(text: str, size: int) -> list[str]:
    if "\n" not in text and cell_len(text) <= size:
        return [text]
    lines = (textwrap.wrap(line, size, break_on_hyphens=False) for line in text.split("\n"))
    return [piece for own in lines for line in own for piece in chop_cells(line, size)]


def _drawn(columns: Sequence[DisplayColumn], above: Sequence[DisplayColumn], room: int) -> str:
    widths, gap = _widths(columns, room), GAP if _fits(columns, room) else 1

    def lines(cells: Sequence[list[str]]) -> Iterator[str]:
        for n in range(max(map(len, cells), default=0)):
            padded = []
            for column, size, cell in zip(columns, widths, cells, strict=True):
                text = cell[n] if n < len(cell) else ""
                blank = " " * (size - cell_len(text))
                padded.append(blank + text if column.numeric else text + blank)
            yield (" " * gap).join(padded).rstrip()

    sized = list(zip(columns, widths, strict=True))
    heads = [[c.name] if cell_len(c.name) <= size else _halves(c.name) for c, size in sized]
    height = max(map(len, heads), default=0)
    found = [*lines([[""] * (height - len(head)) + head for head in heads])]
    found.append("─" * _span(widths, gap))
    folded = ([_folded(text, size) for text in c.texts] for c, size in sized)
    for n, row in enumerate(zip(*folded, strict=True)):
        if above and (not n or any(c.texts[n] != c.texts[n - 1] for c in above)):
            found += [""] * bool(n) + _said(above, n, "▸ ")
        found += lines(row)
    return "\n".join(found)
