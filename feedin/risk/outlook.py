"""The range of the coming rooftop tariffs, from a block bootstrap of the indices' joint history.

Whole runs of months are drawn, the same for every series, so a path keeps both the persistence of
each index and the way that they move together.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from feedin.errors import MissingDataError
from feedin.model.case import Case, IndexMean, Output
from feedin.model.tracing import Num
from feedin.periods import Quarter, add_months, months_between
from feedin.results import escalation, quarterly
from feedin.results.basis import Basis
from feedin.results.products import computed_periods
from feedin.risk.tally import QUANTILES
from feedin.store.database import Row

HORIZON = 4
BLOCK_MONTHS = 6
PATHS = 4000
MIN_HISTORY_MONTHS = 60
SEED = 1
NOTE = "The range is of the formula's rate; the collar is not forecast."

Levels = Mapping[date, float]


def _changes(levels: Levels) -> dict[date, float]:
    before = {month: levels.get(add_months(month, -1)) for month in levels}
    return {month: float(np.log(levels[month] / last)) for month, last in before.items() if last}


def _paths(
    basis: Basis, known: Mapping[str, Levels], after: date, until: date
) -> dict[str, dict[date, Num]]:
    """Levels of each series in each month up to `until`. A month that is known stays as it is."""
    history = {}
    for name, levels in known.items():
        history[name] = _changes(levels)
        entry = basis.catalogue.get(name)
        if (
            len(history[name]) < MIN_HISTORY_MONTHS
            and entry
            and entry.stand_in
            and entry.stand_in in basis.monthly
        ):
            history[name] = {
                m: c for m, c in _changes(basis.monthly[entry.stand_in]).items() if m <= after
            }
    shared = set.intersection(*map(set, history.values()))
    runs = ([add_months(month, n) for n in range(BLOCK_MONTHS)] for month in sorted(shared))
    blocks = [run for run in runs if shared.issuperset(run)]
    if len(blocks) < MIN_HISTORY_MONTHS - BLOCK_MONTHS:
        raise MissingDataError(
            f"An outlook needs {MIN_HISTORY_MONTHS} months that all its series share."
        )
    length = months_between(after, until)
    # RandomState's stream is frozen, so the outlook is the same under every NumPy.
    chosen = np.random.RandomState(SEED).randint(
        len(blocks), size=(PATHS, length // BLOCK_MONTHS + 1)
    )
    paths = {}
    for name, levels in known.items():
        steps = np.array([[history[name][month] for month in run] for run in blocks])[
            chosen
        ].reshape(PATHS, -1)
        path = paths[name] = {after: np.array([levels[after]])}
        for step in range(length):
            month, last = add_months(after, step + 1), path[add_months(after, step)]
            path[month] = (
                np.array([levels[month]]) if month in levels else last * np.exp(steps[:, step])
            )
    return paths


def _along(case: Case, line: str, paths: Mapping[str, Mapping[date, Num]]) -> Num:
    """The case's own method, run on every path at once."""
    given: dict[str, object] = {}
    for name, source in case.inputs.items():
        if isinstance(source, Output):
            given[name] = _along(source.case, source.name, paths)
        elif isinstance(source, IndexMean):
            months = zip(source.months, source.levels, strict=True)
            total = sum(
                (paths[source.series].get(month, level) for month, level in months), np.zeros(PATHS)
            )
            given[name] = total / len(source.months) / (100 if source.per_cent else 1)
        else:
            given[name] = source.value
    sheet = case.method.run(given, tolerant=True)
    return np.where(sheet.failed(PATHS), np.nan, sheet.lines[line].value)


def forecast(basis: Basis, origin: Quarter, *, blind: bool = False) -> Iterator[Row]:
    """The quarters after `origin`. `blind` hides every month after those that it used."""
    last = escalation.input_months(basis, origin)[-1]
    cases = [quarterly.rooftop_case(basis, origin, band) for band in quarterly.bands(basis, origin)]
    means = [leaf for case in cases for leaf in case.leaves() if isinstance(leaf, IndexMean)]
    used = {
        m.series for m in means if m.months[-1] == last and m.series not in quarterly.COLLAR_SERIES
    }
    known = {
        n: {m: v for m, v in basis.monthly[n].items() if m <= last or not blind}
        for n in sorted(used)
    }
    until = escalation.input_months(basis, origin.shifted(HORIZON))[-1]
    paths = _paths(basis, known, last, until)
    # Any one path gives the cases their shape: which parameters, series and months they take.
    filled = {n: {**known[n], **{m: float(v[0]) for m, v in paths[n].items()}} for n in known}
    future, provenance = replace(basis, imagined=filled), basis.provenance(cases[0])
    for ahead in range(1, HORIZON + 1):
        quarter = origin.shifted(ahead)
        for band in quarterly.bands(future, quarter):
            case = quarterly.rooftop_case(future, quarter, band)
            rates = _along(case, "formula_tariff", paths)
            solved = rates[~np.isnan(rates)]
            levels = (
                np.quantile(solved, list(QUANTILES.values())).tolist()
                if len(solved)
                else [None] * len(QUANTILES)
            )
            yield {
                "quarter": str(quarter),
                "band": band,
                "quarters_ahead": ahead,
                **dict(zip(QUANTILES, levels, strict=True)),
                "unsolved": PATHS - len(solved),
                **provenance,
                "warnings": NOTE,
            }


def outlook_rows(basis: Basis) -> list[Row]:
    quarters = computed_periods(basis, "tariffs_quarterly")
    if not quarters:
        raise MissingDataError("An outlook starts from a computed tariff, and there is none yet.")
    return list(forecast(basis, Quarter.parse(str(quarters[-1]))))


def back_test(basis: Basis) -> list[Row]:
    """From each past quarter, blind, for the smallest band: was the outcome in the range?"""
    quarters = [Quarter.parse(str(q)) for q in computed_periods(basis, "tariffs_quarterly")]
    outcomes = []
    for origin in quarters[:-1]:
        try:
            rows = list(forecast(basis, origin, blind=True))
        except MissingDataError:
            continue
        for row in rows:
            quarter = Quarter.parse(row["quarter"])
            if quarter in quarters and row["band"] == rows[0]["band"] and row["median"] is not None:
                rate = quarterly.rooftop_case(basis, quarter, row["band"]).sheet["formula_tariff"]
                outcomes.append(
                    (row, row["q10"] <= rate <= row["q90"], row["q05"] <= rate <= row["q95"])
                )
    groups: dict[str, list[tuple[bool, bool]]] = {"all": []}
    for row, narrow, wide in outcomes:
        for name in ("all", f"{row['quarters_ahead']} ahead", f"for {row['quarter'][:4]}"):
            groups.setdefault(name, []).append((narrow, wide))
    return [
        {
            "forecasts": name,
            "count": len(hits),
            "inside_80": sum(narrow for narrow, _ in hits),
            "inside_90": sum(wide for _, wide in hits),
            "sample": basis.sample,
        }
        for name, hits in sorted(groups.items())
    ]
