"""Generates the sample: invented series with the rough shape of the real years."""

import math
import zlib
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

from feedin.catalogue import Catalogue, Series
from feedin.ingest.intake import ParsedFile
from feedin.ingest.reader import read_series
from feedin.periods import add_months, months_from
from feedin.store.ledger import ReadOptions

FIRST_MONTH = date(2003, 1, 1)

# Levels at fractional years, joined by steady growth and then held.
_PRIME = {2003: 11, 2005: 11, 2008.9: 19, 2010.9: 9.5, 2012.9: 14, 2014.9: 6.5, 2016.9: 12}
_PRIME |= {2019: 12, 2021.3: 6, 2022.1: 9, 2022.4: 21, 2022.9: 28, 2024: 12, 2025.3: 8, 2027: 10}
_PRICES = {2003: 29, 2008: 51, 2008.5: 57, 2011.4: 66, 2014: 77, 2017: 86, 2021: 105, 2022: 124}
_PRICES |= {2022.25: 139, 2022.5: 178, 2022.92: 191, 2025: 193, 2027: 210, 2057: 600}
_DOLLAR = {2003: 96, 2005: 100, 2009: 114, 2011.9: 112, 2012.4: 130, 2015.5: 134, 2018.5: 159}
_DOLLAR |= {2019: 180, 2021: 192, 2022.1: 201, 2022.4: 360, 2023.1: 362, 2023.4: 315, 2025.3: 300}
_DOLLAR |= {2027: 330}
_PPI = {2003: 136, 2008.5: 203, 2009.2: 170, 2011.4: 203, 2014.5: 207, 2016: 183, 2018.7: 203}
_PPI |= {2020.4: 190, 2022.4: 277, 2023.5: 254, 2025.5: 261, 2027: 285}
_DIESEL = {2003: 30, 2007: 60, 2008.5: 105, 2009.2: 72, 2011: 75, 2013: 120, 2015: 96, 2018: 97}
_DIESEL |= {2021.4: 108, 2022.1: 125, 2022.5: 450, 2023.5: 315, 2025.5: 282, 2027: 380}
_POWER = {2003: 15, 2019: 32, 2022: 36, 2022.7: 62, 2023.5: 56, 2025: 42}

# Each series is a shape, a scale and the size of its monthly noise.
_RECIPES: dict[str, tuple[Mapping[Any, float], float, float]] = {
    "awpr": (_PRIME, 1.0, 0.012),
    "awdr": (_PRIME, 0.62, 0.008),
    "awfdr": (_PRIME, 0.82, 0.008),
    "tbill_12m": (_PRIME, 0.94, 0.018),
    "tbond": (_PRIME, 1.06, 0.015),
    "ccpi_2002": (_PRICES, 3.58, 0.002),
    "ccpi_2006": (_PRICES, 2.28, 0.002),
    "ccpi_2013": (_PRICES, 1.31, 0.002),
    "ccpi_2021": (_PRICES, 1.0, 0.002),
    "usd_lkr": (_DOLLAR, 1.0, 0.004),
    "us_ppi": (_PPI, 1.0, 0.004),
    "diesel": (_DIESEL, 1.0, 0.01),
    "cida_concrete": (_PRICES, 7.0, 0.006),
    "cida_steel": (_DOLLAR, 4.0, 0.015),
    "cida_labour": (_PRICES, 5.5, 0.003),
    "smc_day": (_POWER, 1.0, 0.01),
    "baseload_cost": (_POWER, 0.48, 0.01),
    "day_rate": (_POWER, 0.55, 0.0),
}


def sample_offers(catalogue: Catalogue, today: date) -> Iterator[ParsedFile]:
    """Every series to last month, after an earlier vintage of the PPI that it revises."""
    last = add_months(today, -1)
    earlier = today.replace(day=1) - timedelta(days=15)
    provisional = _levels(catalogue["us_ppi"], add_months(earlier, -1))
    provisional[max(provisional)] *= 0.994
    yield _offer(catalogue, catalogue["us_ppi"], provisional, earlier)
    for series in catalogue:
        yield _offer(catalogue, series, _levels(series, last), today)


def _levels(series: Series, last: date) -> dict[date, float]:
    first = max(FIRST_MONTH, min(entry.start for entry in series.plausible))
    last = min(last, series.last_month or last)
    months = months_from(first, last)
    if series.name not in _RECIPES:
        ranges = {month: series.range_on(month) for month in months}
        return {month: math.sqrt(span.min * span.max) for month, span in ranges.items()}
    shape, scale, noise = _RECIPES[series.name]
    years = [month.year + (month.month - 1) / 12 for month in months]
    trend = np.interp(years, list(shape), np.log(list(shape.values())))
    # RandomState's stream is frozen, so the sample is the same under every NumPy.
    wobble = np.random.RandomState(zlib.crc32(series.name.encode())).normal(0, noise, len(months))
    return dict(zip(months, (scale * np.exp(trend + wobble)).tolist(), strict=True))


def _offer(
    catalogue: Catalogue, series: Series, levels: dict[date, float], known_on: date
) -> ParsedFile:
    lines = ["date,value", *(f"{month},{value:.2f}" for month, value in levels.items())]
    content, origin, options = "\n".join(lines).encode(), f"sample {series.name}.csv", ReadOptions()
    reading = read_series(content, origin, series, catalogue, options)
    return ParsedFile(series, content, origin, known_on, options, reading)
