"""The figures that regulators have published, beside those that feedin computes."""

from collections import Counter

from feedin.api.answer import Answer, raise_if_any
from feedin.api.handle import WorkspaceHandle
from feedin.decisions import reconciliation
from feedin.reports.display import DisplayTable
from feedin.store.schema import tables


def reconcile(workspace: WorkspaceHandle, *, everything: bool = False) -> Answer:
    """Recompute every figure that the methods' publications print, and compare the two.

    Args:
        everything: Print the figures that match too. The rows have them either way.

    Returns:
        A row for each published figure, with feedin's value and a `status`, such as "match" or
        "misprint".

    Raises:
        FeedinError: If a difference is not explained. The error's `answer` has the rows.

    Example:
        >>> any(row["status"] == "mismatch" for row in workspace.reconcile())
        False
    """
    rows = reconciliation.reconcile(workspace.snapshot_or_settings(warn=True))
    counts = Counter(row["status"] for row in rows)
    notes = [
        ", ".join(f"{count} {status}" for status, count in counts.items()) + ".",
        "--all lists the matches; --format csv adds tolerances and explanations.",
    ]
    listed = [row for row in rows if everything or row["status"] != "match"]
    answer = Answer(
        rows, notes=notes, shown=[DisplayTable(listed, tables()["reconciliation"].brief)]
    )
    raise_if_any([reconciliation.describe_mismatches(rows)], answer)
    return answer
