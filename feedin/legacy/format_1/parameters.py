"""Which of a publication's parameters holds on a day. Its files were checked when it was made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.periods import Quarter, first_year_from
from feedin.settings_files import SettingsFile

_NOT_VALUES = ("from", "start", "until", "status", "source", "technology", "band")
_day = TypeAdapter(date).validate_python


@dataclass(frozen=True)
class _Entry:
    parameter: Parameter
    until: date
    rank: tuple[date, bool, date]


class Parameters:
    """A publication's parameter files, ranked as release 0.1 ranked them."""

    def __init__(self, files: Sequence[SettingsFile]) -> None:
        self._files = [(file, file.parse()) for file in files]
        self._entries = cache(self._ranked)

    def values(
        self, method: Method, day: date, scope: str = "", order: str = ""
    ) -> dict[str, Parameter]:
        """Return each parameter in force on the day, for one technology or band (`scope`)."""
        held = self._in_force(method, day, order)
        winners = {e.parameter.name: e for e in held if e.parameter.scope in ("", scope)}

        def outdated(name: str) -> bool:
            rivals = (winners[n].rank for n in method.shortcuts.get(name, ()) if n in winners)
            return any(rank[1] and rank > winners[name].rank for rank in rivals)

        return {name: entry.parameter for name, entry in winners.items() if not outdated(name)}

    def scopes(self, method: Method, day: date, order: str = "") -> list[str]:
        """Return the technologies or bands that have values of their own on the day."""
        named = (entry.parameter.scope for entry in self._in_force(method, day, order))
        return list(dict.fromkeys(filter(None, named)))

    def orders(self, method: Method) -> list[str]:
        """Return the names of the regulators' orders that have a file for the method."""
        return list(dict.fromkeys(content.get("order", "") for _, content in self._of(method)))

    def _of(self, method: Method) -> Iterator[tuple[SettingsFile, dict[str, Any]]]:
        for file, content in self._files:
            named = content["method"]
            if method.name in ([named] if isinstance(named, str) else named):
                yield file, content

    def _in_force(self, method: Method, day: date, order: str) -> Iterator[_Entry]:
        return (e for e in self._entries(method, order) if e.parameter.start <= day <= e.until)

    def _ranked(self, method: Method, order: str) -> list[_Entry]:
        """Weakest first: by first use, then the user's, then the date, then the narrower scope."""
        quarterly = method.name in ("rooftop", "capital-escalation")

        def first_use(day: date) -> date:
            return Quarter.first_from(day).start if quarterly else date(first_year_from(day), 1, 1)

        found = [
            (parameter, _day(block.get("until", date.max)), file.is_users)
            for file, content in self._of(method)
            if content.get("order", "") == order
            for block in content["parameters"]
            for parameter in _parameters(method, block, file)
        ]
        # The first shipped value of a name displaces no user's, unless it opens a window.
        first: dict[str, date] = {}
        for parameter, _, own in sorted(found, key=lambda entry: entry[0].start):
            if not own and (method.name, parameter.name) != ("rooftop", "base_capital_per_kw"):
                first.setdefault(parameter.name, first_use(parameter.start))
        entries = [
            _Entry(p, until, (max(first_use(p.start), first.get(p.name, date.min)), own, p.start))
            for p, until, own in found
        ]
        return sorted(entries, key=lambda entry: (*entry.rank, bool(entry.parameter.scope)))


def _parameters(method: Method, block: dict[str, Any], file: SettingsFile) -> Iterator[Parameter]:
    quantities = {**method.quantities, **method.settings}
    general = {name: value for name, value in block.items() if name not in _NOT_VALUES}
    cited = _day(block.get("from") or block["start"]), block["status"], block["source"], file.label
    for scope, values in {
        "": general,
        **block.get("technology", {}),
        **block.get("band", {}),
    }.items():
        for spelt, given in values.items():
            name = spelt.strip().lower()
            quantity = quantities[name]
            yield Parameter(name, quantity.parse(name, given), quantity.unit, *cited, scope)
