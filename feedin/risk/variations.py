"""What a sweep varies: distributions, grids, a table of scenarios, and correlations."""

from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np

from feedin.model.tracing import Num


@dataclass
class Variations:
    """The inputs that a sweep varies. Every combination of the axes gets the same random draws."""

    distributions: dict[str, Any] = field(default_factory=dict)
    # Each axis sets one input (a grid) or several together (a table).
    axes: list[dict[str, Num]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    # Turns independent normal draws into correlated ones.
    mixing: Num | None = None

    @property
    def shape(self) -> list[int]:
        """The number of values along each axis."""
        return [len(next(iter(axis.values()))) for axis in self.axes]

    @property
    def scenarios(self) -> int:
        """The number of combinations of the axes."""
        return prod(self.shape)

    @property
    def names(self) -> list[str]:
        """Every input that is varied."""
        return [*(name for axis in self.axes for name in axis), *self.distributions]

    def extremes(self) -> dict[str, Num]:
        """Return three scenarios: every input at its middle, near its low end and near its high."""
        values_by_name = {}
        for axis in self.axes:
            for name, values in axis.items():
                values_by_name[name] = np.quantile(values, [0.5, 0, 1], method="lower")
        for name, distribution in self.distributions.items():
            values_by_name[name] = distribution.ppf([0.5, 1e-6, 1 - 1e-6])
        return values_by_name

    def on_axes(self, combinations: Num) -> dict[str, Num]:
        """Return the values of the grids' and the table's inputs in these numbered combinations."""
        indexes = np.unravel_index(combinations, self.shape) if self.axes else ()
        return {
            name: values[index]
            for axis, index in zip(self.axes, indexes, strict=True)
            for name, values in axis.items()
        }

    def values_at(self, uniforms: Num) -> dict[str, Num]:
        """Turn shares between 0 and 1, a row for each distribution, into the inputs' values."""
        # A Sobol point can be exactly 0, where a normal is infinite.
        uniforms = np.clip(uniforms, 2.0**-40, 1 - 2.0**-40)
        if self.mixing is not None:
            # Imported late: most sweeps need no SciPy.
            from scipy.special import ndtr, ndtri

            normals = ndtri(uniforms)
            uniforms = ndtr((self.mixing[:, :, np.newaxis] * normals).sum(axis=1))
        pairs = zip(self.distributions.items(), uniforms, strict=True)
        return {name: distribution.ppf(shares) for (name, distribution), shares in pairs}
