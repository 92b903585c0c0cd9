"""Which figures a file marks as not final."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

from feedin.grids import numbers, spans
from feedin.grids.grid import MARK, Grid, cell_at, folded, plain, text_of
from feedin.grids.month_names import MONTHS, WORD
from feedin.ingest.shapes.column import DatedColumn, Entry

_WORDS = re.compile(
    r"\b(?:prov(?:isional)?|prelim(?:inary)?|est(?:imated?|imates)?|forecasts?)\b"
    r"|subject to revision|තාවකාලික|தற்காலிக"
)
_LETTERS = {"p", "e", "f"}
_FOOTNOTE = re.compile(r"(?:^|[ ;,])[(\[]?([a-z\d]|[*#\u2020\u2021]+)(?:[)\]]|(?<!\w)|\b)[ :=.-]*")
_FLAG_HEADING = re.compile(rf"{numbers.REMARKS.pattern}|.*(?:flag|footnote|status).*")


@dataclass
class _Said:
    """What a sheet's lines of words say: of marks, of the rows below them, and of periods."""

    meanings: dict[str, bool] = field(default_factory=dict)
    from_line: int | None = None
    periods: list[tuple[set[int], set[int]]] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)

    def take(self, line: int, text: str) -> None:
        footnotes = dict(_footnotes(text))
        self.meanings |= footnotes
        if _WORDS.fullmatch(text.strip("():. ")):
            self.from_line = self.from_line or line
        elif re.search("provisional|preliminary", text) and not footnotes:
            months = {MONTHS[word] for word in re.findall(WORD, text) if word in MONTHS}
            years = {int(year) for year in re.findall(r"\b(?:19|20)\d\d\b", text)}
            if years and not re.search(r"\b(?:from|since|after|onwards?|to)\b|\w ?- ?\w", text):
                self.periods.append((years, months))
            else:
                self.unplaced.append(f"line {line} speaks of provisional figures: {text[:90]}")


class Marks:
    """A footnote says what a mark means. With none, p, e and f mean what they do for Eurostat."""

    def __init__(self, column: DatedColumn) -> None:
        self._said: dict[int, _Said] = {}
        beside = column.beside.items()
        self._beside = [c for text, c in beside if _FLAG_HEADING.fullmatch(folded(text))]
        titles = (t for t in column.context if t.endswith(")") and not spans.years_in([t]))
        self._headings = [*column.groups, *titles]

    @property
    def unplaced(self) -> list[str]:
        return [note for said in self._said.values() for note in said.unplaced]

    def say_provisional(self, entry: Entry, period: date) -> bool:
        if (said := self._said.get(id(entry.grid))) is None:
            said = self._said[id(entry.grid)] = _read(entry.grid)
        remarks = [text_of(cell_at(entry.row, c)).lower() for c in self._beside]
        cells = (entry.cell, entry.when, *(f"({text})" for text in remarks), *self._headings)
        marks = {mark for cell in cells if isinstance(cell, str) for mark in _marks(cell)}
        return (
            any(said.meanings.get(mark, mark in _LETTERS or _WORDS.search(mark)) for mark in marks)
            or any(map(_WORDS.search, remarks))
            or entry.line > (said.from_line or entry.line)
            or any(
                period.year in ys and period.month in (ms or {period.month})
                for ys, ms in said.periods
            )
        )


@lru_cache(maxsize=10_000)
def _marks(text: str) -> tuple[str, ...]:
    if text[-1:].isdecimal() and text.isascii() and not re.search(r"[(\[*]", text):
        return ()
    text = plain(text)
    flags = numbers.FLAGS.search(text) if numbers.is_number(text) else None
    found = [*MARK.findall(text), *re.findall(r"\(\d\)", text)]
    letters = [*flags[0].strip()] if flags else []
    return (*letters, *(m for mark in found for m in re.findall(r"[^\s.,()\[\]]+", mark)))


def _read(grid: Grid) -> _Said:
    said, count = _Said(), len(grid.rows)
    for n in (*range(min(count, 30)), *range(max(30, count - 400), count)):
        cells = [cell for cell in grid.rows[n][:50] if cell != ""]
        if 0 < len(cells) < 4 and not any(map(numbers.is_number, cells[1:])):
            text = plain(" ".join(map(text_of, cells)))
            said.take(grid.lines[n], re.sub(r"^(?:notes?|flags?)[:.]? ?", "", text))
    return said


def _footnotes(text: str) -> Iterator[tuple[str, bool]]:
    for found in _FOOTNOTE.finditer(text):
        rest = re.sub(
            r"^(?:(?:figures?|data|values?|are|is|revised|and) )*", "", text[found.end() :]
        )
        if _WORDS.match(rest):
            yield found[1], True
        elif found.start() == 0 and text[found.end() :][:1].isalpha():
            yield found[1], False
