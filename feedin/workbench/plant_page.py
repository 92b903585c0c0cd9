"""A plant's size, cost and loan give its offer, cash flow and IRR."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dash import Input, Output, State, dcc, html, no_update

import feedin
from feedin.periods import today
from feedin.reports.charts import FALL, INK
from feedin.workbench import parts

# Each input's label and opening value, which describe a household's roof. A list is a choice.
FIELDS: dict[str, tuple[str, str | list[str]]] = {
    "technology": (
        "Technology",
        ["rooftop_solar", "ground_solar", "floating_solar", "wind", "mini_hydro"],
    ),
    "capacity_kw": ("Size, kW", "5"),
    "cost_per_kw": ("Cost, LKR a kW", "190000"),
    "kwh_per_kw": ("Energy, kWh a kW a year", "1400"),
    "signed_on": ("Signing day", ""),
    "tariff": ("Or your own tariff, LKR/kWh", ""),
    "debt_share": ("Loan, share of the cost", "50%"),
    "interest_rate": ("Loan rate", "12%"),
    "loan_years": ("Loan, years", "7"),
    "repayment": ("Repayment", ["annuity", "equal_principal"]),
    "om_per_kw": ("O&M, LKR a kW a year", "2000"),
    "degradation": ("Yearly loss of output", "0.6%"),
    "life_years": ("Life, years", "20"),
    "tax_rate": ("Tax rate", "0%"),
    "depreciation_years": ("Depreciation, years", "10"),
    "discount_rate": ("Discount rate", "12%"),
    "inflation": ("Inflation", "5%"),
    "exchange_rate_rise": ("Yearly rise in LKR/USD", "4%"),
}
_SHOWN = {
    "first_year_tariff": ("Offer, LKR/kWh", ".2f"),
    "equity_irr": ("Equity IRR", ".1%"),
    "project_irr": ("Project IRR", ".1%"),
    "min_dscr": ("Least cover, before tax", ".2f"),
    "equity_npv": ("Equity NPV, LKR", ",.0f"),
}
_YEARLY = {"price": "Tariff", "revenue": "Revenue", "operating_cost": "O&M", "debt_service": "Loan"}
_YEARLY |= {"tax": "Tax", "equity_flow": "To the owner"}


def page(app: Any, home: Path) -> Any:
    def calculated(values: Sequence[str], **more: Any) -> feedin.Answer:
        return feedin.calculate("project", _inputs(values), home=home, **more)

    def shown(*values: str) -> Any:
        try:
            answer, years = calculated(values), calculated(values, show=["cash_flow"])
        except feedin.FeedinError as error:
            return parts.problem(error)
        results = {row["name"]: row["value"] for row in answer}
        cards = [
            html.Div(
                [
                    label,
                    html.Strong("none" if results[name] is None else format(results[name], form)),
                ],
                id=name,
                className="card",
            )
            for name, (label, form) in _SHOWN.items()
            if name in results
        ]
        rows = (
            [
                row["year"],
                *(
                    "" if row[n] is None else format(row[n], ".2f" if n == "price" else ",.0f")
                    for n in _YEARLY
                ),
            ]
            for row in years
        )
        typed = dict(zip(FIELDS, values, strict=True))
        stale = [
            FIELDS[n][0]
            for n in ("cost_per_kw", "kwh_per_kw", "tax_rate")
            if typed[n] == FIELDS[n][1]
        ]
        caution = f"Still a household roof's, so enter your own: {'; '.join(stale)}."
        return [
            parts.problem(caution) if stale and typed["technology"] != "rooftop_solar" else "",
            html.Div(cards, className="cards"),
            html.P(" ".join(text for text in answer.shown if isinstance(text, str))),
            parts.notes(answer.notes),
            _flows(years),
            html.Div(parts.table(("Year", *_YEARLY.values()), rows), className="tall"),
        ]

    def saved(_: int, *values: str) -> Any:
        try:
            return parts.download("plant.xlsx", lambda path: calculated(values, out=path))
        except feedin.FeedinError:
            return no_update

    app.callback(Output("plant", "children"), *(Input(f"plant-{n}", "value") for n in FIELDS))(
        shown
    )
    states = (State(f"plant-{name}", "value") for name in FIELDS)
    app.callback(
        Output("plant-file", "data"),
        Input("get-plant", "n_clicks"),
        *states,
        prevent_initial_call=True,
    )(saved)
    main = [
        html.Div(id="plant"),
        html.Button("Download the workbook", id="get-plant"),
        dcc.Download(id="plant-file"),
    ]
    return html.Div(
        [html.Aside([_field(name) for name in FIELDS]), html.Section(main)], className="page"
    )


def _field(name: str) -> Any:
    label, value = FIELDS[name]
    if isinstance(value, list):
        choices = {choice: choice.replace("_", " ") for choice in value}
        return parts.field(
            label,
            dcc.Dropdown(choices, value[0], id=f"plant-{name}", clearable=False, searchable=False),
        )
    return parts.field(
        label, parts.typed(f"plant-{name}", str(today()) if name == "signed_on" else value)
    )


def _inputs(values: Sequence[str]) -> dict[str, object]:
    texts = (
        re.sub(r"(?<=[1-9]),(?=\d{3}\b)|(?<=\d0),(?=\d{3}\b)", "", (value or "").strip())
        for value in values
    )
    given: dict[str, Any] = {name: text for name, text in zip(FIELDS, texts, strict=True) if text}

    def number(name: str) -> float:
        try:
            return float(given.pop(name))
        except (KeyError, ValueError):
            raise feedin.FeedinError(f"{FIELDS[name][0]}: give a number.") from None

    size = number("capacity_kw")
    given |= {
        "capital_cost": size * number("cost_per_kw"),
        "first_year_kwh": size * number("kwh_per_kw"),
    }
    given |= {"capacity_kw": size, "om_escalation": given.get("inflation", 0)}
    unused = ("technology", "signed_on", "inflation") if "tariff" in given else ()
    return {name: value for name, value in given.items() if name not in unused}


def _flows(years: feedin.Answer) -> Any:
    across = [row["year"] for row in years]
    bars = {"type": "bar", "name": "Flow to the owner", "marker": {"color": FALL}}
    line = {"mode": "lines", "name": "Running total", "line": {"color": INK}}
    traces = [
        style | {"x": across, "y": [row[name] for row in years]}
        for name, style in (("equity_flow", bars), ("equity_balance", line))
    ]
    return parts.chart(traces, "LKR", "Year")
