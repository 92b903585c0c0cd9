"""The series as they were known on one day, worked out by the SQL in `sql/`."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

from feedin.bundled import sql_text
from feedin.catalogue import Catalogue
from feedin.records import Row
from feedin.store import observations
from feedin.store.database import (
    Connection,
    connect,
    create_small_table,
    parquet_source,
    rows_of,
)
from feedin.store.ledger import Delivery, Ledger


def no_readings() -> Connection:
    connection = connect(threads=1)
    connection.execute(sql_text("readings"))
    return connection


def stored_readings(ledger: Ledger, deliveries: Sequence[Delivery]) -> Connection:
    connection = no_readings()
    if deliveries:
        source = parquet_source(observations.checked_paths(ledger, deliveries))
        connection.execute(
            f"INSERT INTO readings BY NAME SELECT *, delivery AS arrival FROM {source}"
        )
    for d in (d for d in deliveries if d.replaces):
        connection.execute(f"UPDATE readings SET arrival = {d.arrival} WHERE delivery = {d.number}")
    return connection


def given_readings(
    read: Iterable[tuple[Delivery, Iterable[observations.Point]]], beside: Connection | None = None
) -> Connection:
    connection = beside or no_readings()
    for delivery, points in read:
        table = connection.from_arrow(observations.as_table(delivery, points))
        table.select(f"* EXCLUDE (provisional), {delivery.arrival}, provisional").insert_into(
            "readings"
        )
    return connection


class Vintages:
    def __init__(
        self, catalogue: Catalogue, as_of: date, readings: Connection | None = None
    ) -> None:
        self.as_of = as_of
        self.connection = no_readings() if readings is None else readings
        create_small_table(self.connection, "asked", {"as_of": "DATE"}, [[as_of]])
        create_small_table(
            self.connection,
            "bases",
            {"chain": "VARCHAR", "series": "VARCHAR", "position": "INTEGER", "last_month": "DATE"},
            [
                [chain, base.name, position, base.last_month]
                for chain, bases in catalogue.chains.items()
                for position, base in enumerate(bases)
            ],
        )
        create_small_table(
            self.connection,
            "unpublished",
            {"series": "VARCHAR", "month": "DATE", "rule": "VARCHAR"},
            [
                [series.name, month, rule]
                for series in catalogue
                for month, rule in {hole.month: hole.rule for hole in series.unpublished}.items()
            ],
        )
        self.connection.execute(sql_text("observations") + sql_text("known"))

    @classmethod
    def stored(
        cls, ledger: Ledger, deliveries: Sequence[Delivery], catalogue: Catalogue, as_of: date
    ) -> "Vintages":
        return cls(catalogue, as_of, stored_readings(ledger, deliveries))

    def known(self, series: str) -> list[Row]:
        """Each period's value, at the frequency it was given in."""
        return [dict(row) for row in self._known.get(series, ())]

    @cached_property
    def _known(self) -> dict[str, list[Row]]:
        found: dict[str, list[Row]] = {}
        for row in self.rows("FROM known ORDER BY period, frequency"):
            found.setdefault(row["series"], []).append(row)
        return found

    def seen_until(self, series: str) -> date:
        """The last day that its files speak for. For auctions, the day that one was known."""
        return self._seen_until.get(series, date.min)

    @cached_property
    def _seen_until(self) -> dict[str, date]:
        rows = self.rows(
            "SELECT series, max(CASE frequency WHEN 'irregular' THEN known_on WHEN 'monthly' "
            "THEN last_day(period) ELSE period END) AS day FROM readings, asked "
            "WHERE known_on <= as_of GROUP BY series"
        )
        return {row["series"]: row["day"] for row in rows}

    def rows(self, query: str) -> list[Row]:
        return rows_of(self.connection, query)

    @cached_property
    def index_monthly(self) -> list[Row]:
        for step in ("month_weights", "monthly", "chain_links", "index_monthly"):
            self.connection.execute(sql_text(step))
        return self.rows("FROM index_monthly ORDER BY series, month")

    @cached_property
    def monthly(self) -> dict[str, dict[date, float]]:
        levels: dict[str, dict[date, float]] = {}
        for row in self.index_monthly:
            levels.setdefault(row["series"], {})[row["month"]] = row["value"]
        return levels

    @cached_property
    def marked(self) -> dict[str, dict[date, Row]]:
        """The months that are provisional, or were never published."""
        found: dict[str, dict[date, Row]] = {}
        for row in (row for row in self.index_monthly if row["provisional"] or row["filled_by"]):
            found.setdefault(row["series"], {})[row["month"]] = row
        return found

    def link_factors(self, series: str) -> dict[str, float]:
        """What puts each base of a series on its newest one, oldest first."""
        rows = (row for row in self.index_monthly if row["series"] == series)
        return {row["source_series"]: row["link_factor"] for row in rows}

    def behind(self, series: str, month: date) -> list[Row]:
        """The observations that make a month's value, then any that link it to a newer base."""
        return self._behind[series, month]

    @cached_property
    def _behind(self) -> dict[tuple[str, date], list[Row]]:
        found: dict[tuple[str, date], list[Row]] = {}
        for row in self.rows(sql_text("behind")) if self.index_monthly else ():
            found.setdefault((row["asked_series"], row["asked_month"]), []).append(row)
        return found


def known_values(
    ledger: Ledger, catalogue: Catalogue, series: str, as_of: date = date.max
) -> list[Row]:
    """One series from its own deliveries, without loading the others."""
    return Vintages.stored(ledger, ledger.live(series), catalogue, as_of).known(series)
