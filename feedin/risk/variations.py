"""What a sweep varies: distributions, grids, a table of scenarios, and correlations."""

from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np

from feedin.model.tracing import Num


@dataclass
class Variations:
    """Every combination of the axes is run with the same draws from the distributions."""

    distributions: dict[str, Any] = field(default_factory=dict)
    # Each axis sets one input (a grid) or several together (a table).
    axes: list[dict[str, Num]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    # Turns independent normal draws into correlated ones.
    mixing: Num | None = None

    @property
    def shape(self) -> list[int]:
        return [len(next(iter(axis.values()))) for axis in self.axes]

    @property
    def scenarios(self) -> int:
        return prod(self.shape)

    @property
    def names(self) -> list[str]:
        return [*(name for axis in self.axes for name in axis), *self.distributions]

    def extremes(self) -> dict[str, Num]:
        """Three scenarios: each input at its middle, and near each end."""
        levels = [0.5, 1e-6, 1 - 1e-6]
        listed = (item for axis in self.axes for item in axis.items())
        found = {name: np.quantile(values, [0.5, 0, 1], method="lower") for name, values in listed}
        return found | {name: d.ppf(levels) for name, d in self.distributions.items()}

    def on_axes(self, positions: Num) -> dict[str, Num]:
        places = np.unravel_index(positions, self.shape) if self.axes else ()
        return {
            n: values[at]
            for axis, at in zip(self.axes, places, strict=True)
            for n, values in axis.items()
        }

    def drawn(self, uniforms: Num) -> dict[str, Num]:
        """`uniforms` has a row for each distribution."""
        # A Sobol point can be exactly 0, where a normal is infinite.
        uniforms = np.clip(uniforms, 2.0**-40, 1 - 2.0**-40)
        if self.mixing is not None:
            from scipy.special import ndtr, ndtri

            normals = ndtri(uniforms)
            uniforms = ndtr((self.mixing[:, :, np.newaxis] * normals).sum(axis=1))
        return {n: d.ppf(u) for (n, d), u in zip(self.distributions.items(), uniforms, strict=True)}
