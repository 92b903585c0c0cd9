"""Rows as people read them: a table in a terminal, or in a notebook."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from feedin.plain_text import printable
from feedin.reports import figures, terminal

MOST_ROWS = 500
_FIGURE = re.compile(r"-?[\d,]*\.?\d*%?")


@dataclass(frozen=True)
class Section:
    """A table of some of the rows' columns; by default, all of them.

    Fractions are shown as per cents: those in the columns `fractions`, and those in the columns
    `in_unit` of a row whose `unit` says so.
    """

    rows: Sequence[Mapping[str, Any]]
    columns: Sequence[str] = ()
    fractions: Collection[str] = ()
    in_unit: Sequence[str] = ()

    def cells(self) -> Iterator[terminal.DisplayColumn]:
        rows, names = self.rows, list(self.columns or (self.rows[0] if self.rows else ()))
        if len(rows) > MOST_ROWS:
            gap = dict.fromkeys(names) | {names[0]: "..."}
            rows = [*rows[: MOST_ROWS // 2], gap, *rows[-MOST_ROWS // 2 :]]
        own = [self._in_own_unit(row) for row in rows]
        for name in names:
            values = [row[name] for row in rows]
            texts = (figures.per_cents if name in self.fractions else figures.column)(values)
            texts = [said.get(name, text) for said, text in zip(own, texts, strict=True)]
            numeric = any(map(figures.is_number, values)) or all(map(_FIGURE.fullmatch, texts))
            yield terminal.DisplayColumn(printable(name), texts, numeric and any(texts))

    def _in_own_unit(self, row: Mapping[str, Any]) -> dict[str, str]:
        values = [row.get(name) for name in self.in_unit]
        if self.in_unit and row.get("unit") == "fraction":
            return dict(zip(self.in_unit, figures.per_cents(values), strict=True)) | {"unit": ""}
        years = row.get("unit") == "year"
        texts = figures.column(values)
        return {
            n: t.replace(",", "") if years else t for n, t in zip(self.in_unit, texts, strict=True)
        }


class Drawn(str):
    """Lines that are laid out already. Any other text is prose, and is wrapped."""


Shown = Sequence[Section | str]


def as_text(shown: Shown) -> str:
    return "\n".join(map(_text, shown))


def _text(part: Section | str) -> str:
    if isinstance(part, Section):
        return terminal.table(list(part.cells()))
    return part if isinstance(part, Drawn) else terminal.wrapped(part)


def as_html(shown: Shown) -> str:
    return "".join(
        f"<pre>{escape(part)}</pre>" if isinstance(part, str) else _html_table(part)
        for part in shown
    )


def _html_table(section: Section) -> str:
    columns = []
    for column in section.cells():
        style = f'style="text-align: {"right" if column.numeric else "left"}"'
        cells = [f"<td {style}>{escape(text)}</td>" for text in column.texts]
        columns.append([f"<th {style}>{escape(column.name)}</th>", *cells])
    rows = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    return f"<table>{rows}</table>"
