"""Picks, among a method's schedules of rates, the one that a row of the register names."""

import re
from collections.abc import Sequence
from typing import Literal

from feedin.contracts.agreement import TariffChoice
from feedin.decisions.offers import sizes_of
from feedin.errors import FeedinError, unknown_name
from feedin.methods.schedules import REFERENCE, Schedule

# The sizes, in kW, of a band that states none.
ALL_SIZES = sizes_of("")
# A row that names no option means the first of these that the method has.
_DEFAULT_OPTIONS = ("tiered", "newsolar")


def name_key(name: str) -> str:
    """Return a name in the form for comparing: `Mini Hydro` is mini_hydro, `0 - 20 kW` is 0-20."""
    # A hyphen is dropped between letters, and kept in a range of sizes.
    return re.sub(r"[\s_]|(?<![\d\s])-|kw$", "", name.lower())


def choose_schedule(
    schedules: Sequence[Schedule], choice: TariffChoice, kw: float | None
) -> Schedule:
    """Return the schedule of the row's technology, band and option. Its kw can give the band."""
    candidates = [s for s in schedules if s.in_force and s.option != REFERENCE]
    candidates = _narrow(candidates, "technology", choice.technology)
    candidates = _narrow(candidates, "band", choice.band or _band_holding(candidates, kw))
    candidates = _narrow(candidates, "option", choice.option)
    return candidates[0]


def _band_holding(candidates: Sequence[Schedule], kw: float | None) -> str:
    """Return the band that holds a size, or "" where the size does not tell."""
    for schedule in candidates:
        band = name_key(schedule.band)
        low, high = sizes_of(band)
        if kw and (low, high) != ALL_SIZES and low < kw <= high:
            return band
    return ""


def _narrow(
    candidates: Sequence[Schedule], column: Literal["technology", "band", "option"], stated: str
) -> list[Schedule]:
    """Keep the schedules that have the stated value. Only an obvious value may be left out."""
    values = {name_key(getattr(s, column)): getattr(s, column) for s in candidates}
    defaults = [key for key in _DEFAULT_OPTIONS if column == "option" and key in values]
    if not stated and len(values) > 1 and not defaults:
        raise FeedinError(f"Give its {column}: one of {', '.join(values.values())}.")
    key = name_key(stated)
    if not key:
        key = defaults[0] if defaults else next(iter(values))
    if key not in values:
        raise unknown_name(column, stated, values.values())
    return [schedule for schedule in candidates if getattr(schedule, column) == values[key]]
