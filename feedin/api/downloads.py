"""Downloads series from their publishers."""

from feedin.api import receipt_notes
from feedin.api.answer import Answer, raise_if_any
from feedin.api.handle import WorkspaceHandle
from feedin.ingest.fetching import collect
from feedin.ingest.intake import Receipt
from feedin.records import Row
from feedin.reports.display import DisplayTable

_STATES_GRAVEST_FIRST = ("quarantined", "stored", "accepted", "withdrawn", "unchanged")


def fetch(workspace: WorkspaceHandle, *series: str) -> Answer:
    """Download series from their publishers, and validate and store what is new.

    It starts the workspace if there is none. It recomputes nothing: `refresh` does both.

    Args:
        *series: The series to download. By default, all that have a download address.

    Returns:
        A row for each file received, with its state and its counts of new and revised values.

    Raises:
        FeedinError: If a download failed or a file was quarantined. The others are still stored,
            and the error's `answer` lists them.

    Example:
        >>> received = workspace.fetch("usd_lkr", "us_ppi")  # doctest: +SKIP
    """
    names = [name.lower() for name in series]
    result = collect.fetch(workspace.open_or_create(), names, workspace.progress)
    notes = receipt_notes.notes_of_downloads(result.receipts)
    notes += [f"Note: {note}" for note in result.notes]
    by_series = receipt_notes.group_by_series(result.receipts)
    summary = [_summarise_series(name, receipts) for name, receipts in by_series.items()]
    answer = Answer(
        [receipt.summary() for receipt in result.receipts],
        notes=notes,
        shown=[DisplayTable(summary)] if summary else [],
    )
    problems = receipt_notes.quarantine_problems(result.receipts)
    problems += receipt_notes.failure_problems(result.failures)
    raise_if_any(problems, answer)
    return answer


def _summarise_series(series: str, receipts: list[Receipt]) -> Row:
    files = [receipt.summary() for receipt in receipts]
    stored = [file for file in files if file["state"] == "stored"]
    return {
        "series": series,
        "state": min((file["state"] for file in files), key=_STATES_GRAVEST_FIRST.index),
        "first": min((file["first"] for file in files if file["first"]), default=None),
        "last": max((file["last"] for file in files if file["last"]), default=None),
        "new": sum(file["new"] for file in stored),
        "revised": sum(file["revised"] for file in stored),
        "warnings": sum(file["warnings"] for file in stored),
    }
