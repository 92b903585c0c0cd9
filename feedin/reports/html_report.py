"""`feedin report`: one HTML file that opens offline, for someone who will not query the warehouse.

This module gathers the rows and charts, and `templates/report.html` lays them out.
"""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import jinja2
from markupsafe import Markup

from feedin.bundled import template_text
from feedin.catalogue import Catalogue
from feedin.decisions.differences import differences
from feedin.decisions.offers import Offer
from feedin.decisions.standing import official_offers
from feedin.decisions.tables import current_offer_rows, rows_of_offers
from feedin.errors import FeedinError
from feedin.estimates.rates import lead_schedule, rates_of
from feedin.estimates.series_status import series_status
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL
from feedin.periods import Quarter, first_day, parse_period, today
from feedin.records import Row
from feedin.reports import charts, plain_names
from feedin.reports.caveats import SAMPLE_NOTICE, caveats, provenance_of_rows
from feedin.risk import sensitivity
from feedin.risk.draws import Sweep
from feedin.risk.variations import Variations
from feedin.store import publications, queries
from feedin.store.database import rows_of
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from feedin.version import VERSION

_CHARTED_SERIES = ("usd_lkr", "ccpi", "us_ppi", "awpr", "tbill_12m", "diesel")
_MONTHS_CHARTED = 144
_QUARTERS_BEFORE_OUTLOOK = 12


@dataclass(frozen=True)
class _WarehouseRows:
    """What the report reads from the warehouse, by table."""

    current_rates: list[Row]
    tariffs_quarterly: list[Row]
    outlook: list[Row]
    estimate_gaps: list[Row]
    # Only the average case, in the corrected reading.
    lcoe: list[Row]
    index_monthly: list[Row]
    revisions: list[Row]
    reconciliation: list[Row]
    # Only the checks that did not pass.
    quality_results: list[Row]


@dataclass(frozen=True)
class _HeadlineRows:
    """The rows of the tariff that the report leads with. Only one of its bands is charted."""

    unit: str
    # The quarter under way, and every band's rate in it.
    quarter: str | None
    current_rates: list[Row]
    later_quarters: list[Row]
    charted_band: str | None
    history: list[Row]
    outlook: list[Row]


@dataclass(frozen=True)
class _QuarterlyChange:
    """The change in the charted band's tariff since the previous quarter, split by driver."""

    previous_quarter: Quarter
    quarter: Quarter
    previous_tariff: Decimal
    tariff: Decimal
    parts: dict[str, float]


def write_report(workspace: WorkspaceFolder) -> bytes:
    """Return the HTML report of a refreshed workspace, with its styles and scripts inside it."""
    # Imported here because Plotly is slow to load, and every refresh imports this module.
    from plotly.offline import get_plotlyjs

    warehouse = _read_warehouse(workspace)
    as_of = max((row["as_of"] for row in warehouse.index_monthly), default=today())
    snapshot = load_snapshot(workspace, as_of)
    ledger = Ledger.read(workspace)
    headline = _headline_rows(snapshot, warehouse)
    change = _quarterly_change(snapshot, headline)
    index_charts = _index_charts(snapshot.catalogue, warehouse)
    offers_in_force = [
        offer for offer in official_offers(snapshot, ledger) if offer.holds_on(snapshot.as_of)
    ]
    estimates = [row for row in warehouse.current_rates if row["method"] and not row["revision"]]
    designs = [row for row in warehouse.lcoe if row["quarter"] == headline.quarter]
    html = _template().render(
        as_of=snapshot.as_of,
        version=VERSION,
        sample=workspace.sample,
        sample_notice=SAMPLE_NOTICE,
        headline_title=installed().headline.title,
        headline_method=installed().headline_tariff.method.name,
        headline_offers=list(current_offer_rows(snapshot, ledger)),
        offers=list(rows_of_offers(offers_in_force, snapshot.as_of)),
        offer_doubts=_distinct_doubts(offers_in_force),
        publication=_latest_publication(ledger),
        caveats=_caveat_sentences([*estimates, *headline.history, *headline.outlook, *designs]),
        gaps=warehouse.estimate_gaps,
        headline=headline,
        estimates=estimates,
        change=change,
        charted_series={
            name: plain_names.series_title(snapshot.catalogue, name) for name in index_charts
        },
        revisions=warehouse.revisions,
        designs=designs,
        series_status=series_status(snapshot, ledger),
        findings=warehouse.quality_results,
        reconciliation=warehouse.reconciliation,
        reconciliation_counts=Counter(row["status"] for row in warehouse.reconciliation),
        charts=index_charts | _tariff_charts(snapshot, warehouse, headline, change),
        style=Markup(template_text("report.css")),
        plotly=Markup(get_plotlyjs()),
    )
    return html.encode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "number": _formatted_number,
        "spoken": plain_names.plain_name,
        "heading": plain_names.heading,
        "band": plain_names.band,
    }
    return environment.from_string(template_text("report.html"))


