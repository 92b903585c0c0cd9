"""A person's decisions about a delivery: accept it from quarantine, or withdraw it."""

import getpass
from datetime import date
from typing import Literal

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import data_docs
from feedin.ingest.reader import read_series
from feedin.store import observations
from feedin.store.ledger import Decision, Delivery, Ledger
from feedin.store.vintages import known_values
from feedin.store.workspace import Workspace


def accept(workspace: Workspace, which: str, reason: str) -> Delivery:
    """Let a quarantined file feed results. Rows that could not be read stay out."""
    with workspace.writing():
        ledger = Ledger.read(workspace)
        delivery = _find(ledger.in_state("quarantined"), which, "in quarantine")
        catalogue = Catalogue.load(workspace.home)
        series = catalogue[delivery.series]
        content = workspace.read_snapshot(delivery.snapshot)
        points = read_series(content, delivery.origin, series, catalogue, delivery.options).points
        if any(finding.rule == "unique_periods" for finding in delivery.findings):
            raise FeedinError(
                f"{delivery.origin} gives two values for one period, so it cannot be accepted. "
                "Keep one and ingest the file again."
            )
        for point in points:
            if point.period and point.value is not None and point.value <= 0:
                raise FeedinError(
                    f"{delivery.origin}, line {point.line}: {point.value:g} cannot be accepted, "
                    "because results divide by these values. Correct it and ingest again."
                )
            if point.period and point.period > delivery.known_on:
                raise FeedinError(
                    f"{delivery.origin}, line {point.line}: {point.period} cannot be accepted as "
                    f"known on {delivery.known_on}. Correct it, or ingest with a later --known-on."
                )
        decision = _decision(ledger, "accepted", delivery, reason)
        observations.write(workspace, delivery, points)
        data_docs.write_index(ledger.append(decision))
    return delivery


def withdraw(workspace: Workspace, which: str, reason: str) -> tuple[Delivery, list[int]]:
    """Stop a file feeding results. Its snapshot, rows and ledger entry stay.

    Also gives the other deliveries that keep in force a value which this one brought.
    """
    with workspace.writing():
        ledger = Ledger.read(workspace)
        standing = ledger.in_state("stored", "accepted", "quarantined")
        delivery = _find(standing, which, "that can be withdrawn")
        brought = {key for key, by in _in_force(ledger, delivery).items() if by == delivery.number}
        ledger = ledger.append(_decision(ledger, "withdrawn", delivery, reason))
        data_docs.write_index(ledger)
        repeats = {by for key, by in _in_force(ledger, delivery).items() if key in brought}
    return delivery, sorted(repeats)


def _in_force(ledger: Ledger, like: Delivery) -> dict[tuple[date, float], int]:
    """The delivery that brought each of today's values of a series."""
    known = known_values(ledger, Catalogue.load(ledger.workspace.home), like.series)
    return {(row["period"], row["value"]): row["delivery"] for row in known}


def _decision(
    ledger: Ledger, kind: Literal["accepted", "withdrawn"], delivery: Delivery, reason: str
) -> Decision:
    if not reason.strip():
        raise FeedinError("Give a --reason: it is kept with the decision.")
    return Decision(
        kind=kind,
        number=ledger.next_number,
        recorded_at=periods.now(),
        delivery=delivery.number,
        reason=reason,
        by=user_name(),
    )


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"


def _find(candidates: list[Delivery], which: str, state: str) -> Delivery:
    """By delivery number, series name, or at least eight characters of the snapshot's hash."""
    found = [
        d
        for d in candidates
        if which in (str(d.number), d.series) or (len(which) >= 8 and d.snapshot.startswith(which))
    ]
    if len(found) == 1:
        return found[0]
    if not found:
        raise FeedinError(f"No delivery {state} matches '{which}'. `feedin deliveries` lists them.")
    choices = "; ".join(f"{d.number} ({d.series}, {d.origin}, known {d.known_on})" for d in found)
    raise FeedinError(f"'{which}' matches several deliveries. Give one number: {choices}.")
