"""Which figures a file marks as not final: by a footnote, a flag, a heading or a sentence."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from feedin.grids import numbers
from feedin.grids.grid import FOOTNOTE_MARK, Grid, cell_at, folded, normalised, text_of
from feedin.grids.long_periods import years_in_titles
from feedin.grids.month_names import MONTHS, WORD
from feedin.ingest.reading import Point
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.read_log import ReadLog

_PROVISIONAL_WORD = re.compile(
    r"\b(?:prov(?:isional)?|prelim(?:inary)?|est(?:imated?|imates)?|forecasts?)\b"
    r"|subject to revision|තාවකාලික|தற்காலிக"
)
# Where no footnote explains them, these mean what they do for Eurostat.
_PROVISIONAL_FLAGS = {"p", "e", "f"}
# The mark that opens a footnote, such as "(a) " or "** ".
_FOOTNOTE_OPENING = re.compile(
    r"(?:^|[ ;,])[(\[]?(?P<mark>[a-z\d]|[*#\u2020\u2021]+)(?:[)\]]|(?<!\w)|\b)[ :=.-]*"
)
_LEAD_IN_WORDS = re.compile(r"^(?:(?:figures?|data|values?|are|is|revised|and) )*")
_RANGE_OF_PERIODS = re.compile(r"\b(?:from|since|after|onwards?|to)\b|\w ?- ?\w")
_STATUS_HEADING = re.compile(rf"{numbers.REMARKS_HEADING.pattern}|.*(?:flag|footnote|status).*")
# Notes are looked for in so many rows at the top and the bottom of a sheet, and columns.
_TOP_ROWS = 30
_BOTTOM_ROWS = 400
_COLUMNS = 50
_MOST_CELLS_IN_NOTE = 3


class ProvisionalMarks:
    """Says which figures of one column are provisional."""

    def __init__(self, column: DatedColumn) -> None:
        # A column may go on over several sheets, each with its own notes.
        self._notes_by_grid_id: dict[int, _SheetNotes] = {}
        self._status_columns = [
            position
            for heading, position in column.columns_by_heading.items()
            if _STATUS_HEADING.fullmatch(folded(heading))
        ]
        marked_titles = [
            title for title in column.titles if title.endswith(")") and not years_in_titles([title])
        ]
        # These hold for every figure of the column.
        self._heading_marks = {
            mark for text in column.all_headings + marked_titles for mark in _marks_in(text)
        }

    def is_provisional(self, cell: DatedCell, period: date) -> bool:
        """Return whether a figure's cell, date, row, heading or sheet says that it is not final."""
        notes = self._notes_of(cell.grid)
        statuses = [text_of(cell_at(cell.row, column)).lower() for column in self._status_columns]
        marks = set(self._heading_marks)
        for text in (cell.raw_value, cell.raw_date):
            if isinstance(text, str):
                marks.update(_marks_in(text))
        for status in statuses:
            # In a column of its own, a mark needs no brackets.
            marks.update(_marks_in(f"({status})"))
        return (
            any(notes.means_provisional(mark) for mark in marks)
            or any(_PROVISIONAL_WORD.search(status) for status in statuses)
            or notes.covers(cell.line, period)
        )

    def add_notes(self, points: Sequence[Point], log: ReadLog) -> None:
        """Note how many points are provisional. If none is, quote any line that says some are."""
        periods = [point.period for point in points if point.provisional and point.period]
        if periods:
            log.note(
                f"{len(periods)} figure(s) are marked provisional, the newest of {max(periods)}"
            )
            return
        for notes in self._notes_by_grid_id.values():
            for line, text in notes.not_understood:
                log.note_line(
                    line, f"speaks of provisional figures: {text[:90]}", kind="provisional"
                )

    def _notes_of(self, grid: Grid) -> "_SheetNotes":
        if id(grid) not in self._notes_by_grid_id:
            self._notes_by_grid_id[id(grid)] = _read_sheet_notes(grid)
        return self._notes_by_grid_id[id(grid)]


