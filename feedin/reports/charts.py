"""The HTML report's charts, as the plain dictionaries that Plotly draws in the browser."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from feedin.records import Row
from feedin.reports.colours import FALL, INK, PALETTE, RISE
from feedin.reports.plain_names import heading
from feedin.risk.tally import QUANTILES

Chart = dict[str, Any]
Trace = dict[str, Any]
# A smaller part of a change would be labelled 0.000.
_SMALLEST_BAR = 0.0005
_MARKER_SYMBOLS = ("circle", "diamond")


def tariff_history(rows: Sequence[Row], components: Mapping[str, str], unit: str) -> Chart:
    """Chart one band's tariff by quarter, over its stacked components, with any collar.

    `components` gives the label of each component's column.
    """
    traces = [
        _trace(label, rows, x="quarter", y=column, type="bar")
        for column, label in components.items()
    ]
    for column, dash in (("ceiling", "dash"), ("floor", "dot")):
        if any(row[column] is not None for row in rows):
            line = {"color": RISE, "dash": dash, "width": 1.5}
            traces.append(_trace(column.title(), rows, x="quarter", y=column, line=line))
    traces.append(_trace("Tariff", rows, x="quarter", y="tariff", line={"color": INK}))
    return _chart(traces, unit, barmode="stack", xaxis=_quarter_axis(rows))


def estimate_gaps(rows: Sequence[Row]) -> Chart:
    """Chart by how much each estimate exceeds the announced first-year rate, by technology."""
    compared = [row for row in rows if row["gap"] is not None and row["first_year"] == 1]
    traces = []
    for number, technology in enumerate(dict.fromkeys(row["technology"] for row in compared)):
        points = [row for row in compared if row["technology"] == technology]
        # When the colours come round again, the symbol changes.
        symbol = _MARKER_SYMBOLS[number // len(PALETTE) % len(_MARKER_SYMBOLS)]
        style = {
            "mode": "markers",
            "marker": {"size": 9, "symbol": symbol},
            "text": [_gap_hover_text(row) for row in points],
        }
        traces.append(_trace(heading(technology), points, x="day", y="gap") | style)
    axis = {"tickformat": "+.0%", "hoverformat": "+.0%", "zerolinecolor": INK}
    return _chart(traces, "Estimate over announced", yaxis=axis, hovermode="closest")


def _gap_hover_text(row: Row) -> str:
    rates = f"{row['announced']} announced, {row['estimate']} ours"
    return escape(f"{row['option']} {row['band']} kW: {rates}")


def change_by_driver(parts: Mapping[str, float], unit: str) -> Chart:
    """Chart each driver's part in the change of a rate, as a waterfall."""
    bars = {heading(name): part for name, part in parts.items() if abs(part) >= _SMALLEST_BAR}
    trace = waterfall_trace(bars, sum(parts.values()), decimals=3)
    return _chart([trace], unit, margin={"l": 10, "r": 10, "t": 24, "b": 10})


