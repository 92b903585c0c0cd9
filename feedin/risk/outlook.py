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
from feedin.risk.paths import PATHS, Future, lead_cases
from feedin.risk.tally import QUANTILES

STRESS_YEARS = (2012, 2018, 2022)
NOTE = "The range is of the formula's rate; the collar is not forecast."
MISSES = 0.2
# A quarter whose forecasts all missed widens the next by a fifth, which fades by a tenth a quarter.
RESPONSE, MEMORY = 0.25, 0.9

Range = Mapping[str, float]


@dataclass(frozen=True)
class _Past:
    """A blind forecast of the first band, and what came."""

    quarter: Quarter
    ahead: int
    plain: Range
    widened: Range
    unchanged: float
    outcome: float


def _range(rates: Num) -> dict[str, float] | None:
    solved = rates[~np.isnan(rates)]
    if not len(solved):
        return None
    return dict(zip(QUANTILES, np.quantile(solved, list(QUANTILES.values())).tolist(), strict=True))


def _widened(plain: Range, scale: float) -> dict[str, float]:
    """In proportion, so that no end can fall below zero."""
    return {name: plain["median"] * (x / plain["median"]) ** scale for name, x in plain.items()}


def _scale(past: Sequence[_Past], origin: Quarter) -> float:
    """From the outcomes known at `origin`. It never narrows what history itself gives."""
    missed: dict[Quarter, list[bool]] = {}
    for p in (p for p in past if p.quarter <= origin):
        missed.setdefault(p.quarter, []).append(
            not p.widened["q10"] <= p.outcome <= p.widened["q90"]
        )
    level = 0.0
    for quarter in sorted(missed):
        level = max(MEMORY * level + RESPONSE * (fmean(missed[quarter]) - MISSES), 0)
    return exp(level)


@cached_per_snapshot
def _past(snapshot: InputSnapshot, until: Quarter) -> list[_Past]:
    line, found = installed().headline.line, list[_Past]()
    computed = (Quarter.parse(str(q)) for q in newest_periods(snapshot, installed().lead.asset))
    cases = {
        quarter: lead_cases(snapshot, quarter) for quarter in sorted(computed) if quarter <= until
    }
    for origin in list(cases)[:-1]:
        (band, case), *_ = cases[origin].items()
        try:
            future = Future(snapshot, origin, blind=True)
            forecasts = list(future.rates(future.drawn(), [band]))
        except MissingDataError:
            continue
        scale = _scale(found, origin)
        for ahead, _, _, rates in forecasts:
            came, plain = cases.get(origin.shifted(ahead), {}).get(band), _range(rates)
            if came and plain:
                ranges = plain, _widened(plain, scale)
                found.append(
                    _Past(
                        origin.shifted(ahead),
                        ahead,
                        *ranges,
                        case.sheet[line],
                        came.sheet[line],
                    )
                )
    return found


def forecast(
    snapshot: InputSnapshot,
    origin: Quarter,
    *,
    blind: bool = False,
    years: Sequence[int] = STRESS_YEARS,
) -> Iterator[Row]:
    """The quarters after `origin`, and what each of `years` would do to them if it came again."""
    future, scale = Future(snapshot, origin, blind=blind), _scale(_past(snapshot, origin), origin)
    # A replay starts from the origin's own months, so that all of its year is felt.
    stressed, replays = Future(snapshot, origin, blind=True), {}
    for year in years:
        steps = stressed.replayed(year)
        replays[year] = (
            {(a, band): float(r[0]) for a, band, _, r in stressed.rates(steps) if r[0] == r[0]}
            if steps
            else {}
        )
    provenance = snapshot.provenance(*lead_cases(snapshot, origin).values()).columns()
    for ahead, band, case, rates in future.rates(future.drawn()):
        plain = _range(rates)
        yield {
            "quarter": str(origin.shifted(ahead)),
            "band": band,
            "quarters_ahead": ahead,
            **(_widened(plain, scale) if plain else dict.fromkeys(QUANTILES)),
            "currency": case.method.currency,
            "unsolved": PATHS - int(np.isfinite(rates).sum()),
            **provenance,
            "warnings": NOTE,
            "widened_by": scale,
            **{f"stress_{year}": found.get((ahead, band)) for year, found in replays.items()},
        }


def _newest(snapshot: InputSnapshot) -> Quarter:
    newest = next(newest_periods(snapshot, installed().lead.asset), None)
    if newest is None:
        raise MissingDataError("An outlook starts from a computed tariff, and there is none yet.")
    return Quarter.parse(str(newest))


def outlook_rows(snapshot: InputSnapshot, years: Sequence[int] = STRESS_YEARS) -> list[Row]:
    return list(forecast(snapshot, _newest(snapshot), years=years))


def _scored(ranges: Sequence[tuple[float, float, float]], prefix: str) -> Row:
    """The interval score is the width, plus ten times any distance outside it."""
    low, high, outcome = np.array(ranges).T
    outside = np.maximum(low - outcome, 0) + np.maximum(outcome - high, 0)
    return {
        f"{prefix}coverage": float(np.mean(outside == 0)),
        f"{prefix}width": float(np.mean(high - low)),
        f"{prefix}score": float(np.mean(high - low + 2 / MISSES * outside)),
    }


def back_test(snapshot: InputSnapshot) -> list[Row]:
    """The 80% range beside the same without widening, and beside a forecast of no change."""
    groups: dict[str, list[_Past]] = {}
    for past in _past(snapshot, _newest(snapshot)):
        for name in ("all", f"{past.ahead} ahead", f"for {past.quarter.year}"):
            groups.setdefault(name, []).append(past)
    return [
        {
            "forecasts": name,
            "count": len(own),
            "inside_80": sum(p.widened["q10"] <= p.outcome <= p.widened["q90"] for p in own),
            "inside_90": sum(p.widened["q05"] <= p.outcome <= p.widened["q95"] for p in own),
            "sample": snapshot.sample,
            **_scored([(p.widened["q10"], p.widened["q90"], p.outcome) for p in own], ""),
            **_scored([(p.plain["q10"], p.plain["q90"], p.outcome) for p in own], "plain_"),
            **_scored([(p.unchanged, p.unchanged, p.outcome) for p in own], "no_change_"),
        }
        for name, own in sorted(groups.items())
    ]
