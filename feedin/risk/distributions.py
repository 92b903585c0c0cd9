"""The distributions that `--vary` names, each as a quantile function.

SciPy takes most of a short sweep to import, so only the functions that need it import it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.model.tracing import Num


def _normal(share: Num, mean: float, deviation: float) -> Any:
    from scipy.special import ndtri

    return ndtri(share) * deviation + mean


def _triangular(share: Num, low: float, mode: float, high: float) -> Any:
    peak = (mode - low) / (high - low)
    rising, falling = np.sqrt(peak * share), 1 - np.sqrt((1 - peak) * (1 - share))
    return np.where(share < peak, rising, falling) * (high - low) + low


def _pert(share: Num, low: float, mode: float, high: float) -> Any:
    from scipy.special import betaincinv

    peak = (mode - low) / (high - low)
    return betaincinv(1 + 4 * peak, 5 - 4 * peak, share) * (high - low) + low


def _uniform(share: Num, low: float, high: float) -> Any:
    return share * (high - low) + low


def _lognormal(share: Num, median: float, sigma: float) -> Any:
    return np.exp(_normal(share, 0, sigma)) * median


def _integers(share: Num, low: float, high: float) -> Any:
    return np.clip(np.ceil(share * (high + 1 - low) + low) - 1, low, high)


def _is_peaked(low: float, mode: float, high: float) -> bool:
    return low <= mode <= high and low < high


def _is_whole_range(low: float, high: float) -> bool:
    return low <= high and low % 1 == 0 and high % 1 == 0


@dataclass(frozen=True)
class Family:
    """A kind of distribution: its arguments, which values of them are valid, and its quantiles."""

    argument_names: tuple[str, ...]
    is_valid: Callable[..., bool]
    quantile: Callable[..., Any]
    gives_whole_numbers: bool = False


FAMILIES = {
    "uniform": Family(("low", "high"), lambda low, high: low < high, _uniform),
    "normal": Family(("mean", "sd"), lambda _mean, sd: sd > 0, _normal),
    "lognormal": Family(
        ("median", "sigma"), lambda median, sigma: median > 0 and sigma > 0, _lognormal
    ),
    "triangular": Family(("low", "mode", "high"), _is_peaked, _triangular),
    "pert": Family(("low", "mode", "high"), _is_peaked, _pert),
    "integers": Family(("low", "high"), _is_whole_range, _integers, gives_whole_numbers=True),
}


@dataclass(frozen=True)
class NamedDistribution:
    """One of `FAMILIES` with its arguments. It can stand wherever a SciPy distribution does."""

    kind: str
    arguments: tuple[float, ...]

    def ppf(self, share: Any) -> Any:
        """Return the value below which that share of the draws fall, under SciPy's name for it."""
        return FAMILIES[self.kind].quantile(np.asarray(share), *self.arguments)