def _formatted_number(value: Any, number_format: str) -> str:
    return "none" if value is None else format(value, number_format)


def _read_warehouse(workspace: WorkspaceFolder) -> _WarehouseRows:
    with queries.read_only_connection(workspace) as connection:

        def query(sql: str) -> list[Row]:
            return rows_of(connection, sql)

        # A warehouse of an earlier release lacks this table until its next refresh.
        has_gaps = bool(query("FROM duckdb_tables() WHERE table_name = 'estimate_gaps'"))
        return _WarehouseRows(
            current_rates=sorted(query("FROM current_rates"), key=_technology_and_size),
            tariffs_quarterly=query("FROM tariffs_quarterly"),
            outlook=query("FROM outlook"),
            estimate_gaps=query("FROM estimate_gaps ORDER BY day DESC") if has_gaps else [],
            lcoe=query("FROM lcoe WHERE \"case\" = 'average' AND reading = 'corrected'"),
            index_monthly=query("FROM index_monthly"),
            revisions=query("FROM revisions ORDER BY known_on DESC, period DESC"),
            reconciliation=query("FROM reconciliation"),
            quality_results=query(
                "FROM quality_results WHERE outcome <> 'passed' "
                "AND state <> 'withdrawn' ORDER BY outcome, delivery DESC"
            ),
        )


def _technology_and_size(row: Row) -> tuple[str, float]:
    return row["technology"], row.get("size_from_kw") or 0


def _headline_rows(snapshot: InputSnapshot, warehouse: _WarehouseRows) -> _HeadlineRows:
    method = installed().headline_tariff.method
    tariffs = warehouse.tariffs_quarterly
    current_rates = [row for row in warehouse.current_rates if row["method"] == method.name]
    quarter = current_rates[0]["period"] if current_rates else None
    band = None
    if tariffs:
        band = current_rates[0]["band"] if current_rates else tariffs[-1]["band"]
    return _HeadlineRows(
        unit=f"{snapshot.parameters.currency(method)}/kWh",
        quarter=quarter,
        current_rates=current_rates,
        later_quarters=[row for row in tariffs if quarter and row["quarter"] > quarter],
        charted_band=band,
        history=[row for row in tariffs if row["band"] == band],
        outlook=[row for row in warehouse.outlook if row["band"] == band],
    )


def _distinct_doubts(offers: list[Offer]) -> list[str]:
    """Return each doubt once, although every offer of a decision carries that decision's."""
    return list(dict.fromkeys(doubt for offer in offers for doubt in offer.doubts))


def _latest_publication(ledger: Ledger) -> Row | None:
    if not ledger.publications_in_force:
        return None
    entry = max(ledger.publications_in_force, key=lambda entry: entry.number)
    publication = publications.load(ledger.workspace, entry)
    totals = [rate for rate in publication.rates if rate.in_force and rate.component == TOTAL]
    return {
        "name": f"{entry.period}, revision {entry.revision}",
        "published_on": publication.published_at.date(),
        "effective_from": entry.effective_from or first_day(parse_period(entry.period)),
        "fingerprint": publications.fingerprint(entry.digest),
        "reason": publication.reason,
        "rates": [rate.model_dump() for rate in totals],
    }


