"""Dated, cited parameters, read from `data/`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal

from pydantic import ConfigDict, Field

from feedin.errors import FeedinError, located, unknown
from feedin.inputs.parameter_rows import edited_blocks
from feedin.inputs.parameter_rules import ParameterRules, ParameterSchema
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import CURRENCY, DEFAULT_CURRENCY, Value, unit_in
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

TRIED = "Tried in a what-if"
_SAME_NAME = (
    "A workspace file replaces the whole shipped file of the same name; give it another name to "
    "change single values."
)


class _Block(Record):
    """Values that share a date, a status and a source. Other keys are the values."""

    model_config = ConfigDict(extra="allow")
    start: date = Field(alias="from")
    until: date = date.max
    status: Literal["published", "reported", "assumed"]
    source: str = Field(min_length=1)
    technology: dict[str, dict[str, Any]] = {}
    band: dict[str, dict[str, Any]] = {}


class _File(Record):
    # Several methods may share a file.
    method: str | list[str]
    # Names a second regulator's order that uses the same method.
    order: str = ""
    currency: str = Field("", pattern="^[A-Z]{3}$|^$")
    units: dict[str, str] = {}
    parameters: list[_Block]
    # Where a sheet holds it.
    cell: str = ""

    @property
    def currencies(self) -> list[object]:
        """A method may also take its currency as a parameter."""
        given = ((block.model_extra or {}).get(CURRENCY) for block in self.parameters)
        return [currency for currency in (self.currency, *given) if currency]


@dataclass(frozen=True)
class _Entry:
    parameter: Parameter
    until: date
    own: bool
    # The day that it counts from when it competes with another value.
    effective: date
    # Of the user's values of one day, a sheet's beats a TOML file's, and one on trial beats both.
    tier: int = 0

    @property
    def rank(self) -> tuple[date, bool, date, int]:
        return self.effective, self.own, self.parameter.start, self.tier


@dataclass(frozen=True)
class Override:
    """A value on trial, from `day` on, for one scope or for all. `times` scales the old one."""

    method: str
    scope: str
    name: str
    day: date
    value: Value | None
    times: float = 1

    def parameter(self, old: Parameter | None, unit: str, currency: str) -> Parameter | None:
        value = self.value
        if value is None:
            if not old:
                return None
            value = old.number * self.times
        # A price is escalated from its date, so it keeps that.
        start = old.start if old and currency in unit else self.day
        scope = self.scope or (old.scope if old else "")
        return Parameter(
            self.name, value, unit, start, "assumed", TRIED, "what-if", scope, currency
        )


class Parameters:
    """For each name the latest to take effect wins; then the user's; then the narrower scope."""

    def __init__(
        self,
        files: Iterable[SettingsFile],
        schema: ParameterSchema,
        tried: Iterable[SettingsFile] = (),
        overrides: Iterable[Override] = (),
    ) -> None:
        on_trial, self._overrides = list(tried), list(overrides)
        self.files = [*files, *on_trial]
        self._sets: dict[tuple[str, str], list[tuple[SettingsFile, _File]]] = {}
        for file, content in ((f, c) for f in self.files for c in _contents(f, schema)):
            for name in [content.method] if isinstance(content.method, str) else content.method:
                with located(file.label):
                    schema.rules(name, content.order)
                self._sets.setdefault((name, content.order), []).append((file, content))
        self._entries: dict[tuple[str, str], list[_Entry]] = {}
        for (name, order), members in self._sets.items():
            rules, entries = schema.rules(name, order), list[_Entry]()
            method = schema.method(name)
            method = method.priced_in(self.currency(method, order))
            for file, content in members:
                tier = 2 if file in on_trial else int(file.is_sheet)
                with located(f"{file.label}, {content.cell}" if content.cell else file.label):
                    entries += (
                        replace(e, tier=tier) for e in _entries(method, rules, content, file)
                    )
            _refuse_ties(entries)
            _refuse_unscoped(name, rules, entries)
            self._entries[name, order] = _ranked(rules, entries)

    def currency(self, method: Method, order: str = "") -> str:
        """One for the whole set, whichever of its files names it."""
        named = {
            str(currency): file.label
            for file, content in self._sets.get((method.name, order), ())
            for currency in content.currencies
        }
        if len(named) > 1:
            found = " and ".join(f"{label} is in {currency}" for currency, label in named.items())
            raise FeedinError(f"{method.name} takes one currency, but {found}. Convert one.")
        return next(iter(named), method.defaults.get(CURRENCY, DEFAULT_CURRENCY))

    def values(
        self, method: Method, day: date, scope: str = "", order: str = ""
    ) -> dict[str, Parameter]:
        """What holds on `day` for one technology or band."""
        winners = {
            entry.parameter.name: entry
            for entry in self._in_force(method, day, order)
            if entry.parameter.scope in ("", scope)
        }

        def outdated(name: str) -> bool:
            """A shortcut gives way to a newer value of the user's that it would leave unused."""
            rivals = (winners[n] for n in method.shortcuts.get(name, ()) if n in winners)
            return any(rival.own and rival.rank > winners[name].rank for rival in rivals)

        found = {name: entry.parameter for name, entry in winners.items() if not outdated(name)}
        for change in self._overrides:
            if (change.method, change.scope or scope) == (method.name, scope) and change.day <= day:
                currency = self.currency(method, order)
                unit = unit_in(method.settable[change.name].unit, currency)
                if new := change.parameter(found.get(change.name), unit, currency):
                    passing = (n for n, unused in method.shortcuts.items() if new.name in unused)
                    gone = {n for n in passing if n in found and found[n].source != TRIED}
                    found = {n: p for n, p in found.items() if n not in gone} | {new.name: new}
        return found

    def scopes(self, method: Method, day: date, order: str = "") -> list[str]:
        """The technologies or bands that have values on `day`."""
        return list(
            dict.fromkeys(
                e.parameter.scope for e in self._in_force(method, day, order) if e.parameter.scope
            )
        )

    def starts(self, method: Method, name: str = "", order: str = "") -> list[date]:
        """The dates of one parameter, or of any."""
        found = (entry.parameter for entry in self._entries.get((method.name, order), []))
        return sorted({parameter.start for parameter in found if name in ("", parameter.name)})

    @property
    def technologies(self) -> set[str]:
        return {name for block in self._blocks() for name in block.technology}

    @property
    def bands(self) -> set[str]:
        return {name for block in self._blocks() for name in block.band}

    def _blocks(self) -> Iterator[_Block]:
        return (b for files in self._sets.values() for _, c in files for b in c.parameters)

    def own(self, method: Method) -> list[Parameter]:
        return [e.parameter for e in self._entries.get((method.name, ""), []) if e.own]

    def orders(self, method: Method) -> list[str]:
        return [order for name, order in self._entries if name == method.name]

    def _in_force(self, method: Method, day: date, order: str) -> Iterator[_Entry]:
        entries = self._entries.get((method.name, order), [])
        return (entry for entry in entries if entry.parameter.start <= day <= entry.until)