class _NamedPeriods(NamedTuple):
    """The years and months in a sentence such as "February 2024 is provisional"."""

    years: set[int]
    # Empty where the whole of the years is meant.
    months: set[int]

    def include(self, period: date) -> bool:
        return period.year in self.years and (not self.months or period.month in self.months)


@dataclass
class _SheetNotes:
    """What a sheet's lines of words say: of marks, of the rows below them, and of periods."""

    # For each mark that has a footnote, whether that says provisional.
    footnotes: dict[str, bool] = field(default_factory=dict)
    # The first line that is only a word such as Forecast. It heads all the rows below it.
    subheading_line: int | None = None
    named_periods: list[_NamedPeriods] = field(default_factory=list)
    # The number and text of each line that speaks of provisional figures, without saying which.
    not_understood: list[tuple[int, str]] = field(default_factory=list)

    def take(self, line: int, text: str) -> None:
        """Take a line of `normalised` words as footnotes, a subheading or a sentence."""
        footnotes = dict(_footnotes_in(text))
        self.footnotes |= footnotes
        if _PROVISIONAL_WORD.fullmatch(text.strip("():. ")):
            self.subheading_line = self.subheading_line or line
        elif re.search("provisional|preliminary", text) and not footnotes:
            months = {MONTHS[word] for word in re.findall(WORD, text) if word in MONTHS}
            years = {int(year) for year in re.findall(r"\b(?:19|20)\d\d\b", text)}
            if years and not _RANGE_OF_PERIODS.search(text):
                self.named_periods.append(_NamedPeriods(years, months))
            else:
                self.not_understood.append((line, text))

    def means_provisional(self, mark: str) -> bool:
        if mark in self.footnotes:
            return self.footnotes[mark]
        return mark in _PROVISIONAL_FLAGS or bool(_PROVISIONAL_WORD.search(mark))

    def covers(self, line: int, period: date) -> bool:
        if self.subheading_line and line > self.subheading_line:
            return True
        return any(named.include(period) for named in self.named_periods)


def _read_sheet_notes(grid: Grid) -> _SheetNotes:
    notes = _SheetNotes()
    height = len(grid.rows)
    top = range(min(height, _TOP_ROWS))
    bottom = range(max(_TOP_ROWS, height - _BOTTOM_ROWS), height)
    for n in [*top, *bottom]:
        cells = [cell for cell in grid.rows[n][:_COLUMNS] if cell != ""]
        # Only the first cell of a note may be a number: the footnote's own.
        if 1 <= len(cells) <= _MOST_CELLS_IN_NOTE and not any(map(numbers.is_number, cells[1:])):
            text = normalised(" ".join(map(text_of, cells)))
            notes.take(grid.lines[n], re.sub(r"^(?:notes?|flags?)[:.]? ?", "", text))
    return notes


def _footnotes_in(text: str) -> Iterator[tuple[str, bool]]:
    """Yield each mark that a line explains, and whether it means provisional."""
    for opening in _FOOTNOTE_OPENING.finditer(text):
        explanation = text[opening.end() :]
        if _PROVISIONAL_WORD.match(_LEAD_IN_WORDS.sub("", explanation)):
            yield opening["mark"], True
        elif opening.start() == 0 and explanation[:1].isalpha():
            yield opening["mark"], False


@lru_cache(maxsize=10_000)
def _marks_in(text: str) -> tuple[str, ...]:
    """Return a cell's footnote marks and flags, without brackets: "11.75 (a, b)" has a and b."""
    if text[-1:].isdecimal() and text.isascii() and not re.search(r"[(\[*]", text):
        # A bare number or date, as nearly all cells are.
        return ()
    text = normalised(text)
    marks: list[str] = []
    if numbers.is_number(text) and (flags := numbers.STATUS_FLAGS.search(text)):
        # Each letter is a flag.
        marks += list(flags[0].strip())
    for bracketed in FOOTNOTE_MARK.findall(text) + re.findall(r"\(\d\)", text):
        marks += re.findall(r"[^\s.,()\[\]]+", bracketed)
    return tuple(marks)
