"""What a file in `data/` may say about each method. The rest would be ignored, so is refused."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from feedin.errors import FeedinError
from feedin.model.case import Parameter
from feedin.periods import Quarter, first_year_from


@dataclass(frozen=True)
class Filing:
    # "band", "technology", or empty where every value is general.
    scope: str = ""
    quarterly: bool = False
    orders: bool = False
    # Values that every band shares.
    general: Collection[str] = ()
    # Inputs that always come from a series, a contract or another method.
    supplied: Collection[str] = ()
    # Figures that belong to one calendar year.
    of_one_year: Collection[str] = ()
    # Each date of these opens a window, which the next date closes.
    windows: Collection[str] = ()

    def first_use(self, day: date) -> date:
        """The first day of the first period that a value dated `day` reaches."""
        return Quarter.first_from(day).start if self.quarterly else date(first_year_from(day), 1, 1)

    def check(self, parameter: Parameter, scope_kind: str, until: date) -> None:
        name, start = parameter.name, parameter.start
        if parameter.scope and (scope_kind != self.scope or name in self.general):
            hint = (
                f", or under {self.scope}.NAME" if self.scope and name not in self.general else ""
            )
            raise FeedinError(f"{name} cannot be set by {scope_kind}. Set it by itself{hint}.")
        if name in self.supplied:
            raise FeedinError(
                f"{name} comes from a series, a contract or another tariff. Remove it, or try it "
                "with `feedin calc`."
            )
        if name in self.of_one_year and start != self.first_use(start):
            raise FeedinError(f"{name} is a year's figure. Date it from 1 January of that year.")
        if until < self.first_use(start):
            period = "quarter" if self.quarterly else "year"
            raise FeedinError(
                f"{name} from {start} until {until} would never apply. A {period} uses what holds "
                "on its first day, so include that day."
            )
