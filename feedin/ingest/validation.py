"""Validates the figures that were read from a file, with Great Expectations."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from feedin.catalogue import Series
from feedin.expectations import flagged_indexes, great_expectations
from feedin.ingest import data_docs
from feedin.ingest.evidence import Evidence
from feedin.ingest.rules import RULES, Expectation, suite_for
from feedin.store.files import sha256
from feedin.store.ledger import Finding


def verdict_key(series: Series, rows: Sequence[Evidence], forgiven: Sequence[str]) -> str:
    suite = [(e.rule, e.severity, e.kind, e.arguments) for e in suite_for(series)]
    return sha256(repr((series.name, suite, rows, forgiven)).encode())


def validate(series: Series, rows: Sequence[Evidence]) -> tuple[tuple[Finding, ...], bytes]:
    """One finding for each rule and row, a failure hiding a warning; and the Data Docs page."""
    import pandas as pd

    gx, batches = great_expectations()
    planned = suite_for(series)
    suite = gx.ExpectationSuite(
        name=series.name,
        expectations=[_built(gx, position, entry) for position, entry in enumerate(planned)],
    )
    frame = pd.DataFrame(map(asdict, rows)).astype({"value": float, "stored": float})
    frame["period"] = [row.period and f"{row.period} {row.vintage or ''}".strip() for row in rows]
    unread = frame["period"].isna() | frame["value"].isna()
    frame[["lowest", "highest"]] = frame[["lowest", "highest"]].mask(unread, axis=0)
    outcome = batches.get_batch({"dataframe": frame}).validate(suite, result_format="COMPLETE")

    findings: dict[tuple[int, str], Finding] = {}
    for result in sorted(outcome.results, key=lambda r: r.expectation_config.meta["position"]):
        entry = planned[result.expectation_config.meta["position"]]
        for index in flagged_indexes(result):
            row = rows[index]
            findings.setdefault(
                (index, entry.rule),
                Finding(
                    rule=entry.rule,
                    severity=entry.severity,
                    line=row.line,
                    message=entry.describe(row),
                ),
            )
    found = tuple(findings[key] for key in sorted(findings))
    return found, data_docs.render(outcome, f"Validation of {series.name}", found)


def _built(gx: Any, position: int, entry: Expectation) -> Any:
    return getattr(gx.expectations, entry.kind)(
        **entry.arguments,
        severity="critical" if entry.severity == "failure" else "warning",
        meta={"position": position},
        notes=f"{RULES[entry.rule]}; otherwise a {entry.severity}.",
    )
