"""Writes a recorded expression as text. Explanations and spreadsheets differ only in dialect."""

from typing import Any, Protocol

import numpy as np

from feedin.model.tracing import Traced

_INFIX = {
    "less": ("<", 1),
    "less_equal": ("<=", 1),
    "greater": (">", 1),
    "greater_equal": (">=", 1),
    "equal": ("=", 1),
    "not_equal": ("<>", 1),
    "add": ("+", 2),
    "subtract": ("-", 2),
    "multiply": ("*", 3),
    "divide": ("/", 3),
    "power": ("^", 4),
}
_ATOM = 5


class Dialect(Protocol):
    def name(self, node: Traced) -> str:
        """An input, a line, or the year."""

    def number(self, value: float) -> str: ...

    def call(self, node: Traced) -> str:
        """Any operation that is not arithmetic."""


def render(node: Any, dialect: Dialect) -> str:
    return _render(node, dialect)[0]


def _render(node: Any, dialect: Dialect) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if not isinstance(node, Traced):
        text = dialect.number(float(np.asarray(node).item()))
    elif node.name:
        text = dialect.name(node)
    elif node.operation == "negative":
        return f"-{_within(node.operands[0], dialect, _ATOM)}", 0
    elif node.operation == "compound":
        factor, year = node.operands
        return f"{_within(factor, dialect, _ATOM)}^({render(year, dialect)} - 1)", 4
    elif node.operation in _INFIX:
        sign, binding = _INFIX[node.operation]
        left = _within(node.operands[0], dialect, binding + (binding in (1, 4)))
        right = _within(node.operands[1], dialect, binding + 1)
        return (f"{left}^{right}" if sign == "^" else f"{left} {sign} {right}"), binding
    else:
        text = dialect.call(node)
    return text, 0 if text.startswith("-") else _ATOM


def _within(node: Any, dialect: Dialect, needed: int) -> str:
    text, binding = _render(node, dialect)
    return text if binding >= needed else f"({text})"


def named_operands(node: Traced) -> list[Traced]:
    """The inputs and lines that a line is computed from, in order of appearance."""
    found: dict[int, Traced] = {}
    for operand in node.operands:
        if isinstance(operand, Traced):
            found |= {id(n): n for n in ([operand] if operand.name else named_operands(operand))}
    return list(found.values())
