"""What a result table must satisfy before it is stored, as Great Expectations suites.

The rules come from the table's file in `sql/tables/`. Each is put as an expectation about one
column of evidence, which has a value for each row.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from feedin.inputs import ranges
from feedin.inputs.ranges import PlausibleParameters
from feedin.methods.schedules import TOTAL
from feedin.periods import Quarter, months_between
from feedin.records import Row
from feedin.store.schema import TableSchema
from feedin.tables import validator

LISTED_ROWS = 3
# Room for the arithmetic of floats, as a share of the total.
SUM_TOLERANCE = 1e-9
HALF_A_CENT = 0.005
# A total and the parts that make it up agree in these columns, and in the period.
_SCHEDULE_COLUMNS = ("method", "technology", "band", "option", "reading", "hours")


@dataclass(frozen=True)
class _Rule:
    expectation: str
    arguments: dict[str, Any]
    evidence: list[Any]
    # Says what is wrong with the row of this index.
    describe: Callable[[int], str]


def summary(table: TableSchema) -> str:
    """Return, in words, the rules that apply to the table."""
    expect = table.expect
    rules = [f"no two rows have the same {', '.join(table.key)}"]
    if expect.every_quarter:
        rules.append("no quarter is skipped")
    if expect.between or expect.rates:
        rules.append(f"{', '.join([*expect.rates, *expect.between])} in a plausible range")
    if expect.sums or expect.total_rows:
        rules.append("the parts add up to the total")
    return f"Great Expectations: {'; '.join(rules)}."


def faults_in(table: TableSchema, rows: Sequence[Row], plausible: PlausibleParameters) -> list[str]:
    """Validate the rows with Great Expectations. Return a line for each fault, or no lines."""
    if not rows:
        return []
    keys = [" | ".join(str(row[name]) for name in table.key) for row in rows]
    rules = [
        _Rule("ExpectColumnValuesToBeUnique", {}, keys, lambda _: "another row has this key"),
        *_no_skipped_quarter(table, rows),
        *_plausible_values(table, rows, plausible),
        *_parts_add_up(table, rows),
    ]
    suite = [validator.ColumnTest(r.expectation, r.arguments, r.evidence) for r in rules]
    lines = []
    for rule, flagged in zip(rules, validator.flagged_rows(suite), strict=True):
        lines += [f"{keys[index]}: {rule.describe(index)}." for index in flagged[:LISTED_ROWS]]
        if len(flagged) > LISTED_ROWS:
            lines.append(f"There are {len(flagged) - LISTED_ROWS} more such rows.")
    return lines


def _none_above_zero(evidence: list[Any], describe: Callable[[int], str]) -> _Rule:
    return _Rule("ExpectColumnValuesToBeBetween", {"max_value": 0}, evidence, describe)


def _no_skipped_quarter(table: TableSchema, rows: Sequence[Row]) -> Iterator[_Rule]:
    if not table.expect.every_quarter:
        return
    names = sorted({row["quarter"] for row in rows})
    previous = dict(zip(names[1:], names, strict=False))
    skipped_before = {
        name: months_between(Quarter.parse(earlier).start, Quarter.parse(name).start) // 3 - 1
        for name, earlier in previous.items()
    }
    yield _none_above_zero(
        [skipped_before.get(row["quarter"], 0) for row in rows],
        lambda index: f"the quarters between {previous[rows[index]['quarter']]} and it are missing",
    )


def _plausible_values(
    table: TableSchema, rows: Sequence[Row], plausible: PlausibleParameters
) -> Iterator[_Rule]:
    for column, limits in table.expect.between.items():
        yield _within(rows, column, [limits] * len(rows))
    for column, range_name in table.expect.rates.items():
        units = [_unit_of_rate(row) for row in rows]
        limits_of = {unit: _rate_limits(plausible, range_name, unit) for unit in set(units)}
        remedy = f". If it is right, widen {range_name} in a file in {ranges.FOLDER}/"
        yield _within(rows, column, [limits_of[unit] for unit in units], remedy)


def _unit_of_rate(row: Row) -> str | None:
    """None for a part of a rate, which may be of any size so long as its total is plausible."""
    if row.get("component", TOTAL) != TOTAL:
        return None
    return str(row["unit"]) if "unit" in row else f"{row['currency']}/kWh"


def _rate_limits(
    plausible: PlausibleParameters, range_name: str, unit: str | None
) -> tuple[float, float]:
    if unit is None:
        return -math.inf, math.inf
    currency, _, quantity = unit.partition("/")
    declared = plausible.of(range_name, currency) if quantity == "kWh" else None
    return declared or (0, math.inf)


def _within(
    rows: Sequence[Row], column: str, limits: Sequence[tuple[float, float]], remedy: str = ""
) -> _Rule:
    distances_outside = []
    for row, (low, high) in zip(rows, limits, strict=True):
        value = math.nan if row[column] is None else float(row[column])
        distances_outside.append(max(low - value, value - high, 0) if math.isfinite(value) else 1)

    def describe(index: int) -> str:
        low, high = limits[index]
        value = rows[index][column]
        shown = "empty" if value is None else f"{value:.6g}"
        return f"{column} is {shown}, outside the plausible {low:g} to {high:g}{remedy}"

    return _none_above_zero(distances_outside, describe)


def _parts_add_up(table: TableSchema, rows: Sequence[Row]) -> Iterator[_Rule]:
    types = {column.name: column.type for column in table.columns}
    for total, parts in table.expect.sums.items():
        sums = [math.fsum(row[part] for part in parts) for row in rows]
        rounding = 0 if types[total] == "DOUBLE" else HALF_A_CENT
        yield _equal_to_sums(rows, total, sums, rounding)
    if table.expect.total_rows:
        yield _equal_to_sums(rows, "rate", _sums_of_part_rows(table, rows), rounding=0)


def _sums_of_part_rows(table: TableSchema, rows: Sequence[Row]) -> list[float]:
    """For a total's row, the sum of the parts paid in its first year. For a part, its own rate."""
    columns = (table.columns[0].name, *_SCHEDULE_COLUMNS)
    schedules = [tuple(row[name] for name in columns) for row in rows]
    parts_of: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row, schedule in zip(rows, schedules, strict=True):
        if row["component"] != TOTAL:
            parts_of[schedule].append(row)
    sums = []
    for row, schedule in zip(rows, schedules, strict=True):
        parts = [row]
        if row["component"] == TOTAL:
            year = row["first_year"]
            parts = [p for p in parts_of[schedule] if p["first_year"] <= year <= p["last_year"]]
        sums.append(math.fsum(part["rate"] for part in parts))
    return sums


def _equal_to_sums(rows: Sequence[Row], total: str, sums: list[float], rounding: float) -> _Rule:
    excesses = [
        abs(float(row[total]) - added) - rounding - SUM_TOLERANCE * max(abs(added), 1)
        for row, added in zip(rows, sums, strict=True)
    ]
    return _none_above_zero(
        excesses,
        lambda index: f"{total} is {rows[index][total]}, but its parts add up to {sums[index]:.9g}",
    )
