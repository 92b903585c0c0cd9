"""What people are shown of an answer: tables and prose, as text for a terminal or as HTML."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from feedin.plain_text import printable
from feedin.reports import number_text, terminal

# A longer table shows only its first and last rows.
MOST_ROWS = 500
_NUMBER_OR_BLANK = re.compile(r"-?[\d,]*\.?\d*%?")


@dataclass(frozen=True)
class DisplayTable:
    """A table to show: some rows, and how to write their columns."""

    rows: Sequence[Mapping[str, Any]]
    # By default, all the columns of the first row.
    columns: Sequence[str] = ()
    # Columns of fractions, which are shown as per cents.
    fractions: Collection[str] = ()
    # Columns whose unit differs from row to row, and is named by the row's `unit`.
    in_unit: Sequence[str] = ()

    def display_columns(self) -> Iterator[terminal.DisplayColumn]:
        """Yield each column with its values written as text."""
        rows = self.rows
        names = list(self.columns or (rows[0] if rows else ()))
        if len(rows) > MOST_ROWS:
            ellipsis_row = dict.fromkeys(names) | {names[0]: "..."}
            half = MOST_ROWS // 2
            rows = [*rows[:half], ellipsis_row, *rows[-half:]]
        texts_by_row = [self._texts_in_rows_unit(row) for row in rows]
        for name in names:
            values = [row[name] for row in rows]
            texts = (
                number_text.per_cents(values)
                if name in self.fractions
                else number_text.column(values)
            )
            texts = [
                row_texts.get(name, text)
                for row_texts, text in zip(texts_by_row, texts, strict=True)
            ]
            yield terminal.DisplayColumn(printable(name), texts, _is_numeric(values, texts))

    def _texts_in_rows_unit(self, row: Mapping[str, Any]) -> dict[str, str]:
        """Return the cells, by column, that are written according to the row's own unit."""
        if not self.in_unit:
            return {}
        values = [row.get(name) for name in self.in_unit]
        if row.get("unit") == "fraction":
            # The per cent sign takes the place of the unit.
            return dict(zip(self.in_unit, number_text.per_cents(values), strict=True)) | {
                "unit": ""
            }
        texts = number_text.column(values)
        if row.get("unit") == "year":
            texts = [text.replace(",", "") for text in texts]
        return dict(zip(self.in_unit, texts, strict=True))


class Preformatted(str):
    """Lines that are laid out already. Any other text is prose, and is wrapped."""


# All that people are shown of one answer, in order.
Display = Sequence[DisplayTable | str]


def as_text(parts: Display) -> str:
    """Return tables and prose as text that fits the terminal."""
    return "\n".join(_part_as_text(part) for part in parts)


def as_html(parts: Display) -> str:
    """Return tables and prose as HTML, for a notebook."""
    return "".join(
        f"<pre>{escape(part)}</pre>" if isinstance(part, str) else _html_table(part)
        for part in parts
    )


def _is_numeric(values: Sequence[Any], texts: Sequence[str]) -> bool:
    """Return whether a column holds figures. Those of a summary may have arrived as text."""
    if not any(texts):
        return False
    return any(map(number_text.is_number, values)) or all(map(_NUMBER_OR_BLANK.fullmatch, texts))


def _part_as_text(part: DisplayTable | str) -> str:
    if isinstance(part, DisplayTable):
        return terminal.table(list(part.display_columns()))
    return part if isinstance(part, Preformatted) else terminal.wrapped(part)


def _html_table(section: DisplayTable) -> str:
    columns = []
    for column in section.display_columns():
        style = f'style="text-align: {"right" if column.numeric else "left"}"'
        cells = [f"<td {style}>{escape(text)}</td>" for text in column.texts]
        columns.append([f"<th {style}>{escape(column.name)}</th>", *cells])
    rows = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    return f"<table>{rows}</table>"
