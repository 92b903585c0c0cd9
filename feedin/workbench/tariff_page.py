"""The page "What if?": change a value, and see the rates, their causes and a derivation follow."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dash import ALL, Input, Output, State, ctx, dcc, html, no_update

import feedin
from feedin.periods import first_day, parse_period
from feedin.reports import plain_names
from feedin.reports.charts import waterfall_trace
from feedin.reports.number_text import HALF_A_CENT
from feedin.workbench import components

# The series that can be moved, each with the hint in its empty box.
_SERIES_HINTS = {
    "usd_lkr": "such as +10%",
    "ccpi": "such as +10%",
    "us_ppi": "such as +10%",
    "diesel": "such as +10%",
    "awpr": "points, such as +2",
    "tbond": "points, such as +2",
}
# A what-if's row has a column with this prefix for each cause of its change.
_CAUSE_PREFIX = "due_to_"
# A box's id says what it changes, and whether that is "of" a "parameter" or a "series".
BoxId = Mapping[str, str]
_EVERY_BOX = {"change": ALL, "of": ALL}


class _Changes(NamedTuple):
    """The text of each box that the user has filled in, by parameter and by series."""

    parameters: dict[str, str]
    series: dict[str, str]


class _RatesView(NamedTuple):
    """The outputs of the callback that shows the rates, in order."""

    table: Any
    chosen_rate_detail: Any
    rate_options: Any
    chosen_rate: Any


def layout(workspace: feedin.Workspace) -> Any:
    """Return the page: the period and the boxes, and beside them a place for the rates."""
    why_no_periods = "No period can be computed yet. See `feedin status`."
    try:
        periods = workspace.periods()
    except feedin.FeedinError as error:
        periods = []
        why_no_periods = str(error)
    newest = periods[0] if periods else None
    period_choice = dcc.Dropdown(periods, newest, id="period", clearable=False, searchable=False)
    series_boxes = [_series_box(name, hint) for name, hint in _SERIES_HINTS.items()]
    form = [
        components.labelled("Period", period_choice),
        html.Div(id="parameters"),
        html.Details([html.Summary("Index series"), *series_boxes], open=True),
    ]
    rate_choice = dcc.Dropdown(id="rate", clearable=False)
    results = [
        html.Div([] if periods else components.problem(why_no_periods), id="rates"),
        html.Button("Download the parameter sheet", id="get-sheet"),
        html.Button("Download the workbook", id="get-workbook"),
        dcc.Download(id="file"),
        components.labelled("One rate's change and derivation", rate_choice),
        html.Div(id="detail"),
    ]
    return html.Div([html.Aside(form), html.Section(results)], className="page")


def add_callbacks(app: Any, workspace: feedin.Workspace) -> None:
    """Make the boxes follow the period, the rates follow the boxes, and the buttons give files."""

    def show_parameters(period: str | None, texts: list[str], box_ids: list[BoxId]) -> Any:
        if not period:
            return no_update
        typed = {box["change"]: text for box, text in zip(box_ids, texts, strict=True)}
        return _parameter_groups(workspace, period, typed)

    def show_rates(
        texts: list[str], chosen_rate: str | None, period: str | None, box_ids: list[BoxId]
    ) -> Any:
        if not period:
            return no_update
        try:
            return _rates_view(workspace, period, _changes(texts, box_ids), chosen_rate)
        except feedin.FeedinError as error:
            return _RatesView(components.problem(error), [], no_update, no_update)

    def download_file(
        _workbook_clicks: int,
        _sheet_clicks: int,
        period: str,
        texts: list[str],
        box_ids: list[BoxId],
    ) -> Any:
        parameters, series = _changes(texts, box_ids)

        def write_workbook(path: Path) -> None:
            workspace.what_if(period, parameters, series=series, out=path)

        def write_parameter_sheet(path: Path) -> None:
            workspace.what_if(period, parameters, series=series, parameters_out=path)

        try:
            if ctx.triggered_id == "get-workbook":
                return components.download(f"tariffs-{period}.xlsx", write_workbook)
            return components.download("parameters.xlsx", write_parameter_sheet)
        except feedin.FeedinError:
            # The table already shows why.
            return no_update

    app.callback(
        Output("parameters", "children"),
        [Input("period", "value")],
        [State(_EVERY_BOX, "value"), State(_EVERY_BOX, "id")],
    )(show_parameters)
    app.callback(
        [
            Output("rates", "children"),
            Output("detail", "children"),
            Output("rate", "options"),
            Output("rate", "value"),
        ],
        [Input(_EVERY_BOX, "value"), Input("rate", "value"), Input("period", "value")],
        [State(_EVERY_BOX, "id")],
    )(show_rates)
    app.callback(
        Output("file", "data"),
        [Input("get-workbook", "n_clicks"), Input("get-sheet", "n_clicks")],
        [State("period", "value"), State(_EVERY_BOX, "value"), State(_EVERY_BOX, "id")],
        prevent_initial_call=True,
    )(download_file)


def _changes(texts: Sequence[str | None], box_ids: Sequence[BoxId]) -> _Changes:
    changes = _Changes(parameters={}, series={})
    for box, text in zip(box_ids, texts, strict=True):
        if text and text.strip():
            by_name = changes.series if box["of"] == "series" else changes.parameters
            by_name[box["change"]] = text
    return changes


def _series_box(name: str, hint: str) -> Any:
    box = components.text_box({"change": name, "of": "series"}, placeholder=hint)
    return components.labelled(plain_names.heading(name), box)


def _parameter_groups(workspace: feedin.Workspace, period: str, typed: dict[str, str]) -> list[Any]:
    """Return a folding group of boxes for each method, which keep the text `typed` in them."""
    day = first_day(parse_period(period))
    rates = workspace.what_if(period)
    groups = []
    for number, method in enumerate(dict.fromkeys(row["method"] for row in rates)):
        method_rates = [row for row in rates if row["method"] == method]
        scopes_in_use = {row[kind] for row in method_rates for kind in ("band", "technology")}
        boxes = [
            _parameter_box(method, parameter, typed)
            for parameter in workspace.parameters(method, day)
            if not parameter["scope"] or parameter["scope"] in scopes_in_use
        ]
        groups.append(
            html.Details([html.Summary(plain_names.heading(method)), *boxes], open=number == 0)
        )
    return groups


def _parameter_box(method: str, parameter: Mapping[str, Any], typed: dict[str, str]) -> Any:
    name, scope = parameter["name"], parameter["scope"]
    if scope:
        label = f"{plain_names.heading(name)}, {plain_names.scope(scope)}"
        setting = f"{method}:{scope}:{name}"
    else:
        label = plain_names.heading(name)
        setting = f"{method}:{name}"
    box = components.text_box(
        {"change": setting, "of": "parameter"},
        value=typed.get(setting) or "",
        placeholder=_as_typed(parameter["value"], parameter["unit"]),
    )
    tooltip = (
        f"{parameter['meaning']}, in {parameter['unit']}. "
        f"{parameter['status'].capitalize()}: {parameter['source']}"
    )
    return components.labelled(label, box, tooltip)


def _as_typed(value: object, unit: str) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{100 * value:.6g}%" if unit == "fraction" else f"{value:.10g}"


def _rates_view(
    workspace: feedin.Workspace, period: str, changes: _Changes, chosen_rate: str | None
) -> _RatesView:
    answer = workspace.what_if(period, changes.parameters, series=changes.series)
    options = {row["label"]: plain_names.label(row, answer.rows) for row in answer}
    if chosen_rate not in options:
        chosen_rate = next(iter(options), None)
    detail = []
    if chosen_rate:
        row = next(row for row in answer if row["label"] == chosen_rate)
        explanation = workspace.what_if(
            period, changes.parameters, series=changes.series, explain=chosen_rate
        )
        detail = [_waterfall(row), html.Pre(str(explanation.shown[0]), id="derivation")]
    notes = components.notes(plain_names.sentence(note) for note in answer.notes)
    return _RatesView([_rates_table(answer), notes], detail, options, chosen_rate)


def _rates_table(answer: feedin.Answer) -> Any:
    headings = ("Rate", "Unit", "Estimate now", "With your changes", "Change")
    rows = [
        (plain_names.label(r, answer.rows), r["unit"], r["rate"], r["new_rate"], f"{r['change']:+}")
        for r in answer
    ]
    return components.scrolling_table(headings, rows)


def _waterfall(row: Mapping[str, Any]) -> Any:
    bars = {
        plain_names.heading(column.removeprefix(_CAUSE_PREFIX)): part
        for column, part in row.items()
        if column.startswith(_CAUSE_PREFIX) and abs(part) >= HALF_A_CENT
    }
    if not bars:
        return html.P("This rate has not changed.", className="notes")
    return components.chart([waterfall_trace(bars, float(row["change"]), decimals=2)], row["unit"])
