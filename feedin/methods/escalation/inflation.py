"""Accumulated inflation since the base quarter."""

import math
from collections.abc import Iterator

from feedin.basis.basis import Basis
from feedin.bundled import sql_text
from feedin.methods.escalation import quarters
from feedin.periods import Quarter
from feedin.records import Row
from feedin.store.database import rows_of


def inflation_rows(basis: Basis, quarter: Quarter) -> Iterator[Row]:
    base = quarters.base_quarter(basis, quarter)
    spans = [quarters.input_months(basis, period) for period in (quarter, base)]
    for series in ("ccpi", "us_ppi"):
        basis.means(series, *spans)  # Names a missing month, which a SQL mean would pass over.
    months = [list(span) for span in spans]
    (change,) = rows_of(basis.vintages.connection, sql_text("accumulated_inflation"), months)
    yield {
        "quarter": str(quarter),
        "base_quarter": str(base),
        **change,
        **basis.provenance(),
        "warnings": " | ".join(quarters.window_notes(base, quarter)),
    }


def disagreement_with_escalation(basis: Basis, escalations: list[Row]) -> str:
    """The price ratios inside the escalation equal the accumulated inflation found in SQL."""
    for name, technology in {row["quarter"]: row["technology"] for row in escalations}.items():
        quarter = Quarter.parse(name)
        base = quarters.base_quarter(basis, quarter)
        sheet = quarters.quarter_escalation(basis, technology, quarter, base).sheet
        (accumulated,) = inflation_rows(basis, quarter)
        for series in ("ccpi", "us_ppi"):
            if not math.isclose(sheet[f"{series}_ratio"], 1 + accumulated[series], rel_tol=1e-12):
                return f"{series} differs in {quarter}."
    return ""
