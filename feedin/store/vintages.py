"""The series as they were known on one day, worked out by the SQL in `sql/`.

The table `readings` holds every value of some deliveries, in a DuckDB database in memory.
`Vintages` runs the SQL that turns it into the values known on a day, and into monthly levels.
"""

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

# The files in `sql/` that turn known values into monthly levels. Each reads those before it.
_MONTHLY_STEPS = ("month_weights", "monthly", "chain_links", "index_monthly")


def empty_readings() -> Connection:
    """Return a new database whose table `readings` has no rows."""
    connection = connect(threads=1)
    connection.execute(sql_text("readings"))
    return connection


def stored_readings(ledger: Ledger, deliveries: Sequence[Delivery]) -> Connection:
    """Return a new database whose table `readings` holds these deliveries' stored values."""
    connection = empty_readings()
    if deliveries:
        source = parquet_source(observations.checked_paths(ledger, deliveries))
        connection.execute(
            f"INSERT INTO readings BY NAME SELECT *, delivery AS arrival FROM {source}"
        )
    for delivery in deliveries:
        if delivery.replaces:
            connection.execute(
                f"UPDATE readings SET arrival = {delivery.arrival} "
                f"WHERE delivery = {delivery.number}"
            )
    return connection


def readings_from_points(
    points_by_delivery: Iterable[tuple[Delivery, Iterable[observations.StorablePoint]]],
    add_to: Connection | None = None,
) -> Connection:
    """Return a database whose table `readings` holds points that need not have been stored.

    Args:
        points_by_delivery: Each delivery, with the points that were read from its file.
        add_to: A database of readings to add them to. By default, a new one.
    """
    connection = add_to or empty_readings()
    for delivery, points in points_by_delivery:
        rows = connection.from_arrow(observations.as_table(delivery, points))
        columns = f"* EXCLUDE (provisional), {delivery.arrival}, provisional"
        rows.select(columns).insert_into("readings")
    return connection


class Vintages:
    """Every series as it was known on the day `as_of`: as delivered, and as monthly levels."""

    def __init__(
        self, catalogue: Catalogue, as_of: date, readings: Connection | None = None
    ) -> None:
        self.as_of = as_of
        self.connection = empty_readings() if readings is None else readings
        create_small_table(self.connection, "asked", {"as_of": "DATE"}, [[as_of]])
        _create_bases_table(self.connection, catalogue)
        _create_unpublished_table(self.connection, catalogue)
        self.connection.execute(sql_text("observations") + sql_text("known"))

    @classmethod
    def stored(
        cls, ledger: Ledger, deliveries: Sequence[Delivery], catalogue: Catalogue, as_of: date
    ) -> "Vintages":
        """Return the vintages that these deliveries' stored values give."""
        return cls(catalogue, as_of, stored_readings(ledger, deliveries))

    def rows(self, query: str) -> list[Row]:
        """Run a query on `readings`, `observations` or `known`, and return its rows."""
        return rows_of(self.connection, query)

    def known(self, series: str) -> list[Row]:
        """Return each period's value, at the frequency that it was given in, oldest first."""
        return [dict(row) for row in self._known_by_series.get(series, ())]

    @cached_property
    def _known_by_series(self) -> dict[str, list[Row]]:
        by_series: dict[str, list[Row]] = {}
        for row in self.rows("FROM known ORDER BY period, frequency"):
            by_series.setdefault(row["series"], []).append(row)
        return by_series

    def seen_until(self, series: str) -> date:
        """Return the last day that the series' files cover, or `date.min` if it has none.

        A file of auctions covers every day up to the one on which it was known.
        """
        return self._last_day_by_series.get(series, date.min)

    @cached_property
    def _last_day_by_series(self) -> dict[str, date]:
        rows = self.rows(
            """
            SELECT series, max(
                CASE frequency
                    WHEN 'irregular' THEN known_on
                    WHEN 'monthly' THEN last_day(period)
                    ELSE period
                END
            ) AS day
            FROM readings, asked
            WHERE known_on <= as_of
            GROUP BY series
            """
        )
        return {row["series"]: row["day"] for row in rows}

    @cached_property
    def index_monthly(self) -> list[Row]:
        """One row for each series and month, with the bases of an index chain-linked."""
        for step in _MONTHLY_STEPS:
            self.connection.execute(sql_text(step))
        return self.rows("FROM index_monthly ORDER BY series, month")

    @cached_property
    def monthly(self) -> dict[str, dict[date, float]]:
        """Each series' level, by the first day of the month."""
        levels: dict[str, dict[date, float]] = {}
        for row in self.index_monthly:
            levels.setdefault(row["series"], {})[row["month"]] = row["value"]
        return levels

    @cached_property
    def provisional_or_filled(self) -> dict[str, dict[date, Row]]:
        """Each series' rows of `index_monthly` for months that are provisional or unpublished."""
        by_series: dict[str, dict[date, Row]] = {}
        for row in self.index_monthly:
            if row["provisional"] or row["filled_by"]:
                by_series.setdefault(row["series"], {})[row["month"]] = row
        return by_series

    def link_factors(self, series: str) -> dict[str, float]:
        """Return, for each base of a series, the factor that puts it on the newest base.

        The oldest base comes first.
        """
        rows = (row for row in self.index_monthly if row["series"] == series)
        return {row["source_series"]: row["link_factor"] for row in rows}

    def observations_behind(self, series: str, month: date) -> list[Row]:
        """Return the observations that make a month's level, then any that link it to its base."""
        return self._observations_by_month[series, month]

    @cached_property
    def _observations_by_month(self) -> dict[tuple[str, date], list[Row]]:
        # Asking for `index_monthly` also creates the tables that the query below reads.
        if not self.index_monthly:
            return {}
        by_month: dict[tuple[str, date], list[Row]] = {}
        for row in self.rows(sql_text("behind")):
            by_month.setdefault((row["asked_series"], row["asked_month"]), []).append(row)
        return by_month


def known_values(
    ledger: Ledger, catalogue: Catalogue, series: str, as_of: date = date.max
) -> list[Row]:
    """Return one series' values as known on a day, without loading the other series."""
    return Vintages.stored(ledger, ledger.live(series), catalogue, as_of).known(series)


def _create_bases_table(connection: Connection, catalogue: Catalogue) -> None:
    """List the bases of each chain-linked index, in their order in the chain."""
    types = {"chain": "VARCHAR", "series": "VARCHAR", "position": "INTEGER", "last_month": "DATE"}
    rows = [
        [chain, base.name, position, base.last_month]
        for chain, bases in catalogue.chains.items()
        for position, base in enumerate(bases)
    ]
    create_small_table(connection, "bases", types, rows)


def _create_unpublished_table(connection: Connection, catalogue: Catalogue) -> None:
    """List the months that never had a figure, each with the rule that fills it."""
    # Where a month is listed twice, the later rule holds.
    rules = {
        (series.name, gap.month): gap.rule for series in catalogue for gap in series.unpublished
    }
    types = {"series": "VARCHAR", "month": "DATE", "rule": "VARCHAR"}
    rows = [[series, month, rule] for (series, month), rule in rules.items()]
    create_small_table(connection, "unpublished", types, rows)