def waterfall_trace(bars: Mapping[str, float], change: float, *, decimals: int) -> Trace:
    """Return a waterfall with a bar for each labelled part, and a last one for the whole change."""
    values = [*bars.values(), change]
    return {
        "type": "waterfall",
        "x": [*bars, "Change"],
        "y": values,
        "measure": ["relative"] * len(bars) + ["total"],
        "text": [f"{value:+.{decimals}f}" for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": RISE}},
        "decreasing": {"marker": {"color": FALL}},
        "totals": {"marker": {"color": INK}},
    }


def index_series(months: Sequence[Row], revised_months: Sequence[Row], unit: str) -> Chart:
    """Chart one index by month, with a dot on each month that has been revised."""
    line = _trace("Value", months, x="month", y="value")
    marker = {"color": RISE, "size": 6}
    dots = _trace("Revised", revised_months, x="month", y="value", mode="markers", marker=marker)
    return _chart([line, dots], escape(unit), showlegend=False)


def lcoe_by_design(rows: Sequence[Row], unit: str) -> Chart:
    """Chart each plant design's LCOE by quarter, against the tariff."""
    traces = _design_traces(rows, "lcoe", benchmark="tariff", benchmark_label="Tariff")
    return _chart(traces, unit, xaxis=_quarter_axis(rows))


def equity_irr_by_design(rows: Sequence[Row]) -> Chart:
    """Chart each plant design's equity IRR by quarter, against the loan rate."""
    traces = _design_traces(rows, "equity_irr", benchmark="loan_rate", benchmark_label="Loan rate")
    per_cent_axis = {"tickformat": ".0%", "hoverformat": ".1%"}
    return _chart(traces, "", xaxis=_quarter_axis(rows), yaxis=per_cent_axis)


def _design_traces(
    rows: Sequence[Row], column: str, *, benchmark: str, benchmark_label: str
) -> list[Trace]:
    by_design: dict[str, list[Row]] = {}
    for row in rows:
        by_design.setdefault(row["design"], []).append(row)
    traces = [
        _trace(design, quarters, x="quarter", y=column) for design, quarters in by_design.items()
    ]
    longest = max(by_design.values(), key=len)
    dashed = {"color": INK, "dash": "dash"}
    return [*traces, _trace(benchmark_label, longest, x="quarter", y=benchmark, line=dashed)]


def outlook_fan(past: Sequence[Row], outlook: Sequence[Row], unit: str) -> Chart:
    """Chart the latest quarters' formula tariff, and the outlook's ranges fanning out from it."""
    latest = past[-1]
    start = {"quarter": latest["quarter"], **dict.fromkeys(QUANTILES, latest["formula_tariff"])}
    rows = [start, *outlook]
    dashed = {"color": PALETTE[0], "dash": "dash"}
    traces = [
        *_shaded_range("90% range", rows, low="q05", high="q95", opacity=0.15),
        *_shaded_range("80%", rows, low="q10", high="q90", opacity=0.25),
        _trace("Median", rows, x="quarter", y="median", line=dashed),
        _trace("Computed", past, x="quarter", y="formula_tariff", line={"color": INK}),
    ]
    return _chart(traces, unit, xaxis=_quarter_axis([*past, *outlook]))


def _shaded_range(
    label: str, rows: Sequence[Row], *, low: str, high: str, opacity: float
) -> list[Trace]:
    no_line = {"width": 0}
    fill = {"fill": "tonexty", "fillcolor": f"rgba(31,95,168,{opacity})"}
    return [
        _trace(low, rows, x="quarter", y=low, line=no_line, showlegend=False),
        _trace(label, rows, x="quarter", y=high, line=no_line) | fill,
    ]


def tornado(swings: Sequence[Row], unit: str) -> Chart:
    """Chart how far the tariff moves when each input is 10% lower or higher."""
    middle = next(row["value"] for row in swings if row["statistic"] == "at_middle")

    def bars(label: str, statistic: str, colour: str) -> Trace:
        tariffs = {row["input"]: row["value"] for row in swings if row["statistic"] == statistic}
        return {
            "type": "bar",
            "orientation": "h",
            "name": label,
            "y": [heading(name) for name in tariffs],
            "x": [None if tariff is None else tariff - middle for tariff in tariffs.values()],
            "marker": {"color": colour},
        }

    return _chart(
        [bars("10% lower", "at_low", FALL), bars("10% higher", "at_high", RISE)],
        "",
        barmode="overlay",
        hovermode="y unified",
        xaxis={"title": {"text": unit}, "showgrid": True, "hoverformat": "+.2f"},
        yaxis={"autorange": "reversed", "dtick": 1},
    )


def _chart(
    traces: list[Trace],
    y_title: str,
    *,
    xaxis: Mapping[str, Any] | None = None,
    yaxis: Mapping[str, Any] | None = None,
    **layout: Any,
) -> Chart:
    """Return a chart in the report's style. The keywords are Plotly's, and override that style."""
    for trace in traces:
        # Plotly reads tags in a label.
        trace["name"] = escape(trace.get("name", ""), quote=False)
    any_axis = {"automargin": True, "fixedrange": True, "gridcolor": "#e6eaef"}
    style = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "colorway": PALETTE,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "x unified",
        "xaxis": {**any_axis, "showgrid": False, **(xaxis or {})},
        "yaxis": {**any_axis, "title": {"text": y_title}, "hoverformat": ".4~r", **(yaxis or {})},
    }
    return {"data": traces, "layout": style | layout}


def _trace(label: str, rows: Sequence[Row], *, x: str, y: str, **style: Any) -> Trace:
    """Return column `y` against column `x`: a line, unless `style` says otherwise."""
    return {
        "name": label,
        "x": [str(row[x]) for row in rows],
        "y": [None if row[y] is None else float(row[y]) for row in rows],
        "mode": "lines",
        **style,
    }


def _quarter_axis(rows: Sequence[Row]) -> dict[str, Any]:
    """Return an axis of quarters, labelled by year if it covers several."""
    axis: dict[str, Any] = {"type": "category", "categoryorder": "category ascending"}
    first_quarters = sorted({row["quarter"] for row in rows if row["quarter"].endswith("Q1")})
    if len(first_quarters) > 1:
        axis["tickvals"] = first_quarters
        axis["ticktext"] = [quarter.removesuffix("Q1") for quarter in first_quarters]
    return axis
