"""Arithmetic on one scenario, as a graph in which each step occurs once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

TRUTHS = frozenset(
    [
        "less",
        "less_equal",
        "greater",
        "greater_equal",
        "equal",
        "not_equal",
        "logical_and",
        "logical_or",
        "logical_not",
    ]
)


@dataclass(frozen=True, eq=False)
class Step:
    graph: "Graph"
    number: int
    operation: str
    operands: tuple[Any, ...]
    # The loop whose state it depends on, or 0.
    loop: int = 0

    def __add__(self, other: "Term") -> "Term":
        return self.graph.of("add", self, other)

    def __sub__(self, other: "Term") -> "Term":
        return self.graph.of("subtract", self, other)

    def __mul__(self, other: "Term") -> "Term":
        return self.graph.of("multiply", self, other)

    def __truediv__(self, other: "Term") -> "Term":
        return self.graph.of("divide", self, other)

    def __rsub__(self, other: "Term") -> "Term":
        return self.graph.of("subtract", other, self)

    def __rtruediv__(self, other: "Term") -> "Term":
        return self.graph.of("divide", other, self)

    __radd__, __rmul__ = __add__, __mul__


# A constant is a NumPy float, so that dividing by zero raises nothing. True is 1.
Term: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Loop:
    """Each pass turns `state` into `after`. A scenario keeps its state once it is `done`."""

    number: int
    state: Sequence[Step]
    start: Sequence[Term]
    after: Sequence[Term]
    done: Term
    most: int


class Graph:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._known: dict[tuple[object, ...], Step] = {}
        self._loops = 0

    def _new(self, operation: str, operands: tuple[Any, ...], loop: int = 0) -> Step:
        self.steps.append(Step(self, len(self.steps), operation, operands, loop))
        return self.steps[-1]

    def input(self, position: int) -> Step:
        return self._new("input", (position,))

    def of(self, operation: str, *operands: Term) -> Term:
        steps = [operand for operand in operands if isinstance(operand, Step)]
        if not steps:
            return np.float64(getattr(np, operation)(*operands))
        if (simpler := self._simplified(operation, *operands)) is not None:
            return simpler
        key = (operation, *(o if isinstance(o, Step) else float(o).hex() for o in operands))
        if key not in self._known:
            self._known[key] = self._new(operation, operands, max(step.loop for step in steps))
        return self._known[key]

    def _simplified(self, operation: str, first: Term, *rest: Term) -> Term | None:
        if operation == "where":
            return None if isinstance(first, Step) else rest[0] if first else rest[1]
        if not rest or (isinstance(first, Step) and isinstance(rest[0], Step)):
            return None
        on_right = isinstance(first, Step)
        step, constant = (first, rest[0]) if on_right else (rest[0], first)
        if operation == "multiply" and constant in (0, 1):
            return step if constant else np.float64(0)
        if operation == "power" and on_right and constant in range(65):
            return self._whole_power(step, int(constant))
        if operation in ("logical_and", "logical_or") and bool(constant) == (
            operation == "logical_or"
        ):
            return np.float64(bool(constant))
        idle = {"add": 0} | ({"subtract": 0, "divide": 1} if on_right else {})
        return step if idle.get(operation) == constant else None

    def _whole_power(self, step: Step, exponent: int) -> Term:
        if exponent < 2:
            return step if exponent else np.float64(1)
        return self._whole_power(step, exponent // 2) * self._whole_power(step, (exponent + 1) // 2)

    def iterated(
        self, start: Sequence[Term], advance: Callable[..., tuple[Sequence[Term], Term]], most: int
    ) -> tuple[list[Step], Step]:
        """The last state, and whether it was done within `most` passes."""
        self._loops += 1
        number = self._loops
        state = [self._new("state", (), number) for _ in start]
        after, done = advance(*state)
        loop = self._new("loop", (Loop(number, state, start, after, done, most),))
        *last, settled = (self._new("result", (loop, n)) for n in range(len(start) + 1))
        return last, settled
