"""What a call gives back: the rows, how people are shown them, and what to know about them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from feedin.errors import FeedinError
from feedin.reports.caveats import Caveat, Note, shortened
from feedin.reports.sections import Section, Shown, as_html, as_text

if TYPE_CHECKING:
    import pandas as pd


class Answer:
    """`rows` are those of the command's JSON and CSV, and `notes` are what it says beside them."""

    def __init__(
        self,
        rows: Iterable[Mapping[str, Any]] = (),
        columns: Sequence[str] = (),
        *,
        notes: Iterable[Note] = (),
        shown: Shown | None = None,
        record: Mapping[str, Any] | None = None,
    ) -> None:
        self.rows = rows if isinstance(rows, Sequence) else list(rows)
        notes = list(notes)
        self.notes = [str(note) for note in notes]
        self._caveats = [note for note in notes if isinstance(note, Caveat)]
        # The columns that people are shown, and that head an empty result.
        self.columns = columns
        self.shown = [Section(self.rows, columns)] if shown is None else shown
        # For JSON, in place of the rows.
        self.record = record

    @property
    def frame(self) -> "pd.DataFrame":
        """The rows, with the notes in its `attrs`."""
        import pandas as pd

        frame = (
            pd.DataFrame(list(self.rows)) if self.rows else pd.DataFrame(columns=list(self.columns))
        )
        frame.attrs["notes"] = self.notes
        return frame

    def short_notes(self, home_option: str = "") -> list[str]:
        """Return the notes as a terminal shows them, with the caveats counted on one line.

        `home_option` is added to the command which that line names.
        """
        return shortened(self.notes, self._caveats, home_option)

    def __iter__(self) -> Iterator[Mapping[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: int) -> Mapping[str, Any]:
        return self.rows[position]

    def __repr__(self) -> str:
        return as_text([*self.shown, *self.notes])

    def _repr_html_(self) -> str:
        return as_html(self.shown) + "".join(f"<p>{escape(note)}</p>" for note in self.notes)


def done(*notes: str) -> Answer:
    """Of a call that gives no rows."""
    return Answer(notes=filter(None, notes), shown=[])


def explained(
    rows: list[dict[str, Any]],
    notes: Iterable[Note],
    *,
    depth: int | None = None,
    step: str | None = None,
    full: bool = False,
    titles: Sequence[str] = (),
    standing: str = "",
) -> Answer:
    """Of an explanation: its first page, or as much of its tree as is asked for."""
    from feedin.reports.first_page import first_page
    from feedin.reports.tree import tree, under

    rows = under(rows, step) if step else rows
    rows = [row for row in rows if depth is None or row["depth"] <= depth]
    deeper = full or step or depth is not None
    shown = [tree(rows)] if deeper else first_page(rows, titles, standing)
    return Answer(rows, notes=notes, shown=shown)


def unless(problems: Iterable[str], answer: Answer) -> Answer:
    """Problems are raised, so that none passes unseen. The error keeps the answer."""
    if text := "\n".join(filter(None, problems)):
        error = FeedinError(text)
        error.answer = answer
        raise error
    return answer
