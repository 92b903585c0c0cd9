"""Reads a column of dates in one order of day, month and year, or refuses it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from enum import Enum, auto
from itertools import pairwise
from statistics import median

from feedin import periods
from feedin.errors import FeedinError
from feedin.grids.dates import ORDERS, Day, possible_days
from feedin.grids.grid import Cell

# Fewer dates than this fall in order by chance too often.
ENOUGH_TO_SHOW_ORDER = 5
_FURTHEST_AHEAD = timedelta(days=366)
_NEARLY_A_YEAR_DAYS = 360


class Spacing(Enum):
    """What is known beforehand of how a column's dates follow one another."""

    # No series at all, such as the signing dates of a register of contracts.
    UNORDERED = auto()
    # A series that may have gaps of any length.
    ANY_GAPS = auto()
    # A series that has no long gaps.
    NO_LONG_GAPS = auto()
    # A monthly series under a heading such as Month.
    MONTHS = auto()


def read_dates(
    cells: Sequence[Cell],
    lines: Sequence[int],
    order: str | None,
    *,
    title_years: Collection[int] = (),
    spacing: Spacing = Spacing.UNORDERED,
) -> list[Day | None]:
    """Return each cell's date, or None for a cell that is no date.

    Args:
        cells: The column.
        lines: Each cell's line number, for messages.
        order: "dmy", "mdy" or "ymd". With None the column must settle it, or it is refused.
        title_years: The years that the table's titles name.
        spacing: How the dates are expected to follow one another.
    """
    days_by_cell = {cell: possible_days(cell, bare_numbers=True) for cell in dict.fromkeys(cells)}
    if order is None:
        dated = {cell: days for cell, days in days_by_cell.items() if days}
        order = _settle_order(dated, cells, lines, title_years, spacing)
    return [days_by_cell[cell].get(order) for cell in cells]


def in_order(days: Sequence[date]) -> bool:
    """Return whether dates run one way, oldest first or newest first. Repeats are allowed."""
    directions = {later > earlier for earlier, later in pairwise(days) if later != earlier}
    return len(directions) < 2


def month_by_month(days: Sequence[date]) -> bool:
    """Return whether there are several dates, one in each of a run of consecutive months."""
    steps = {
        periods.months_between(earlier, later) for earlier, later in pairwise(sorted(set(days)))
    }
    return steps == {1}


def _settle_order(
    dated: Mapping[Cell, Mapping[str, Day]],
    cells: Sequence[Cell],
    lines: Sequence[int],
    title_years: Collection[int],
    spacing: Spacing,
) -> str:
    """Return the order that the column is written in. `dated` has each cell's possible days."""

    def quoted(cell: Cell) -> str:
        return f"'{cell}' on line {lines[cells.index(cell)]}"

    def cells_that_differ(orders: Sequence[str]) -> list[Cell]:
        return [cell for cell, days in dated.items() if len({days[order] for order in orders}) > 1]

    orders = [order for order in ORDERS if all(order in days for days in dated.values())]
    if not orders:
        month_first = next(cell for cell, days in dated.items() if "dmy" not in days)
        day_first = next(cell for cell, days in dated.items() if "mdy" not in days)
        raise FeedinError(
            f"it puts the month first in {quoted(month_first)} and the day first in "
            f"{quoted(day_first)}. Correct one of them."
        )
    ambiguous = cells_that_differ(orders)
    if not ambiguous:
        return orders[0]

    dates_by_order = {order: [days[order].date for days in dated.values()] for order in orders}
    dotted = all("." in str(cell) for cell in ambiguous)
    if spacing is Spacing.UNORDERED and not any("-" in str(cell) for cell in ambiguous):
        # No order of rows can show the year to be first, and few write it so.
        orders = [order for order in orders if order != "ymd"]
    for supported in _supported_orders(dates_by_order, title_years, spacing, dotted=dotted):
        # Evidence against every remaining order decides nothing.
        if any(order in supported for order in orders):
            orders = [order for order in orders if order in supported]

    ambiguous = cells_that_differ(orders)
    if not ambiguous:
        return orders[0]
    example = ambiguous[0]
    choices = " or ".join(
        f"{dated[example][order].date:%d %B %Y} (--date-order {order})" for order in orders
    )
    raise FeedinError(f"{quoted(example)} could be {choices}. Add the option that is right.")


def _supported_orders(
    dates_by_order: Mapping[str, list[date]],
    title_years: Collection[int],
    spacing: Spacing,
    *,
    dotted: bool,
) -> Iterator[list[str]]:
    """Yield the orders that each piece of evidence allows, from the surest to the weakest."""
    candidates = dates_by_order.items()
    is_series = spacing is not Spacing.UNORDERED
    if is_series:
        latest = periods.today() + _FURTHEST_AHEAD
        yield [order for order, days in candidates if max(days) <= latest]
        yield [order for order, days in candidates if all(d.year in title_years for d in days)]
    yield [
        order
        for order, days in candidates
        if _are_month_starts(days, order, spacing, dotted=dotted)
    ]
    if is_series:
        yield _orders_that_sort(dates_by_order)
    if spacing in (Spacing.NO_LONG_GAPS, Spacing.MONTHS):
        yield [order for order, days in candidates if _median_gap_days(days) < _NEARLY_A_YEAR_DAYS]


def _are_month_starts(days: Sequence[date], order: str, spacing: Spacing, *, dotted: bool) -> bool:
    """Return whether dates such as 01/02 and 01/03 start months, and are not 2 and 3 January."""
    if any(day.day != 1 for day in days):
        return False
    if dotted and order == "dmy":
        # No country writes month.day.year.
        return True
    reaches_a_new_year = min(days).year < max(days).year
    return month_by_month(days) and (spacing is Spacing.MONTHS or reaches_a_new_year)


def _orders_that_sort(dates_by_order: Mapping[str, list[date]]) -> list[str]:
    """Return the orders under which the dates run one way."""
    sorting = [order for order, days in dates_by_order.items() if in_order(days)]
    are_few = all(len(days) < ENOUGH_TO_SHOW_ORDER for days in dates_by_order.values())
    if sorting and are_few:
        # So few dates can rule out only the rare order, with the year first.
        return [order for order in dates_by_order if order in sorting or order != "ymd"]
    return sorting


def _median_gap_days(days: Sequence[date]) -> float:
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(days))]
    return median(gaps) if gaps else 0
