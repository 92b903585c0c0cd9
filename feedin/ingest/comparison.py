"""Sets what was read from a file beside the values that the store already has."""

from dataclasses import dataclass, replace
from datetime import date

from feedin.catalogue import Catalogue, Series
from feedin.ingest import evidence, validation
from feedin.ingest.reading import Reading
from feedin.records import Row
from feedin.store.ledger import Delivery, Ledger
from feedin.store.vintages import known_values


@dataclass(frozen=True)
class StoreComparison:
    """A reading beside the stored values of its series and frequency, ready to be validated."""

    # The stored values that were known by the file's day, and which of them are provisional.
    known_before: dict[date, float]
    provisional_before: set[date]
    # The stored values that a file known after that day gives.
    known_later: dict[date, float]
    # One for each point of the reading.
    rows: list[evidence.Evidence]
    # The messages of findings that a person has accepted before. They are only warnings now.
    forgiven: list[str]
    verdict_key: str


def compare_with_store(
    ledger: Ledger,
    catalogue: Catalogue,
    *,
    series: Series,
    reading: Reading,
    known_on: date,
    replaces: Delivery | None = None,
) -> StoreComparison:
    """Measure a reading against the store. Nothing is written.

    Args:
        ledger: The deliveries to compare with.
        catalogue: Every series.
        series: The series that was read.
        reading: What was read from the file.
        known_on: The day on which the file was known.
        replaces: An earlier reading of the same file, whose values are left out.
    """
    forgiven = _forgiven_messages(ledger, series, replaces)
    ledger = replace(ledger, ignored_deliveries=replaces.lineage if replaces else ())

    def stored_rows(as_of: date) -> list[Row]:
        rows = known_values(ledger, catalogue, series.name, as_of)
        return [row for row in rows if row["frequency"] == reading.frequency]

    rows_before = stored_rows(known_on)
    known_before = {row["period"]: row["value"] for row in rows_before}
    known_later = {}
    is_backdated = any(delivery.known_on > known_on for delivery in ledger.standing(series.name))
    if is_backdated:
        known_later = {
            row["period"]: row["value"]
            for row in stored_rows(date.max)
            if row["confirmed_on"] > known_on
        }
    # An old vintage is judged against its own time, and against later ones where that has nothing.
    rows = evidence.measure_rows(reading, series, known_on, known_later | known_before)
    return StoreComparison(
        known_before=known_before,
        provisional_before={row["period"] for row in rows_before if row["provisional"]},
        known_later=known_later,
        rows=rows,
        forgiven=forgiven,
        verdict_key=validation.verdict_key(series, rows, forgiven),
    )


def _forgiven_messages(ledger: Ledger, series: Series, replaces: Delivery | None) -> list[str]:
    messages = set()
    for delivery in ledger.in_state("accepted", series=series.name):
        for finding in delivery.findings:
            # A publisher's page keeps its unreadable rows, so accepting one holds for later
            # copies. And all that was accepted of a file holds when it is read again.
            if finding.rule == "types" or delivery == replaces:
                messages.add(finding.message)
    return sorted(messages)
