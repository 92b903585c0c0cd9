"""One signed agreement, and its calendar."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple


class Choice(NamedTuple):
    """What a row says of its tariff. Any of these may be empty."""

    method: str
    technology: str
    band: str
    option: str
    clause: str
    decision: str


class Agreement(NamedTuple):
    """`signed` are (component, figure) pairs. Other parts come from the offer at signing."""

    id: str
    line: int
    choice: Choice
    kw: float | None
    signed_on: date
    commissioned_on: date | None
    signed: tuple[tuple[str, Decimal], ...] = ()
    years: int | None = None
    # For a month whose reading gives none.
    availability: Decimal = Decimal(1)

    def day_in(self, month: date) -> date | None:
        """The day that sets a month's rate: its first, or the commissioning day. None before."""
        start = self.commissioned_on
        if start is None or (month.year, month.month) < (start.year, start.month):
            return None
        return max(month, start)

    def operating_year(self, day: date) -> int:
        start = self.commissioned_on or day
        return day.year - start.year + ((day.month, day.day) >= (start.month, start.day))


class Problem(NamedTuple):
    """A row that cannot be used."""

    line: int
    id: str
    cause: str
    # Nothing is wrong with it: an index is not in yet.
    waits: bool = False

    def __str__(self) -> str:
        return f"line {self.line}{f', contract {self.id}' if self.id else ''}: {self.cause}"
