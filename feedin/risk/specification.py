"""Reads the options that say what a sweep varies."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from feedin.errors import FeedinError, unknown
from feedin.model.input_files import split_setting
from feedin.model.method import Method
from feedin.model.quantity import ANY_NUMBER, Quantity
from feedin.model.tracing import Num
from feedin.risk.scenario_file import read_scenarios
from feedin.risk.variations import Variations

MAX_SCENARIOS = 50_000_000


def _pert(low: float, mode: float, high: float) -> Any:
    peak = (mode - low) / (high - low) if low <= mode <= high else np.nan
    return stats.beta(1 + 4 * peak, 5 - 4 * peak, low, high - low)


# By their ends, as analysts give them; SciPy's own take a start and a width.
_NAMED: dict[str, tuple[str, Callable[..., Any]]] = {
    "uniform": ("low, high", lambda low, high: stats.uniform(low, high - low)),
    "normal": ("mean, sd", stats.norm),
    "lognormal": ("median, sigma", lambda median, sigma: stats.lognorm(sigma, scale=median)),
    "triangular": (
        "low, mode, high",
        lambda a, mode, b: stats.triang((mode - a) / (b - a), a, b - a),
    ),
    "pert": ("low, mode, high", _pert),
    "integers": ("low, high", lambda low, high: stats.randint(low, high + 1)),
}


def parse_variations(
    method: Method, varied: Sequence[str], correlations: Sequence[str], table: Path | None
) -> Variations:
    found = Variations()
    if table:
        columns, found.labels = read_scenarios(table, method)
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
    if len(arguments) != 3 or not arguments[2].is_integer() or not 2 <= arguments[2] <= 1e6:
        raise FeedinError(
            f"--vary {name}: write grid(first, last, count), with a count of 2 or more."
        )
    return np.round(np.linspace(arguments[0], arguments[1], int(arguments[2])), 12)


def _distribution(name: str, quantity: Quantity, kind: str, arguments: list[float]) -> Any:
    family = (
        getattr(stats, kind.removeprefix("scipy."), None) if kind.startswith("scipy.") else None
    )
    build: Callable[..., Any]
    if isinstance(family, stats.rv_continuous | stats.rv_discrete):
        signature, build = "SciPy's arguments", family
    elif kind in _NAMED:
        signature, build = _NAMED[kind]
    else:
        raise unknown("distribution", kind, [*_NAMED, "grid", "values", "scipy.NAME"])
    try:
        distribution = build(*arguments)
        median = float(distribution.ppf(0.5))
    except (TypeError, ZeroDivisionError):
        median = np.nan
    if np.isnan(median) or (kind in _NAMED and len(arguments) != signature.count(",") + 1):
        raise FeedinError(f"--vary {name}: these numbers make no {kind}({signature}).")
    if quantity.whole and not isinstance(distribution.dist, stats.rv_discrete):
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
