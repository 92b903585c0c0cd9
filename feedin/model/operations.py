"""What each operation of a stored calculation means, for one scenario.

This is part of the storage format, and so shares no code with the methods: correcting one of
them must not change what a publication says. To mean something else, add a new name.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, cast

import numpy as np

from feedin.model.tracing import Num, Traced, plain, recorded

# Keeps a damaged publication from asking for a huge array.
MAX_YEARS = 300
# These mean what NumPy's functions of the same names do.
_NUMPY_NAMES = (
    "add subtract multiply divide power negative absolute sign maximum minimum floor ceil exp log "
    "sqrt square less less_equal greater greater_equal equal not_equal logical_and logical_or "
    "logical_not bitwise_and bitwise_or invert where"
)


def _after_outlay(outlay: Num, flow: Num, idle_years: float) -> Num:
    if not 0 <= idle_years <= MAX_YEARS - len(flow):
        raise ValueError("a cash flow is too long")
    return np.vstack([-np.reshape(outlay, (1, 1)), np.zeros((int(idle_years), 1)), flow])


def _irr(flows: Num) -> Num:
    """Return the cash flow's IRR, or NaN unless it has exactly one."""
    roots = np.roots(flows[::-1, 0]) if np.isfinite(flows).all() else np.zeros(0)
    real = roots.real[(np.abs(roots.imag) <= 1e-9 * np.abs(roots)) & (roots.real > 0)]
    return 1 / real - 1 if len(real) == 1 else np.array([np.nan])


def _pushed(low: Num, high: Num) -> Num:
    level = np.zeros(1)
    levels = []
    for floor, ceiling in zip(low, high, strict=True):
        level = np.minimum(np.maximum(level, floor), ceiling)
        levels.append(level)
    return np.array(levels)


def half_up(rate: Any) -> Any:
    """Round a rate half up to 0.01, as every stored publication does."""
    return np.sign(rate) * np.floor(np.round(np.abs(rate) * 100, 7) + 0.5) / 100


# `feedin.finance` describes each of the steps that are not NumPy's, under the same name.
OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _NUMPY_NAMES.split()},
    "total": lambda flow: flow.sum(axis=0),
    "least": lambda flow: flow.min(axis=0),
    "cumulative": lambda flow: np.cumsum(1.0 * flow, axis=0),
    "running_peak": lambda flow: np.maximum.accumulate(1.0 * flow, axis=0),
    "change": lambda level: np.diff(1.0 * level, axis=0, prepend=0),
    "compound": lambda factor, year: np.cumprod(np.where(year > 1, factor, 1.0), axis=0),
    "present_value": lambda flow, factors: reduce(np.add, 1.0 * flow * factors),
    "following": lambda flow: np.vstack([flow[1:], np.zeros_like(flow[:1])]),
    "total_until": lambda flow, year, last: (flow.T * (last >= year.T)).sum(axis=1, keepdims=True),
    "pushed": _pushed,
    "after_outlay": _after_outlay,
    "irr": _irr,
    "payable": half_up,
}


def apply(operation: str, *operands: Any) -> Num:
    """Return the result of a named operation, recorded if any operand is being traced."""
    return recorded(operation, OPERATIONS[operation](*map(plain, operands)), *operands)


def retraced(root: Traced, old: Traced, new: Traced) -> tuple[Traced, list[Traced]]:
    """Recompute `root` with `new` in place of `old`.

    Return the new root, and a copy of each line that changes, each after those that it uses.
    """
    copies = {id(old): new}
    changed_lines = []

    def copy(node: Any) -> Any:
        if not isinstance(node, Traced):
            return node
        if id(node) not in copies:
            operands = tuple(copy(operand) for operand in node.operands)
            if all(a is b for a, b in zip(operands, node.operands, strict=True)):
                copies[id(node)] = node
            elif node.operation == "line":
                line = Traced(np.atleast_1d(plain(operands[0])), "line", operands, node.name)
                changed_lines.append(line)
                copies[id(node)] = line
            else:
                copies[id(node)] = cast(Traced, apply(node.operation, *operands))
        return copies[id(node)]

    return copy(root), changed_lines
