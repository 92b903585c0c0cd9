"""The results that are computed period by period: what each reads, and which periods it covers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, Literal

from feedin.errors import FeedinError, MissingDataError
from feedin.periods import Period, Quarter
from feedin.results import escalation, inflation, quarterly, rates
from feedin.results.annual import indexing
from feedin.results.basis import Basis, once
from feedin.results.methods import METHODS
from feedin.results.parameters import Parameters
from feedin.results.plants import tables as plant_tables
from feedin.store.database import Row
from feedin.store.schema import Table, tables
from feedin.tariffs import capital_escalation, cost_plus

Cadence = Literal["quarterly", "annual"]


@dataclass(frozen=True, eq=False)
class Product:
    """`reads` names series and other products. Their stand-ins are added from the catalogue."""

    name: str
    cadence: Cadence
    rows: Callable[[Basis, Any], Iterable[Row]]
    reads: tuple[str, ...]
    group: str
    # A period asked for by name must be computable, or the refresh fails.
    essential: bool = False
    table_name: str = ""
    description: str = ""
    # Each returns what is wrong with the rows, or nothing.
    checks: Mapping[str, Callable[[Basis, list[Row]], str]] = field(default_factory=dict)

    @property
    def table(self) -> Table:
        return tables()[self.table_name or self.name]


def _method_product(method: str, *reads: str) -> Product:
    return Product(
        method.replace("-", "_"),
        "annual",
        partial(rates.annual_rows, method),
        reads,
        "annual_methods",
        table_name="tariffs_annual",
        description=f"Rates by {METHODS[method].publication}: {method}.",
    )


_METHOD_PRODUCTS = (
    _method_product(
        "ncre-2011", "escalation_annual", "awdr", "awfdr", "tbond", *capital_escalation.SERIES
    ),
    _method_product("plant-2026", "escalation_annual", "awpr", "tbond", *capital_escalation.SERIES),
    _method_product("prosumer-2026", "awpr", "tbond", "day_rate"),
    _method_product("bess-2026", "plant_2026", "awpr", "tbond"),
    _method_product("cost-plus"),
)


def _every_method(basis: Basis, year: int) -> list[Row]:
    """Each method reports its own gaps, and one's gap does not hold back the others."""
    return [row for product in _METHOD_PRODUCTS for row in compute(basis, product, [year]).all_rows]


# Each comes after those that it reads.
PRODUCTS = (
    Product(
        "accumulated_inflation",
        "quarterly",
        inflation.inflation_rows,
        ("ccpi", "us_ppi"),
        "escalation",
        essential=True,
    ),
    Product(
        "capital_escalation",
        "quarterly",
        escalation.escalation_rows,
        ("accumulated_inflation", "awpr", *capital_escalation.SERIES),
        "escalation",
        essential=True,
        checks={"agrees_with_inflation": inflation.disagreement_with_escalation},
    ),
    Product(
        "tariffs_quarterly",
        "quarterly",
        quarterly.tariff_rows,
        ("capital_escalation", "awpr", "tbond", *quarterly.COLLAR_SERIES),
        "tariffs",
        essential=True,
    ),
    Product(
        "failure_costs",
        "quarterly",
        plant_tables.failure_rows,
        ("designs", "capital_escalation", "tariffs_quarterly"),
        "plant",
    ),
    Product(
        "lcoe",
        "quarterly",
        plant_tables.lcoe_rows,
        (
            "designs",
            "reliability",
            "failure_costs",
            "capital_escalation",
            "tariffs_quarterly",
            "awpr",
        ),
        "plant",
    ),
    Product("lcoe_sensitivity", "quarterly", plant_tables.sensitivity_rows, ("lcoe",), "plant"),
    Product(
        "escalation_annual", "annual", indexing.escalation_rows, ("ccpi", "usd_lkr"), "escalation"
    ),
    *_METHOD_PRODUCTS,
    Product(
        "tariffs_annual",
        "annual",
        _every_method,
        tuple(p.name for p in _METHOD_PRODUCTS),
        "tariffs",
    ),
)


# Results that hold for every period: their rows, and what they read.
TIMELESS: dict[str, tuple[Callable[[Basis], Iterable[Row]], tuple[str, ...]]] = {
    "designs": (plant_tables.design_rows, ()),
    "reliability": (plant_tables.reliability_rows, ("designs",)),
    "lcoe_reference": (plant_tables.reference_rows, ("designs",)),
}


def periods_of(cadence: Cadence, parameters: Parameters, until: date) -> list[Period]:
    """From the first period that has parameters to the one that holds `until`."""
    if cadence == "annual":
        orders = parameters.orders(cost_plus.METHOD)
        days = [d for o in orders for d in parameters.starts(cost_plus.METHOD, "project_years", o)]
        return list(range(min([indexing.FIRST_YEAR, *(day.year for day in days)]), until.year + 1))
    starts = escalation.window_starts(parameters)
    return list(min(starts, default=Quarter.of(until)).through(Quarter.of(until)))


@dataclass(frozen=True)
class Computed:
    rows: dict[Period, list[Row]]
    gaps: dict[Period, FeedinError]

    @property
    def all_rows(self) -> list[Row]:
        return [row for rows in self.rows.values() for row in rows]

    @property
    def faults(self) -> dict[Period, FeedinError]:
        """Gaps that are not just data starting late or yet to come."""
        covered = [str(period) for period in self.rows]
        return {
            period: error
            for period, error in self.gaps.items()
            if not isinstance(error, MissingDataError)
            or (covered and covered[0] < str(period) < covered[-1])
        }


def compute(basis: Basis, product: Product, periods: Sequence[Period]) -> Computed:
    """A period in which the method is not in force has neither rows nor a gap."""
    outcomes = {period: _outcome(basis, product, period) for period in periods}
    return Computed(
        {period: rows for period, rows in outcomes.items() if isinstance(rows, list) and rows},
        {period: error for period, error in outcomes.items() if isinstance(error, FeedinError)},
    )


@once
def _outcome(basis: Basis, product: Product, period: Period) -> list[Row] | FeedinError:
    try:
        return list(product.rows(basis, period))
    except FeedinError as error:
        return error


def product_named(name: str) -> Product:
    return next(product for product in PRODUCTS if product.name == name)


def computed_periods(basis: Basis, name: str) -> list[Period]:
    """The periods that the data allow, in order."""
    product, until = product_named(name), date(basis.as_of.year + 1, 12, 31)
    return list(compute(basis, product, periods_of(product.cadence, basis.parameters, until)).rows)


def describe_gaps(name: str, gaps: dict[Period, FeedinError]) -> str:
    (first, error), *others = gaps.items()
    more = f" and {len(others)} more, to {others[-1][0]}," if others else ""
    return f"{name} for {first}{more} cannot be computed: {error}"
