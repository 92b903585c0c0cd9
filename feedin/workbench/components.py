"""The Dash components that both pages are built from. `assets/workbench.css` styles them."""

import tempfile
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from dash import dcc, html

_CHART_HEIGHT_PIXELS = 250


def labelled(label: str, control: Any, tooltip: str = "") -> Any:
    """Return a text box or a dropdown with its label."""
    return html.Label([html.Span(label, title=tooltip), control], className="field")


def text_box(box_id: Any, value: str = "", placeholder: str = "") -> Any:
    """Return a text box that reports its value on Enter, or when the user leaves it."""
    return dcc.Input(
        id=box_id,
        value=value,
        type="text",
        debounce=True,
        placeholder=placeholder,
        autoComplete="off",
    )


def scrolling_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Any:
    """Return a table in a box of limited height."""
    head = html.Thead(html.Tr([html.Th(text) for text in headings]))
    body = html.Tbody([html.Tr([html.Td(str(cell)) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className="tall")


def notes(texts: Iterable[str]) -> Any:
    """Return an answer's notes as a list in small print."""
    return html.Ul([html.Li(text) for text in texts], className="notes")


def problem(error: object) -> Any:
    """Return an error or a caution as an alert."""
    return html.P(str(error), className="problem", role="alert")


def chart(traces: list[dict[str, Any]], y_title: str, x_title: str = "") -> Any:
    """Return Plotly traces as a small chart that cannot be zoomed."""
    layout = {
        "height": _CHART_HEIGHT_PIXELS,
        "margin": {"l": 10, "r": 10, "t": 24, "b": 10},
        "barmode": "relative",
        "showlegend": len(traces) > 1,
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "xaxis": {"automargin": True, "fixedrange": True, "title": {"text": x_title}},
        "yaxis": {"automargin": True, "fixedrange": True, "title": {"text": y_title}},
    }
    return dcc.Graph(
        figure={"data": traces, "layout": layout},
        config={"displayModeBar": False},
        style={"height": _CHART_HEIGHT_PIXELS},
    )


def download(file_name: str, write: Callable[[Path], object]) -> Any:
    """Return the data for a `dcc.Download`: the file that `write` saves at the path it is given."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / file_name
        write(path)
        content = b64encode(path.read_bytes()).decode()
    return {"content": content, "filename": file_name, "base64": True}
