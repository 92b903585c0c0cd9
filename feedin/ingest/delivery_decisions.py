"""A person's decisions about a delivery: accept it from quarantine, or withdraw it.

These are not the regulator's tariff decisions, which are in `feedin.decisions`.
"""

from datetime import date
from typing import Literal, NamedTuple

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import data_docs, rereading
from feedin.ingest.reading import Point
from feedin.store import observations
from feedin.store.ledger import Delivery, DeliveryDecision, Ledger, delivery_named, user_name
from feedin.store.vintages import known_values
from feedin.store.workspace import WorkspaceFolder


class WithdrawnDelivery(NamedTuple):
    """A withdrawn delivery, and the other deliveries that keep some of its values in force."""

    delivery: Delivery
    repeated_in: list[int]


def accept(workspace: WorkspaceFolder, name: str, reason: str) -> Delivery:
    """Let a quarantined delivery feed results. Rows that could not be read stay out.

    `name` is the delivery's number, its series, or the start of its file's hash.
    """
    with workspace.writing():
        ledger = Ledger.read(workspace)
        delivery = delivery_named(ledger.in_state("quarantined"), name, "in quarantine")
        reading = rereading.read_again(workspace, Catalogue.load(workspace.home), delivery)
        if rereading.describe_difference(ledger, delivery, reading):
            raise FeedinError(
                f"Today's reader reads {delivery.origin} differently, so its findings are out of "
                f"date. Run `feedin reread {delivery.number}` first."
            )
        if any(finding.rule == "unique_periods" for finding in delivery.findings):
            raise FeedinError(
                f"{delivery.origin} gives two values for one period, so it cannot be accepted. "
                "Keep one and ingest the file again."
            )
        for point in reading.points:
            _require_acceptable(delivery, point)
        decision = _new_decision(ledger, "accepted", delivery, reason)
        hashes = observations.write(workspace, delivery, reading.points)
        ledger = ledger.append(decision.model_copy(update={"stored": hashes}))
        data_docs.write_index(ledger)
    return delivery


def withdraw(workspace: WorkspaceFolder, name: str, reason: str) -> WithdrawnDelivery:
    """Stop a delivery feeding results. Its file snapshot, values and ledger entry stay.

    `name` is the delivery's number, its series, or the start of its file's hash.
    """
    with workspace.writing():
        ledger = Ledger.read(workspace)
        delivery = delivery_named(ledger.standing(), name, "that can be withdrawn")
        its_values = set()
        # A delivery whose values are lost can still be withdrawn.
        if not observations.is_missing_or_altered(ledger, delivery):
            before = _deliveries_by_value(ledger, delivery.series)
            its_values = {value for value, number in before.items() if number == delivery.number}
        ledger = ledger.append(_new_decision(ledger, "withdrawn", delivery, reason))
        data_docs.write_index(ledger)
        after = _deliveries_by_value(ledger, delivery.series)
        repeated_in = {number for value, number in after.items() if value in its_values}
    return WithdrawnDelivery(delivery, sorted(repeated_in))


def _require_acceptable(delivery: Delivery, point: Point) -> None:
    """Raise for a row that no reason can justify."""
    if point.period is None:
        return
    place = f"{delivery.origin}, line {point.line}"
    if point.value is not None and point.value <= 0:
        raise FeedinError(
            f"{place}: {point.value:g} cannot be accepted, because results divide by these "
            "values. Correct it and ingest again."
        )
    if point.period > delivery.known_on:
        raise FeedinError(
            f"{place}: {point.period} cannot be accepted as known on {delivery.known_on}. "
            "Correct it, or ingest with a later --known-on."
        )
    if delivery.frequency == "monthly" and periods.month_end(point.period) > delivery.known_on:
        raise FeedinError(
            f"{place}: {point.period:%B %Y} had not ended on {delivery.known_on}, so it has no "
            "monthly figure. Remove it and ingest again."
        )


def _deliveries_by_value(ledger: Ledger, series: str) -> dict[tuple[date, float], int]:
    """Return, for each period and value now in force, the delivery that brought it."""
    rows = known_values(ledger, Catalogue.load(ledger.workspace.home), series)
    return {(row["period"], row["value"]): row["delivery"] for row in rows}


def _new_decision(
    ledger: Ledger, kind: Literal["accepted", "withdrawn"], delivery: Delivery, reason: str
) -> DeliveryDecision:
    if not reason.strip():
        raise FeedinError("Give a --reason: it is kept with the decision.")
    return DeliveryDecision(
        kind=kind,
        number=ledger.next_number,
        recorded_at=periods.now(),
        delivery=delivery.number,
        reason=reason,
        by=user_name(),
    )
