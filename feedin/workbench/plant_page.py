"""The page "A plant's finance": a plant's size, cost and loan give its offer, cash flow and IRR."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dash import Input, Output, State, dcc, html, no_update

import feedin
from feedin.periods import today
from feedin.reports.colours import FALL, INK
from feedin.workbench import components


class _Field(NamedTuple):
    """One entry of the form: a text box, or a dropdown if it has choices."""

    label: str
    default: str = ""
    choices: tuple[str, ...] = ()


class _Display(NamedTuple):
    """How one result is labelled and written."""

    label: str
    number_format: str


_TECHNOLOGIES = ("rooftop_solar", "ground_solar", "floating_solar", "wind", "mini_hydro")
# The defaults describe a household's roof.
FIELDS = {
    "technology": _Field("Technology", "rooftop_solar", _TECHNOLOGIES),
    "capacity_kw": _Field("Size, kW", "5"),
    "cost_per_kw": _Field("Cost, LKR a kW", "190000"),
    "kwh_per_kw": _Field("Energy, kWh a kW a year", "1400"),
    "signed_on": _Field("Signing day"),
    "tariff": _Field("Or your own tariff, LKR/kWh"),
    "debt_share": _Field("Loan, share of the cost", "50%"),
    "interest_rate": _Field("Loan rate", "12%"),
    "loan_years": _Field("Loan, years", "7"),
    "repayment": _Field("Repayment", "annuity", ("annuity", "equal_principal")),
    "om_per_kw": _Field("O&M, LKR a kW a year", "2000"),
    "degradation": _Field("Yearly loss of output", "0.6%"),
    "life_years": _Field("Life, years", "20"),
    "tax_rate": _Field("Tax rate", "0%"),
    "depreciation_years": _Field("Depreciation, years", "10"),
    "discount_rate": _Field("Discount rate", "12%"),
    "inflation": _Field("Inflation", "5%"),
    "exchange_rate_rise": _Field("Yearly rise in LKR/USD", "4%"),
}
_DEFAULTS_FOR_ROOFS_ONLY = ("cost_per_kw", "kwh_per_kw", "tax_rate")
_UNUSED_WITH_OWN_TARIFF = ("technology", "signed_on", "inflation")
_RESULT_CARDS = {
    "first_year_tariff": _Display("Offer, LKR/kWh", ".2f"),
    "equity_irr": _Display("Equity IRR", ".1%"),
    "project_irr": _Display("Project IRR", ".1%"),
    "min_dscr": _Display("Least cover, before tax", ".2f"),
    "equity_npv": _Display("Equity NPV, LKR", ",.0f"),
}
_CASH_FLOW_COLUMNS = {
    "price": _Display("Tariff", ".2f"),
    "revenue": _Display("Revenue", ",.0f"),
    "operating_cost": _Display("O&M", ",.0f"),
    "debt_service": _Display("Loan", ",.0f"),
    "tax": _Display("Tax", ",.0f"),
    "equity_flow": _Display("To the owner", ",.0f"),
}
# As in 190,000. The comma of 0,125 is a decimal one, so it stays and is refused.
_THOUSANDS_COMMA = re.compile(r"(?<=[1-9]),(?=\d{3}\b)|(?<=\d0),(?=\d{3}\b)")

# The text in each field, by name.
Form = Mapping[str, str | None]


def layout() -> Any:
    """Return the page: the form, and beside it a place for the results."""
    form = html.Aside([_form_entry(name, field) for name, field in FIELDS.items()])
    results = [
        html.Div(id="plant"),
        html.Button("Download the workbook", id="get-plant"),
        dcc.Download(id="plant-file"),
    ]
    return html.Div([form, html.Section(results)], className="page")


def add_callbacks(app: Any, home: Path) -> None:
    """Make the results follow the form, and the button give their workbook."""

    def show_results(form: Form) -> Any:
        try:
            return _results(form, home)
        except feedin.FeedinError as error:
            return components.problem(error)

    def download_workbook(_clicks: int, form: Form) -> Any:
        def write(path: Path) -> None:
            feedin.calculate("project", project_inputs(form), home=home, out=path)

        try:
            return components.download("plant.xlsx", write)
        except feedin.FeedinError:
            # The page already shows why.
            return no_update

    app.callback(
        output=Output("plant", "children"),
        inputs={"form": {name: Input(f"plant-{name}", "value") for name in FIELDS}},
    )(show_results)
    app.callback(
        output=Output("plant-file", "data"),
        inputs={
            "_clicks": Input("get-plant", "n_clicks"),
            "form": {name: State(f"plant-{name}", "value") for name in FIELDS},
        },
        prevent_initial_call=True,
    )(download_workbook)


def project_inputs(form: Form) -> dict[str, object]:
    """Return the inputs of the `project` method that the form describes. Blanks are left out."""
    texts = {name: _THOUSANDS_COMMA.sub("", (text or "").strip()) for name, text in form.items()}
    inputs: dict[str, Any] = {name: text for name, text in texts.items() if text}

    def pop_number(name: str) -> float:
        try:
            return float(inputs.pop(name))
        except (KeyError, ValueError):
            raise feedin.FeedinError(f"{FIELDS[name].label}: give a number.") from None

    capacity_kw = pop_number("capacity_kw")
    inputs["capital_cost"] = capacity_kw * pop_number("cost_per_kw")
    inputs["first_year_kwh"] = capacity_kw * pop_number("kwh_per_kw")
    inputs["capacity_kw"] = capacity_kw
    inputs["om_escalation"] = inputs.get("inflation", 0)
    if "tariff" in inputs:
        for name in _UNUSED_WITH_OWN_TARIFF:
            inputs.pop(name, None)
    return inputs


def _form_entry(name: str, field: _Field) -> Any:
    control_id = f"plant-{name}"
    if field.choices:
        options = {choice: choice.replace("_", " ") for choice in field.choices}
        control = dcc.Dropdown(
            options, field.default, id=control_id, clearable=False, searchable=False
        )
    else:
        default = str(today()) if name == "signed_on" else field.default
        control = components.text_box(control_id, default)
    return components.labelled(field.label, control)


def _results(form: Form, home: Path) -> list[Any]:
    inputs = project_inputs(form)
    answer = feedin.calculate("project", inputs, home=home)
    cash_flow = feedin.calculate("project", inputs, home=home, show=["cash_flow"])
    return [
        _caution_about_defaults(form),
        _result_cards(answer),
        html.P(" ".join(part for part in answer.shown if isinstance(part, str))),
        components.notes(answer.notes),
        _cash_flow_chart(cash_flow),
        _cash_flow_table(cash_flow),
    ]


def _caution_about_defaults(form: Form) -> Any:
    unchanged = [
        FIELDS[name].label
        for name in _DEFAULTS_FOR_ROOFS_ONLY
        if form[name] == FIELDS[name].default
    ]
    if form["technology"] == "rooftop_solar" or not unchanged:
        return ""
    labels = "; ".join(unchanged)
    return components.problem(f"Still a household roof's, so enter your own: {labels}.")


def _result_cards(answer: feedin.Answer) -> Any:
    results = {row["name"]: row["value"] for row in answer}
    cards = []
    for name, display in _RESULT_CARDS.items():
        if name in results:
            text = "none" if results[name] is None else format(results[name], display.number_format)
            cards.append(html.Div([display.label, html.Strong(text)], id=name, className="card"))
    return html.Div(cards, className="cards")


def _cash_flow_chart(cash_flow: feedin.Answer) -> Any:
    years = [row["year"] for row in cash_flow]
    yearly_flow = {
        "type": "bar",
        "name": "Flow to the owner",
        "marker": {"color": FALL},
        "x": years,
        "y": [row["equity_flow"] for row in cash_flow],
    }
    running_total = {
        "mode": "lines",
        "name": "Running total",
        "line": {"color": INK},
        "x": years,
        "y": [row["equity_balance"] for row in cash_flow],
    }
    return components.chart([yearly_flow, running_total], "LKR", "Year")


def _cash_flow_table(cash_flow: feedin.Answer) -> Any:
    headings = ["Year", *(display.label for display in _CASH_FLOW_COLUMNS.values())]
    rows = []
    for row in cash_flow:
        cells = [row["year"]]
        for name, display in _CASH_FLOW_COLUMNS.items():
            cells.append("" if row[name] is None else format(row[name], display.number_format))
        rows.append(cells)
    return components.scrolling_table(headings, rows)
