"""Runs a series' checks from `rules` on the rows of a file, with Great Expectations."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from feedin.catalogue import Series
from feedin.expectations import flagged_indexes, great_expectations
from feedin.ingest import data_docs
from feedin.ingest.evidence import Evidence
from feedin.ingest.rules import RULES, RowCheck, suite_for
from feedin.store.files import sha256
from feedin.store.ledger import Finding


@dataclass(frozen=True)
class ValidationVerdict:
    """What validation found in a file."""

    findings: tuple[Finding, ...]
    # The HTML report. None where the checks did not have to be run.
    data_docs_page: bytes | None = None


def verdict_key(series: Series, rows: Sequence[Evidence], forgiven: Sequence[str]) -> str:
    """Hash all that decides a verdict, so that one in the ledger can be used again.

    `forgiven` are the messages of findings that a person has accepted before.
    """
    suite = [
        (check.rule, check.severity, check.expectation, check.arguments)
        for check in suite_for(series)
    ]
    return sha256(repr((series.name, suite, rows, forgiven)).encode())


def validate(series: Series, rows: Sequence[Evidence]) -> ValidationVerdict:
    """Run every check. A row gets at most one finding for each rule: a failure hides a warning."""
    gx, batch_definition = great_expectations()
    checks = suite_for(series)
    suite = gx.ExpectationSuite(
        name=series.name,
        expectations=[_expectation(gx, check, position) for position, check in enumerate(checks)],
    )
    batch = batch_definition.get_batch({"dataframe": _as_dataframe(rows)})
    outcome = batch.validate(suite, result_format="COMPLETE")
    findings = _findings(outcome, checks, rows)
    page = data_docs.render_checks_page(outcome, f"Validation of {series.name}", findings)
    return ValidationVerdict(findings, page)


def _expectation(gx: Any, check: RowCheck, position: int) -> Any:
    expectation_class = getattr(gx.expectations, check.expectation)
    return expectation_class(
        **check.arguments,
        severity="critical" if check.severity == "failure" else "warning",
        # Results come back in another order, and this leads each to its check.
        meta={"position": position},
        notes=f"{RULES[check.rule]}; otherwise a {check.severity}.",
    )


def _as_dataframe(rows: Sequence[Evidence]) -> Any:
    import pandas as pd  # Slow to import.

    frame = pd.DataFrame(map(asdict, rows)).astype({"value": float, "stored": float})
    frame["period"] = [_period_and_vintage(row) for row in rows]
    # With no range, a row that could not be read is reported by the rule "types" alone.
    unreadable = frame["period"].isna() | frame["value"].isna()
    frame[["lowest", "highest"]] = frame[["lowest", "highest"]].mask(unreadable, axis=0)
    return frame


def _period_and_vintage(row: Evidence) -> str | None:
    """Return what must be unique. A file of vintages may give a period once for each of them."""
    if row.period is None:
        return None
    return f"{row.period} {row.vintage}" if row.vintage else str(row.period)


def _findings(
    outcome: Any, checks: Sequence[RowCheck], rows: Sequence[Evidence]
) -> tuple[Finding, ...]:
    """Return the findings in the order of the rows, and then of the rules' names."""
    results = {result.expectation_config.meta["position"]: result for result in outcome.results}
    by_row_and_rule: dict[tuple[int, str], Finding] = {}
    for position in sorted(results):
        check = checks[position]
        for index in flagged_indexes(results[position]):
            row = rows[index]
            finding = Finding(
                rule=check.rule, severity=check.severity, line=row.line, message=check.message(row)
            )
            by_row_and_rule.setdefault((index, check.rule), finding)
    return tuple(by_row_and_rule[key] for key in sorted(by_row_and_rule))
