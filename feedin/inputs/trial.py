"""The changes that a what-if lays over a snapshot. Nothing stored is touched."""

from dataclasses import dataclass, replace
from datetime import date

from feedin.errors import FeedinError
from feedin.inputs.parameters import Override
from feedin.model.case import IndexMean
from feedin.settings_files import SettingsFile


@dataclass(frozen=True)
class SeriesShift:
    """In a what-if, each of these months of a series becomes `times` its level, plus `plus`."""

    series: str
    months: frozenset[date]
    times: float
    plus: float

    def applied_to(self, mean: IndexMean) -> IndexMean:
        """Return the mean with its months moved, or the same mean if none is affected."""
        is_of_this_series = self.series in (mean.series, mean.requested_series)
        if not is_of_this_series or self.months.isdisjoint(mean.months):
            return mean
        levels = tuple(
            level * self.times + self.plus if month in self.months else level
            for month, level in zip(mean.months, mean.levels, strict=True)
        )
        if min(levels) <= 0:
            raise FeedinError(
                f"That change takes {self.series} to {min(levels):g}. It must stay above 0."
            )
        return replace(mean, levels=levels, moved_by=self.series)


@dataclass(frozen=True)
class WhatIfChanges:
    """What a what-if lays over the stored inputs: parameter files, single values and series."""

    files: tuple[SettingsFile, ...] = ()
    overrides: tuple[Override, ...] = ()
    shifts: tuple[SeriesShift, ...] = ()
