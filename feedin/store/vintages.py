"""The series as they were known on one day, worked out by the SQL in `sql/`."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

from feedin.bundled import sql_text
from feedin.catalogue import Catalogue
from feedin.store import observations
from feedin.store.database import Row, connect, create_small_table, literal, parquet_source, rows_of
from feedin.store.ledger import Delivery, Ledger
from feedin.store.workspace import Workspace

if TYPE_CHECKING:
    import pyarrow as pa


class Vintages:
    def __init__(self, catalogue: Catalogue, as_of: date) -> None:
        self.as_of = as_of
        self.connection = connect(threads=1)
        self.connection.execute(sql_text("readings"))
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
        self.connection.execute(sql_text("observations") + sql_text("known"))

    @classmethod
    def stored(
        cls, workspace: Workspace, deliveries: Sequence[Delivery], catalogue: Catalogue, as_of: date
    ) -> "Vintages":
        vintages = cls(catalogue, as_of)
        if deliveries:
            source = parquet_source(observations.paths(workspace, deliveries))
            vintages.connection.execute(f"INSERT INTO readings BY NAME FROM {source}")
        return vintages

    def add(self, readings: "pa.Table") -> None:
        self.connection.from_arrow(readings).insert_into("readings")

    def known(self, series: str) -> list[Row]:
        """Each period's value, at the frequency it was given in."""
        return self.rows(f"FROM known WHERE series = {literal(series)} ORDER BY period, frequency")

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
    return Vintages.stored(ledger.workspace, ledger.live(series), catalogue, as_of).known(series)
