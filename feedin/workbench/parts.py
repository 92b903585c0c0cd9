"""What both pages are made of."""

import tempfile
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from dash import dcc, html


def field(label: str, control: Any, hint: str = "") -> Any:
    return html.Label([html.Span(label, title=hint), control], className="field")


def typed(name: Any, value: str = "", hint: str = "") -> Any:
    return dcc.Input(
        id=name, value=value, type="text", debounce=True, placeholder=hint, autoComplete="off"
    )


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Any:
    body = [html.Tr([html.Td(str(cell)) for cell in row]) for row in rows]
    return html.Table([html.Thead(html.Tr([html.Th(text) for text in headings])), html.Tbody(body)])


def notes(texts: Iterable[str]) -> Any:
    return html.Ul([html.Li(text) for text in texts], className="notes")


def problem(error: object) -> Any:
    return html.P(str(error), className="problem", role="alert")


def chart(traces: list[dict[str, Any]], unit: str, across: str = "") -> Any:
    layout = {
        "height": 250,
        "margin": {"l": 10, "r": 10, "t": 24, "b": 10},
        "barmode": "relative",
        "showlegend": len(traces) > 1,
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "xaxis": {"automargin": True, "fixedrange": True, "title": {"text": across}},
        "yaxis": {"automargin": True, "fixedrange": True, "title": {"text": unit}},
    }
    figure = {"data": traces, "layout": layout}
    return dcc.Graph(figure=figure, config={"displayModeBar": False}, style={"height": 250})


def download(name: str, write: Callable[[Path], object]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / name)
        return {"content": b64encode(path.read_bytes()).decode(), "filename": name, "base64": True}
