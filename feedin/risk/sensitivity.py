"""Which inputs matter: one at a time (a tornado), and by shares of variance (Sobol indices)."""

from collections.abc import Iterator, Mapping

import numpy as np

from feedin.risk.draws import Sweep
from feedin.risk.sobol import SobolPoints
from feedin.risk.tally import ROUNDING, Statistic, statistic

MIN_SOBOL_POINTS = 2**6
MAX_SOBOL_POINTS = 2**12


def swings(study: Sweep, levels: Mapping[str, tuple[float, float, float]]) -> Iterator[Statistic]:
    """Yield each output with each input at its low and high level, and the others at their middle.

    `levels` gives each input's low, middle and high. The input with the widest swing comes first.
    """
    # Two runs for each input, and a last one with every input at its middle.
    varied = {name: np.full(2 * len(levels) + 1, middle) for name, (_, middle, _) in levels.items()}
    for number, (name, (low, _, high)) in enumerate(levels.items()):
        varied[name][2 * number : 2 * number + 2] = low, high
    for output, results in zip(study.outputs, study.evaluate(varied), strict=True):
        at_ends = dict(zip(levels, results[:-1].reshape(-1, 2).tolist(), strict=True))
        # An input that can leave the output unsolved counts as the widest.
        widths = {
            name: np.nan_to_num(abs(at_high - at_low), nan=np.inf)
            for name, (at_low, at_high) in at_ends.items()
        }
        for name in sorted(widths, key=lambda name: -widths[name]):
            low, _, high = levels[name]
            at_low, at_high = at_ends[name]
            figures = {
                "low": low,
                "high": high,
                "at_low": at_low,
                "at_middle": float(results[-1]),
                "at_high": at_high,
            }
            for label, value in figures.items():
                solved = None if np.isnan(value) else value
                yield statistic("tornado", output, label, solved, of=name)


def tornado(study: Sweep) -> Iterator[Statistic]:
    """Yield the swings between each distribution's 10th and 90th percentiles, or a grid's ends."""
    levels = {}
    for name, distribution in study.variations.distributions.items():
        levels[name] = tuple(distribution.ppf([0.1, 0.5, 0.9]).tolist())
    for axis in study.variations.axes:
        for name, values in axis.items():
            levels[name] = tuple(np.quantile(values, [0, 0.5, 1], method="lower").tolist())
    return swings(study, levels)


def sobol_indices(study: Sweep, draws: int, seed: int) -> Iterator[Statistic]:
    """Yield the share of each output's variance that is due to each input.

    The estimators are those of table 2 in Saltelli and others, "Variance based sensitivity analysis
    of model output". A and B are its two independent samples.
    """
    variations = study.variations
    names = list(variations.distributions)
    if variations.mixing is not None or variations.axes:
        note = "Sobol indices are not given for a sweep with correlations, grids or a table."
        yield statistic("sobol", None, "skipped", None, note=note)
        return
    points = int(np.clip(2 ** int(np.log2(draws)), MIN_SOBOL_POINTS, MAX_SOBOL_POINTS))
    sample_a, sample_b = np.split(SobolPoints(2 * len(names), seed, 0, points).generate(), 2)
    row = np.arange(len(names))[:, np.newaxis]
    # For each input, sample A with that input taken from B.
    mixed = [np.where(row == number, sample_b, sample_a) for number in range(len(names))]
    evaluated = study.evaluate(variations.values_at(np.hstack([sample_a, sample_b, *mixed])))
    by_sample = evaluated.reshape(len(evaluated), -1, points)
    for output, results in zip(study.outputs, by_sample, strict=True):
        if np.isnan(results).any():
            note = f"No Sobol indices: {output} has unsolved draws."
            yield statistic("sobol", output, "skipped", None, note=note)
            continue
        at_a, at_b, *at_mixed = results - results[:2].mean()
        varies = np.ptp(results) > ROUNDING * abs(results.mean())
        variance = results[:2].var() if varies else np.inf
        for name, change in zip(names, at_mixed - at_a, strict=True):
            first_order = float((at_b * change).mean() / variance)
            total_order = float((change**2).mean() / 2 / variance)
            yield statistic("sobol", output, "first_order", first_order, of=name)
            yield statistic("sobol", output, "total_order", total_order, of=name)
