"""Reports a delivery's recorded findings by rule: as table rows, or as lines of text."""

from collections.abc import Sequence

from feedin.ingest.rules import RULES
from feedin.records import Row
from feedin.store.ledger import Delivery, Finding, Ledger


def verdict_rows(ledger: Ledger, delivery: Delivery) -> list[Row]:
    """Return a delivery's rows of the table `quality_results`, one for each rule."""
    decision = ledger.decisions.get(delivery.number)
    rows = []
    for rule in RULES:
        findings = [finding for finding in delivery.findings if finding.rule == rule]
        rows.append(
            {
                "series": delivery.series,
                "snapshot": delivery.snapshot,
                "origin": delivery.origin,
                "known_on": delivery.known_on,
                "delivery": delivery.number,
                "state": ledger.state(delivery),
                "reason": decision.reason if decision else None,
                "rule": rule,
                "outcome": _outcome(findings),
                "findings": len(findings),
                "detail": "\n".join(map(str, findings)),
            }
        )
    return rows


def finding_lines(delivery: Delivery, severity: str, limit: int) -> list[str]:
    """Return a line for each finding of one severity.

    `limit` holds for each rule on its own, so that one common fault hides no other.
    """
    lines = []
    for rule in RULES:
        findings = [
            finding
            for finding in delivery.findings
            if finding.rule == rule and finding.severity == severity
        ]
        lines += [str(finding) for finding in findings[:limit]]
        if len(findings) > limit:
            lines.append(f"and {len(findings) - limit} more ({rule.replace('_', ' ')})")
    return lines


def _outcome(findings: Sequence[Finding]) -> str:
    if any(finding.severity == "failure" for finding in findings):
        return "failure"
    return "warning" if findings else "passed"
