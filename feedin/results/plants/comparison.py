"""Every measure of one design, for setting beside others."""

from feedin.periods import Quarter
from feedin.results.basis import Basis
from feedin.results.plants import cases, tables
from feedin.results.plants.designs import Design
from feedin.store.database import Row

_SCENARIO_COLUMNS = dict(
    zip(
        ("lcoe_capital_up", "lcoe_outage", "lcoe_interest_up"),
        list(cases.SCENARIOS)[1:],
        strict=True,
    )
)
MEASURES = {
    "investment": "LKR",
    "first_year_kwh": "kWh",
    "lifetime_availability": "fraction",
    "total_cpn": "LKR/year",
    "tariff": "LKR/kWh",
    **dict.fromkeys(("lcoe", "lcoe_unlevered", *_SCENARIO_COLUMNS, "break_even_tariff"), "LKR/kWh"),
    "project_irr": "fraction",
    "equity_irr": "fraction",
    "npv": "LKR",
    "payback_years": "years",
    "min_dscr": "ratio",
    "shock_index": "score",
    "arc_index": "score",
}


def comparison(
    basis: Basis, design: Design, quarter: Quarter | None, case: str, reading: str
) -> Row:
    choices = [(design, case, reading, scenario) for scenario in cases.SCENARIOS]
    returns = {row["scenario"]: row for row in tables.lcoe_table(basis, quarter, choices)}
    known = {
        **tables.design_row(basis, design),
        **cases.reliability_case(basis, design).sheet.results(),
        **cases.failure_case(basis, design, quarter, reading).sheet.results(),
        **{column: returns[scenario]["lcoe"] for column, scenario in _SCENARIO_COLUMNS.items()},
        **returns["base"],
    }
    return {name: known[name] for name in ("design", "quarter", *MEASURES, *basis.provenance())}
