"""Splits the change in a result among its drivers, by Shapley values.

Every mixture of old and new drivers is run through the method itself. A driver's part is its mean
effect over all orders of changing them, so the parts add up to the whole and no order is favoured.
Mixtures run on today's method. Where that differs from a sealed publication's, the remainder is
put down to the formulas.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb, fsum
from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.methods.registry import installed
from feedin.model.case import Case, IndexMean, Output, Parameter, Source
from feedin.model.method import COLLAR
from feedin.model.programs import StoredMethod
from feedin.model.worksheet import Worksheet

PARAMETERS = "parameters"
FORMULAS = "formulas"
OTHER = "other"
# The usual drivers, in the order in which they are shown.
DRIVERS = ("exchange rate", "PPI", "inflation", "fuel", "interest rates", PARAMETERS, COLLAR)
# A series that is not listed is a driver of its own.
_DRIVER_OF_SERIES = {
    "usd_lkr": "exchange rate",
    "us_ppi": "PPI",
    "diesel": "fuel",
    "ccpi": "inflation",
    "cida_concrete": "inflation",
    "cida_steel": "inflation",
    "cida_labour": "inflation",
    "awpr": "interest rates",
    "awdr": "interest rates",
    "awfdr": "interest rates",
    "tbond": "interest rates",
}
# Each driver doubles the mixtures to run, so any more than this are counted together as OTHER.
MOST_NAMED_DRIVERS = 5
# A remainder below this is floating-point noise, and no change of formula.
_NOISE = 1e-9


@dataclass(frozen=True)
class InputChange:
    """An input that differs between two cases. It is None in a case that does not have it."""

    driver: str
    name: str
    before: Source | None
    after: Source | None


class _UpstreamLine(NamedTuple):
    """The line of an earlier pair of cases that gives an input."""

    pair: "CasePair"
    line: str


class CasePair:
    """One method's case before and after a change. Get one from `CaseComparer.pair`."""

    def __init__(self, before: Case, after: Case, comparer: "CaseComparer") -> None:
        self.before = before
        self.after = after
        self._comparer = comparer
        self._method = installed().methods.get(after.method.name, after.method)
        self._direct_changes: list[InputChange] = []
        self._upstream: dict[str, _UpstreamLine] = {}
        self._mixtures: dict[frozenset[str], Worksheet] = {}

        for name in {**before.inputs, **after.inputs}:
            old, new = before.inputs.get(name), after.inputs.get(name)
            # An input whose driver the method declares is taken whole, and not followed upstream:
            # two years' chains of indexation differ.
            if isinstance(old, Output) and isinstance(new, Output) and not self._declared(name):
                self._upstream[name] = _UpstreamLine(comparer.pair(old.case, new.case), new.name)
            elif old is None or new is None or old.value != new.value:
                driver = self._driver_of(name, old, new)
                self._direct_changes.append(InputChange(driver, name, old, new))

    def _declared(self, name: str) -> str | None:
        """Return the driver that the method declares for an input, if it applies here."""
        driver = self._method.drivers.get(name)
        if self._comparer.by_name and driver != COLLAR:
            return None
        return driver

    def _driver_of(self, name: str, old: Source | None, new: Source | None) -> str:
        before, after = self.before.inputs, self.after.inputs
        if self._comparer.by_name and (old is None or new is None):
            # An input that comes or goes with a shortcut has that shortcut's driver.
            for shortcut in sorted(before.keys() ^ after.keys()):
                if name in self._method.shortcuts.get(shortcut, ()):
                    return self._comparer.driver(
                        shortcut, before.get(shortcut), after.get(shortcut)
                    )
        return self._declared(name) or self._comparer.driver(name, old, new)

    def changes(self) -> Iterator[InputChange]:
        """Yield the changed inputs of these cases, and of all the cases that they rest on."""
        yield from self._direct_changes
        for upstream in self._upstream.values():
            yield from upstream.pair.changes()

    @cached_property
    def drivers(self) -> frozenset[str]:
        """The drivers that changed, but for the collar, whose effect is read off the cases."""
        return frozenset(change.driver for change in self.changes()) - {COLLAR}

    def mixture(self, moved: frozenset[str]) -> Worksheet:
        """Return the method's sheet with these drivers at their new values and the rest at old."""
        moved &= self.drivers
        if moved not in self._mixtures:
            self._mixtures[moved] = self._run_mixture(moved)
        return self._mixtures[moved]

    def _run_mixture(self, moved: frozenset[str]) -> Worksheet:
        sources: dict[str, Source | None] = dict(self.before.inputs)
        for change in self._direct_changes:
            if change.driver in moved:
                sources[change.name] = change.after
        inputs = {
            name: source.value
            for name, source in sources.items()
            if source and self._method.drivers.get(name) != COLLAR
        }
        for name, upstream in self._upstream.items():
            inputs[name] = upstream.pair.mixture(moved)[upstream.line]
        try:
            return self._method.run(inputs)
        except FeedinError as error:
            raise FeedinError(
                f"The change in {self.after.label} cannot be split, because a mixture of the "
                f"old and new inputs has no result: {error}"
            ) from None

    def parts(self, line: str) -> dict[str, float]:
        """Return each driver's part of the change in a line, in the line's unit."""
        collar_before = _collar_adjustment(self.before)
        parts = dict.fromkeys(DRIVERS, 0.0)
        parts[COLLAR] = _collar_adjustment(self.after) - collar_before
        if self._runs_today(line):
            for driver in sorted(self.drivers):
                parts[driver] = self._shapley_value(driver, line)
        remainder = self.after.sheet[line] - self.before.sheet[line] - fsum(parts.values())
        if abs(remainder) > _NOISE:
            parts[FORMULAS] = remainder
        return parts

    def _runs_today(self, line: str) -> bool:
        """Today's method may no longer take a sealed case's inputs, or be installed at all."""
        if isinstance(self._method, StoredMethod):
            return False
        try:
            return all(line in self.mixture(moved).lines for moved in (frozenset(), self.drivers))
        except (FeedinError, KeyError):
            return False

    def _shapley_value(self, driver: str, line: str) -> float:
        others = sorted(self.drivers - {driver})
        weighted_effects = []
        for size in range(len(self.drivers)):
            # One order in this many moves a given set of that size first, and the driver next.
            orders = len(self.drivers) * comb(len(others), size)
            for moved_first in combinations(others, size):
                with_driver = self.mixture(frozenset((*moved_first, driver)))[line]
                without_driver = self.mixture(frozenset(moved_first))[line]
                weighted_effects.append((with_driver - without_driver) / orders)
        return fsum(weighted_effects)


