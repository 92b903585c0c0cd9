"""Reads the options that say what a sweep varies."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from feedin.errors import FeedinError, unknown
from feedin.model.input_files import split_setting
from feedin.model.method import Method
from feedin.model.quantity import ANY_NUMBER, Quantity
from feedin.model.tracing import Num
from feedin.risk.distributions import NAMED, Named
from feedin.risk.scenario_file import read_scenarios
from feedin.risk.variations import Variations

MAX_SCENARIOS = 50_000_000
MAX_GRID_POINTS = 1_000_000


def parse_variations(
    method: Method,
    varied: Sequence[str],
    correlations: Sequence[str],
    table: Path | None,
    decimal: str | None = None,
) -> Variations:
    found = Variations()
    if table:
        columns, found.labels = read_scenarios(table, method, decimal)
        found.axes.append(columns)
    for name, text in (split_setting(setting, "--vary") for setting in varied):
        quantity = method.continuous(name, whole_too=True)
        if name in found.names:
            raise FeedinError(f"{name} is varied twice. Keep one.")
        call = re.fullmatch(r"([\w.]+)\s*\((.*)\)", text) or re.fullmatch(r"()\[(.*)\]", text)
        if not call:
            raise FeedinError(f"--vary {name}: write it like uniform(0.10, 0.18), not '{text}'.")
        if re.search(r",0\d", call[2]):
            raise FeedinError(f"--vary {name}: write numbers without thousands separators.")
        kind, arguments = (
            call[1].lower(),
            [ANY_NUMBER.number(name, word) for word in call[2].split(",")],
        )
        if kind in ("grid", "values", ""):
            values = _grid(name, arguments) if kind == "grid" else np.array(arguments)
            for end in (values.min(), values.max()):
                quantity.number(name, end)
            found.axes.append({name: values})
        else:
            found.distributions[name] = _distribution(name, quantity, kind, arguments)
    if not found.names:
        raise FeedinError(
            'Nothing varies. Add --vary "INPUT=uniform(LOW,HIGH)" or --scenarios FILE.'
        )
    if found.scenarios > MAX_SCENARIOS:
        raise FeedinError(
            f"The grids make more than {MAX_SCENARIOS:,} scenarios. Use distributions."
        )
    if correlations:
        found.mixing = _mixing(list(found.distributions), correlations)
    return found


def _grid(name: str, arguments: list[float]) -> Num:
    if len(arguments) == 3 and arguments[2] > MAX_GRID_POINTS:
        raise FeedinError(
            f"--vary {name}: a grid has at most {MAX_GRID_POINTS:,} points. Use a distribution."
        )
    if len(arguments) != 3 or not arguments[2].is_integer() or arguments[2] < 2:
        raise FeedinError(
            f"--vary {name}: write grid(first, last, count), with a count of 2 or more."
        )
    return np.round(np.linspace(arguments[0], arguments[1], int(arguments[2])), 12)


def _distribution(name: str, quantity: Quantity, kind: str, arguments: list[float]) -> Any:
    distribution: Any = None
    if kind in NAMED:
        (signature, possible, _), whole = NAMED[kind], kind == "integers"
        if len(arguments) == signature.count(",") + 1 and possible(*arguments):
            distribution = Named(kind, tuple(arguments))
    else:
        from scipy import stats

        family = (
            getattr(stats, kind.removeprefix("scipy."), None) if kind.startswith("scipy.") else None
        )
        if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
            raise unknown("distribution", kind, [*NAMED, "grid", "values", "scipy.NAME"])
        signature, whole = "SciPy's arguments", isinstance(family, stats.rv_discrete)
        with suppress(TypeError, ZeroDivisionError):
            distribution = family(*arguments)
    if distribution is None or np.isnan(median := float(distribution.ppf(0.5))):
        raise FeedinError(f"--vary {name}: these numbers make no {kind}({signature}).")
    if quantity.whole and not whole:
        raise FeedinError(f"{name} is a whole number. Vary it with integers(low, high).")
    # A tail may run out of range and be counted. The middle may not: that is 12 typed for 0.12.
    quantity.number(name, median)
    return distribution


def _mixing(names: list[str], correlations: Sequence[str]) -> Num:
    """A Gaussian copula with the given rank correlations."""
    matrix = np.eye(len(names))
    for pair, text in (split_setting(setting, "--correlate") for setting in correlations):
        both, rank = [name.strip() for name in pair.split(",")], ANY_NUMBER.number(pair, text)
        if (
            len(set(both)) != 2
            or len(both) != 2
            or not set(both) <= set(names)
            or not -1 < rank < 1
        ):
            raise FeedinError(
                "Write --correlate A,B=0.6: two inputs with distributions, between -1 and 1."
            )
        one, other = map(names.index, both)
        matrix[one, other] = matrix[other, one] = 2 * np.sin(np.pi * rank / 6)
    try:
        return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise FeedinError("These correlations cannot all hold at once. Weaken some.") from None
