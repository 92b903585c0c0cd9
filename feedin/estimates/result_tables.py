"""The installed methods' result tables, and computing each for the periods that the data allow."""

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
from feedin.store.schema import TableSchema, tables

# For each cadence, the table that holds the rates of all of its methods.
COMBINED_RATE_TABLES: dict[Cadence, str] = {
    "quarterly": "quarterly_rates",
    "annual": "tariffs_annual",
}


@cache
def result_tables(methods: InstalledMethods) -> dict[str, ResultTable]:
    """Return every result table by name, each after the tables that it reads."""
    unordered = [table for methodology in methods for table in methodology.tables]
    for cadence, name in COMBINED_RATE_TABLES.items():
        tariffs = methods.of_cadence(cadence)
        unordered += [tariff.own_table or _rates_table(tariff) for tariff in tariffs]
        unordered.append(
            ResultTable(
                name=name,
                cadence=cadence,
                rows=_rows_of_every_method,
                reads=tuple(tariff.asset for tariff in tariffs),
                group=f"{cadence}_tariffs",
            )
        )
    by_name = {table.name: table for table in unordered}
    upstream = {
        table.name: [name for name in table.reads if name in by_name] for table in unordered
    }
    return {name: by_name[name] for name in TopologicalSorter(upstream).static_order()}


def schema_of(result_table: ResultTable) -> TableSchema:
    """Return the schema of a result table's rows."""
    return tables()[result_table.schema_name or result_table.name]


@cache
def _rates_table(tariff: Tariff) -> ResultTable:
    return ResultTable(
        name=tariff.asset,
        cadence=tariff.cadence,
        rows=partial(rates.period_rows, tariff.method.name),
        reads=tariff.reads,
        group=f"{tariff.cadence}_tariffs",
        schema_name=COMBINED_RATE_TABLES[tariff.cadence],
        description=f"Rates by {tariff.method.publication}: {tariff.method.name}.",
    )


def _rows_of_every_method(snapshot: InputSnapshot, period: Period) -> list[Row]:
    """Each method's own table reports its gaps, and one's gap does not hold back the others."""
    rows = []
    for tariff in installed().of_cadence(rates.cadence_of(period)):
        rows += compute(snapshot, _rates_table(tariff), [period]).all_rows
    return rows


def periods_of(
    snapshot: InputSnapshot, cadence: Cadence, until: date | None = None
) -> list[Period]:
    """Return the periods from the first that has parameters to the one that holds `until`.

    By default that is the end of next year, which no data can pass.
    """
    until = until or date(snapshot.as_of.year + 1, 12, 31)
    starts = [start for methodology in installed() for start in methodology.first_periods(snapshot)]
    if cadence == "annual":
        first_year = min((start for start in starts if isinstance(start, int)), default=until.year)
        return list(range(first_year, until.year + 1))
    last = Quarter.of(until)
    first = min((start for start in starts if isinstance(start, Quarter)), default=last)
    return list(first.through(last))


@dataclass(frozen=True)
class ComputedTable:
    """A table's rows for each period that could be computed, and the error for each that could not.

    A period in which the method is not in force has neither rows nor a gap.
    """

    rows: dict[Period, list[Row]]
    gaps: dict[Period, FeedinError]

    @property
    def all_rows(self) -> list[Row]:
        """The rows of every computed period, in one list."""
        return [row for rows in self.rows.values() for row in rows]

    @property
    def faults(self) -> dict[Period, FeedinError]:
        """The gaps that are not just data starting late or yet to come."""
        return {
            period: error
            for period, error in self.gaps.items()
            if not isinstance(error, MissingDataError) or self._is_between_rows(period)
        }

    def _is_between_rows(self, period: Period) -> bool:
        # Quarters and years both sort as text.
        computed = [str(other) for other in self.rows]
        return bool(computed) and computed[0] < str(period) < computed[-1]


def compute(
    snapshot: InputSnapshot, result_table: ResultTable, periods: Sequence[Period]
) -> ComputedTable:
    """Compute a table for these periods. A period that fails is a gap, and does not raise."""
    rows = {}
    gaps = {}
    for period in periods:
        outcome = _rows_or_error(snapshot, result_table, period)
        if isinstance(outcome, FeedinError):
            gaps[period] = outcome
        elif outcome:
            rows[period] = outcome
    return ComputedTable(rows, gaps)


@cached_per_snapshot
def _rows_or_error(
    snapshot: InputSnapshot, result_table: ResultTable, period: Period
) -> list[Row] | FeedinError:
    """Return the error and do not raise it, so that a failure is cached too."""
    try:
        if snapshot.chosen_methods is not None and result_table.name not in _tables_in_use(
            snapshot
        ):
            return []
        return list(result_table.rows(snapshot, period))
    except FeedinError as error:
        return error


@cached_per_snapshot
def _tables_in_use(snapshot: InputSnapshot) -> set[str]:
    """Return the tables of the workspace's chosen methods, and all that those read."""
    names = {tariff.asset for name, tariff in installed().tariffs.items() if snapshot.uses(name)}
    for name, result_table in reversed(result_tables(installed()).items()):
        if name in names:
            names.update(result_table.reads)
    return names | set(COMBINED_RATE_TABLES.values())


def newest_periods(snapshot: InputSnapshot, name: str) -> Iterator[Period]:
    """Return the periods for which a table has rows, newest first, each computed on demand."""
    result_table = result_tables(installed())[name]
    assert result_table.cadence
    periods = reversed(periods_of(snapshot, result_table.cadence))
    return (period for period in periods if compute(snapshot, result_table, [period]).rows)


def gap_span(gaps: dict[Period, FeedinError]) -> str:
    """Return the periods in words, such as "2024Q3 and 2 more, to 2025Q1,"."""
    first, *others = gaps
    return f"{first} and {len(others)} more, to {others[-1]}," if others else str(first)


def describe_gaps(name: str, gaps: dict[Period, FeedinError]) -> str:
    """Return a sentence that names the periods that a table lacks, and the first one's cause."""
    return f"{name} for {gap_span(gaps)} cannot be computed: {next(iter(gaps.values()))}"
