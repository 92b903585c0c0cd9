"""Generates the sample: invented series with the rough shape of the real years."""

import math
import zlib
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from feedin.catalogue import Catalogue, Series
from feedin.ingest.intake import ParsedFile
from feedin.ingest.reader import read_series
from feedin.periods import add_months, months_from
from feedin.store.ledger import ReadOptions

FIRST_MONTH = date(2003, 1, 1)
# The sample has one revision: an earlier file gave the PPI's newest month at this share of the
# trend. That file was known this long before the first day of the present month.
_EARLIER_PPI_SHARE = 0.994
_EARLIER_PPI_AGE = timedelta(days=15)

# Each trend gives levels at fractional years. They are joined by steady growth, and then held.
# fmt: off
_INTEREST_RATES = {
    2003: 11, 2005: 11, 2008.9: 19, 2010.9: 9.5, 2012.9: 14, 2014.9: 6.5, 2016.9: 12, 2019: 12,
    2021.3: 6, 2022.1: 9, 2022.4: 21, 2022.9: 28, 2024: 12, 2025.3: 8, 2027: 10,
}
_CONSUMER_PRICES = {
    2003: 29, 2008: 51, 2008.5: 57, 2011.4: 66, 2014: 77, 2017: 86, 2021: 105, 2022: 124,
    2022.25: 139, 2022.5: 178, 2022.92: 191, 2025: 193, 2027: 210, 2057: 600,
}
_RUPEES_PER_DOLLAR = {
    2003: 96, 2005: 100, 2009: 114, 2011.9: 112, 2012.4: 130, 2015.5: 134, 2018.5: 159, 2019: 180,
    2021: 192, 2022.1: 201, 2022.4: 360, 2023.1: 362, 2023.4: 315, 2025.3: 300, 2027: 330,
}
_US_PRODUCER_PRICES = {
    2003: 136, 2008.5: 203, 2009.2: 170, 2011.4: 203, 2014.5: 207, 2016: 183, 2018.7: 203,
    2020.4: 190, 2022.4: 277, 2023.5: 254, 2025.5: 261, 2027: 285,
}
_DIESEL_PRICES = {
    2003: 30, 2007: 60, 2008.5: 105, 2009.2: 72, 2011: 75, 2013: 120, 2015: 96, 2018: 97,
    2021.4: 108, 2022.1: 125, 2022.5: 450, 2023.5: 315, 2025.5: 282, 2027: 380,
}
_POWER_COSTS = {
    2003: 15, 2019: 32, 2022: 36, 2022.7: 62, 2023.5: 56, 2025: 42,
}
# fmt: on


class _Recipe(NamedTuple):
    """How one series is generated: a trend, times a scale, with random monthly noise."""

    trend: Mapping[Any, float]
    scale: float
    # The standard deviation of the level's logarithm.
    noise: float


_RECIPES = {
    "awpr": _Recipe(_INTEREST_RATES, scale=1.0, noise=0.012),
    "awdr": _Recipe(_INTEREST_RATES, scale=0.62, noise=0.008),
    "awfdr": _Recipe(_INTEREST_RATES, scale=0.82, noise=0.008),
    "tbill_12m": _Recipe(_INTEREST_RATES, scale=0.94, noise=0.018),
    "tbond": _Recipe(_INTEREST_RATES, scale=1.06, noise=0.015),
    "ccpi_2002": _Recipe(_CONSUMER_PRICES, scale=3.58, noise=0.002),
    "ccpi_2006": _Recipe(_CONSUMER_PRICES, scale=2.28, noise=0.002),
    "ccpi_2013": _Recipe(_CONSUMER_PRICES, scale=1.31, noise=0.002),
    "ccpi_2021": _Recipe(_CONSUMER_PRICES, scale=1.0, noise=0.002),
    "usd_lkr": _Recipe(_RUPEES_PER_DOLLAR, scale=1.0, noise=0.004),
    "us_ppi": _Recipe(_US_PRODUCER_PRICES, scale=1.0, noise=0.004),
    "diesel": _Recipe(_DIESEL_PRICES, scale=1.0, noise=0.01),
    "cida_concrete": _Recipe(_CONSUMER_PRICES, scale=7.0, noise=0.006),
    "cida_steel": _Recipe(_RUPEES_PER_DOLLAR, scale=4.0, noise=0.015),
    "cida_labour": _Recipe(_CONSUMER_PRICES, scale=5.5, noise=0.003),
    "smc_day": _Recipe(_POWER_COSTS, scale=1.0, noise=0.01),
    "baseload_cost": _Recipe(_POWER_COSTS, scale=0.48, noise=0.01),
    "day_rate": _Recipe(_POWER_COSTS, scale=0.55, noise=0.0),
}


def sample_files(catalogue: Catalogue, today: date) -> Iterator[ParsedFile]:
    """Yield a file of each series up to last month, after an older PPI file that it revises."""
    ppi = catalogue["us_ppi"]
    earlier_day = today.replace(day=1) - _EARLIER_PPI_AGE
    earlier_levels = _levels(ppi, last_month=add_months(earlier_day, -1))
    earlier_levels[max(earlier_levels)] *= _EARLIER_PPI_SHARE
    yield _parsed_csv(catalogue, ppi, earlier_levels, known_on=earlier_day)
    for series in catalogue:
        levels = _levels(series, last_month=add_months(today, -1))
        yield _parsed_csv(catalogue, series, levels, known_on=today)


def _levels(series: Series, last_month: date) -> dict[date, float]:
    first_month = max(FIRST_MONTH, min(plausible.start for plausible in series.plausible))
    if series.last_month:
        last_month = min(last_month, series.last_month)
    months = months_from(first_month, last_month)
    if series.name not in _RECIPES:
        return {month: _middle_of_plausible_range(series, month) for month in months}
    recipe = _RECIPES[series.name]
    years = [month.year + (month.month - 1) / 12 for month in months]
    log_trend = np.interp(years, list(recipe.trend), np.log(list(recipe.trend.values())))
    # RandomState's stream is frozen, so the sample is the same under every NumPy.
    random = np.random.RandomState(zlib.crc32(series.name.encode()))
    log_noise = random.normal(0, recipe.noise, len(months))
    levels = recipe.scale * np.exp(log_trend + log_noise)
    return dict(zip(months, levels.tolist(), strict=True))


def _middle_of_plausible_range(series: Series, month: date) -> float:
    plausible = series.range_on(month)
    return math.sqrt(plausible.min * plausible.max)


def _parsed_csv(
    catalogue: Catalogue, series: Series, levels: dict[date, float], known_on: date
) -> ParsedFile:
    """Write the levels as a CSV file, and read it as any other file is read."""
    lines = ["date,value", *(f"{month},{level:.2f}" for month, level in levels.items())]
    content = "\n".join(lines).encode()
    origin = f"sample {series.name}.csv"
    return ParsedFile(
        series=series,
        content=content,
        origin=origin,
        known_on=known_on,
        options=ReadOptions(),
        reading=read_series(content, origin, series, catalogue, ReadOptions()),
    )
