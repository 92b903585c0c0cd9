"""Which series a heading or a title names."""

import re
from collections.abc import Callable, Iterable

from feedin.catalogue import Catalogue, Series
from feedin.grids.grid import Cell, folded

# The names of the series that some cells mention.
Naming = Callable[[Iterable[Cell]], frozenset[str]]


def names(series: Series, text: str) -> bool:
    return folded(text) == folded(series.name) or any(
        re.search(pattern, text, re.IGNORECASE) for pattern in series.labels
    )


def series_named(catalogue: Catalogue, cells: Iterable[Cell]) -> frozenset[str]:
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    return frozenset(s.name for s in catalogue if any(names(s, text) for text in texts))
