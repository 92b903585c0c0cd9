"""Which periods of a result table the data allow, and what is wrong with the others."""

from datetime import date

from feedin import periods
from feedin.basis.basis import Basis
from feedin.basis.methodology import Product
from feedin.basis.products import Computed, compute, describe_gaps, gap_span, periods_of
from feedin.errors import FeedinError, RequestError
from feedin.periods import Period, Quarter, Window, first_day
from feedin.records import Row
from feedin.tables.spec import Problem


def horizon() -> date:
    """Return the last day that is tried. No data reach further."""
    return date(periods.today().year + 2, 12, 31)


def rows_in_window(basis: Basis, product: Product, window: Window) -> list[Row]:
    """Return the rows of every period in the window that can be computed.

    An essential table raises unless it has every period that the window's ends ask for.
    """
    computed = _compute_window(basis, product, window)
    if product.essential and window != Window():
        tried = list(computed.rows) or list(computed.gaps)
        if tried:
            first = window.first or tried[0]
            last = window.last or (tried[-1] if computed.rows else first)
            lacking = {
                period: error
                for period, error in computed.gaps.items()
                if first_day(first) <= first_day(period) <= first_day(last)
            }
            if lacking:
                raise FeedinError(describe_gaps(product.name, lacking))
    return computed.all_rows


def missing_periods(basis: Basis, product: Product, window: Window) -> Problem | None:
    """Return why the table lacks a period that has begun. Waiting for late data is not serious."""
    computed = _compute_window(basis, product, window)
    if computed.faults:
        return _problem(computed.faults, serious=True)
    if not computed.rows:
        return _problem(computed.gaps, serious=product.essential)
    newest = first_day(list(computed.rows)[-1])
    due = {p: error for p, error in computed.gaps.items() if newest < first_day(p) <= basis.as_of}
    return _problem(due, serious=False)


def _compute_window(basis: Basis, product: Product, window: Window) -> Computed:
    assert product.cadence
    every_period = periods_of(basis, product.cadence, horizon())
    return compute(basis, product, [period for period in every_period if period in window])


def _problem(gaps: dict[Period, FeedinError], *, serious: bool) -> Problem | None:
    if not gaps:
        return None
    first_cause = next(iter(gaps.values()))
    return Problem(str(first_cause), serious, periods=gap_span(gaps))


def require_known_data(basis: Basis) -> None:
    """Refuse a day before the first file was known."""
    if basis.deliveries and not basis.vintages.rows("FROM known LIMIT 1"):
        raise RequestError(
            f"No data were known on {basis.as_of}. Choose a later --as-of, or ingest older files "
            "with --known-on."
        )


def require_possible_quarters(basis: Basis, window: Window) -> None:
    """Refuse a window that ends before the first base cost, or after the horizon."""
    earliest = periods_of(basis, "quarterly", horizon())[0]
    assert isinstance(earliest, Quarter)
    for end in filter(None, (window.first, window.last)):
        if end < earliest:
            raise RequestError(
                f"No base-cost window covers {end}: the first opens in {earliest}. Start there, "
                "leave --from out, or add an earlier base_capital_per_kw in data/."
            )
        if end > Quarter.of(horizon()):
            raise RequestError(f"{end} is too far ahead for any data. Choose an earlier quarter.")
