"""Accumulated inflation since the base quarter."""

import math
from dataclasses import replace

from feedin.bundled import sql_text
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import capital_formulas, quarters
from feedin.model.case import Case
from feedin.periods import Quarter
from feedin.records import Row
from feedin.store.database import rows_of


@cached_per_snapshot
def inflation_rows(snapshot: InputSnapshot, quarter: Quarter) -> list[Row]:
    """Return the quarter's one row: the rise in the CCPI and the US PPI since the base quarter."""
    base = quarters.base_quarter(snapshot, quarter)
    spans = [quarters.input_months(snapshot, period) for period in (quarter, base)]
    for series in ("ccpi", "us_ppi"):
        snapshot.means(series, *spans)  # Names a missing month, which a SQL mean would pass over.
    months = [list(span) for span in spans]
    (change,) = rows_of(snapshot.vintages.connection, sql_text("accumulated_inflation"), months)
    provenance = replace(
        snapshot.provenance(), warnings=quarters.window_notes(base, quarter), input_faults=()
    )
    row = {
        "quarter": str(quarter),
        "base_quarter": str(base),
        **change,
        **provenance.columns(),
    }
    return [row]


def disagreement_with_escalation(snapshot: InputSnapshot, escalations: list[Row]) -> str:
    """Return how an escalation row differs from what the inflation computed in SQL gives, or ""."""
    for row in escalations:
        quarter = Quarter.parse(row["quarter"])
        (inflation,) = inflation_rows(snapshot, quarter)
        base = quarters.base_quarter(snapshot, quarter)
        case = quarters.quarter_escalation(snapshot, row["technology"], quarter, base)
        for column, expected in _implied_by(inflation, case, row).items():
            if not math.isclose(row[column], expected, rel_tol=1e-12, abs_tol=1e-12):
                return (
                    f"{column} of {row['technology']} in {quarter} is {row[column]:.9g}, but the "
                    f"accumulated inflation gives {expected:.9g}."
                )
    return ""


def _implied_by(inflation: Row, case: Case, row: Row) -> dict[str, float]:
    """Return the parts that follow the CCPI or the US PPI, and the escalation that they give."""
    sheet = case.sheet
    inputs = {name: float(value.item()) for name, value in sheet.inputs.items()}
    fuel_share = inputs["fuel_in_transport"]
    rises = {
        "foreign": (1 + inflation["us_ppi"]) * sheet["usd_lkr_ratio"] - 1,
        "transport": fuel_share * (sheet["diesel_ratio"] - 1)
        + (1 - fuel_share) * inflation["ccpi"],
        "overheads": inflation["ccpi"],
    }
    parts = {part: inputs[f"{part}_share"] * rise for part, rise in rises.items()}
    escalation = sum((row | parts)[part] for part in capital_formulas.PARTS)
    return parts | {"escalation": escalation}
