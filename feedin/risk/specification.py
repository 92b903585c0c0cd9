"""Reads the options that say what a sweep varies."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from feedin.errors import FeedinError, unknown_name
from feedin.model.input_files import split_setting
from feedin.model.method import Method
from feedin.model.quantity import ANY_NUMBER, Quantity
from feedin.model.tracing import Num
from feedin.risk.distributions import FAMILIES, NamedDistribution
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
    """Return what a sweep varies.

    Args:
        method: The method whose inputs are varied.
        varied: Each `--vary`, such as "awpr=uniform(0.08, 0.16)".
        correlations: Each `--correlate`, such as "awpr,bond_rate=0.6".
        table: A file of scenarios, if there is one.
        decimal: That file's decimal mark, if it must be stated.
    """
    variations = Variations()
    if table:
        # Imported late: the readers of workbooks would slow every other sweep.
        from feedin.risk.scenario_file import read_scenarios

        scenarios = read_scenarios(table, method, decimal)
        variations.axes.append(scenarios.columns)
        variations.labels = scenarios.labels
    for setting in varied:
        name, text = split_setting(setting, "--vary")
        quantity = method.continuous(name, whole_too=True)
        if name in variations.names:
            raise FeedinError(f"{name} is varied twice. Keep one.")
        kind, arguments = _kind_and_arguments(name, text)
        if kind in ("grid", "values"):
            values = _grid(name, arguments) if kind == "grid" else np.array(arguments)
            for end in (values.min(), values.max()):
                quantity.number(name, end)
            variations.axes.append({name: values})
        else:
            variations.distributions[name] = _distribution(name, quantity, kind, arguments)
    if not variations.names:
        raise FeedinError(
            'Nothing varies. Add --vary "INPUT=uniform(LOW,HIGH)" or --scenarios FILE.'
        )
    if variations.scenarios > MAX_SCENARIOS:
        raise FeedinError(
            f"The grids make more than {MAX_SCENARIOS:,} scenarios. Use distributions."
        )
    if correlations:
        variations.mixing = _mixing(list(variations.distributions), correlations)
    return variations


def _kind_and_arguments(name: str, text: str) -> tuple[str, list[float]]:
    """Read a call such as "uniform(1, 2)". A list such as "[1, 2]" means "values(1, 2)"."""
    if call := re.fullmatch(r"([\w.]+)\s*\((.*)\)", text):
        kind, arguments = call.groups()
    elif listed := re.fullmatch(r"\[(.*)\]", text):
        kind, arguments = "values", listed[1]
    else:
        raise FeedinError(f"--vary {name}: write it like uniform(0.10, 0.18), not '{text}'.")
    if re.search(r",0\d", arguments):
        raise FeedinError(f"--vary {name}: write numbers without thousands separators.")
    return kind.lower(), [ANY_NUMBER.number(name, word) for word in arguments.split(",")]


def _grid(name: str, arguments: list[float]) -> Num:
    usage = f"--vary {name}: write grid(first, last, count), with a count of 2 or more."
    if len(arguments) != 3:
        raise FeedinError(usage)
    first, last, count = arguments
    if count > MAX_GRID_POINTS:
        raise FeedinError(
            f"--vary {name}: a grid has at most {MAX_GRID_POINTS:,} points. Use a distribution."
        )
    if not count.is_integer() or count < 2:
        raise FeedinError(usage)
    return np.round(np.linspace(first, last, int(count)), 12)


def _distribution(name: str, quantity: Quantity, kind: str, arguments: list[float]) -> Any:
    """Return one of our own distributions or, for "scipy.NAME", one of SciPy's."""
    distribution: Any = None
    if family := FAMILIES.get(kind):
        signature = ", ".join(family.argument_names)
        whole = family.gives_whole_numbers
        if len(arguments) == len(family.argument_names) and family.is_valid(*arguments):
            distribution = NamedDistribution(kind, tuple(arguments))
    else:
        # Imported late: it takes most of a second.
        from scipy import stats

        library, _, scipy_name = kind.partition(".")
        scipy_family = getattr(stats, scipy_name, None) if library == "scipy" else None
        if not isinstance(scipy_family, stats.rv_continuous | stats.rv_discrete):
            raise unknown_name("distribution", kind, [*FAMILIES, "grid", "values", "scipy.NAME"])
        signature = "SciPy's arguments"
        whole = isinstance(scipy_family, stats.rv_discrete)
        with suppress(TypeError, ZeroDivisionError):
            distribution = scipy_family(*arguments)
    median = np.nan if distribution is None else float(distribution.ppf(0.5))
    if np.isnan(median):
        raise FeedinError(f"--vary {name}: these numbers make no {kind}({signature}).")
    if quantity.whole and not whole:
        raise FeedinError(f"{name} is a whole number. Vary it with integers(low, high).")
    # A tail may run out of range and be counted. The middle may not: that is 12 typed for 0.12.
    quantity.number(name, median)
    return distribution


def _mixing(names: list[str], correlations: Sequence[str]) -> Num:
    """Return the matrix that gives normal draws the stated rank correlations."""
    matrix = np.eye(len(names))
    for setting in correlations:
        pair_text, rank_text = split_setting(setting, "--correlate")
        pair = [name.strip() for name in pair_text.split(",")]
        rank = ANY_NUMBER.number(pair_text, rank_text)
        is_pair = len(pair) == 2 and pair[0] != pair[1] and set(pair) <= set(names)
        if not is_pair or not -1 < rank < 1:
            raise FeedinError(
                "Write --correlate A,B=0.6: two inputs with distributions, between -1 and 1."
            )
        one, other = map(names.index, pair)
        # In a Gaussian copula, this linear correlation gives that rank correlation.
        matrix[one, other] = matrix[other, one] = 2 * np.sin(np.pi * rank / 6)
    try:
        return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise FeedinError("These correlations cannot all hold at once. Weaken some.") from None
