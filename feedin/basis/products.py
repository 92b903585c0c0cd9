"""The installed methods' products, and the periods of each that the data allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from graphlib import TopologicalSorter

from feedin.basis import rates
from feedin.basis.basis import Basis, once
from feedin.basis.installed import Installed
from feedin.basis.methodology import Cadence, Product, Tariff
from feedin.errors import FeedinError, MissingDataError
from feedin.periods import Period, Quarter
from feedin.records import Row
from feedin.store.schema import Table, tables

# The table that gathers the rates of every method of a cadence.
GATHERED: dict[Cadence, str] = {"quarterly": "quarterly_rates", "annual": "tariffs_annual"}


@cache
def products(installed: Installed) -> dict[str, Product]:
    """Each comes after those that it reads."""
    found = [product for owner in installed for product in owner.products]
    for cadence, name in GATHERED.items():
        tariffs = installed.of_cadence(cadence)
        found += [tariff.product or _of_method(tariff) for tariff in tariffs]
        reads = tuple(tariff.asset for tariff in tariffs)
        found.append(Product(name, cadence, _every_method, reads, f"{cadence}_tariffs"))
    named = {product.name: product for product in found}
    order = TopologicalSorter({p.name: [n for n in p.reads if n in named] for p in found})
    return {name: named[name] for name in order.static_order()}


def table_of(product: Product) -> Table:
    return tables()[product.like or product.name]


@cache
def _of_method(tariff: Tariff) -> Product:
    return Product(
        tariff.asset,
        tariff.cadence,
        partial(rates.period_rows, tariff.method.name),
        tariff.reads,
        f"{tariff.cadence}_tariffs",
        like=GATHERED[tariff.cadence],
        description=f"Rates by {tariff.method.publication}: {tariff.method.name}.",
    )


def _every_method(basis: Basis, period: Period) -> list[Row]:
    """Each method reports its own gaps, and one's gap does not hold back the others."""
    tariffs = basis.installed.of_cadence(rates.cadence_of(period))
    return [row for t in tariffs for row in compute(basis, _of_method(t), [period]).all_rows]


def periods_of(basis: Basis, cadence: Cadence, until: date | None = None) -> list[Period]:
    """From the first period that has parameters to the one that holds `until`.

    By default that is the end of next year, which no data can pass.
    """
    until = until or date(basis.as_of.year + 1, 12, 31)
    firsts = [period for owner in basis.installed for period in owner.first_periods(basis)]
    if cadence == "annual":
        first = min((p for p in firsts if isinstance(p, int)), default=until.year)
        return list(range(first, until.year + 1))
    quarters = (period for period in firsts if isinstance(period, Quarter))
    return list(min(quarters, default=Quarter.of(until)).through(Quarter.of(until)))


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
        if basis.chosen is not None and product.name not in _needed(basis):
            return []
        return list(product.rows(basis, period))
    except FeedinError as error:
        return error


@once
def _needed(basis: Basis) -> set[str]:
    """The products that the workspace's chosen methods rest on."""
    found = {t.asset for name, t in basis.installed.tariffs.items() if basis.uses(name)}
    for name, product in reversed(products(basis.installed).items()):
        found.update(product.reads if name in found else ())
    return found | {*GATHERED.values()}


def newest_periods(basis: Basis, name: str) -> Iterator[Period]:
    """The periods that the data allow, newest first. Each is computed only when it is asked for."""
    product = products(basis.installed)[name]
    assert product.cadence
    every = reversed(periods_of(basis, product.cadence))
    return (period for period in every if compute(basis, product, [period]).rows)


def gap_span(gaps: dict[Period, FeedinError]) -> str:
    """Return the periods in words, such as "2024Q3 and 2 more, to 2025Q1,"."""
    first, *others = gaps
    return f"{first} and {len(others)} more, to {others[-1]}," if others else str(first)


def describe_gaps(name: str, gaps: dict[Period, FeedinError]) -> str:
    """Return a sentence that names the periods that a table lacks, and the first one's cause."""
    return f"{name} for {gap_span(gaps)} cannot be computed: {next(iter(gaps.values()))}"
