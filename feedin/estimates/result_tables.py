"""The installed methods' products, and the periods of each that the data allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from graphlib import TopologicalSorter

from feedin.errors import FeedinError, MissingDataError
from feedin.estimates import rates
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.installed import InstalledMethods
from feedin.methods.methodology import Cadence, ResultTable, Tariff
from feedin.methods.registry import installed
from feedin.periods import Period, Quarter
from feedin.records import Row
from feedin.store.schema import Table, tables

# The table that gathers the rates of every method of a cadence.
GATHERED: dict[Cadence, str] = {"quarterly": "quarterly_rates", "annual": "tariffs_annual"}


@cache
def result_tables(installed: InstalledMethods) -> dict[str, ResultTable]:
    """Each comes after those that it reads."""
    found = [result_table for owner in installed for result_table in owner.tables]
    for cadence, name in GATHERED.items():
        tariffs = installed.of_cadence(cadence)
        found += [tariff.own_table or _of_method(tariff) for tariff in tariffs]
        reads = tuple(tariff.asset for tariff in tariffs)
        found.append(ResultTable(name, cadence, _every_method, reads, f"{cadence}_tariffs"))
    named = {result_table.name: result_table for result_table in found}
    order = TopologicalSorter({p.name: [n for n in p.reads if n in named] for p in found})
    return {name: named[name] for name in order.static_order()}


def table_of(result_table: ResultTable) -> Table:
    return tables()[result_table.like or result_table.name]


@cache
def _of_method(tariff: Tariff) -> ResultTable:
    return ResultTable(
        tariff.asset,
        tariff.cadence,
        partial(rates.period_rows, tariff.method.name),
        tariff.reads,
        f"{tariff.cadence}_tariffs",
        like=GATHERED[tariff.cadence],
        description=f"Rates by {tariff.method.publication}: {tariff.method.name}.",
    )


def _every_method(snapshot: InputSnapshot, period: Period) -> list[Row]:
    """Each method reports its own gaps, and one's gap does not hold back the others."""
    tariffs = installed().of_cadence(rates.cadence_of(period))
    return [row for t in tariffs for row in compute(snapshot, _of_method(t), [period]).all_rows]


def periods_of(
    snapshot: InputSnapshot, cadence: Cadence, until: date | None = None
) -> list[Period]:
    """From the first period that has parameters to the one that holds `until`.

    By default that is the end of next year, which no data can pass.
    """
    until = until or date(snapshot.as_of.year + 1, 12, 31)
    firsts = [period for owner in installed() for period in owner.first_periods(snapshot)]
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


def compute(
    snapshot: InputSnapshot, result_table: ResultTable, periods: Sequence[Period]
) -> Computed:
    """A period in which the method is not in force has neither rows nor a gap."""
    outcomes = {period: _outcome(snapshot, result_table, period) for period in periods}
    return Computed(
        {period: rows for period, rows in outcomes.items() if isinstance(rows, list) and rows},
        {period: error for period, error in outcomes.items() if isinstance(error, FeedinError)},
    )


@cached_per_snapshot
def _outcome(
    snapshot: InputSnapshot, result_table: ResultTable, period: Period
) -> list[Row] | FeedinError:
    try:
        if snapshot.chosen is not None and result_table.name not in _needed(snapshot):
            return []
        return list(result_table.rows(snapshot, period))
    except FeedinError as error:
        return error


@cached_per_snapshot
def _needed(snapshot: InputSnapshot) -> set[str]:
    """The products that the workspace's chosen methods rest on."""
    found = {t.asset for name, t in installed().tariffs.items() if snapshot.uses(name)}
    for name, result_table in reversed(result_tables(installed()).items()):
        found.update(result_table.reads if name in found else ())
    return found | {*GATHERED.values()}


def newest_periods(snapshot: InputSnapshot, name: str) -> Iterator[Period]:
    """The periods that the data allow, newest first. Each is computed only when it is asked for."""
    result_table = result_tables(installed())[name]
    assert result_table.cadence
    every = reversed(periods_of(snapshot, result_table.cadence))
    return (period for period in every if compute(snapshot, result_table, [period]).rows)


def gap_span(gaps: dict[Period, FeedinError]) -> str:
    """Return the periods in words, such as "2024Q3 and 2 more, to 2025Q1,"."""
    first, *others = gaps
    return f"{first} and {len(others)} more, to {others[-1]}," if others else str(first)


def describe_gaps(name: str, gaps: dict[Period, FeedinError]) -> str:
    """Return a sentence that names the periods that a table lacks, and the first one's cause."""
    return f"{name} for {gap_span(gaps)} cannot be computed: {next(iter(gaps.values()))}"
