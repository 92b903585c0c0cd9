"""One signed agreement, as a row of the register states it, and its calendar."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple


class TariffChoice(NamedTuple):
    """The register's columns that say which tariff applies. An empty one was not stated."""

    method: str = ""
    technology: str = ""
    band: str = ""
    option: str = ""
    clause: str = ""
    decision: str = ""


class Agreement(NamedTuple):
    """A contract to buy one plant's output. What it leaves out comes from the offer at signing."""

    id: str
    # Its line in the register's file.
    line: int
    choice: TariffChoice
    kw: float | None
    signed_on: date
    # None until the plant runs.
    commissioned_on: date | None
    # The register's `signed_NAME` cells, as (NAME, figure) pairs.
    signed_figures: tuple[tuple[str, Decimal], ...] = ()
    # The contract's length, where it is not that of its offer or clause.
    years: int | None = None
    # A share from 0 to 1, for a month whose reading gives none.
    availability: Decimal = Decimal(1)

    def rate_day(self, month: date) -> date | None:
        """Return the day that sets a month's rate, or None for a month before commissioning.

        That is the first of the month; or, in the plant's first month, the commissioning day.
        """
        start = self.commissioned_on
        if start is None or (month.year, month.month) < (start.year, start.month):
            return None
        return max(month, start)

    def contract_year(self, day: date) -> int:
        """Return the contract year of a day. It starts at 1, and turns on each anniversary."""
        start = self.commissioned_on or day
        anniversaries = day.year - start.year
        if (day.month, day.day) < (start.month, start.day):
            anniversaries -= 1
        return anniversaries + 1


class RowProblem(NamedTuple):
    """A row of a register or of readings that cannot be used, and why. They sort by line."""

    line: int
    id: str
    cause: str
    # True where nothing is wrong with the row, but an index that it needs is not in yet.
    waits_for_index: bool = False

    def __str__(self) -> str:
        if self.id:
            return f"line {self.line}, contract {self.id}: {self.cause}"
        return f"line {self.line}: {self.cause}"
