"""Finds the input that gives a wanted result."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from feedin.errors import FeedinError
from feedin.model.method import Method
from feedin.model.tracing import Num

POINTS = 129


def solve_for(
    method: Method, given: Mapping[str, Any], name: str, result: str, target: float
) -> float:
    """Searches the input's whole range, so that it can tell one answer from none or several."""
    quantity = method.continuous(name)
    if result == "payable_tariff":
        raise FeedinError("payable_tariff is rounded, so many values give it. Aim at tariff.")

    def miss(values: Num, wanted: list[str] | None = None) -> Num:
        sheet = method.run({**given, name: values}, tolerant=True, wanted=wanted)
        line, failed = sheet.result_line(result, method.name), sheet.failed(len(values))
        line.refuse_per_cent(target)
        if failed.all() and len(values) > POINTS:
            raise FeedinError(next(iter(sheet.failures)))
        return np.where(failed, np.nan, line.value - target)

    if math.isinf(quantity.high):
        grid = np.concatenate([[quantity.low], np.geomspace(1e-6, 1e13, 4 * POINTS)])
    else:
        grid = np.linspace(quantity.low, quantity.high, 4 * POINTS)
    misses = miss(grid)
    least, most = np.nanmin(misses, initial=np.inf), np.nanmax(misses, initial=-np.inf)
    if least == most:
        raise FeedinError(f"{result} does not depend on {name} with these inputs.")
    answers = []
    for start in np.flatnonzero(misses[:-1] * misses[1:] <= 0)[:8]:
        ends, gaps = grid[start : start + 2], misses[start : start + 2]
        scale = max(abs(target), 1, float(np.abs(gaps).min()))
        # Each pass narrows the bracket 128 times, in one call on arrays.
        for _ in range(7):
            points = np.linspace(ends[0], ends[1], POINTS)
            found = miss(points, wanted=[result])
            for crossing in np.flatnonzero(found[:-1] * found[1:] <= 0)[:1]:
                ends, gaps = points[crossing : crossing + 2], found[crossing : crossing + 2]
        best = int(np.argmin(np.abs(gaps)))
        # A pole or a rounded result changes sign without reaching the target.
        if abs(gaps[best]) <= 1e-9 * scale:
            answers.append(float(ends[best]))
    distinct = sorted({float(f"{answer:.8g}") for answer in answers})
    if len(distinct) > 1:
        raise FeedinError(f"Several values of {name} give {result} = {target:g}: {distinct}.")
    if not answers:
        low, high = least + target, most + target
        raise FeedinError(
            f"No value of {name} gives {result} = {target:g}. It runs from {low:.6g} to {high:.6g}."
        )
    return answers[0]
