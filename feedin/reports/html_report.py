"""One HTML file that opens offline: the warehouse, for someone who will not query it."""

import re
from collections import Counter
from functools import partial
from typing import Any

import jinja2
from markupsafe import Markup

from feedin.bundled import template_text
from feedin.catalogue import Catalogue
from feedin.decisions.differences import differences
from feedin.decisions.tables import current_offer_rows, offer_rows
from feedin.errors import FeedinError
from feedin.estimates.rates import lead_schedule, rates_of
from feedin.estimates.series_status import series_status
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL
from feedin.periods import Quarter, first_day, parse_period, today
from feedin.records import Row
from feedin.reports import charts, words
from feedin.reports.caveats import SAMPLE_NOTICE, caveats, provenance_of_rows
from feedin.risk import sensitivity
from feedin.risk.draws import Study
from feedin.risk.variations import Variations
from feedin.store import publications, queries
from feedin.store.database import rows_of
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from feedin.version import VERSION

CHARTED = ("usd_lkr", "ccpi", "us_ppi", "awpr", "tbill_12m", "diesel")
_HAS_GAPS = "FROM duckdb_tables() WHERE table_name = 'estimate_gaps'"
_AVERAGE_CASE = "FROM lcoe WHERE \"case\" = 'average' AND reading = 'corrected'"


def write_report(workspace: WorkspaceFolder) -> bytes:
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
            # A warehouse of an earlier release lacks it until its next refresh.
            "gaps": rows("FROM estimate_gaps ORDER BY day DESC") if rows(_HAS_GAPS) else [],
            "current": sorted(rows("FROM current_rates"), key=_by_size),
            "reconciliation": rows("FROM reconciliation"),
            "findings": rows(
                "FROM quality_results WHERE outcome <> 'passed' "
                "AND state <> 'withdrawn' ORDER BY outcome, delivery DESC"
            ),
        }
    snapshot = load_snapshot(workspace, max((row["as_of"] for row in monthly), default=today()))
    lead, shown = installed().lead.method.name, installed().headline
    leading = [row for row in page["current"] if row["method"] == lead]
    unit = f"{snapshot.parameters.currency(installed().lead.method)}/kWh"
    quarter = leading[0]["period"] if leading else None
    figures, ledger = _index_figures(snapshot.catalogue, monthly, revisions), Ledger.read(workspace)
    page["current"] = [row for row in page["current"] if row["method"] and not row["revision"]]
    page["offered"] = list(current_offer_rows(snapshot, ledger))
    page["offers"] = [
        row
        for row in offer_rows(snapshot, ledger)
        if row["offered_from"] <= snapshot.as_of <= (row["offered_to"] or snapshot.as_of)
    ]
    if any(row["estimate"] for row in page["gaps"]):
        figures["gaps"] = charts.gaps(page["gaps"])
    if tariffs:
        page["band"] = tariffs[-1]["band"] if not leading else leading[0]["band"]
        page["history"] = [row for row in tariffs if row["band"] == page["band"]]
        page["coming"] = [row for row in tariffs if row["quarter"] > (quarter or "")]
        figures["history"] = charts.history(page["history"], shown.components, unit)
        if moved := _movement(snapshot, page["history"], quarter):
            page["moved"], figures["waterfall"] = moved, charts.waterfall(moved["parts"], unit)
        page["outlook"] = [row for row in page["outlook"] if row["band"] == page["band"]]
        if page["outlook"]:
            figures["fan"] = charts.fan(page["history"][-12:], page["outlook"], unit)
        if swings := _swings(snapshot, page["history"][-1]):
            figures["tornado"] = charts.tornado(swings, unit)
    if lcoe:
        figures["lcoe"] = charts.by_design(lcoe, "lcoe", ("Tariff", "tariff"), unit)
        figures["irr"] = charts.by_design(lcoe, "equity_irr", ("Loan rate", "loan_rate"), "")
        page["designs"] = [row for row in lcoe if row["quarter"] == quarter]
    used = [page.get(name, []) for name in ("current", "history", "outlook", "designs")]
    cautions = [row | {"sample": False} for own in used for row in own]
    page["cautions"] = [
        words.sentence(caveat.text)
        for caveat in caveats(provenance_of_rows(cautions), count_rows=False)
    ]
    page["doubts"] = list(
        dict.fromkeys(
            s for row in page["offers"] for s in re.split(r"(?<=\.) ", row["warnings"]) if s
        )
    )
    page["published"] = _latest_publication(ledger)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "number": _number,
        "spoken": words.spoken,
        "heading": words.heading,
        "band": words.band,
    }
    html = environment.from_string(template_text("report.html")).render(
        **page,
        leading=leading,
        lead=lead,
        title=shown.title,
        unit=unit,
        figures=figures,
        charted=[name for name in CHARTED if name in figures],
        titles={name: words.series_title(snapshot.catalogue, name) for name in CHARTED},
        sample_notice=SAMPLE_NOTICE,
        revisions=revisions,
        series=series_status(snapshot, ledger),
        counts=Counter(row["status"] for row in page["reconciliation"]),
        as_of=snapshot.as_of,
        sample=workspace.sample,
        version=VERSION,
        style=Markup(template_text("report.css")),
        plotly=Markup(get_plotlyjs()),
    )
    return html.encode()


def _by_size(row: Row) -> tuple[str, float]:
    return row["technology"], row.get("size_from_kw") or 0


def _latest_publication(ledger: Ledger) -> Row | None:
    if not (standing := ledger.standing_publications):
        return None
    entry = max(standing, key=lambda entry: entry.number)
    found = publications.load(ledger.workspace, entry)
    return {
        "name": f"{entry.period}, revision {entry.revision}",
        "day": found.published_at.date(),
        "start": entry.effective_from or first_day(parse_period(entry.period)),
        "fingerprint": publications.fingerprint(entry.digest),
        "reason": found.reason,
        "rates": [r.model_dump() for r in found.rates if r.in_force and r.component == TOTAL],
    }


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


def _movement(snapshot: InputSnapshot, history: list[Row], quarter: str | None) -> Row | None:
    """None where today's data no longer give the warehouse's two rates."""
    held = {row["quarter"]: row for row in history}
    if quarter not in held:
        return None
    now, lead = Quarter.parse(held[quarter]["quarter"]), installed().lead.method.name
    try:
        found = differences(*(rates_of(snapshot, q, lead) for q in (now.shifted(-1), now)))
        change = next((d for d in found if d.after.schedule.band == history[0]["band"]), None)
        ends = [held.get(str(q), {}).get("tariff") for q in (now.shifted(-1), now)]
        if change is None or ends != [change.before.payable, change.after.payable]:
            return None
        return {
            "first": now.shifted(-1),
            "second": now,
            "ends": ends,
            "parts": change.parts(),
        }
    except FeedinError:
        return None


def _swings(snapshot: InputSnapshot, row: Row) -> list[Row]:
    try:
        case = lead_schedule(snapshot, Quarter.parse(row["quarter"]), row["band"]).parts[0].case()
        line, swung = installed().headline.line, installed().headline.swung
        given: Row = case.given()
        levels = {name: (0.9 * given[name], given[name], 1.1 * given[name]) for name in swung}
        study = Study(case.method.name, given, Variations(), (line,))
        is_current = case.sheet[line] == row[line]
        return list(sensitivity.swings(study, levels)) if is_current else []
    except FeedinError:
        return []