def _contents(file: SettingsFile, schema: ParameterSchema) -> Iterator[_File]:
    if not file.is_sheet:
        yield parse_record(_File, file.parse(), file.label)
        return
    for cell, block in edited_blocks(file, schema):
        yield parse_record(_File, block | {"cell": cell}, f"{file.label}, {cell}")


def required(values: dict[str, Parameter], name: str, where: str) -> Parameter:
    if name not in values:
        raise FeedinError(f"{where}: no file in data/ sets {name}. Add it. {_SAME_NAME}")
    return values[name]


def split(
    method: Method, values: dict[str, Parameter]
) -> tuple[dict[str, Parameter], tuple[Parameter, ...]]:
    """A method's inputs, and its settings."""
    inputs = {name: value for name, value in values.items() if name not in method.settings}
    return inputs, tuple(value for name, value in values.items() if name in method.settings)


def _entries(
    method: Method, rules: ParameterRules, content: _File, file: SettingsFile
) -> Iterator[_Entry]:
    quantities = method.settable
    for block in content.parameters:
        for kind, scope, values in (
            ("", "", block.model_extra or {}),
            *(("technology", *item) for item in block.technology.items()),
            *(("band", *item) for item in block.band.items()),
        ):
            for spelt, given in values.items():
                name = spelt.strip().lower()
                if name not in quantities:
                    raise unknown(f"parameter of {method.name}", spelt, quantities)
                unit = quantities[name].unit
                if unit_in(content.units.get(name, unit), method.currency) != unit:
                    raise FeedinError(
                        f"{name} is in {unit}, not {content.units[name]}. Convert it."
                    )
                value = quantities[name].parse(name, given)
                parameter = Parameter(
                    name,
                    value,
                    unit,
                    block.start,
                    block.status,
                    block.source,
                    file.label,
                    scope,
                    method.currency,
                )
                rules.check(parameter, kind, block.until)
                yield _Entry(parameter, block.until, file.own, rules.first_use(block.start))


def _ranked(rules: ParameterRules, entries: list[_Entry]) -> list[_Entry]:
    """Weakest first. The first shipped value of a name is no change, so displaces no user's."""
    first: dict[str, date] = {}
    for entry in sorted(entries, key=lambda entry: entry.effective):
        if not entry.own and entry.parameter.name not in rules.windows:
            first.setdefault(entry.parameter.name, entry.effective)
    raised = (
        replace(entry, effective=max(entry.effective, first.get(entry.parameter.name, date.min)))
        for entry in entries
    )
    return sorted(raised, key=lambda entry: (*entry.rank, bool(entry.parameter.scope)))


def _refuse_unscoped(method: str, rules: ParameterRules, entries: list[_Entry]) -> None:
    own = next((entry.parameter for entry in entries if entry.own), None)
    if own and rules.scope and not any(entry.parameter.scope for entry in entries):
        raise FeedinError(
            f"{own.file}: {method} would have no {rules.scope}, and so no rates. Add one, or "
            f"check the file's name and order. {_SAME_NAME}"
        )


def _refuse_ties(entries: list[_Entry]) -> None:
    seen: dict[tuple[object, ...], Parameter] = {}
    for entry in entries:
        new = entry.parameter
        old = seen.setdefault(
            (new.name, new.start, entry.parameter.scope, entry.own, entry.tier), new
        )
        if old.value != new.value:
            raise FeedinError(
                f"{old.file} and {new.file} both set {new.name} from {new.start}, "
                f"to {old.value} and {new.value}. Keep one."
            )
