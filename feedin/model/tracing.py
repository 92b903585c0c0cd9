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
_SUMS_OVER_YEARS = {np.sum: "total", np.cumsum: "cumulative"}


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
        is_down_the_years = len(operands) == 1 and options == {"axis": 0} and self.value.ndim == 2
        if function in _SUMS_OVER_YEARS and is_down_the_years:
            return Traced(function(1.0 * self.value, axis=0), _SUMS_OVER_YEARS[function], (self,))
        raise _unrecordable(f"numpy.{function.__name__}")

    def sum(self, axis: int | None = None) -> Any:
        """Sum over the years, as an array's `sum` does. Only `axis=0` can be traced."""
        return np.sum(cast(Num, self), axis=axis)

    def __bool__(self) -> bool:
        raise TypeError("Branch on options, not on numbers; use numpy.where")


def _unrecordable(name: str) -> FeedinError:
    return FeedinError(
        f"The method uses {name}, which cannot be traced. Use arithmetic, numpy's where, minimum "
        "and maximum, and its sum and cumsum with axis=0."
    )


def plain(value: Any) -> Num:
    """Return the numbers of a value without its trace. What is done with them is not recorded."""
    return cast(Num, value.value if isinstance(value, Traced) else value)


def recorded(operation: str, value: Num, *operands: Any) -> Num:
    """Return `value`, marked as the result of `operation` if any operand is being traced."""
    if any(isinstance(operand, Traced) for operand in operands):
        return cast(Num, Traced(value, operation, operands))
    return value


def primitive(function: Callable[P, Num]) -> Callable[P, Num]:
    """Make a function one step of a trace, named after the function. Call it without keywords.

    The name is stored in publications, so it can never change. `model.operations`,
    `model.compiling.over_years` and the spreadsheet formulas in `reports` must each know it.
    """

    @wraps(function)
    def step(*operands: P.args, **_: P.kwargs) -> Num:
        value = cast(Callable[..., Num], function)(*map(plain, operands))
        return recorded(function.__name__, value, *operands)

    return step
