"""Which inputs matter: one at a time (a tornado), and by shares of variance (Sobol indices)."""

from collections.abc import Iterator, Mapping

import numpy as np

from feedin.risk.draws import Study
from feedin.risk.sobol import Points
from feedin.risk.tally import ROUNDING, Statistic, statistic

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
    """By table 2 of Saltelli and others, "Variance based sensitivity analysis of model output"."""
    variations, names = study.variations, list(study.variations.distributions)
    if variations.mixing is not None or variations.axes:
        yield statistic(
            "sobol",
            None,
            "skipped",
            None,
            note="Sobol indices need independent distributions alone.",
        )
        return
    points = int(np.clip(2 ** int(np.log2(draws)), 64, MAX_SOBOL_POINTS))
    one, other = np.split(Points(2 * len(names), seed, 0, points).made(), 2)
    mixed = (
        np.where(np.arange(len(names))[:, np.newaxis] == n, other, one) for n in range(len(names))
    )
    found = study.evaluate(variations.drawn(np.hstack([one, other, *mixed])))
    for output, results in zip(study.outputs, found.reshape(len(found), -1, points), strict=True):
        if np.isnan(results).any():
            yield statistic(
                "sobol",
                output,
                "skipped",
                None,
                note=f"No Sobol indices: {output} has unsolved draws.",
            )
            continue
        at_one, at_other, *at_mixed = results - results[:2].mean()
        varies = np.ptp(results) > ROUNDING * abs(results.mean())
        variance = results[:2].var() if varies else np.inf
        for name, change in zip(names, at_mixed - at_one, strict=True):
            yield statistic(
                "sobol",
                output,
                "first_order",
                float((at_other * change).mean() / variance),
                of=name,
            )
            yield statistic(
                "sobol", output, "total_order", float((change**2).mean() / 2 / variance), of=name
            )
