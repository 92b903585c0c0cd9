"""A traced run as a graph for one scenario. A yearly value becomes a list of terms."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np

from feedin.model.compiling import solvers
from feedin.model.compiling.graph import TRUTHS, Graph, Term
from feedin.model.quantity import Quantity
from feedin.model.tracing import Traced, plain
from feedin.model.worksheet import Worksheet

_ARITHMETIC = "add subtract multiply divide power negative absolute maximum minimum floor ceil"
_ELEMENTWISE = {*TRUTHS, *f"{_ARITHMETIC} exp log sqrt where".split()}
_LOGICAL = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "invert": "logical_not"}
_ZERO, _LARGEST = np.float64(0), np.finfo(float).max


class NotCompilableError(Exception):
    """The message says why."""


class Unrolled:
    """The sheet must hold several scenarios: a value of which it has only one does not vary."""

    def __init__(self, sheet: Worksheet, varied: Mapping[str, Quantity]) -> None:
        self.graph, self._sheet = Graph(), sheet
        self._inputs = {name: self.graph.input(n) for n, name in enumerate(varied)}
        self._found: dict[int, list[Term]] = {}
        # Each must hold, or else the scenario is left to the careful path.
        self._conditions: list[Term] = []
        for name, quantity in varied.items():
            self._within(self._inputs[name], quantity)
        if sheet.year is not None:
            (length,) = self.terms(sheet.year.operands[0])
            self._conditions.append(self.graph.of("less_equal", length, sheet.last_year))

    def _within(self, value: Term, quantity: Quantity) -> None:
        of = self.graph.of
        low = "greater" if quantity.positive and quantity.low <= 0 else "greater_equal"
        self._conditions.append(of(low, value, 0 if low == "greater" else quantity.low))
        self._conditions.append(of("less_equal", value, min(quantity.high, _LARGEST)))
        self._conditions += [of("equal", value, of("floor", value))] if quantity.whole else []

    def ever(self, truth: Traced) -> Term:
        return self._joined("logical_or", self.terms(truth))

    def sure(self, outputs: Sequence[str]) -> Term:
        """Whether NumPy would refuse nothing, and give each output. Ask for this last."""
        of, lines = self.graph.of, self._sheet.lines.values()
        needed = [x for x in lines if x.name in outputs or not (x.optional or x.yearly)]
        sizes = (of("absolute", self.terms(line.content)[0]) for line in needed)
        # One sum is finite only if each of its terms is.
        finite = of("less_equal", self._joined("add", list(sizes)), _LARGEST)
        held = [term for holds, _ in self._sheet.requirements for term in self.terms(holds)]
        return self._joined("logical_and", [finite, *held, *self._conditions])

    def _joined(self, operation: str, terms: Sequence[Term]) -> Term:
        return reduce(lambda a, b: self.graph.of(operation, a, b), terms)

    def terms(self, node: Any, found: dict[int, list[Term]] | None = None) -> list[Term]:
        found = self._found if found is None else found
        if id(node) in found:
            return found[id(node)]
        value = np.asarray(plain(node), dtype=float)
        if value.shape[-1:] in ((), (1,)):
            return list(value.ravel())
        if not isinstance(node, Traced):
            raise NotCompilableError("it has a step that is not traced")
        found[id(node)] = self._computed(node, found)
        return found[id(node)]

    def _computed(self, node: Traced, found: dict[int, list[Term]]) -> list[Term]:
        operation = _LOGICAL.get(node.operation, node.operation)
        if operation == "input":
            return [self._inputs[node.name]]
        if operation == "line" and node.name in self._sheet.residuals:
            return self._found.get(id(node)) or [self._solved(node)]
        operands = [self.terms(operand, found) for operand in node.operands]
        if operation == "irr":
            rate, proven = solvers.irr(self.graph, operands[0], _typical(node, 0.15))
            self._conditions.append(proven)
            return [rate]
        if operation in _ELEMENTWISE:
            return [self.graph.of(operation, *year) for year in _by_year(*operands)]
        if operation not in _OVER_YEARS:
            raise NotCompilableError(f"it uses {operation} on an input that varies")
        return _OVER_YEARS[operation](self.graph.of, *operands)

    def _solved(self, node: Traced) -> Term:
        residual = self._sheet.lines[self._sheet.residuals[node.name]].content
        # Loops cannot nest, so whatever else is iterated must be found first.
        for other in _iterated_before(residual, node, self._sheet):
            self.terms(other)
        before = dict(self._found)
        root, settled = solvers.secant(
            self.graph,
            lambda x: self.terms(residual, before | {id(node): [x]})[0],
            _typical(node, 1),
        )
        self._conditions.append(settled)
        return root


def _iterated_before(residual: Traced, node: Traced, sheet: Worksheet) -> list[Traced]:
    seen, waiting, found = {id(node)}, [residual], []
    while waiting:
        step = waiting.pop()
        if isinstance(step, Traced) and id(step) not in seen:
            seen.add(id(step))
            if step.operation == "irr":
                raise NotCompilableError("it solves for an IRR")
            found += [step] if step.operation == "line" and step.name in sheet.residuals else []
            waiting += step.operands
    return found


def _typical(node: Traced, otherwise: float) -> float:
    return next((float(value) for value in node.value if np.isfinite(value)), otherwise)


def _by_year(*operands: list[Term]) -> list[tuple[Term, ...]]:
    years = max(map(len, operands))
    return list(zip(*(o * years if len(o) == 1 else o for o in operands), strict=True))


def _running(operation: str) -> Callable[..., list[Term]]:
    return lambda of, flow: list(accumulate(flow, lambda a, b: of(operation, a, b)))


def _total_until(of: Any, flow: list[Term], year: list[Term], last: list[Term]) -> list[Term]:
    sums = _running("add")(of, flow)
    pairs = list(zip(year, sums, strict=True))
    return [
        reduce(lambda kept, p: of("where", of("less_equal", p[0], end), p[1], kept), pairs, _ZERO)
        for end, _ in _by_year(last, year)
    ]


def _pushed(of: Any, low: list[Term], high: list[Term]) -> list[Term]:
    def moved(level: Term, bounds: tuple[Term, ...]) -> Term:
        return of("minimum", of("maximum", level, bounds[0]), bounds[1])

    return list(accumulate(_by_year(low, high), moved, initial=_ZERO))[1:]


def _sign(of: Any, value: Term) -> Term:
    return of("subtract", of("greater", value, 0), of("less", value, 0))


def _payable(of: Any, rate: Term) -> Term:
    cents = of("divide", of("rint", of("absolute", rate) * 100 * 1e7), 1e7)
    return _sign(of, rate) * of("floor", cents + 0.5) / 100


# What each step of `model.operations` that is not plain arithmetic means, a year at a time.
_OVER_YEARS: dict[str, Callable[..., list[Term]]] = {
    "line": lambda _, value: value,
    "square": lambda of, flow: [of("multiply", value, value) for value in flow],
    "sign": lambda of, flow: [_sign(of, value) for value in flow],
    "payable": lambda of, flow: [_payable(of, value) for value in flow],
    "total": lambda of, flow: _running("add")(of, flow)[-1:],
    "least": lambda of, flow: _running("minimum")(of, flow)[-1:],
    "cumulative": _running("add"),
    "running_peak": _running("maximum"),
    "change": lambda of, level: [
        of("subtract", *two) for two in zip(level, [_ZERO, *level], strict=False)
    ],
    "compound": lambda of, factor, year: _running("multiply")(
        of, [np.float64(1), *factor * (len(year) - 1)]
    ),
    "present_value": lambda of, flow, factors: _running("add")(
        of, [of("multiply", *two) for two in _by_year(flow, factors)]
    )[-1:],
    "following": lambda _, flow: [*flow[1:], _ZERO],
    "total_until": _total_until,
    "pushed": _pushed,
    "after_outlay": lambda of, outlay, flow, idle: [
        of("negative", outlay[0]),
        *[_ZERO] * int(idle[0]),
        *flow,
    ],
}
