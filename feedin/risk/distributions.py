"""The usual distributions, by their ends. SciPy is imported only for those that need it."""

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


def _peaked(low: float, mode: float, high: float) -> bool:
    return low <= mode <= high and low < high


# Each one's arguments, whether they are possible, and its quantile function.
NAMED: dict[str, tuple[str, Callable[..., bool], Callable[..., Any]]] = {
    "uniform": ("low, high", lambda a, b: a < b, lambda share, a, b: share * (b - a) + a),
    "normal": ("mean, sd", lambda _, deviation: deviation > 0, _normal),
    "lognormal": (
        "median, sigma",
        lambda median, sigma: min(median, sigma) > 0,
        lambda share, median, sigma: np.exp(_normal(share, 0, sigma)) * median,
    ),
    "triangular": ("low, mode, high", _peaked, _triangular),
    "pert": ("low, mode, high", _peaked, _pert),
    "integers": (
        "low, high",
        lambda a, b: a <= b and not (a % 1 or b % 1),
        lambda share, a, b: np.clip(np.ceil(share * (b + 1 - a) + a) - 1, a, b),
    ),
}


@dataclass(frozen=True)
class Named:
    kind: str
    arguments: tuple[float, ...]

    def ppf(self, share: Any) -> Any:
        return NAMED[self.kind][2](np.asarray(share), *self.arguments)
