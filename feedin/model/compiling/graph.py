"""Arithmetic on one scenario, as a graph in which each operation occurs once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

COMPARISONS = ("less", "less_equal", "greater", "greater_equal", "equal", "not_equal")
BOOLEAN_OPERATIONS = frozenset([*COMPARISONS, "logical_and", "logical_or", "logical_not"])
OUTSIDE_LOOPS = 0
# A whole power up to this is written as multiplications, which are much faster.
_LARGEST_EXPANDED_POWER = 64

# A `Node` or a constant. Constants are NumPy floats, so that dividing by zero raises nothing.
# True is 1.
Term: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Node:
    """One operation of a graph. Arithmetic on nodes adds further nodes to the graph."""

    graph: "ExpressionGraph"
    number: int
    # The name of a NumPy function, or "input", "state", "loop" or "result".
    operation: str
    operands: tuple[Any, ...]
    # The number of the loop whose state it depends on.
    loop: int

    def __add__(self, other: Term) -> Term:
        return self.graph.apply("add", self, other)

    def __sub__(self, other: Term) -> Term:
        return self.graph.apply("subtract", self, other)

    def __mul__(self, other: Term) -> Term:
        return self.graph.apply("multiply", self, other)

    def __truediv__(self, other: Term) -> Term:
        return self.graph.apply("divide", self, other)

    def __rsub__(self, other: Term) -> Term:
        return self.graph.apply("subtract", other, self)

    def __rtruediv__(self, other: Term) -> Term:
        return self.graph.apply("divide", other, self)

    __radd__ = __add__
    __rmul__ = __mul__


@dataclass(frozen=True, eq=False)
class Loop:
    """An iteration. Each pass turns `state` into `next_state`, until a scenario is `done`."""

    number: int
    state: Sequence[Node]
    start: Sequence[Term]
    next_state: Sequence[Term]
    done: Term
    most_passes: int


class ExpressionGraph:
    """Collects nodes in the order of computing them. It folds constants and reuses repeats."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._node_by_key: dict[tuple[object, ...], Node] = {}
        self._loop_count = 0

    def input(self, position: int) -> Node:
        """Add a node that reads the varied input at that position."""
        return self._add("input", (position,))

    def apply(self, operation: str, *operands: Term) -> Term:
        """Return the term for a NumPy function of some terms. It is a constant if they all are."""
        nodes = [operand for operand in operands if isinstance(operand, Node)]
        if not nodes:
            return np.float64(getattr(np, operation)(*operands))
        simpler = self._simplify(operation, operands)
        if simpler is not None:
            return simpler
        key = (operation, *(x if isinstance(x, Node) else float(x).hex() for x in operands))
        if key not in self._node_by_key:
            self._node_by_key[key] = self._add(operation, operands, max(n.loop for n in nodes))
        return self._node_by_key[key]

    def iterate(
        self,
        start: Sequence[Term],
        advance: Callable[..., tuple[Sequence[Term], Term]],
        most_passes: int,
    ) -> tuple[list[Node], Node]:
        """Add a loop. Return its last state, and whether it was done within `most_passes`.

        `advance` takes the terms of the state, and returns the next state and whether it is done.
        """
        self._loop_count += 1
        number = self._loop_count
        state = [self._add("state", (), number) for _ in start]
        next_state, done = advance(*state)
        loop = Loop(
            number=number,
            state=state,
            start=start,
            next_state=next_state,
            done=done,
            most_passes=most_passes,
        )
        loop_node = self._add("loop", (loop,))
        last_state = [self._add("result", (loop_node, index)) for index in range(len(state))]
        return last_state, self._add("result", (loop_node, len(state)))

    def _add(self, operation: str, operands: tuple[Any, ...], loop: int = OUTSIDE_LOOPS) -> Node:
        node = Node(self, len(self.nodes), operation, operands, loop)
        self.nodes.append(node)
        return node

    def _simplify(self, operation: str, operands: Sequence[Term]) -> Term | None:
        """Return a cheaper term where a constant operand decides the result, or else None."""
        if operation == "where":
            condition, if_true, if_false = operands
            if isinstance(condition, Node):
                return None
            return if_true if condition else if_false
        if all(isinstance(operand, Node) for operand in operands):
            return None

        left, right = operands
        constant_is_right = isinstance(left, Node)
        node, constant = (left, right) if constant_is_right else (right, left)
        match operation:
            case "add" if constant == 0:
                return node
            case "subtract" if constant_is_right and constant == 0:
                return node
            case "multiply" if constant == 0:
                return np.float64(0)
            case "multiply" if constant == 1:
                return node
            case "divide" if constant_is_right and constant == 1:
                return node
            case "power" if constant_is_right and constant in range(_LARGEST_EXPANDED_POWER + 1):
                return self._whole_power(node, int(constant))
            case "logical_and" if not constant:
                return np.float64(0)
            case "logical_or" if constant:
                return np.float64(1)
        return None

    def _whole_power(self, node: Node, exponent: int) -> Term:
        if exponent == 0:
            return np.float64(1)
        if exponent == 1:
            return node
        return self._whole_power(node, exponent // 2) * self._whole_power(node, (exponent + 1) // 2)
