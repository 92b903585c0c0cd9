"""Which series a heading or a title names, by the catalogue's names and label patterns."""

import re
from collections.abc import Iterable

from feedin.catalogue import Catalogue, Series
from feedin.grids.grid import Cell, folded


def is_name_of(series: Series, text: str) -> bool:
    """Return whether a text is exactly the series' name, but for case and punctuation."""
    return folded(text) == folded(series.name)


def matches_label(series: Series, text: str) -> bool:
    """Return whether any of the series' label patterns is found in a text."""
    return any(re.search(pattern, text, re.IGNORECASE) for pattern in series.labels)


def names_series(series: Series, text: str) -> bool:
    """Return whether a text is the series' name or matches one of its labels."""
    return is_name_of(series, text) or matches_label(series, text)


def series_named(catalogue: Catalogue, cells: Iterable[Cell]) -> frozenset[str]:
    """Return the names of all the series that any of these cells names."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    return frozenset(
        series.name for series in catalogue if any(names_series(series, text) for text in texts)
    )
