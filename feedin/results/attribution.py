"""Splits the change in a result among its drivers, by Shapley values.

Every mixture of old and new drivers is run through the method itself. A driver's part is its mean
effect over all orders of changing them, so the parts add up to the whole and no order is favoured.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb, fsum

from feedin.errors import FeedinError
from feedin.model.case import Case, IndexMean, Output, Source
from feedin.model.worksheet import Worksheet

PARAMETERS, COLLAR = "parameters", "collar"
DRIVERS = ("exchange rate", "PPI", "inflation", "fuel", "interest rates", PARAMETERS, COLLAR)
_BY_SERIES = {"usd_lkr": "exchange rate", "us_ppi": "PPI", "diesel": "fuel", "ccpi": "inflation"}
_BY_SERIES |= dict.fromkeys(("cida_concrete", "cida_steel", "cida_labour"), "inflation")
_BY_SERIES |= dict.fromkeys(("awpr", "awdr", "awfdr", "tbond"), "interest rates")
# These are taken whole, because two years' chains of indexation differ in length.
_BY_INPUT = {"fuel_per_kwh": "fuel", "incentive_per_kwh": "inflation"}
_BY_INPUT |= dict.fromkeys(("baseload_cost", "smc_day", "previous_tariff"), COLLAR)


@dataclass(frozen=True)
class Change:
    driver: str
    name: str
    before: Source | None
    after: Source | None


class Pair:
    """One method's case before and after."""

    def __init__(self, before: Case, after: Case, pairs: dict[tuple[Case, Case], "Pair"]) -> None:
        self.before, self.after = before, after
        self._own: list[Change] = []
        self._nested: dict[str, tuple[Pair, str]] = {}
        self._sheets: dict[frozenset[str], Worksheet] = {}
        for name in {**before.inputs, **after.inputs}:
            old, new = before.inputs.get(name), after.inputs.get(name)
            if isinstance(old, Output) and isinstance(new, Output) and name not in _BY_INPUT:
                self._nested[name] = pair_of(old.case, new.case, pairs), new.name
            elif old is None or new is None or old.value != new.value:
                self._own.append(Change(_driver(name, old, new), name, old, new))

    def changes(self) -> Iterator[Change]:
        yield from self._own
        for pair, _ in self._nested.values():
            yield from pair.changes()

    @cached_property
    def drivers(self) -> frozenset[str]:
        return frozenset(change.driver for change in self.changes()) - {COLLAR}

    def mixed(self, moved: frozenset[str]) -> Worksheet:
        """The case with these drivers at their new values and the rest at their old."""
        moved &= self.drivers
        if moved not in self._sheets:
            sources: dict[str, Source | None] = dict(self.before.inputs)
            sources |= {change.name: change.after for change in self._own if change.driver in moved}
            # The collar's effect is counted apart.
            given = {n: s.value for n, s in sources.items() if s and _BY_INPUT.get(n) != COLLAR}
            given |= {name: pair.mixed(moved)[line] for name, (pair, line) in self._nested.items()}
            try:
                self._sheets[moved] = self.before.method.run(given)
            except FeedinError as error:
                raise FeedinError(
                    f"The change in {self.after.label} cannot be split, because a mixture of the "
                    f"old and new inputs has no result: {error}"
                ) from None
        return self._sheets[moved]

    def parts(self, line: str) -> dict[str, float]:
        drivers, count = sorted(self.drivers), len(self.drivers)
        parts = dict.fromkeys(DRIVERS, 0.0)
        for driver in drivers:
            others = [other for other in drivers if other != driver]
            parts[driver] = fsum(
                (self.mixed(frozenset((*some, driver)))[line] - self.mixed(frozenset(some))[line])
                / (count * comb(count - 1, size))
                for size in range(count)
                for some in combinations(others, size)
            )
        old, new = (
            case.sheet.results().get("collar_adjustment") or 0.0
            for case in (self.before, self.after)
        )
        parts[COLLAR] = new - old
        return parts


def pair_of(before: Case, after: Case, pairs: dict[tuple[Case, Case], Pair]) -> Pair:
    if (before, after) not in pairs:
        pairs[before, after] = Pair(before, after, pairs)
    return pairs[before, after]


def _driver(name: str, old: Source | None, new: Source | None) -> str:
    if name in _BY_INPUT:
        return _BY_INPUT[name]
    if not (isinstance(old, IndexMean) and isinstance(new, IndexMean)):
        return PARAMETERS
    # A new window moves the base levels together with the base cost.
    new_window = name.endswith("_base") and old.series == new.series and old.months != new.months
    return PARAMETERS if new_window else _BY_SERIES.get(new.wanted, PARAMETERS)
