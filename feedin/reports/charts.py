"""Plotly figures for the report, as plain data."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from feedin.records import Row
from feedin.reports.words import heading
from feedin.risk.tally import QUANTILES

Figure = dict[str, Any]
INK, RISE, FALL = "#1d2733", "#c2571a", "#1f7a8c"
COLOURS = ("#1f5fa8", "#6fa8dc", "#e0a030", "#8fbf7f", "#8e6bb0", "#c2571a")


def _figure(traces: list[Figure], unit: str, **layout: Any) -> Figure:
    for trace in traces:
        # Plotly reads tags in a label.
        trace["name"] = escape(trace.get("name", ""), quote=False)
    axis = {"automargin": True, "fixedrange": True, "gridcolor": "#e6eaef"}
    return {
        "data": traces,
        "layout": {
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            "colorway": COLOURS,
            "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
            "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
            "hovermode": "x unified",
            "xaxis": axis | {"showgrid": False} | layout.pop("xaxis", {}),
            "yaxis": axis
            | {"title": {"text": unit}, "hoverformat": ".4~r"}
            | layout.pop("yaxis", {}),
            **layout,
        },
    }


def _trace(name: str, rows: Sequence[Row], across: str, up: str, **style: Any) -> Figure:
    values = [None if row[up] is None else float(row[up]) for row in rows]
    return {
        "name": name,
        "x": [str(row[across]) for row in rows],
        "y": values,
        "mode": "lines",
        **style,
    }


def _quarters(rows: Sequence[Row]) -> Figure:
    firsts = sorted({row["quarter"] for row in rows if row["quarter"].endswith("Q1")})
    ticks = (
        {"tickvals": firsts, "ticktext": [quarter[:4] for quarter in firsts]}
        if len(firsts) > 1
        else {}
    )
    return {"type": "category", "categoryorder": "category ascending", **ticks}


def history(rows: Sequence[Row], components: Mapping[str, str], unit: str) -> Figure:
    traces = [
        _trace(name, rows, "quarter", column, type="bar") for column, name in components.items()
    ]
    for name, dash in (("ceiling", "dash"), ("floor", "dot")):
        if any(row[name] is not None for row in rows):
            traces.append(
                _trace(
                    name.title(),
                    rows,
                    "quarter",
                    name,
                    line={"color": RISE, "dash": dash, "width": 1.5},
                )
            )
    traces.append(_trace("Tariff", rows, "quarter", "tariff", line={"color": INK}))
    return _figure(traces, unit, barmode="stack", xaxis=_quarters(rows))


def gaps(rows: Sequence[Row]) -> Figure:
    found = [row for row in rows if row["gap"] is not None and row["first_year"] == 1]
    traces = []
    for number, technology in enumerate(dict.fromkeys(row["technology"] for row in found)):
        own = [row for row in found if row["technology"] == technology]
        texts = [
            escape(
                f"{r['option']} {r['band']} kW: {r['announced']} announced, {r['estimate']} ours"
            )
            for r in own
        ]
        marker = {"size": 9, "symbol": ("circle", "diamond")[number // len(COLOURS) % 2]}
        trace = _trace(heading(technology), own, "day", "gap", text=texts, marker=marker)
        traces.append(trace | {"mode": "markers"})
    axis = {"tickformat": "+.0%", "hoverformat": "+.0%", "zerolinecolor": INK}
    return _figure(traces, "Estimate over announced", yaxis=axis, hovermode="closest")


def waterfall(parts: dict[str, float], unit: str) -> Figure:
    shown = {name: part for name, part in parts.items() if abs(part) >= 0.0005}
    values = [*shown.values(), sum(parts.values())]
    trace = {
        "type": "waterfall",
        "x": [*map(heading, shown), "Change"],
        "y": values,
        "measure": [*["relative"] * len(shown), "total"],
        "text": [f"{value:+.3f}" for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": RISE}},
        "decreasing": {"marker": {"color": FALL}},
        "totals": {"marker": {"color": INK}},
    }
    return _figure([trace], unit, margin={"l": 10, "r": 10, "t": 24, "b": 10})


def index(rows: Sequence[Row], revisions: Sequence[Row], unit: str) -> Figure:
    marks = _trace("Revised", revisions, "period", "value", marker={"color": RISE, "size": 6}) | {
        "mode": "markers"
    }
    return _figure([_trace("Value", rows, "month", "value"), marks], escape(unit), showlegend=False)


def by_design(rows: Sequence[Row], column: str, against: tuple[str, str], unit: str) -> Figure:
    designs = list(dict.fromkeys(row["design"] for row in rows))
    own = {design: [row for row in rows if row["design"] == design] for design in designs}
    traces = [_trace(design, own[design], "quarter", column) for design in designs]
    longest = max(own.values(), key=len)
    traces.append(
        _trace(against[0], longest, "quarter", against[1], line={"color": INK, "dash": "dash"})
    )
    per_cent = {"tickformat": ".0%", "hoverformat": ".1%"} if not unit else {}
    return _figure(traces, unit, xaxis=_quarters(rows), yaxis=per_cent)


def fan(past: Sequence[Row], ahead: Sequence[Row], unit: str) -> Figure:
    start = {"quarter": past[-1]["quarter"], **dict.fromkeys(QUANTILES, past[-1]["formula_tariff"])}
    rows, traces = [start, *ahead], []
    for name, low, high, shade in (
        ("90% range", "q05", "q95", 0.15),
        ("80%", "q10", "q90", 0.25),
    ):
        edge = {"line": {"width": 0}}
        traces.append(_trace(low, rows, "quarter", low, showlegend=False, **edge))
        traces.append(
            _trace(
                name,
                rows,
                "quarter",
                high,
                fill="tonexty",
                fillcolor=f"rgba(31,95,168,{shade})",
                **edge,
            )
        )
    traces.append(
        _trace("Median", rows, "quarter", "median", line={"color": COLOURS[0], "dash": "dash"})
    )
    traces.append(_trace("Computed", past, "quarter", "formula_tariff", line={"color": INK}))
    return _figure(traces, unit, xaxis=_quarters([*past, *ahead]))


def tornado(swings: Sequence[Row], unit: str) -> Figure:
    def bars(name: str, end: str, colour: str) -> Figure:
        ends = {row["input"]: row["value"] for row in swings if row["statistic"] == end}
        middle = next(row["value"] for row in swings if row["statistic"] == "at_middle")
        moves = [None if value is None else value - middle for value in ends.values()]
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": [heading(name) for name in ends],
            "x": moves,
            "marker": {"color": colour},
        }

    return _figure(
        [bars("10% lower", "at_low", FALL), bars("10% higher", "at_high", RISE)],
        "",
        barmode="overlay",
        hovermode="y unified",
        xaxis={"title": {"text": unit}, "showgrid": True, "hoverformat": "+.2f"},
        yaxis={"autorange": "reversed", "dtick": 1},
    )