def _caveat_sentences(rows: list[Row]) -> list[str]:
    # Sample data has its own notice, at the top of the page.
    provenance = provenance_of_rows(row | {"sample": False} for row in rows)
    return [plain_names.sentence(caveat.text) for caveat in caveats(provenance, count_rows=False)]


def _index_charts(catalogue: Catalogue, warehouse: _WarehouseRows) -> dict[str, charts.Chart]:
    revised = {(row["series"], row["period"].replace(day=1)) for row in warehouse.revisions}
    by_series = {}
    for name in _CHARTED_SERIES:
        months = [row for row in warehouse.index_monthly if row["series"] == name]
        months = months[-_MONTHS_CHARTED:]
        if months:
            # A revised month of a linked index is marked on the linked line.
            marked = [row for row in months if (row["source_series"], row["month"]) in revised]
            unit = catalogue[months[-1]["source_series"]].unit
            by_series[name] = charts.index_series(months, marked, unit)
    return by_series


def _tariff_charts(
    snapshot: InputSnapshot,
    warehouse: _WarehouseRows,
    headline: _HeadlineRows,
    change: _QuarterlyChange | None,
) -> dict[str, charts.Chart]:
    """Return each chart for which there are data, by the id of its place in the template."""
    by_id = {}
    unit = headline.unit
    if any(row["estimate"] for row in warehouse.estimate_gaps):
        by_id["gaps"] = charts.estimate_gaps(warehouse.estimate_gaps)
    if headline.history:
        components = installed().headline.components
        by_id["history"] = charts.tariff_history(headline.history, components, unit)
        if headline.outlook:
            recent = headline.history[-_QUARTERS_BEFORE_OUTLOOK:]
            by_id["fan"] = charts.outlook_fan(recent, headline.outlook, unit)
        if swings := _swings(snapshot, headline.history[-1]):
            by_id["tornado"] = charts.tornado(swings, unit)
    if change:
        by_id["waterfall"] = charts.change_by_driver(change.parts, unit)
    if warehouse.lcoe:
        by_id["lcoe"] = charts.lcoe_by_design(warehouse.lcoe, unit)
        by_id["irr"] = charts.equity_irr_by_design(warehouse.lcoe)
    return by_id


def _quarterly_change(snapshot: InputSnapshot, headline: _HeadlineRows) -> _QuarterlyChange | None:
    """Return None unless today's data still give the two tariffs that the warehouse holds."""
    stored = {row["quarter"]: row["tariff"] for row in headline.history}
    if headline.quarter is None or headline.quarter not in stored:
        return None
    quarter = Quarter.parse(headline.quarter)
    previous = quarter.shifted(-1)
    method = installed().headline_tariff.method.name
    try:
        by_band = differences(
            rates_of(snapshot, previous, method), rates_of(snapshot, quarter, method)
        )
        change = next((d for d in by_band if d.after.schedule.band == headline.charted_band), None)
        if change is None:
            return None
        before, after = change.before.payable, change.after.payable
        if before != stored.get(str(previous)) or after != stored[headline.quarter]:
            return None
        return _QuarterlyChange(previous, quarter, before, after, change.parts())
    except FeedinError:
        return None


def _swings(snapshot: InputSnapshot, stored: Row) -> list[Row]:
    """Return a stored tariff with each main input 10% lower and higher.

    The list is empty unless today's data still give that tariff.
    """
    headline = installed().headline
    try:
        schedule = lead_schedule(snapshot, Quarter.parse(stored["quarter"]), stored["band"])
        case = schedule.parts[0].case()
        if case.sheet[headline.line] != stored[headline.line]:
            return []
        inputs: Row = case.input_values()
        levels = {
            n: (0.9 * inputs[n], inputs[n], 1.1 * inputs[n]) for n in headline.sensitivity_inputs
        }
        study = Sweep(case.method.name, inputs, Variations(), (headline.line,))
        return list(sensitivity.swings(study, levels))
    except FeedinError:
        return []
