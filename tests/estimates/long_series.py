"""The steady series held level from 2005 to mid-2026, as far as the annual methods need."""

from functools import cache

from tests.snapshots import snapshot_with
from tests.steady_series import SERIES

MONTHS = [f"{year}-{month:02d}-01" for year in range(2005, 2027) for month in range(1, 13)]


@cache
def long_snapshot():
    series = {}
    for name, values in SERIES.items():
        first, last = min(values), max(values)
        earlier = {month: values[first] for month in MONTHS if month < first}
        later = {month: values[last] for month in MONTHS if last < month < "2026-07"}
        # The two bases of the consumer price index meet in one month.
        if name == "ccpi_2013":
            later = {}
        elif name == "ccpi_2021":
            earlier = {}
        series[name] = earlier | values | later
    return snapshot_with(series)
