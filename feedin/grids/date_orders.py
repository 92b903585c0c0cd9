"""A column of dates is read in one order of day, month and year, or not at all."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from feedin import periods
from feedin.errors import FeedinError
from feedin.grids.dates import ORDERS, Day, readings
from feedin.grids.grid import Cell

# Fewer dates than this fall in order by chance too often.
CONVINCING = 5


def read_dates(
    cells: Sequence[Cell],
    lines: Sequence[int],
    order: str | None,
    *,
    years: Collection[int] = (),
    spacing: str = "",
) -> list[Day | None]:
    """None for a cell that is no date. Without an `order`, the column must settle it.

    `years` are those of the title. `spacing` is "months" under a heading that says so, "close" for
    another series that has no long gaps, "any" for the rest, and empty for dates in no order.
    """
    distinct = {cell: readings(cell, True) for cell in dict.fromkeys(cells)}
    if order is None:
        dated = {cell: days for cell, days in distinct.items() if days}
        order = _settled_order(dated, cells, lines, years, spacing)
    return [distinct[cell].get(order) for cell in cells]


def in_order(days: Sequence[date]) -> bool:
    return len({later > earlier for earlier, later in pairwise(days) if later != earlier}) < 2


def month_by_month(days: Sequence[date]) -> bool:
    return {periods.months_between(a, b) for a, b in pairwise(sorted(set(days)))} == {1}


def _settled_order(
    dated: Mapping[Cell, Mapping[str, Day]],
    cells: Sequence[Cell],
    lines: Sequence[int],
    years: Collection[int],
    spacing: str,
) -> str:
    def place(cell: Cell) -> str:
        return f"'{cell}' on line {lines[cells.index(cell)]}"

    possible = [order for order in ORDERS if all(order in days for days in dated.values())]
    if not possible:
        one, other = (
            next(cell for cell in dated if order not in dated[cell]) for order in ORDERS[:2]
        )
        raise FeedinError(
            f"it puts the month first in {place(one)} and the day first in {place(other)}. "
            "Correct one of them."
        )
    doubtful = [cell for cell, days in dated.items() if len({days[o] for o in possible}) > 1]
    if not doubtful:
        return possible[0]
    meant = {order: [days[order].date for days in dated.values()] for order in possible}
    dotted = all("." in str(cell) for cell in doubtful)
    if not spacing and not any("-" in str(cell) for cell in doubtful):
        # No order of rows can show the year to be first, and few write it so.
        possible = [order for order in possible if order != "ymd"] or possible
    for supported in _signs(meant, years, spacing, dotted=dotted):
        possible = [order for order in possible if order in supported] or possible
    doubtful = [cell for cell in doubtful if len({dated[cell][o] for o in possible}) > 1]
    if not doubtful:
        return possible[0]
    choices = " or ".join(
        f"{dated[doubtful[0]][order].date:%d %B %Y} (--date-order {order})" for order in possible
    )
    raise FeedinError(f"{place(doubtful[0])} could be {choices}. Add the option that is right.")


def _signs(
    meant: Mapping[str, list[date]], years: Collection[int], spacing: str, *, dotted: bool
) -> Iterator[list[str]]:
    """The orders that each piece of evidence allows, surest first."""
    latest = periods.today() + timedelta(days=366)
    if spacing:
        yield [order for order, days in meant.items() if max(days) <= latest]
        yield [order for order, days in meant.items() if {d.year for d in days} <= set(years)]
    # Month after month into a new year cannot be the first days of January; and no country
    # writes month.day.year.
    yield [
        order
        for order, days in meant.items()
        if all(day.day == 1 for day in days)
        and (
            (dotted and order == "dmy")
            or (month_by_month(days) and (spacing == "months" or min(days).year < max(days).year))
        )
    ]
    if spacing:
        sorted_ = [order for order, days in meant.items() if in_order(days)]
        few = len(meant[next(iter(meant))]) < CONVINCING
        yield [o for o in meant if o in sorted_ or (few and sorted_ and o != "ymd")]
    if spacing in ("close", "months"):
        gaps = {o: [(b - a).days for a, b in pairwise(sorted(d))] for o, d in meant.items()}
        yield [order for order in meant if median(gaps[order] or [0]) < 360]