class CaseComparer:
    """Pairs the cases of one comparison, each pair once, and names the driver of each change.

    Args:
        by_name: Make each changed parameter and series a driver of its own, as a what-if does.
            Otherwise they are grouped into DRIVERS.
        indirect_driver: With `by_name`, the driver of an input that changed only because it now
            takes other months or counts other years.
    """

    def __init__(self, *, by_name: bool = False, indirect_driver: str = OTHER) -> None:
        self.by_name = by_name
        self._indirect_driver = indirect_driver
        self._named_drivers: list[str] = []
        self._pairs: dict[tuple[Case, Case], CasePair] = {}

    def pair(self, before: Case, after: Case) -> CasePair:
        """Return the pair of these cases. Rates that share cases then share their mixtures."""
        if (before, after) not in self._pairs:
            self._pairs[before, after] = CasePair(before, after, self)
        return self._pairs[before, after]

    def driver(self, input_name: str, old: Source | None, new: Source | None) -> str:
        """Return the driver that a change in this input is put down to."""
        if not self.by_name:
            return _grouped_driver(input_name, old, new)
        if isinstance(new, Parameter):
            driver = new.name
        elif isinstance(new, IndexMean) and new.moved_by:
            driver = new.moved_by
        else:
            driver = self._indirect_driver
        if driver not in self._named_drivers:
            self._named_drivers.append(driver)
        return driver if driver in self._named_drivers[:MOST_NAMED_DRIVERS] else OTHER


def _grouped_driver(input_name: str, old: Source | None, new: Source | None) -> str:
    if not (isinstance(old, IndexMean) and isinstance(new, IndexMean)):
        return PARAMETERS
    # A new base-cost window moves the base levels together with the base cost.
    if input_name.endswith("_base") and old.series == new.series and old.months != new.months:
        return PARAMETERS
    return _DRIVER_OF_SERIES.get(new.requested_series, new.requested_series)


def _collar_adjustment(case: Case) -> float:
    return case.sheet.results().get("collar_adjustment") or 0.0
