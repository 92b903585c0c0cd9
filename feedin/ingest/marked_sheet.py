"""Draws a reading, as text or HTML: its used, skipped and doubtful cells, and a plot."""

import math
from collections.abc import Sequence
from datetime import date
from html import escape

from rich.cells import cell_len, set_cell_size

from feedin.ingest.reading import Reading
from feedin.ingest.sheet_excerpt import CellStatus, MarkedCell, MarkedRow, SheetExcerpt, excerpts
from feedin.plain_text import printable
from feedin.store.ledger import Finding

_BRACKETS = {CellStatus.USED: "[{}]", CellStatus.SKIPPED: "({})", CellStatus.DOUBTFUL: "?{}?"}
# A longer excerpt is cut, in a terminal, to its ends and the first doubtful rows between them.
_MOST_TEXT_ROWS = 40
_TEXT_ROWS_AT_EACH_END = 12
_MOST_DOUBTFUL_TEXT_ROWS = 20
_BARS = "▁▂▃▄▅▆▇█"
_MOST_BARS = 60

_MOST_HTML_ROWS = 2000
_MOST_PLOTTED_POINTS = 2000
_MOST_DOTS = 60
# The area of the plot inside its axes, in pixels.
_PLOT_LEFT = 60
_PLOT_WIDTH = 350
_PLOT_BOTTOM = 180
_PLOT_HEIGHT = 170


def as_text(reading: Reading, findings: Sequence[Finding]) -> str:
    """Return a reading's marked sheets and a line of bars, short enough for a terminal."""
    lines = []
    for excerpt in excerpts(reading, findings, rows_at_each_end=2, most_columns=4):
        if excerpt.sheet_name:
            lines.append(f"Sheet {printable(excerpt.sheet_name)}")
        lines += _text_table(_fit_to_terminal(excerpt.rows))
    lines.append("     [used] (skipped) ?doubtful?")
    lines += _text_plot(_values_by_period(reading))
    return "\n".join(lines) + "\n"


def as_html(reading: Reading, findings: Sequence[Finding]) -> str:
    """Return a reading's marked sheets and a plot, as part of a page of the data docs."""
    sheets = excerpts(reading, findings, rows_at_each_end=100, most_columns=5)
    tables = "".join(map(_html_table, sheets))
    key = " ".join(f'<span class="{status}">{status}</span>' for status in CellStatus)
    plot = _svg_plot(_values_by_period(reading))
    return f'<p>{key}</p><div class="read"><div class="sheet">{tables}</div>{plot}</div>'


def _values_by_period(reading: Reading) -> dict[date, float]:
    """Return the values that could be read, oldest first."""
    values = {
        point.period: point.value
        for point in reading.points
        if point.period and point.value is not None
    }
    return dict(sorted(values.items()))


def _shortened(text: str, most_characters: int) -> str:
    return text if len(text) <= most_characters else f"{text[: most_characters - 1]}…"


def _fit_to_terminal(rows: list[MarkedRow]) -> list[MarkedRow]:
    if len(rows) <= _MOST_TEXT_ROWS:
        return rows
    ends = _TEXT_ROWS_AT_EACH_END
    doubtful = [row for row in rows[ends:-ends] if row.status is CellStatus.DOUBTFUL]
    gap = MarkedRow("", [], "and so on")
    return [*rows[:ends], *doubtful[:_MOST_DOUBTFUL_TEXT_ROWS], gap, *rows[-ends:]]


def _text_table(rows: list[MarkedRow]) -> list[str]:
    texts_by_row = [[_bracketed(cell) for cell in row.cells] for row in rows]
    widths = [
        max(cell_len(texts[column]) for texts in texts_by_row if texts)
        for column in range(len(texts_by_row[0]))
    ]
    lines = []
    for row, texts in zip(rows, texts_by_row, strict=True):
        cells = " ".join(map(set_cell_size, texts, widths)) if texts else "..."
        lines.append(f"{row.line:>4} {cells} {row.verdict}".rstrip())
    return lines


def _bracketed(cell: MarkedCell) -> str:
    text = _shortened(printable(cell.text), most_characters=12)
    return _BRACKETS[cell.status].format(text) if cell.text and cell.status else text


def _text_plot(values_by_period: dict[date, float]) -> list[str]:
    values = list(values_by_period.values())
    if len(values) < 2:
        return []
    low = min(values)
    high = max(values)
    step = math.ceil(len(values) / _MOST_BARS)
    tallest = len(_BARS) - 1
    bars = [_BARS[round(tallest * (value - low) / (high - low or 1))] for value in values[::step]]
    return [
        f"     {''.join(bars)}",
        f"     {min(values_by_period)} to {max(values_by_period)}, from {low:g} up to {high:g}",
    ]


def _html_table(excerpt: SheetExcerpt) -> str:
    body = f"<caption>{escape(excerpt.sheet_name)}</caption>"
    for row in excerpt.rows[:_MOST_HTML_ROWS]:
        body += f'<tr><th>{row.line}</th><td class="gap">{escape(row.verdict)}</td>'
        for cell in row.cells:
            text = escape(_shortened(cell.text, most_characters=24))
            body += f'<td class="{cell.status or ""}">{text}</td>'
        body += "</tr>"
    return f"<table>{body}</table>"


def _svg_plot(values_by_period: dict[date, float]) -> str:
    if not values_by_period:
        return ""
    first = min(values_by_period)
    last = max(values_by_period)
    low = min(values_by_period.values())
    high = max(values_by_period.values())
    step = len(values_by_period) // _MOST_PLOTTED_POINTS + 1
    coordinates = []
    for period, value in list(values_by_period.items())[::step]:
        x = _PLOT_LEFT + _PLOT_WIDTH * (period - first).days / ((last - first).days or 1)
        y = _PLOT_BOTTOM - _PLOT_HEIGHT * (value - low) / (high - low or 1)
        coordinates.append((x, y))
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in coordinates)
    dots = ""
    if len(coordinates) <= _MOST_DOTS:
        dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>' for x, y in coordinates)
    return f"""<svg width="420" height="210" viewBox="0 0 420 210" role="img">
<title>The series as read</title><path d="M56 6V184H414" fill="none" stroke="#b8c1cc"/>
<polyline points="{line}" fill="none" stroke="#1b7a43" stroke-width="1.5"/>
<g fill="#1b7a43">{dots}</g><text x="56" y="202">{first}</text>
<g text-anchor="end"><text x="52" y="14">{high:g}</text><text x="52" y="184">{low:g}</text>
<text x="414" y="202">{last}</text></g></svg>"""
