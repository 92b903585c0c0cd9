"""The files that a workspace has received, and a person's decisions about them."""

from collections.abc import Sequence
from typing import Any

from feedin.api import receipt_notes
from feedin.api.answer import Answer, notes_only, raise_if_any
from feedin.api.handle import WorkspaceHandle
from feedin.api.read_options import read_options
from feedin.errors import FeedinError
from feedin.ingest import delivery_decisions, rereading
from feedin.reports.display import DisplayTable
from feedin.store.ledger import Ledger


def deliveries(workspace: WorkspaceHandle, number: int | None = None) -> Answer:
    """List every file that the workspace has received, or what validation found in one.

    Args:
        number: A delivery's number, to list its findings.

    Returns:
        A row for each delivery, with its series, origin and state. With `number`, a row for each
        finding, with its line, severity, rule and message.

    Raises:
        FeedinError: If there is no such delivery.

    Example:
        >>> first = workspace.deliveries()[0]
        >>> first["delivery"], first["origin"], first["state"]
        (1, 'awdr.csv', 'stored')
    """
    ledger = workspace.ledger()
    if number is not None:
        return _findings_of(ledger, number)
    reasons = {decided: decision.reason for decided, decision in ledger.decisions.items()}
    rows = [
        {
            "delivery": delivery.number,
            **delivery.model_dump(include={"series", "known_on", "origin", "snapshot", "rows"}),
            "state": ledger.state(delivery),
            "reason": reasons.get(delivery.number),
        }
        for delivery in ledger.deliveries
    ]
    return Answer(rows, ("delivery", "series", "known_on", "state", "origin", "reason"))


def _findings_of(ledger: Ledger, number: int) -> Answer:
    for delivery in ledger.deliveries:
        if delivery.number == number:
            findings = [finding.model_dump() for finding in delivery.findings]
            return Answer(findings, ("line", "severity", "rule", "message"))
    raise FeedinError(f"There is no delivery {number}. `feedin deliveries` lists them.")


def accept(workspace: WorkspaceHandle, delivery: int | str, reason: str) -> Answer:
    """Release a file from quarantine, so that the next refresh uses its values.

    Args:
        delivery: The delivery's number, its series, or the hash of its file.
        reason: Why the file is right after all. It is kept in the ledger.

    Returns:
        No rows. The notes name any line that could not be read, and so is left out.

    Raises:
        FeedinError: If `delivery` does not name one file that is in quarantine.

    Example:
        >>> _ = Path("jump.csv").write_text("date,value\\n2024-01-01,1600\\n")
        >>> workspace.ingest("usd_lkr", "jump.csv")
        Traceback (most recent call last):
        feedin.errors.FeedinError: jump.csv is quarantined as usd_lkr:...
        >>> workspace.accept("usd_lkr", "The publisher confirms the jump").notes
        ['Accepted jump.csv as usd_lkr. Refresh to recompute.']
    """
    accepted = delivery_decisions.accept(workspace.open(), str(delivery), reason)
    notes = [
        f"Left out line {finding.line}: {finding.message}"
        for finding in accepted.findings
        if finding.rule == "types"
    ]
    notes.append(f"Accepted {accepted.origin} as {accepted.series}. Refresh to recompute.")
    return notes_only(notes)


def withdraw_delivery(workspace: WorkspaceHandle, delivery: int | str, reason: str) -> Answer:
    """Stop using a file that was ingested by mistake. It stays in the workspace's history.

    Args:
        delivery: The delivery's number, its series, or the hash of its file.
        reason: Why it is withdrawn. It is kept in the ledger.

    Returns:
        No rows. The notes warn if a later file repeats its values, which then still stand.

    Raises:
        FeedinError: If `delivery` does not name one file that can be withdrawn.

    Example:
        >>> workspace.withdraw_delivery(1, "Ingested as the wrong series").notes
        ['Withdrew awdr.csv from awdr. Refresh to recompute.']
    """
    withdrawn, repeated_in = delivery_decisions.withdraw(workspace.open(), str(delivery), reason)
    notes = [f"Withdrew {withdrawn.origin} from {withdrawn.series}. Refresh to recompute."]
    if repeated_in:
        numbers = ", ".join(map(str, repeated_in))
        notes.append(
            f"Warning: values that it brought still stand, repeated in delivery {numbers}. "
            "If they are wrong, withdraw that too, or correct it."
        )
    return notes_only(notes)


def reread(
    workspace: WorkspaceHandle, /, deliveries: Sequence[int | str] = (), **reading: Any
) -> Answer:
    """Read stored files again, after an upgrade or with other options, and replace their values.

    Args:
        deliveries: Each delivery's number, series or file hash. By default, all that this version
            of feedin reads differently.
        **reading: How to read the files, as for `ingest`.

    Returns:
        A row for each new delivery, with the number of the one that it `replaces`.

    Raises:
        FeedinError: If a file cannot be read, or its new reading is quarantined.

    Example:
        >>> workspace.reread().notes
        ['No stored file is now read differently.']
    """
    options = read_options(reading).model_dump(exclude_defaults=True)
    names = [str(delivery) for delivery in deliveries]
    result = rereading.reread(workspace.open(), names, options, workspace.progress)
    rows = [
        receipt.summary() | {"replaces": receipt.delivery.replaces[-1]}
        for receipt in result.receipts
    ]
    problems = receipt_notes.quarantine_problems(result.receipts)
    problems += receipt_notes.failure_problems(result.failures)
    notes = receipt_notes.notes_of_files(result.receipts)
    if not problems:
        notes.append("Refresh to recompute." if rows else "No stored file is now read differently.")
    columns = ("series", "delivery", "replaces", "state", "first", "last", "rows")
    answer = Answer(rows, columns, notes=notes, shown=[DisplayTable(rows, columns)] if rows else [])
    raise_if_any(problems, answer)
    return answer
