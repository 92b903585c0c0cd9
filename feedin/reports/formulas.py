"""Writes a recorded expression as text. Explanations and spreadsheets differ only in dialect."""

from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from feedin.model.tracing import Traced


class _Precedence(IntEnum):
    """How tightly an expression binds. One that binds too loosely for its place gets brackets."""

    # Lowest, so that a minus sign never follows an operator. Excel also reads -2^2 as 4.
    NEGATIVE = 0
    COMPARISON = 1
    SUM = 2
    PRODUCT = 3
    POWER = 4
    ATOM = 5


class _Operator(NamedTuple):
    symbol: str
    precedence: _Precedence


class _Expression(NamedTuple):
    text: str
    precedence: _Precedence


_OPERATORS = {
    "less": _Operator(" < ", _Precedence.COMPARISON),
    "less_equal": _Operator(" <= ", _Precedence.COMPARISON),
    "greater": _Operator(" > ", _Precedence.COMPARISON),
    "greater_equal": _Operator(" >= ", _Precedence.COMPARISON),
    "equal": _Operator(" = ", _Precedence.COMPARISON),
    "not_equal": _Operator(" <> ", _Precedence.COMPARISON),
    "add": _Operator(" + ", _Precedence.SUM),
    "subtract": _Operator(" - ", _Precedence.SUM),
    "multiply": _Operator(" * ", _Precedence.PRODUCT),
    "divide": _Operator(" / ", _Precedence.PRODUCT),
    "power": _Operator("^", _Precedence.POWER),
}


class Dialect(Protocol):
    """How the parts of a formula other than its arithmetic are written."""

    def name(self, node: Traced) -> str:
        """Write an input, a line, or the year."""

    def number(self, value: float) -> str:
        """Write a constant."""

    def call(self, node: Traced) -> str:
        """Write an operation that is not arithmetic, such as a sum over the years."""


def render(node: Any, dialect: Dialect) -> str:
    """Return a traced expression, or a constant, as a formula with no needless brackets."""
    return _expression(node, dialect).text


def named_operands(node: Traced) -> list[Traced]:
    """Return the inputs and lines that a line is computed from, once each, in reading order."""
    by_id: dict[int, Traced] = {}
    for operand in node.operands:
        if isinstance(operand, Traced):
            for named in [operand] if operand.name else named_operands(operand):
                by_id[id(named)] = named
    return list(by_id.values())


def _expression(node: Any, dialect: Dialect) -> _Expression:
    if not isinstance(node, Traced):
        return _single_term(dialect.number(float(np.asarray(node).item())))
    if node.name:
        return _single_term(dialect.name(node))
    if node.operation == "negative":
        operand = _operand(node.operands[0], dialect, _Precedence.ATOM)
        return _Expression(f"-{operand}", _Precedence.NEGATIVE)
    if node.operation == "compound":
        factor, year = node.operands
        base = _operand(factor, dialect, _Precedence.ATOM)
        return _Expression(f"{base}^({render(year, dialect)} - 1)", _Precedence.POWER)
    if node.operation in _OPERATORS:
        return _binary(node, dialect)
    return _single_term(dialect.call(node))


def _single_term(text: str) -> _Expression:
    return _Expression(text, _Precedence.NEGATIVE if text.startswith("-") else _Precedence.ATOM)


def _binary(node: Traced, dialect: Dialect) -> _Expression:
    symbol, precedence = _OPERATORS[node.operation]
    tighter = _Precedence(precedence + 1)
    # a - b - c reads from the left, but a^b^c and a < b < c would be ambiguous.
    reads_from_left = precedence in (_Precedence.SUM, _Precedence.PRODUCT)
    left = _operand(node.operands[0], dialect, precedence if reads_from_left else tighter)
    right = _operand(node.operands[1], dialect, tighter)
    return _Expression(f"{left}{symbol}{right}", precedence)


def _operand(node: Any, dialect: Dialect, least_precedence: _Precedence) -> str:
    text, precedence = _expression(node, dialect)
    return text if precedence >= least_precedence else f"({text})"


def is_yearly(node: Traced) -> bool:
    """Return whether a value has a figure for each year, and not just one."""
    return node.value.ndim == 2
