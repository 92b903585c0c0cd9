"""A person's decisions about a delivery: accept it from quarantine, or withdraw it."""

from datetime import date
from typing import Literal

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import data_docs, rereading
from feedin.store import observations
from feedin.store.ledger import Decision, Delivery, Ledger, delivery_named, user_name
from feedin.store.vintages import known_values
from feedin.store.workspace import WorkspaceFolder


def accept(workspace: WorkspaceFolder, which: str, reason: str) -> Delivery:
    """Let a quarantined file feed results. Rows that could not be read stay out."""
    with workspace.writing():
        ledger = Ledger.read(workspace)
        delivery = delivery_named(ledger.in_state("quarantined"), which, "in quarantine")
        catalogue = Catalogue.load(workspace.home)
        reading = rereading.read_again(workspace, catalogue, delivery)
        if rereading.change_in(ledger, delivery, reading):
            raise FeedinError(
                f"Today's reader reads {delivery.origin} differently, so its findings are out of "
                f"date. Run `feedin reread {delivery.number}` first."
            )
        points = reading.points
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
            monthly = delivery.frequency == "monthly"
            if point.period and monthly and periods.month_end(point.period) > delivery.known_on:
                raise FeedinError(
                    f"{delivery.origin}, line {point.line}: {point.period:%B %Y} had not ended on "
                    f"{delivery.known_on}, so it has no monthly figure. Remove it and ingest again."
                )
        decision = _decision(ledger, "accepted", delivery, reason)
        stored = observations.write(workspace, delivery, points)
        data_docs.write_index(ledger.append(decision.model_copy(update={"stored": stored})))
    return delivery


def withdraw(workspace: WorkspaceFolder, which: str, reason: str) -> tuple[Delivery, list[int]]:
    """Stop a file feeding results. Its snapshot, rows and ledger entry stay.

    Also gives the other deliveries that keep in force a value which this one brought.
    """
    with workspace.writing():
        ledger = Ledger.read(workspace)
        delivery = delivery_named(ledger.standing(), which, "that can be withdrawn")
        # A delivery whose values are lost can still be withdrawn.
        held = {} if observations.damage(ledger, delivery) else _in_force(ledger, delivery)
        brought = {key for key, by in held.items() if by == delivery.number}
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
