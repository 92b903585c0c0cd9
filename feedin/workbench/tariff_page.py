"""Choose a period, change a value, and see the rates, their causes and a derivation follow."""

from collections.abc import Sequence
from typing import Any

from dash import ALL, Input, Output, State, ctx, dcc, html, no_update

import feedin
from feedin.reports import words
from feedin.reports.charts import FALL, INK, RISE
from feedin.workbench import parts

SERIES = dict.fromkeys(("usd_lkr", "ccpi", "us_ppi", "diesel"), "such as +10%")
SERIES |= dict.fromkeys(("awpr", "tbond"), "points, such as +2")
_CAUSE = "due_to_"
_BOXES = {"change": ALL, "of": ALL}


def page(app: Any, workspace: feedin.Workspace) -> Any:
    def what_if(
        period: str, texts: Sequence[str], boxes: Sequence[Any], **more: Any
    ) -> feedin.Answer:
        changes: dict[str, dict[str, str]] = {"parameter": {}, "series": {}}
        for box, text in zip(boxes, texts, strict=True):
            changes[box["of"]] |= {box["change"]: text} if (text or "").strip() else {}
        return workspace.what_if(period, changes["parameter"], series=changes["series"], **more)

    def boxes(period: str, texts: list[str], ids: list[Any]) -> Any:
        typed = {box["change"]: text for box, text in zip(ids, texts, strict=True)}
        return _parameter_boxes(workspace, period, typed) if period else no_update

    def rates(texts: list[str], chosen: str | None, period: str, ids: list[Any]) -> Any:
        if not period:
            return no_update
        try:
            answer = what_if(period, texts, ids)
            labels = {row["label"]: words.label(row, answer.rows) for row in answer}
            chosen = chosen if chosen in labels else next(iter(labels), None)
            derived = what_if(period, texts, ids, explain=chosen) if chosen else answer
        except feedin.FeedinError as error:
            return parts.problem(error), [], no_update, no_update
        row = next((row for row in answer if row["label"] == chosen), None)
        detail = [_waterfall(row), html.Pre(str(derived.shown[0]), id="derivation")] if row else []
        return (
            [_table(answer), parts.notes(map(words.sentence, answer.notes))],
            detail,
            labels,
            chosen,
        )

    def saved(_: int, __: int, period: str, texts: list[str], ids: list[Any]) -> Any:
        name, option = (
            (f"tariffs-{period}.xlsx", "out")
            if ctx.triggered_id == "get-workbook"
            else ("parameters.xlsx", "parameters_out")
        )
        try:
            return parts.download(name, lambda path: what_if(period, texts, ids, **{option: path}))
        except feedin.FeedinError:
            # The table already shows why.
            return no_update

    period, ids = State("period", "value"), State(_BOXES, "id")
    app.callback(
        Output("parameters", "children"), Input("period", "value"), State(_BOXES, "value"), ids
    )(boxes)
    shown = (
        Output("rates", "children"),
        Output("detail", "children"),
        Output("rate", "options"),
        Output("rate", "value"),
    )
    app.callback(
        *shown, Input(_BOXES, "value"), Input("rate", "value"), Input("period", "value"), ids
    )(rates)
    buttons = (Input("get-workbook", "n_clicks"), Input("get-sheet", "n_clicks"))
    app.callback(
        Output("file", "data"),
        *buttons,
        period,
        State(_BOXES, "value"),
        ids,
        prevent_initial_call=True,
    )(saved)
    return _layout(workspace)


def _layout(workspace: feedin.Workspace) -> Any:
    try:
        periods, why = workspace.periods(), "No period can be computed yet. See `feedin status`."
    except feedin.FeedinError as error:
        periods, why = [], str(error)
    series = [
        parts.field(words.heading(name), parts.typed({"change": name, "of": "series"}, hint=hint))
        for name, hint in SERIES.items()
    ]
    side = [
        parts.field(
            "Period",
            dcc.Dropdown(
                periods, next(iter(periods), None), id="period", clearable=False, searchable=False
            ),
        ),
        html.Div(id="parameters"),
        html.Details([html.Summary("Index series"), *series], open=True),
    ]
    main = [
        html.Div([] if periods else parts.problem(why), id="rates"),
        html.Button("Download the parameter sheet", id="get-sheet"),
        html.Button("Download the workbook", id="get-workbook"),
        dcc.Download(id="file"),
        parts.field("One rate's change and derivation", dcc.Dropdown(id="rate", clearable=False)),
        html.Div(id="detail"),
    ]
    return html.Div([html.Aside(side), html.Section(main)], className="page")


def _parameter_boxes(workspace: feedin.Workspace, period: str, typed: dict[str, str]) -> list[Any]:
    year, _, quarter = period.partition("Q")
    day, groups = f"{year}-{3 * int(quarter or 1) - 2:02d}-01", list[Any]()
    rates = workspace.what_if(period)
    for method in dict.fromkeys(row["method"] for row in rates):
        used = {
            "",
            *(
                row[name]
                for row in rates
                if row["method"] == method
                for name in ("band", "technology")
            ),
        }
        found = [
            _box(method, row, typed)
            for row in workspace.parameters(method, day)
            if row["scope"] in used
        ]
        groups.append(html.Details([html.Summary(words.heading(method)), *found], open=not groups))
    return groups


def _box(method: str, row: Any, typed: dict[str, str]) -> Any:
    value, scope = row["value"], row["scope"]
    if isinstance(value, float):
        value = f"{100 * value:.6g}%" if row["unit"] == "fraction" else f"{value:.10g}"
    where = f", {words.scope(scope)}" if scope else ""
    name = {"change": ":".join(filter(None, (method, scope, row["name"]))), "of": "parameter"}
    hint = f"{row['meaning']}, in {row['unit']}. {row['status'].capitalize()}: {row['source']}"
    return parts.field(
        words.heading(row["name"]) + where,
        parts.typed(name, typed.get(name["change"]) or "", str(value)),
        hint,
    )


def _table(answer: feedin.Answer) -> Any:
    rows = (
        (words.label(r, answer.rows), r["unit"], r["rate"], r["new_rate"], f"{r['change']:+}")
        for r in answer
    )
    return html.Div(
        parts.table(("Rate", "Unit", "Estimate now", "With your changes", "Change"), rows),
        className="tall",
    )


def _waterfall(row: Any) -> Any:
    causes = {
        words.heading(n.removeprefix(_CAUSE)): v
        for n, v in row.items()
        if n.startswith(_CAUSE) and abs(v) >= 0.005
    }
    if not causes:
        return html.P("This rate has not changed.", className="notes")
    values = [*causes.values(), float(row["change"])]
    trace = {
        "type": "waterfall",
        "x": [*causes, "Change"],
        "y": values,
        "measure": [*["relative"] * len(causes), "total"],
        "text": [f"{value:+.2f}" for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": RISE}},
        "decreasing": {"marker": {"color": FALL}},
        "totals": {"marker": {"color": INK}},
    }
    return parts.chart([trace], row["unit"])
