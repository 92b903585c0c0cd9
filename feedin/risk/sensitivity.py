"""Which inputs matter: one at a time (a tornado), and by shares of variance (Sobol indices)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from feedin.model.tracing import Num
from feedin.risk.draws import Study
from feedin.risk.tally import Statistic, statistic

MAX_SOBOL_POINTS = 2**12


def swings(study: Study, levels: Mapping[str, tuple[float, float, float]]) -> Iterator[Statistic]:
    """Each input at its low and high level, with the others at their middle. Widest first."""
    varied = {name: np.full(2 * len(levels) + 1, middle) for name, (_, middle, _) in levels.items()}
    for number, (name, (low, _, high)) in enumerate(levels.items()):
        varied[name][2 * number : 2 * number + 2] = low, high
    for output, results in zip(study.outputs, study.evaluate(varied), strict=True):
        ends = dict(zip(levels, results[:-1].reshape(-1, 2).tolist(), strict=True))
        for name in sorted(
            ends, key=lambda name: -np.nan_to_num(abs(ends[name][1] - ends[name][0]), nan=np.inf)
        ):
            values = (*levels[name][::2], ends[name][0], float(results[-1]), ends[name][1])
            for label, value in zip(
                ("low", "high", "at_low", "at_middle", "at_high"), values, strict=True
            ):
                yield statistic(
                    "tornado", output, label, None if np.isnan(value) else value, of=name
                )


def tornado(study: Study) -> Iterator[Statistic]:
    """Between the 10th and 90th percentiles of each distribution, and the ends of each grid."""
    levels = {}
    for name, distribution in study.variations.distributions.items():
        levels[name] = tuple(distribution.ppf([0.1, 0.5, 0.9]).tolist())
    for name, values in (item for axis in study.variations.axes for item in axis.items()):
        levels[name] = tuple(np.quantile(values, [0, 0.5, 1], method="lower").tolist())
    return swings(study, levels)


def sobol_indices(study: Study, draws: int, seed: int) -> Iterator[Statistic]:
    from scipy import stats

    variations = study.variations
    if variations.mixing is not None or variations.axes:
        yield statistic(
            "sobol",
            None,
            "skipped",
            None,
            note="Sobol indices need independent distributions alone.",
        )
        return
    incomplete = np.zeros(len(study.outputs), dtype=bool)

    def model(uniforms: Num) -> Num:
        results = study.evaluate(variations.drawn(uniforms))
        incomplete[:] |= np.isnan(results).any(axis=1)
        # SciPy wants two inputs and two outputs at least, and no NaN.
        padded: Num = np.nan_to_num(np.vstack([results, results[:1]]))
        return padded

    uniform: Any = stats.uniform()
    names = list(variations.distributions)
    points = int(np.clip(2 ** int(np.log2(draws)), 64, MAX_SOBOL_POINTS))
    with np.errstate(all="ignore"):
        found = stats.sobol_indices(
            func=lambda uniforms: model(uniforms[:-1]),
            n=points,
            dists=[uniform] * (len(names) + 1),
            rng=seed,
        )
    for row, output in enumerate(study.outputs):
        if incomplete[row]:
            yield statistic(
                "sobol",
                output,
                "skipped",
                None,
                note=f"No Sobol indices: {output} has unsolved draws.",
            )
            continue
        for column, name in enumerate(names):
            for label, indices in (
                ("first_order", found.first_order),
                ("total_order", found.total_order),
            ):
                yield statistic("sobol", output, label, float(indices[row, column]), of=name)
