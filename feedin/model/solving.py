"""Finds the value of an input at which a result meets a target, for `calc --solve-for`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from feedin.errors import FeedinError
from feedin.model.method import Method
from feedin.model.quantity import Quantity
from feedin.model.tracing import Num

# Each pass narrows a bracket 128 times, in one run on arrays.
_POINTS_A_PASS = 129
_PASSES = 7
_GRID_POINTS = 4 * _POINTS_A_PASS
_MOST_BRACKETS = 8
_RELATIVE_TOLERANCE = 1e-9


def solve_for(
    method: Method, given: Mapping[str, Any], name: str, result: str, target: float
) -> float:
    """Return the value of the input `name` at which the line `result` equals `target`.

    The input's whole range is searched, so that no answer and several answers can be refused.
    """
    quantity = method.continuous(name)
    if result == "payable_tariff":
        raise FeedinError("payable_tariff is rounded, so many values give it. Aim at tariff.")

    def residuals_at(values: Num, *, is_first_search: bool = False) -> Num:
        """Return the result less the target for each value, or NaN where the method refuses."""
        # The first search computes every line, so that a misspelt result can list the choices.
        needed = None if is_first_search else [result]
        sheet = method.run({**given, name: values}, tolerant=True, wanted=needed)
        line = sheet.result_line(result, method.name)
        line.refuse_per_cent(target)
        failed = sheet.failed(len(values))
        if is_first_search and failed.all():
            raise FeedinError(next(iter(sheet.failures)))
        return np.where(failed, np.nan, line.value - target)

    grid = _grid_over(quantity)
    misses = residuals_at(grid, is_first_search=True)
    least = np.nanmin(misses, initial=np.inf)
    most = np.nanmax(misses, initial=-np.inf)
    if least == most:
        raise FeedinError(f"{result} does not depend on {name} with these inputs.")

    answers = []
    for bracket in _sign_changes(misses)[:_MOST_BRACKETS]:
        answer = _narrow(residuals_at, grid[bracket], misses[bracket], target)
        if answer is not None:
            answers.append(answer)
    distinct = sorted({float(f"{answer:.8g}") for answer in answers})
    if len(distinct) > 1:
        raise FeedinError(f"Several values of {name} give {result} = {target:g}: {distinct}.")
    if not answers:
        low, high = least + target, most + target
        raise FeedinError(
            f"No value of {name} gives {result} = {target:g}. It runs from {low:.6g} to {high:.6g}."
        )
    return answers[0]


def _grid_over(quantity: Quantity) -> Num:
    if math.isinf(quantity.high):
        return np.concatenate([[quantity.low], np.geomspace(1e-6, 1e13, _GRID_POINTS)])
    return np.linspace(quantity.low, quantity.high, _GRID_POINTS)


def _sign_changes(misses: Num) -> list[slice]:
    """Return each pair of neighbours between which the miss reaches zero."""
    return [slice(first, first + 2) for first in np.flatnonzero(misses[:-1] * misses[1:] <= 0)]


def _narrow(
    residuals_at: Callable[[Num], Num], ends: Num, end_misses: Num, target: float
) -> float | None:
    """Return the value between the two `ends` that meets the target, or None if none does."""
    scale = max(abs(target), 1, float(np.abs(end_misses).min()))
    for _ in range(_PASSES):
        points = np.linspace(ends[0], ends[1], _POINTS_A_PASS)
        misses = residuals_at(points)
        brackets = _sign_changes(misses)
        if brackets:
            ends, end_misses = points[brackets[0]], misses[brackets[0]]
    best = int(np.argmin(np.abs(end_misses)))
    # A pole or a rounded result changes sign without reaching the target.
    meets_target = abs(end_misses[best]) <= _RELATIVE_TOLERANCE * scale
    return float(ends[best]) if meets_target else None
