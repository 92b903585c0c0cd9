"""A traced run as a graph for one scenario. A yearly value becomes a list of terms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from feedin.model.compiling import solvers
from feedin.model.compiling.graph import BOOLEAN_OPERATIONS, ExpressionGraph, Term
from feedin.model.compiling.over_years import OVER_YEARS, Terms, by_year, running
from feedin.model.quantity import Quantity
from feedin.model.tracing import Traced, plain
from feedin.model.worksheet import Worksheet, varies_by_scenario

_ARITHMETIC = ("add", "subtract", "multiply", "divide", "power", "negative", "absolute")
_FUNCTIONS = ("maximum", "minimum", "floor", "ceil", "exp", "log", "sqrt", "where")
_ELEMENTWISE = {*BOOLEAN_OPERATIONS, *_ARITHMETIC, *_FUNCTIONS}
# What &, | and ~ mean between conditions.
_LOGICAL_NAMES = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "invert": "logical_not"}
_LARGEST_FLOAT = np.finfo(float).max

# The terms of each traced value that has been unrolled, by the value's `id`.
_TermCache = dict[int, Terms]


class NotCompilableError(Exception):
    """The method cannot be compiled, so the sweep must use NumPy. The message says why."""


class UnrolledRun:
    """Turns the values of a traced worksheet into the terms of a graph.

    The sheet must hold several scenarios, so that a value with only one is known to be constant.
    """

    def __init__(self, sheet: Worksheet, varied: Mapping[str, Quantity]) -> None:
        self.graph = ExpressionGraph()
        self._sheet = sheet
        self._inputs = {name: self.graph.input(position) for position, name in enumerate(varied)}
        self._cache: _TermCache = {}
        # Each must hold, or else the scenario is left to NumPy.
        self._conditions: list[Term] = []
        for name, quantity in varied.items():
            self._require_in_range(self._inputs[name], quantity)
        if sheet.year is not None:
            (life,) = self._terms(sheet.year.operands[0], self._cache)
            self._conditions.append(self.graph.apply("less_equal", life, sheet.last_year))

    def term(self, value: Any) -> Term:
        """Return the term that computes a traced value which is not yearly."""
        return self._terms(value, self._cache)[0]

    def in_any_year(self, condition: Traced) -> Term:
        """Return the term for whether a traced condition is true in at least one year."""
        return self._combine("logical_or", self._terms(condition, self._cache))

    def is_sure(self, outputs: Sequence[str]) -> Term:
        """Return the term for whether NumPy would accept the scenario and give each output.

        Call this last, since unrolling other values adds to the conditions that it joins.
        """
        sizes = [
            self.graph.apply("absolute", self.term(line.content))
            for line in self._sheet.lines.values()
            if line.name in outputs or not (line.optional or line.yearly)
        ]
        # One sum is finite only if each of its terms is.
        all_finite = self.graph.apply("less_equal", self._combine("add", sizes), _LARGEST_FLOAT)
        requirements = []
        for holds, _message in self._sheet.requirements:
            requirements += self._terms(holds, self._cache)
        return self._combine("logical_and", [all_finite, *requirements, *self._conditions])

    def _require_in_range(self, value: Term, quantity: Quantity) -> None:
        apply = self.graph.apply
        if quantity.positive and quantity.low <= 0:
            self._conditions.append(apply("greater", value, 0))
        else:
            self._conditions.append(apply("greater_equal", value, quantity.low))
        self._conditions.append(apply("less_equal", value, min(quantity.high, _LARGEST_FLOAT)))
        if quantity.whole:
            self._conditions.append(apply("equal", value, apply("floor", value)))

    def _combine(self, operation: str, terms: Terms) -> Term:
        return running(self.graph, operation, terms)[-1]

    def _terms(self, value: Any, cache: _TermCache) -> Terms:
        if id(value) not in cache:
            numbers = np.asarray(plain(value), dtype=float)
            if not varies_by_scenario(numbers):
                return list(numbers.ravel())
            if not isinstance(value, Traced):
                raise NotCompilableError("it has a step that is not traced")
            cache[id(value)] = self._unroll(value, cache)
        return cache[id(value)]

    def _unroll(self, value: Traced, cache: _TermCache) -> Terms:
        operation = _LOGICAL_NAMES.get(value.operation, value.operation)
        if operation == "input":
            return [self._inputs[value.name]]
        if self._is_solved_line(value):
            return self._cache.get(id(value)) or [self._solve(value)]
        operands = [self._terms(operand, cache) for operand in value.operands]
        if operation == "irr":
            rate, proven = solvers.irr(self.graph, operands[0], _first_guess(value, otherwise=0.15))
            self._conditions.append(proven)
            return [rate]
        if operation in _ELEMENTWISE:
            return [self.graph.apply(operation, *terms) for terms in by_year(*operands)]
        if operation not in OVER_YEARS:
            raise NotCompilableError(f"it uses {operation} on an input that varies")
        return OVER_YEARS[operation](self.graph, *operands)

    def _is_solved_line(self, value: Traced) -> bool:
        return value.operation == "line" and value.name in self._sheet.residuals

    def _solve(self, line: Traced) -> Term:
        """Add the loop that finds a solved line, by bringing its residual to zero."""
        residual = self._sheet.lines[self._sheet.residuals[line.name]].content
        # Loops cannot nest, so whatever else is iterated must be found first.
        for other in self._other_solved_lines(residual, line):
            self._terms(other, self._cache)
        outside_loop = dict(self._cache)

        def residual_at(trial: Term) -> Term:
            # A cache of its own keeps the terms that depend on the trial inside the loop.
            return self._terms(residual, outside_loop | {id(line): [trial]})[0]

        root, settled = solvers.secant(self.graph, residual_at, _first_guess(line, otherwise=1))
        self._conditions.append(settled)
        return root

    def _other_solved_lines(self, residual: Traced, line: Traced) -> list[Traced]:
        """Return the solved lines, other than `line`, that its residual depends on."""
        seen = {id(line)}
        waiting = [residual]
        solved_lines = []
        while waiting:
            value = waiting.pop()
            if isinstance(value, Traced) and id(value) not in seen:
                seen.add(id(value))
                if value.operation == "irr":
                    raise NotCompilableError("it solves for an IRR")
                if self._is_solved_line(value):
                    solved_lines.append(value)
                waiting += value.operands
        return solved_lines


def _first_guess(solved: Traced, otherwise: float) -> float:
    """Return the first finite answer that NumPy found for the sample scenarios."""
    return next((float(value) for value in solved.value if np.isfinite(value)), otherwise)
