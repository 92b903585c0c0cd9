"""Reads what a what-if changes: parameters, files of them, and series."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from feedin.errors import FeedinError, located, unknown
from feedin.inputs.parameters import Override
from feedin.inputs.snapshot import InputSnapshot, Shift, Trial
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean
from feedin.model.input_files import split_setting
from feedin.model.method import Method
from feedin.model.quantity import FRACTION
from feedin.settings_files import SettingsFile, settings_text

_SHIFT = re.compile(r"([-+]?)\s*(\d+\.?\d*|\.\d+)\s*(%?)")
_KINDS = ("method", "band", "technology")


@dataclass(frozen=True)
class Scenario:
    name: str = ""
    settings: tuple[str, ...] = ()
    series: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()

    def __add__(self, more: "Scenario") -> "Scenario":
        return Scenario(
            more.name,
            self.settings + more.settings,
            self.series + more.series,
            self.files + more.files,
        )


def named_scenario(text: str, snapshot: InputSnapshot) -> Scenario:
    """`low: plant_factor=0.15, usd_lkr=+10%, more.xlsx`. A series' change has a sign."""
    found = re.fullmatch(r"([^:=]+?)\s*[:=]\s*(.+)", text.strip(), re.DOTALL)
    if not found:
        raise FeedinError(
            f"Write --scenario like 'low: plant_factor=0.15, usd_lkr=+10%', not '{text}'."
        )
    scenario = Scenario(found[1])
    for item in filter(None, map(str.strip, re.split(r"[,;](?![^\[]*\])", found[2]))):
        name, equals, value = (part.strip().lower() for part in item.partition("="))
        is_input = any(
            name in method.quantities
            for method in installed().methods.values()
            if method.name in installed().tariffs
        )
        if not equals:
            scenario += Scenario(found[1], files=(Path(item),))
        elif name in snapshot.catalogue.index_names and (value[:1] in "+-" or not is_input):
            scenario += Scenario(found[1], series=(item,))
        else:
            scenario += Scenario(found[1], settings=(item,))
    return scenario


class Reader:
    """Holds each change against the rates that it is meant for."""

    def __init__(
        self, snapshot: InputSnapshot, rates: Sequence[Rate], day: date, narrowed: Iterable[str]
    ) -> None:
        self._snapshot, self._day, self._narrowed = snapshot, day, list(narrowed)
        self._schedules = list(dict.fromkeys(rate.schedule for rate in rates))
        self._cases = list(dict.fromkeys(c for top in cases_of(rates) for c in top.upstream))
        filed = (name for owner in installed() for name in owner.parameter_rules)
        used = {case.method.name for case in self._cases}
        self._methods = [installed().method(name) for name in filed if name in used]

    def trial(self, scenario: Scenario) -> Trial:
        files, overrides = [], list[Override]()
        for path in scenario.files:
            if (text := settings_text(path)) is None:
                raise FeedinError(
                    f"{path} is neither TOML nor a sheet from `feedin parameters --out`."
                )
            file = SettingsFile(str(path), text, own=True)
            content = file.parse()
            if file.is_sheet or "parameters" in content:
                files.append(file)
                continue
            prefix = f"{content.pop('method')}." if "method" in content else ""
            with located(path):
                for name, value in _flat(content.pop("inputs", {}) | content):
                    overrides += self._overrides(prefix + name, value)
        for name, value in (split_setting(text, "--set") for text in scenario.settings):
            overrides += self._overrides(name, value)
        shifts = [self._shift(*split_setting(text, "--series")) for text in scenario.series]
        # The narrower value wins, whatever their order.
        overrides.sort(key=lambda override: bool(override.scope))
        return Trial(tuple(files), tuple(overrides), tuple(shifts))

    def _overrides(self, target: str, given: object) -> list[Override]:
        *limits, name = re.split(r"[:/]|(?<!\d)\.|\.(?!\d)|(?<=\d{4})\.", target.replace('"', ""))
        limits = [word for word in (*self._narrowed, *limits) if word not in _KINDS]
        known = {n: None for m in self._methods for n in m.settable}
        if name not in known:
            hint = f" To move the series, use --series {name}=+10%." * (
                name in self._snapshot.catalogue.index_names
            )
            raise FeedinError(f"{unknown('parameter of this period', name, sorted(known))}{hint}")
        names = {word for s in self._schedules for word in (s.method, s.technology, s.band)}
        names |= {method.name for method in self._methods}
        for word in (word for word in limits if word not in names):
            raise unknown("method, technology or band", word, sorted(names - {"all"}))
        found = [
            self._override(method, scope, name, given)
            for method in self._methods
            if name in method.settable
            if name not in installed().parameter_schema.rules(method.name).supplied
            for scope in self._scopes(method, name, set(limits))
        ]
        if not found:
            raise FeedinError(
                f"No method lets {name} be set{' for ' * bool(limits)}{' '.join(limits)}."
            )
        return found

    def _scopes(self, method: Method, name: str, limits: set[str]) -> list[str]:
        rules, limits = installed().parameter_schema.rules(method.name), limits - {method.name}
        if not limits:
            return [""]
        if not rules.scope or name in rules.general:
            return []
        own = [s for s in self._schedules if s.method == method.name]
        if not own:
            return [s for s in self._snapshot.parameters.scopes(method, self._day) if {s} == limits]
        chosen = {getattr(s, rules.scope) for s in own if limits <= {s.technology, s.band}}
        # A value that is kept by band cannot differ between two technologies of that band.
        spared = {getattr(s, rules.scope) for s in own if not limits <= {s.technology, s.band}}
        return sorted(chosen - spared)

    def _override(self, method: Method, scope: str, name: str, given: object) -> Override:
        quantity, text = method.settable[name], str(given).strip()
        relative = _SHIFT.fullmatch(text)
        if (
            relative
            and relative[1]
            and relative[3]
            and quantity.unit != FRACTION
            and not quantity.whole
        ):
            return Override(
                method.name,
                scope,
                name,
                self._day,
                None,
                1 + float(relative[1] + relative[2]) / 100,
            )
        if text.startswith("+"):
            raise FeedinError(f"{name}={text} could mean two things. Give the new value itself.")
        return Override(method.name, scope, name, self._day, quantity.parse(name, given))

    def _shift(self, name: str, text: str) -> Shift:
        catalogue = self._snapshot.catalogue
        if name not in catalogue.index_names:
            raise unknown("series", name, catalogue.index_names)
        name = catalogue[name].links_into or name if name in catalogue else name
        if not (found := _SHIFT.fullmatch(text)):
            raise FeedinError(
                f"Write --series {name}=+10% for a share, +2 for an amount, or a level."
            )
        sign, number, per_cent = found[1], float(found[1] + found[2]), found[3]
        is_rate = self._snapshot.unit_of(name).startswith("%")
        if not sign and (number < 1 if is_rate else per_cent):
            raise FeedinError(
                f"{name}={text} is unclear: it is in {self._snapshot.unit_of(name)}. "
                "Give a level in that, or a change with a sign."
            )
        sources = (source for case in self._cases for source in case.inputs.values())
        spans = [
            s.span for s in sources if isinstance(s, IndexMean) and name in (s.series, s.wanted)
        ]
        # The period's own months are the newest that it reads, and at most a year of them.
        months = frozenset(
            max(spans, key=lambda span: (span[-1], len(span)))[-12:] if spans else ()
        )
        if sign and per_cent:
            return Shift(name, months, 1 + number / 100, 0)
        return Shift(name, months, float(bool(sign)), number)


def _flat(table: dict[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}:")
        else:
            yield prefix + key.lower(), value
