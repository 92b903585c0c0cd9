"""The range of the coming rates, widened by how often its own past ranges missed.

The widening follows "Adaptive Conformal Inference Under Distribution Shift" (Gibbs and Candès,
2021), applied to the range's scale.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import exp
from statistics import fmean

import numpy as np

from feedin.errors import MissingDataError
from feedin.estimates.result_tables import newest_periods
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.registry import installed
from feedin.model.tracing import Num
from feedin.periods import Quarter
from feedin.records import Row
from feedin.risk.paths import PATHS, IndexPaths, lead_cases
from feedin.risk.tally import QUANTILES

STRESS_YEARS = (2012, 2018, 2022)
NOTE = "The range is of the formula's rate; the collar is not forecast."
# The share of outcomes that should fall outside the range from q10 to q90.
MISSES = 0.2
# A quarter whose forecasts all missed widens the next by a fifth, which fades by a tenth a quarter.
RESPONSE = 0.25
MEMORY = 0.9

# A rate at each of QUANTILES.
Range = Mapping[str, float]


@dataclass(frozen=True)
class _PastForecast:
    """A blind forecast of the first band, and what came."""

    quarter: Quarter
    ahead: int
    plain: Range
    widened: Range
    # The rate when the forecast was made.
    unchanged: float
    outcome: float

    def held(self, low: str, high: str) -> bool:
        """Return whether the outcome fell between two quantiles of the widened range."""
        return self.widened[low] <= self.outcome <= self.widened[high]


def outlook_rows(snapshot: InputSnapshot, years: Sequence[int] = STRESS_YEARS) -> list[Row]:
    """Return the range of each band's rate in the four quarters after the newest computed one."""
    return list(forecast(snapshot, _newest_quarter(snapshot), years=years))


def forecast(
    snapshot: InputSnapshot,
    origin: Quarter,
    *,
    blind: bool = False,
    years: Sequence[int] = STRESS_YEARS,
) -> Iterator[Row]:
    """Yield a row for each band in each of the four quarters after `origin`.

    A row holds the range of the rate, and the rate if each of `years` came again. With `blind`, no
    month after the origin's own inputs is used.
    """
    paths = IndexPaths(snapshot, origin, blind=blind)
    scale = _widening(_past_forecasts(snapshot, origin), origin)
    # A replay starts from the origin's own months, so that all of its year is felt.
    blind_paths = IndexPaths(snapshot, origin, blind=True)
    replays = {year: _replayed_rates(blind_paths, year) for year in years}
    provenance = snapshot.provenance(*lead_cases(snapshot, origin).values())
    for ahead, band, case, rates in paths.rates(paths.drawn()):
        plain = _range(rates)
        yield {
            "quarter": str(origin.shifted(ahead)),
            "band": band,
            "quarters_ahead": ahead,
            **(_widened(plain, scale) if plain else dict.fromkeys(QUANTILES)),
            "currency": case.method.currency,
            "unsolved": PATHS - int(np.isfinite(rates).sum()),
            **provenance.columns(),
            "warnings": NOTE,
            "widened_by": scale,
            **{f"stress_{year}": replay.get((ahead, band)) for year, replay in replays.items()},
        }


def back_test(snapshot: InputSnapshot) -> list[Row]:
    """Score past 80% ranges, beside the same without widening and a forecast of no change."""
    groups: dict[str, list[_PastForecast]] = {}
    for past in _past_forecasts(snapshot, _newest_quarter(snapshot)):
        for name in ("all", f"{past.ahead} ahead", f"for {past.quarter.year}"):
            groups.setdefault(name, []).append(past)
    return [
        {
            "forecasts": name,
            "count": len(group),
            "inside_80": sum(past.held("q10", "q90") for past in group),
            "inside_90": sum(past.held("q05", "q95") for past in group),
            "sample": snapshot.sample,
            **_scores([(p.widened["q10"], p.widened["q90"], p.outcome) for p in group], ""),
            **_scores([(p.plain["q10"], p.plain["q90"], p.outcome) for p in group], "plain_"),
            **_scores([(p.unchanged, p.unchanged, p.outcome) for p in group], "no_change_"),
        }
        for name, group in sorted(groups.items())
    ]


