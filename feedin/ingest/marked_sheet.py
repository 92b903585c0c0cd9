"""Shows a reading: the sheet with its used, skipped and doubtful cells, and a plot."""

from collections.abc import Iterator, Sequence
from datetime import date
from html import escape
from itertools import groupby
from typing import NamedTuple

from feedin.grids.grid import Grid, cell_at, letters, text_of
from feedin.ingest.reading import Point, Reading
from feedin.ingest.shapes.column import Entry
from feedin.plain_text import printable
from feedin.store.ledger import Finding

USED, SKIPPED, DOUBTFUL = "used", "skipped", "doubtful"
_BRACKETS = {USED: "[{}]", SKIPPED: "({})", DOUBTFUL: "?{}?"}
_MOST_ROWS = 2000


class _Row(NamedTuple):
    """With no `cells`, it stands for rows that are not shown."""

    line: str
    # Each cell's text and mark.
    cells: list[tuple[str, str]]
    verdict: str


def _mark(outcome: Point | str, flagged: set[int]) -> str:
    if isinstance(outcome, str):
        return SKIPPED
    return DOUBTFUL if outcome.address or outcome.line in flagged else USED


def _verdict(outcomes: list[Point | str], flagged: set[int]) -> str:
    points = [outcome for outcome in outcomes if isinstance(outcome, Point)]
    if not points:
        return f"skipped: {outcomes[0]}"
    if unread := next((point for point in points if point.address), None):
        return f"doubtful: {unread.address} has no {'number' if unread.period else 'date'}"
    periods = [str(point.period) for point in points]
    span = " to ".join(dict.fromkeys([min(periods), max(periods)]))
    return f"{_mark(points[0], flagged)}: {span}" + " provisional" * any(
        p.provisional for p in points
    )


def _sheets(
    reading: Reading, findings: Sequence[Finding], ends: int, width: int
) -> Iterator[tuple[Grid, list[_Row]]]:
    """Of a run of like rows, `ends` are kept at each end. So are `width` columns in all."""
    flagged = {finding.line for finding in findings if finding.severity == "failure"}
    by_grid: dict[int, dict[int, list[tuple[Entry, Point | str]]]] = {}
    for entry, outcome in reading.cells:
        by_grid.setdefault(id(entry.grid), {}).setdefault(entry.line, []).append((entry, outcome))
    for by_line in by_grid.values():
        seen = [entry for cells in by_line.values() for entry, _ in cells]
        grid, own = seen[0].grid, sorted({entry.column for entry in seen})
        every = range(max(map(len, grid.rows)))
        unread = (
            e.column for cells in by_line.values() for e, o in cells if getattr(o, "address", "")
        )
        wanted = dict.fromkeys([*every[:2], own[-1], *unread, *reversed(own), *every])
        columns = sorted([*wanted][:width])
        rows = [_Row("", [(letters(column), "") for column in columns], "")]
        verdicts = (
            (line, row, _verdict([o for _, o in by_line[line]], flagged) if line in by_line else "")
            for line, row in zip(grid.lines, grid.rows, strict=True)
            if any(cell != "" for cell in row)
        )
        for _, alike in groupby(
            verdicts, key=lambda r: r[2].translate(dict.fromkeys(range(48, 58)))
        ):
            run = list(alike)
            cut = range(ends, len(run) - ends) if len(run) > 2 * ends + 1 else range(0)
            for n, (line, row, verdict) in enumerate(run):
                if n not in cut:
                    marks = {e.column: _mark(o, flagged) for e, o in by_line.get(line, ())}
                    cells = [(text_of(cell_at(row, c)), marks.get(c, "")) for c in columns]
                    rows.append(_Row(str(line), cells, verdict))
                elif n == cut[0]:
                    rows.append(_Row("", [], f"{len(cut):,} more like these"))
        yield grid, rows


def _plotted(reading: Reading) -> list[tuple[date, float]]:
    return sorted(
        {p.period: p.value for p in reading.points if p.period and p.value is not None}.items()
    )


def as_text(reading: Reading, findings: Sequence[Finding]) -> str:
    from rich.cells import cell_len, set_cell_size

    lines = []
    for grid, rows in _sheets(reading, findings, ends=2, width=4):
        if len(rows) > 40:
            middle = [row for row in rows[12:-12] if row.verdict.startswith(DOUBTFUL)][:20]
            rows = [*rows[:12], *middle, _Row("", [], "and so on"), *rows[-12:]]
        texts = [
            [
                _BRACKETS.get(mark, "{}").format(_cut(printable(text), 12)) if text else ""
                for text, mark in row.cells
            ]
            for row in rows
        ]
        widths = [max(cell_len(row[c]) for row in texts if row) for c in range(len(texts[0]))]
        lines += [f"Sheet {printable(grid.name)}"] * bool(grid.name)
        for row, cells in zip(rows, texts, strict=True):
            padded = " ".join(map(set_cell_size, cells, widths)) if cells else "..."
            lines.append(f"{row.line:>4} {padded} {row.verdict}".rstrip())
    lines.append("     [used] (skipped) ?doubtful?")
    if len(points := _plotted(reading)) > 1:
        low, high = min(v for _, v in points), max(v for _, v in points)
        step = -(-len(points) // 60)
        bars = ("▁▂▃▄▅▆▇█"[round(7 * (v - low) / (high - low or 1))] for _, v in points[::step])
        lines += [
            f"     {''.join(bars)}",
            f"     {points[0][0]} to {points[-1][0]}, from {low:g} up to {high:g}",
        ]
    return "\n".join(lines) + "\n"


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def as_html(reading: Reading, findings: Sequence[Finding]) -> str:
    tables = ""
    for grid, rows in _sheets(reading, findings, ends=100, width=5):
        body = f"<caption>{escape(grid.name)}</caption>"
        for row in rows[:_MOST_ROWS]:
            cells = "".join(
                f'<td class="{mark}">{escape(_cut(text, 24))}</td>' for text, mark in row.cells
            )
            body += f'<tr><th>{row.line}</th><td class="gap">{escape(row.verdict)}</td>{cells}</tr>'
        tables += f"<table>{body}</table>"
    key = " ".join(f'<span class="{mark}">{mark}</span>' for mark in _BRACKETS)
    return f'<p>{key}</p><div class="read"><div class="sheet">{tables}</div>{_plot(reading)}</div>'


def _plot(reading: Reading) -> str:
    points = _plotted(reading)
    if not points:
        return ""
    (first, _), (last, _) = points[0], points[-1]
    low, high = min(v for _, v in points), max(v for _, v in points)
    places = [
        (
            60 + 350 * (day - first).days / ((last - first).days or 1),
            180 - 170 * (value - low) / (high - low or 1),
        )
        for day, value in points[:: len(points) // _MOST_ROWS + 1]
    ]
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    dots = "".join(
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>'
        for x, y in places[: 60 * (len(places) <= 60)]
    )
    return f"""<svg width="420" height="210" viewBox="0 0 420 210" role="img">
<title>The series as read</title><path d="M56 6V184H414" fill="none" stroke="#b8c1cc"/>
<polyline points="{line}" fill="none" stroke="#1b7a43" stroke-width="1.5"/>
<g fill="#1b7a43">{dots}</g><text x="56" y="202">{first}</text>
<g text-anchor="end"><text x="52" y="14">{high:g}</text><text x="52" y="184">{low:g}</text>
<text x="414" y="202">{last}</text></g></svg>"""
