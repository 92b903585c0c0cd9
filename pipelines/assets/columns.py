"""Column lineage of the tariff tables, read from the trace of their own calculation."""

from collections.abc import Iterator
from functools import cache

import dagster as dg

from feedin.basis.basis import Basis
from feedin.basis.methodology import Product, parameters_of
from feedin.basis.products import GATHERED, table_of
from feedin.basis.rates import rates_of
from feedin.model.case import Case, IndexMean, Output, Parameter
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet
from feedin.periods import Period

_RATES = ("rate", "formula_rate")


def column_lineage(basis: Basis, product: Product, period: Period) -> dg.TableColumnLineage | None:
    columns = [column.name for column in table_of(product).columns]
    tariff = next((t for t in basis.installed.tariffs.values() if t.asset == product.name), None)
    if product.name in GATHERED.values():
        found = {c: {(name, _column_in(basis, name, c)) for name in product.reads} for c in _RATES}
    elif tariff:
        outputs = [out for r in rates_of(basis, period, tariff.method.name) for out in r.outputs]
        walk = _Walk(basis)
        if tariff.product:
            case = outputs[0].case
            found = {c: walk.origins(case, c) for c in columns if c in case.sheet.lines}
        else:
            behind = {origin for out in outputs for origin in walk.origins(out.case, out.name)}
            found = dict.fromkeys(_RATES, behind)
    else:
        return None
    return dg.TableColumnLineage(
        {
            column: [dg.TableColumnDep(dg.AssetKey(asset), name) for asset, name in sorted(origins)]
            for column, origins in found.items()
        }
    )


def _column_in(basis: Basis, asset: str, column: str) -> str:
    own = any(t.product and t.asset == asset for t in basis.installed.tariffs.values())
    return "tariff" if own else column


class _Walk:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._traced = cache(lambda case: case.run(traced=True))
        self._found: dict[tuple[str, str], set[tuple[str, str]]] = {}

    def origins(self, case: Case, line: str) -> set[tuple[str, str]]:
        """The series and parameters that a line rests on. One case speaks for its method."""
        key = (case.method.name, line)
        if key not in self._found:
            found = self._found[key] = set()
            for name in _inputs_behind(self._traced(case), line):
                source = case.inputs.get(name)
                if isinstance(source, Output):
                    found |= self.origins(source.case, source.name)
                elif isinstance(source, IndexMean):
                    found.add((source.series, "value"))
                elif (
                    isinstance(source, Parameter)
                    and case.method.name in self._basis.installed.methods
                ):
                    owner = self._basis.installed.owner(case.method.name)
                    found.add((parameters_of(owner.name), source.name))
        return self._found[key]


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
