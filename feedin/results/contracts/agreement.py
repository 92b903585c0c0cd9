"""One signed agreement, and its calendar."""

from dataclasses import dataclass
from datetime import date, timedelta

from feedin.periods import Period, Quarter


@dataclass(frozen=True, slots=True)
class Agreement:
    """`signed_rates` are (component, rate) pairs; others come from the signing period's tariff."""

    id: str
    line: int
    method: str
    technology: str
    band: str
    option: str
    signed_on: date
    commissioned_on: date | None
    signed_rates: tuple[tuple[str, float], ...] = ()
    availability: float = 1.0

    @property
    def period(self) -> Period:
        return Quarter.of(self.signed_on) if self.method == "rooftop" else self.signed_on.year

    @property
    def adjusted_on(self) -> date:
        return self.signed_on + timedelta(days=365)

    def day_in(self, month: date) -> date | None:
        """The day that sets a month's rate: its first, or the commissioning day. None before."""
        start = self.commissioned_on
        if start is None or month < start.replace(day=1):
            return None
        return max(month, start)

    def operating_year(self, day: date) -> int:
        start = self.commissioned_on or day
        return day.year - start.year + ((day.month, day.day) >= (start.month, start.day))