def _newest_quarter(snapshot: InputSnapshot) -> Quarter:
    newest = next(newest_periods(snapshot, installed().headline_tariff.asset), None)
    if newest is None:
        raise MissingDataError("An outlook starts from a computed tariff, and there is none yet.")
    return Quarter.parse(str(newest))


def _replayed_rates(paths: IndexPaths, year: int) -> dict[tuple[int, str], float]:
    """Return each solved rate if a year came again, by quarters ahead and band."""
    changes = paths.replayed(year)
    if not changes:
        return {}
    return {
        (replay.quarters_ahead, replay.band): float(replay.rates[0])
        for replay in paths.rates(changes)
        if not np.isnan(replay.rates[0])
    }


def _range(rates: Num) -> dict[str, float] | None:
    solved = rates[~np.isnan(rates)]
    if not len(solved):
        return None
    return dict(zip(QUANTILES, np.quantile(solved, list(QUANTILES.values())).tolist(), strict=True))


def _widened(plain: Range, scale: float) -> dict[str, float]:
    """Stretch a range about its median in proportion, so that no end can fall below zero."""
    median = plain["median"]
    return {name: median * (rate / median) ** scale for name, rate in plain.items()}


def _widening(forecasts: Sequence[_PastForecast], origin: Quarter) -> float:
    """Return how far to stretch a range, given the misses known at `origin`. It is at least 1."""
    misses: dict[Quarter, list[bool]] = {}
    for past in forecasts:
        if past.quarter <= origin:
            misses.setdefault(past.quarter, []).append(not past.held("q10", "q90"))
    log_scale = 0.0
    for quarter in sorted(misses):
        log_scale = max(MEMORY * log_scale + RESPONSE * (fmean(misses[quarter]) - MISSES), 0)
    return exp(log_scale)


@cached_per_snapshot
def _past_forecasts(snapshot: InputSnapshot, until: Quarter) -> list[_PastForecast]:
    """Forecast blindly from each earlier quarter in turn, widened by the misses so far."""
    line = installed().headline.line
    computed = (
        Quarter.parse(str(q)) for q in newest_periods(snapshot, installed().headline_tariff.asset)
    )
    cases = {
        quarter: lead_cases(snapshot, quarter) for quarter in sorted(computed) if quarter <= until
    }
    past: list[_PastForecast] = []
    for origin in list(cases)[:-1]:
        first_band = next(iter(cases[origin]))
        try:
            paths = IndexPaths(snapshot, origin, blind=True)
            forecasts = list(paths.rates(paths.drawn(), first_band))
        except MissingDataError:
            continue
        scale = _widening(past, origin)
        for predicted in forecasts:
            quarter = origin.shifted(predicted.quarters_ahead)
            actual = cases.get(quarter, {}).get(first_band)
            plain = _range(predicted.rates)
            if actual and plain:
                past.append(
                    _PastForecast(
                        quarter=quarter,
                        ahead=predicted.quarters_ahead,
                        plain=plain,
                        widened=_widened(plain, scale),
                        unchanged=cases[origin][first_band].sheet[line],
                        outcome=actual.sheet[line],
                    )
                )
    return past


def _scores(ranges: Sequence[tuple[float, float, float]], prefix: str) -> Row:
    """Score triples of low, high and outcome: the width, plus ten times any distance outside."""
    low, high, outcome = np.array(ranges).T
    outside = np.maximum(low - outcome, 0) + np.maximum(outcome - high, 0)
    return {
        f"{prefix}coverage": float(np.mean(outside == 0)),
        f"{prefix}width": float(np.mean(high - low)),
        f"{prefix}score": float(np.mean(high - low + 2 / MISSES * outside)),
    }
