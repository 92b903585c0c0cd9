"""Column lineage of the tariff tables, read from the trace of their own calculation."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from feedin.estimates.rates import rates_of
from feedin.estimates.result_tables import COMBINED_RATE_TABLES, result_tables, schema_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.methodology import parameters_of
from feedin.methods.registry import installed
from feedin.model.case import Case, IndexMean, Output, Parameter
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet
from feedin.periods import Period

_RATES = ("rate", "formula_rate")


class Origin(NamedTuple):
    """A column of an upstream table, a series' `value`, or a parameter in a set of files."""

    asset: str
    column: str


def column_lineage(snapshot: InputSnapshot, table: str, period: Period) -> dict[str, set[Origin]]:
    """Return what each computed column rests on in one period. Only tariff tables have any."""
    result_table = result_tables(installed())[table]
    if table in COMBINED_RATE_TABLES.values():
        return {
            column: {
                Origin(name, _column_in(snapshot, name, column)) for name in result_table.reads
            }
            for column in _RATES
        }
    tariff = next((t for t in installed().tariffs.values() if t.asset == table), None)
    if not tariff:
        return {}
    rates = rates_of(snapshot, period, tariff.method.name)
    outputs = [output for rate in rates for output in rate.outputs]
    walk = _Walk(snapshot)
    if tariff.own_table:
        case = outputs[0].case
        columns = [column.name for column in schema_of(result_table).columns]
        return {name: walk.origins(case, name) for name in columns if name in case.sheet.lines}
    behind = {origin for output in outputs for origin in walk.origins(output.case, output.name)}
    return dict.fromkeys(_RATES, behind)


def _column_in(snapshot: InputSnapshot, asset: str, column: str) -> str:
    has_own_table = any(t.own_table and t.asset == asset for t in installed().tariffs.values())
    return "tariff" if has_own_table else column


class _Walk:
    def __init__(self, snapshot: InputSnapshot) -> None:
        self._snapshot = snapshot
        self._traced = cache(lambda case: case.run(traced=True))
        self._origins_by_line: dict[tuple[str, str], set[Origin]] = {}

    def origins(self, case: Case, line: str) -> set[Origin]:
        """Return the series and parameters that a line rests on.

        The answer is cached by method, since all its cases take their inputs from the same places.
        """
        key = (case.method.name, line)
        if key not in self._origins_by_line:
            origins_of_line = self._origins_by_line[key] = set()
            for name in _inputs_behind(self._traced(case), line):
                source = case.inputs.get(name)
                if isinstance(source, Output):
                    origins_of_line |= self.origins(source.case, source.name)
                elif isinstance(source, IndexMean):
                    origins_of_line.add(Origin(source.series, "value"))
                elif isinstance(source, Parameter) and case.method.name in installed().methods:
                    owner = installed().methodology_of(case.method.name)
                    origins_of_line.add(Origin(parameters_of(owner.name), source.name))
        return self._origins_by_line[key]


def _inputs_behind(sheet: Worksheet, line: str) -> Iterator[str]:
    waiting, seen = [sheet.lines[line].content], set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, Traced) and id(node) not in seen:
            seen.add(id(node))
            waiting += node.operands
            if node.operation == "input":
                yield node.name
            elif node.operation == "line" and node.name in sheet.residuals:
                waiting.append(sheet.lines[sheet.residuals[node.name]].content)
