"""Records arithmetic as it runs.

A method is plain NumPy. Given `Traced` inputs, the same code also yields its expression graph,
from which explanations and spreadsheet formulas are written. An operation that cannot be recorded
raises, so no step can turn into a constant unnoticed.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from feedin.errors import FeedinError

# One value a scenario has shape (scenarios,); one a year has shape (years, scenarios).
Num: TypeAlias = NDArray[Any]
P = ParamSpec("P")


class Traced(NDArrayOperatorsMixin):
    """A value with the operation and operands that gave it. `name` marks an input or a line."""

    def __init__(
        self, value: Num, operation: str, operands: tuple[Any, ...] = (), name: str = ""
    ) -> None:
        self.value = value
        self.operation = operation
        self.operands = operands
        self.name = name

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            raise _unrecordable(f"numpy.{ufunc.__name__}.{method}")
        return Traced(ufunc(*map(plain, operands)), ufunc.__name__, operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        if function is np.where:
            return Traced(function(*map(plain, operands)), "where", tuple(operands))
        along = {np.sum: "total", np.cumsum: "cumulative"}
        if function in along and (len(operands), options, self.value.ndim) == (1, {"axis": 0}, 2):
            return Traced(function(1.0 * self.value, axis=0), along[function], (self,))
        raise _unrecordable(f"numpy.{function.__name__}")

    def sum(self, axis: int | None = None) -> Any:
        return np.sum(cast(Num, self), axis=axis)

    def __bool__(self) -> bool:
        raise TypeError("Branch on options, not on numbers; use numpy.where")


def _unrecordable(name: str) -> FeedinError:
    return FeedinError(
        f"The method uses {name}, which cannot be traced. Use arithmetic, numpy's where, minimum "
        "and maximum, and its sum and cumsum with axis=0."
    )


def plain(value: Any) -> Num:
    """The numbers alone."""
    return cast(Num, value.value if isinstance(value, Traced) else value)


def recorded(operation: str, value: Num, *operands: Any) -> Num:
    """`value`, with its operation noted if any operand is being traced."""
    if any(isinstance(operand, Traced) for operand in operands):
        return cast(Num, Traced(value, operation, operands))
    return value


def primitive(function: Callable[P, Num]) -> Callable[P, Num]:
    """Record a function as one step. `reports.formulas` must know how to write it."""

    @wraps(function)
    def step(*operands: P.args, **_: P.kwargs) -> Num:
        value = cast(Callable[..., Num], function)(*map(plain, operands))
        return recorded(function.__name__, value, *operands)

    return step
