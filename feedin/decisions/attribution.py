"""Splits the change in a result among its drivers, by Shapley values.

Every mixture of old and new drivers is run through the method itself. A driver's part is its mean
effect over all orders of changing them, so the parts add up to the whole and no order is favoured.
Mixtures run on today's method. What that changes in a sealed side is put down to the formulas.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb, fsum

from feedin.errors import FeedinError
from feedin.methods.registry import installed
from feedin.model.case import Case, IndexMean, Output, Parameter, Source
from feedin.model.method import COLLAR
from feedin.model.programs import StoredMethod
from feedin.model.worksheet import Worksheet

PARAMETERS, FORMULAS, OTHER = "parameters", "formulas", "other"
# Each cause doubles the mixtures to run.
MOST_CAUSES = 5
DRIVERS = ("exchange rate", "PPI", "inflation", "fuel", "interest rates", PARAMETERS, COLLAR)
_BY_SERIES = {"usd_lkr": "exchange rate", "us_ppi": "PPI", "diesel": "fuel", "ccpi": "inflation"}
_BY_SERIES |= dict.fromkeys(("cida_concrete", "cida_steel", "cida_labour"), "inflation")
_BY_SERIES |= dict.fromkeys(("awpr", "awdr", "awfdr", "tbond"), "interest rates")


@dataclass(frozen=True)
class Change:
    driver: str
    name: str
    before: Source | None
    after: Source | None


class Pair:
    """One method's case before and after."""

    def __init__(self, before: Case, after: Case, pairs: "Pairs") -> None:
        self.before, self.after = before, after
        self._method = installed().methods.get(after.method.name, after.method)
        self._own: list[Change] = []
        self._nested: dict[str, tuple[Pair, str]] = {}
        self._sheets: dict[frozenset[str], Worksheet] = {}
        changed = sorted(before.inputs.keys() ^ after.inputs.keys())
        for name in {**before.inputs, **after.inputs}:
            old, new = before.inputs.get(name), after.inputs.get(name)
            # An input with a driver is taken whole: two years' chains of indexation differ.
            driver = self._method.drivers.get(name)
            driver = None if pairs.by_name and driver != COLLAR else driver
            if isinstance(old, Output) and isinstance(new, Output) and not driver:
                self._nested[name] = pairs.of(old.case, new.case), new.name
            elif old is None or new is None or old.value != new.value:
                # An input that goes with a shortcut comes and goes for that cause.
                lead = next((s for s in changed if name in self._method.shortcuts.get(s, ())), None)
                if pairs.by_name and lead and (old is None or new is None):
                    driver = pairs.cause(lead, before.inputs.get(lead), after.inputs.get(lead))
                self._own.append(Change(driver or pairs.cause(name, old, new), name, old, new))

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
            drivers = self._method.drivers
            given = {n: s.value for n, s in sources.items() if s and drivers.get(n) != COLLAR}
            given |= {name: pair.mixed(moved)[line] for name, (pair, line) in self._nested.items()}
            try:
                self._sheets[moved] = self._method.run(given)
            except FeedinError as error:
                raise FeedinError(
                    f"The change in {self.after.label} cannot be split, because a mixture of the "
                    f"old and new inputs has no result: {error}"
                ) from None
        return self._sheets[moved]

    def parts(self, line: str) -> dict[str, float]:
        ends = [case.sheet for case in (self.before, self.after)]
        old, new = (sheet.results().get("collar_adjustment") or 0.0 for sheet in ends)
        parts = dict.fromkeys(DRIVERS, 0.0) | {COLLAR: new - old}
        if self._is_computable(line):
            parts |= self._shapley_values(line)
        rest = ends[1][line] - ends[0][line] - fsum(parts.values())
        return parts | ({FORMULAS: rest} if abs(rest) > 1e-9 else {})

    def _is_computable(self, line: str) -> bool:
        """Today's method may no longer take a sealed case's inputs, or be installed at all."""
        try:
            return not isinstance(self._method, StoredMethod) and all(
                line in self.mixed(moved).lines for moved in (frozenset(), self.drivers)
            )
        except (FeedinError, KeyError):
            return False

    def _shapley_values(self, line: str) -> dict[str, float]:
        drivers, count, parts = sorted(self.drivers), len(self.drivers), {}
        for driver in drivers:
            others = [other for other in drivers if other != driver]
            parts[driver] = fsum(
                (self.mixed(frozenset((*some, driver)))[line] - self.mixed(frozenset(some))[line])
                / (count * comb(count - 1, size))
                for size in range(count)
                for some in combinations(others, size)
            )
        return parts


class Pairs:
    """With `by_name`, each changed parameter and series is a cause of its own."""

    def __init__(self, *, by_name: bool = False, redating: str = OTHER) -> None:
        """`redating` is the cause of whatever now takes other months, or counts other years."""
        self.by_name, self._names, self._redating = by_name, list[str](), redating
        self._found: dict[tuple[Case, Case], Pair] = {}

    def of(self, before: Case, after: Case) -> Pair:
        if (before, after) not in self._found:
            self._found[before, after] = Pair(before, after, self)
        return self._found[before, after]

    def cause(self, name: str, old: Source | None, new: Source | None) -> str:
        if not self.by_name:
            return _driver(name, old, new)
        moved = new.moved_by if isinstance(new, IndexMean) else ""
        name = new.name if isinstance(new, Parameter) else moved or self._redating
        self._names += [name] * (name not in self._names)
        return name if self._names.index(name) < MOST_CAUSES else OTHER


def _driver(name: str, old: Source | None, new: Source | None) -> str:
    if not (isinstance(old, IndexMean) and isinstance(new, IndexMean)):
        return PARAMETERS
    # A new window moves the base levels together with the base cost.
    new_window = name.endswith("_base") and old.series == new.series and old.months != new.months
    return PARAMETERS if new_window else _BY_SERIES.get(new.wanted, new.wanted)
