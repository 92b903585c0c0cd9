"""Reads what a what-if changes: parameters, files of them, and series."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from feedin.errors import FeedinError, errors_prefixed, unknown_name
from feedin.inputs.parameters import Override
from feedin.inputs.snapshot import InputSnapshot
from feedin.inputs.trial import SeriesShift, WhatIfChanges
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import with_upstream
from feedin.model.input_files import split_setting
from feedin.model.method import Method
from feedin.model.quantity import FRACTION
from feedin.settings_files import SettingsFile, settings_text

# What parts the words of "rooftop.0-20.plant_factor". A dot between digits is a decimal point,
# unless it follows a year, as in "bess-2026.0-250".
_PATH_SEPARATOR = re.compile(r"[:/]|(?<!\d)\.|\.(?!\d)|(?<=\d{4})\.")
# Words of such a path that only say what kind of name comes next.
_PATH_KEYWORDS = ("method", "band", "technology")
# A comma or semicolon that is not inside a list in brackets.
_ITEM_SEPARATOR = re.compile(r"[,;](?![^\[]*\])")


@dataclass(frozen=True)
class Scenario:
    """What one what-if changes, as the user typed it."""

    name: str = ""
    # Such as "plant_factor=0.17".
    settings: tuple[str, ...] = ()
    # Such as "usd_lkr=+10%".
    series: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()

    def __add__(self, more: "Scenario") -> "Scenario":
        return Scenario(
            more.name,
            self.settings + more.settings,
            self.series + more.series,
            self.files + more.files,
        )


class _TypedNumber(NamedTuple):
    """A number as the user typed it, such as +10%, -2 or 300."""

    value: float
    has_sign: bool
    has_per_cent: bool

    @classmethod
    def parse(cls, text: str) -> "_TypedNumber | None":
        match = re.fullmatch(r"([-+]?)\s*(\d+\.?\d*|\.\d+)\s*(%?)", text)
        if not match:
            return None
        sign, digits, per_cent = match.groups()
        return cls(float(sign + digits), bool(sign), bool(per_cent))

    @property
    def is_relative(self) -> bool:
        return self.has_sign and self.has_per_cent

    @property
    def factor(self) -> float:
        return 1 + self.value / 100


def named_scenario(text: str, snapshot: InputSnapshot) -> Scenario:
    """Read a `--scenario`, such as "low: plant_factor=0.15, usd_lkr=+10%, more.xlsx".

    Where a name is both a series and an input, as awpr is, a value with a sign moves the series.
    """
    match = re.fullmatch(r"([^:=]+?)\s*[:=]\s*(.+)", text.strip(), re.DOTALL)
    if not match:
        raise FeedinError(
            f"Write --scenario like 'low: plant_factor=0.15, usd_lkr=+10%', not '{text}'."
        )
    scenario_name, changes = match.groups()
    inputs = {name for tariff in installed().tariffs.values() for name in tariff.method.quantities}
    settings, series, files = [], [], []
    for item in map(str.strip, _ITEM_SEPARATOR.split(changes)):
        if not item:
            continue
        name, equals, value = (part.strip().lower() for part in item.partition("="))
        if not equals:
            files.append(Path(item))
        elif name in snapshot.catalogue.index_names and (value[:1] in "+-" or name not in inputs):
            series.append(item)
        else:
            settings.append(item)
    return Scenario(scenario_name, tuple(settings), tuple(series), tuple(files))


class ScenarioResolver:
    """Turns a scenario as typed into changes of the parameters and series behind some rates."""

    def __init__(
        self, snapshot: InputSnapshot, rates: Sequence[Rate], day: date, only: Iterable[str]
    ) -> None:
        """`only` names the methods, technologies and bands that every setting is limited to."""
        self._snapshot = snapshot
        self._day = day
        self._only = list(only)
        self._schedules = list(dict.fromkeys(rate.schedule for rate in rates))
        self._cases = with_upstream(cases_of(rates))
        schema = snapshot.parameter_schema
        used = {case.method.name for case in self._cases}
        self._methods = [schema.method(name) for name in schema.rules_by_method if name in used]

    def trial(self, scenario: Scenario) -> WhatIfChanges:
        """Return the scenario's changes. Raises if one is unclear or can reach no rate."""
        files = []
        overrides: list[Override] = []
        for path in scenario.files:
            text = settings_text(path)
            if text is None:
                raise FeedinError(
                    f"{path} is neither TOML nor a sheet from `feedin parameters --out`."
                )
            file = SettingsFile(str(path), text, is_users=True)
            content = file.parse()
            if file.is_sheet or "parameters" in content:
                files.append(file)
            else:
                with errors_prefixed(path):
                    overrides += self._overrides_of_undated_file(content)
        for setting in scenario.settings:
            target, value = split_setting(setting, "--set")
            overrides += self._overrides(target, value)
        shifts = []
        for setting in scenario.series:
            name, change = split_setting(setting, "--series")
            shifts.append(self._shift(name, change))
        # The narrower value wins, whatever their order.
        overrides.sort(key=lambda override: bool(override.scope))
        return WhatIfChanges(tuple(files), tuple(overrides), tuple(shifts))

    def _overrides_of_undated_file(self, content: dict[str, Any]) -> Iterator[Override]:
        """Read a file of plain values, such as one for `feedin calc`."""
        prefix = f"{content.pop('method')}." if "method" in content else ""
        for target, value in _flattened(content.pop("inputs", {}) | content):
            yield from self._overrides(prefix + target, value)

    def _overrides(self, target: str, value: object) -> list[Override]:
        """Return an override for each method and scope that a path such as "wind.beta" reaches."""
        *path, name = _PATH_SEPARATOR.split(target.replace('"', ""))
        limits = [word for word in (*self._only, *path) if word not in _PATH_KEYWORDS]
        self._refuse_unknown(name, limits)
        overrides = []
        for method in self._methods:
            supplied = self._snapshot.parameter_schema.rules(method.name).supplied
            if name in method.settable and name not in supplied:
                for scope in self._scopes(method, name, set(limits)):
                    overrides.append(self._override(method, scope, name, value))
        if not overrides:
            where = f" for {' '.join(limits)}" if limits else ""
            raise FeedinError(f"No method lets {name} be set{where}.")
        return overrides

    def _refuse_unknown(self, name: str, limits: list[str]) -> None:
        settable = {parameter for method in self._methods for parameter in method.settable}
        if name not in settable:
            message = str(unknown_name("parameter of this period", name, sorted(settable)))
            if name in self._snapshot.catalogue.index_names:
                message += f" To move the series, use --series {name}=+10%."
            raise FeedinError(message)
        choices = {word for s in self._schedules for word in (s.method, s.technology, s.band)}
        choices |= {method.name for method in self._methods}
        if strangers := [word for word in limits if word not in choices]:
            raise unknown_name(
                "method, technology or band", strangers[0], sorted(choices - {"all"})
            )

    def _scopes(self, method: Method, name: str, limits: set[str]) -> list[str]:
        """Return the bands or technologies of a method that `limits` select; [""] for all."""
        rules = self._snapshot.parameter_schema.rules(method.name)
        limits = limits - {method.name}
        if not limits:
            return [""]
        if not rules.scope or name in rules.general:
            return []
        schedules = [schedule for schedule in self._schedules if schedule.method == method.name]
        if not schedules:
            scopes = self._snapshot.parameters.scopes(method, self._day)
            return [scope for scope in scopes if limits == {scope}]
        selected, others = set(), set()
        for schedule in schedules:
            scope = schedule.band if rules.scope == "band" else schedule.technology
            if limits <= {schedule.technology, schedule.band}:
                selected.add(scope)
            else:
                others.add(scope)
        # A value that is kept by band cannot differ between two technologies of that band.
        return sorted(selected - others)

    def _override(self, method: Method, scope: str, name: str, value: object) -> Override:
        quantity = method.settable[name]
        text = str(value).strip()
        number = _TypedNumber.parse(text)
        can_be_scaled = quantity.unit != FRACTION and not quantity.whole
        if number and number.is_relative and can_be_scaled:
            return Override(method.name, scope, name, self._day, value=None, times=number.factor)
        if text.startswith("+"):
            raise FeedinError(f"{name}={text} could mean two things. Give the new value itself.")
        return Override(method.name, scope, name, self._day, quantity.parse(name, value))

    def _shift(self, name: str, text: str) -> SeriesShift:
        catalogue = self._snapshot.catalogue
        if name not in catalogue.index_names:
            raise unknown_name("series", name, catalogue.index_names)
        entry = catalogue.get(name)
        if entry and entry.links_into:
            name = entry.links_into
        number = _TypedNumber.parse(text)
        if not number:
            raise FeedinError(
                f"Write --series {name}=+10% for a share, +2 for an amount, or a level."
            )
        unit = self._snapshot.unit_of(name)
        # 0.12 for a series in per cent, or 10% for an index, is probably not the level meant.
        is_odd_level = number.value < 1 if unit.startswith("%") else number.has_per_cent
        if not number.has_sign and is_odd_level:
            raise FeedinError(
                f"{name}={text} is unclear: it is in {unit}. "
                "Give a level in that, or a change with a sign."
            )
        months = self._newest_months_read(name)
        if number.is_relative:
            return SeriesShift(name, months, times=number.factor, plus=0)
        return SeriesShift(name, months, times=1 if number.has_sign else 0, plus=number.value)

    def _newest_months_read(self, series: str) -> frozenset[date]:
        """Return the period's own months of a series, not its base's: at most the last twelve."""
        spans = [
            mean.span
            for case in self._cases
            for mean in case.index_means()
            if series in (mean.series, mean.requested_series)
        ]
        newest = max(spans, key=lambda span: (span[-1], len(span)), default=())
        return frozenset(newest[-12:])


def _flattened(table: dict[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}:")
        else:
            yield prefix + key.lower(), value
