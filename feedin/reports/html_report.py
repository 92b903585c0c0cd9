"""One HTML file that opens offline: the warehouse, for someone who will not query it."""

from collections import Counter
from functools import partial
from typing import Any

import jinja2
from markupsafe import Markup

from feedin.bundled import template_text
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.periods import Quarter, today
from feedin.reports import charts
from feedin.reports.caveats import caveats
from feedin.results.basis import Basis
from feedin.results.differences import differences
from feedin.results.quarterly import rooftop_case
from feedin.results.rates import rates_of
from feedin.results.status import series_status
from feedin.risk import sensitivity
from feedin.risk.draws import Study
from feedin.risk.variations import Variations
from feedin.store import queries
from feedin.store.database import Row, rows_of
from feedin.store.ledger import Ledger
from feedin.store.workspace import Workspace
from feedin.version import VERSION

CHARTED = ("usd_lkr", "ccpi", "us_ppi", "awpr", "tbill_12m", "diesel")
SWUNG = (
    "base_capital_per_kw",
    "plant_factor",
    "awpr",
    "bond_rate",
    "debt_share",
    "om_share",
    "equity_premium",
    "debt_premium",
)
_AVERAGE_CASE = "FROM lcoe WHERE \"case\" = 'average' AND reading = 'corrected'"


def write_report(workspace: Workspace) -> bytes:
    from plotly.offline import get_plotlyjs

    with queries.reading(workspace) as connection:
        rows = partial(rows_of, connection)
        tariffs, lcoe = rows("FROM tariffs_quarterly"), rows(_AVERAGE_CASE)
        monthly, revisions = (
            rows("FROM index_monthly"),
            rows("FROM revisions ORDER BY known_on DESC, period DESC"),
        )
        page: dict[str, Any] = {
            "outlook": rows("FROM outlook"),
            "current": rows("FROM current_rates"),
            "reconciliation": rows("FROM reconciliation"),
            "findings": rows(
                "FROM quality_results WHERE outcome <> 'passed' "
                "AND state <> 'withdrawn' ORDER BY outcome, delivery DESC"
            ),
        }
    basis = Basis.load(workspace, max((row["as_of"] for row in monthly), default=today()))
    rooftop = [row for row in page["current"] if row["method"] == "rooftop"]
    quarter = rooftop[0]["period"] if rooftop else None
    figures = _index_figures(basis.catalogue, monthly, revisions)
    if tariffs:
        page["band"] = tariffs[-1]["band"] if not rooftop else rooftop[0]["band"]
        page["history"] = [row for row in tariffs if row["band"] == page["band"]]
        page["coming"] = [row for row in tariffs if row["quarter"] > (quarter or "")]
        figures["history"] = charts.history(page["history"])
        if moved := _movement(basis, page["history"], quarter):
            page["moved"], figures["waterfall"] = moved, charts.waterfall(moved["parts"])
        page["outlook"] = [row for row in page["outlook"] if row["band"] == page["band"]]
        if page["outlook"]:
            figures["fan"] = charts.fan(page["history"][-12:], page["outlook"])
        if swings := _swings(basis, page["history"][-1]):
            figures["tornado"] = charts.tornado(swings)
    if lcoe:
        figures["lcoe"] = charts.by_design(lcoe, "lcoe", ("Tariff", "tariff"), "LKR/kWh")
        figures["irr"] = charts.by_design(lcoe, "equity_irr", ("Loan rate", "loan_rate"), "")
        page["designs"] = [row for row in lcoe if row["quarter"] == quarter]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"caveats": caveats, "number": _number}
    html = environment.from_string(template_text("report.html")).render(
        **page,
        rooftop=rooftop,
        figures=figures,
        charted=[name for name in CHARTED if name in figures],
        revisions=revisions,
        series=series_status(basis, Ledger.read(workspace)),
        counts=Counter(row["status"] for row in page["reconciliation"]),
        as_of=basis.as_of,
        sample=workspace.sample,
        version=VERSION,
        style=Markup(template_text("report.css")),
        plotly=Markup(get_plotlyjs()),
    )
    return html.encode()


def _number(value: Any, form: str = ",.2f") -> str:
    return "none" if value is None else format(value, form)


def _index_figures(
    catalogue: Catalogue, monthly: list[Row], revisions: list[Row]
) -> dict[str, charts.Figure]:
    figures = {}
    revised = {(r["series"], r["period"].replace(day=1)) for r in revisions}
    for name in CHARTED:
        if levels := [row for row in monthly if row["series"] == name][-144:]:
            # A revised month of a linked index is marked on the linked line.
            marks = [
                r | {"period": r["month"]}
                for r in levels
                if (r["source_series"], r["month"]) in revised
            ]
            figures[name] = charts.index(levels, marks, catalogue[levels[-1]["source_series"]].unit)
    return figures


def _movement(basis: Basis, history: list[Row], quarter: str | None) -> Row | None:
    """None where today's data no longer give the warehouse's two rates."""
    held = {row["quarter"]: row for row in history}
    if quarter not in held:
        return None
    now = Quarter.parse(held[quarter]["quarter"])
    try:
        found = differences(rates_of(basis, now.shifted(-1)), rates_of(basis, now))
        change = next((d for d in found if d.after.schedule.band == history[0]["band"]), None)
        ends = [held.get(str(q), {}).get("tariff") for q in (now.shifted(-1), now)]
        if change is None or ends != [change.before.payable, change.after.payable]:
            return None
        return {
            "first": now.shifted(-1),
            "second": now,
            "ends": ends,
            "parts": change.parts(),
            "rows": [held[quarter]],
        }
    except FeedinError:
        return None


def _swings(basis: Basis, row: Row) -> list[Row]:
    try:
        case = rooftop_case(basis, Quarter.parse(row["quarter"]), row["band"])
        given: Row = case.given()
        levels = {name: (0.9 * given[name], given[name], 1.1 * given[name]) for name in SWUNG}
        study = Study(case.method.name, given, Variations(), ("formula_tariff",))
        is_current = case.sheet["formula_tariff"] == row["formula_tariff"]
        return list(sensitivity.swings(study, levels)) if is_current else []
    except FeedinError:
        return []
