"""The recorded verdicts, arranged by rule."""

from feedin.ingest.rules import RULES
from feedin.records import Row
from feedin.store.ledger import Delivery, Ledger


def verdict_rows(ledger: Ledger, delivery: Delivery) -> list[Row]:
    decision = ledger.decisions.get(delivery.number)
    rows = []
    for rule in RULES:
        found = [finding for finding in delivery.findings if finding.rule == rule]
        # "failure" sorts before "warning".
        outcome = min((finding.severity for finding in found), default="passed")
        rows.append(
            {
                **delivery.model_dump(include={"series", "origin", "snapshot", "known_on"}),
                "delivery": delivery.number,
                "state": ledger.state(delivery),
                "reason": decision.reason if decision else None,
                "rule": rule,
                "outcome": outcome,
                "findings": len(found),
                "detail": "\n".join(map(str, found)),
            }
        )
    return rows


def listed(delivery: Delivery, severity: str, limit: int) -> list[str]:
    """Up to `limit` findings of each rule, so that one common fault hides no other."""
    lines = []
    for rule in RULES:
        found = [f for f in delivery.findings if (f.rule, f.severity) == (rule, severity)]
        lines += [str(finding) for finding in found[:limit]]
        if len(found) > limit:
            lines.append(f"and {len(found) - limit} more ({rule.replace('_', ' ')})")
    return lines
