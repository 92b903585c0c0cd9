"""What a call returns: its rows, how people are shown them, and the notes that go with them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from feedin.errors import FeedinError
from feedin.reports.caveats import Caveat, Note, shortened
from feedin.reports.display import Display, DisplayTable, as_html, as_text

if TYPE_CHECKING:
    import pandas as pd


class Answer:
    """The rows that a call returns, with its notes. Index it, loop over it or take its `frame`.

    Printed, or shown in a notebook, it looks as the command's output does in a terminal. Each
    argument is also an attribute.

    Args:
        rows: One mapping for each row, as in the command's JSON and CSV.
        columns: The columns that people are shown, and that head an empty result. By default, all.
        notes: What the command says beside its rows: caveats, warnings and files written. Empty
            ones are dropped, and the attribute is a list of text.
        shown: The tables and paragraphs that people are shown. By default, one table of the rows.
        record: One mapping that the command prints as its JSON, in place of the rows.

    Example:
        >>> answer = feedin.Answer([{"band": "0-20", "rate": 27.06}], notes=["An example."])
        >>> len(answer), answer[0]["rate"], answer.notes
        (1, 27.06, ['An example.'])
    """

    def __init__(
        self,
        rows: Iterable[Mapping[str, Any]] = (),
        columns: Sequence[str] = (),
        *,
        notes: Iterable[Note] = (),
        shown: Display | None = None,
        record: Mapping[str, Any] | None = None,
    ) -> None:
        # A long result is a sequence that builds each row on demand, and must not be copied.
        self.rows = rows if isinstance(rows, Sequence) else list(rows)
        self.columns = columns
        notes = [note for note in notes if note]
        self.notes = [str(note) for note in notes]
        self._caveats = [note for note in notes if isinstance(note, Caveat)]
        self.shown = [DisplayTable(self.rows, columns)] if shown is None else shown
        self.record = record

    @property
    def frame(self) -> "pd.DataFrame":
        """The rows as a pandas DataFrame.

        Returns:
            A new DataFrame, with the notes in `attrs["notes"]`.

        Example:
            >>> frame = feedin.Answer([{"band": "0-20", "rate": 27.06}]).frame
            >>> frame["rate"].tolist()
            [27.06]
        """
        import pandas as pd  # Slow to load, and no command needs it.

        if self.rows:
            frame = pd.DataFrame(list(self.rows))
        else:
            frame = pd.DataFrame(columns=list(self.columns))
        frame.attrs["notes"] = self.notes
        return frame

    def short_notes(self, home_option: str = "") -> list[str]:
        """Return the notes as a terminal shows them.

        Args:
            home_option: Text to add to the `feedin caveats` command that the notes name, such as
                " --home tariffs".

        Returns:
            Each note once, with one line that counts the caveats in place of those that
            `feedin caveats` lists in full.

        Example:
            >>> workspace.show("tariffs_quarterly").short_notes()
            ['Estimates: assumed parameters, ... In full: feedin caveats']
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


def notes_only(notes: Iterable[Note]) -> Answer:
    """Return the answer of a call that has no rows, such as one that writes a file."""
    return Answer(notes=notes, shown=[])


def raise_if_any(problems: Iterable[str], answer: Answer) -> None:
    """Raise the problems as one error, so that none passes unseen. The error keeps the answer."""
    message = "\n".join(problem for problem in problems if problem)
    if message:
        error = FeedinError(message)
        error.answer = answer
        raise error


def columns_that_vary(rows: Sequence[Mapping[str, Any]], columns: Iterable[str]) -> list[str]:
    """Return those of the columns that have more than one value, and so tell the rows apart."""
    return [name for name in columns if len({row[name] for row in rows}) > 1]
