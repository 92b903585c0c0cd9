"""Which value of each parameter is in force on a day, where several files give one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from feedin.errors import FeedinError, errors_prefixed
from feedin.inputs.parameter_files import ParameterBlock, ParameterFile, contents_of, parameters_in
from feedin.inputs.parameter_rules import ParameterRules, ParameterSchema
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import CURRENCY, DEFAULT_CURRENCY, Value, unit_in
from feedin.settings_files import SettingsFile

TRIED = "Tried in a what-if"
_SAME_NAME = (
    "A workspace file replaces the whole shipped file of the same name; give it another name to "
    "change single values."
)


class _FileKind(IntEnum):
    """Of the user's values that begin on one day, that of the higher kind of file wins."""

    TOML = 0
    SHEET = 1
    ON_TRIAL = 2


class _SetKey(NamedTuple):
    """Names a set of parameters: a method's own, or those of another regulator's order."""

    method: str
    order: str


@dataclass(frozen=True)
class _Candidate:
    """One value of a parameter, with what decides whether it wins over another."""

    parameter: Parameter
    until: date
    is_users: bool
    # The day that it counts from when it competes with another value.
    effective: date
    file_kind: _FileKind

    @property
    def rank(self) -> tuple[date, bool, date, int]:
        return self.effective, self.is_users, self.parameter.start, self.file_kind


@dataclass(frozen=True)
class Override:
    """A value that a what-if tries from `day` on, for one band or technology or for all.

    Where `value` is None, the value in force is multiplied by `times`.
    """

    method: str
    scope: str
    name: str
    day: date
    value: Value | None
    times: float = 1

    def replacing(self, old: Parameter | None, unit: str, currency: str) -> Parameter | None:
        """Return the parameter that takes the place of `old`. None if there is none to scale."""
        value = self.value
        if value is None:
            if old is None:
                return None
            value = old.number * self.times
        is_price = currency in unit
        return Parameter(
            name=self.name,
            value=value,
            unit=unit,
            # A price is escalated from its date, so it keeps that date.
            start=old.start if old and is_price else self.day,
            status="assumed",
            source=TRIED,
            file="what-if",
            scope=self.scope or (old.scope if old else ""),
            currency=currency,
        )


class Parameters:
    """Every method's dated parameters.

    Where several values of one name are in force, the one that took effect last wins. On a tie
    the user's beats the shipped one, and then a band's or technology's beats the general one.
    """

    def __init__(
        self,
        files: Iterable[SettingsFile],
        schema: ParameterSchema,
        trial_files: Iterable[SettingsFile] = (),
        overrides: Iterable[Override] = (),
    ) -> None:
        self._trial_files = list(trial_files)
        self._overrides = list(overrides)
        self.files = [*files, *self._trial_files]
        self._contents: dict[_SetKey, list[tuple[SettingsFile, ParameterFile]]] = {}
        for file in self.files:
            for content in contents_of(file, schema):
                for name in content.method_names:
                    with errors_prefixed(file.label):
                        schema.rules(name, content.order)
                    key = _SetKey(name, content.order)
                    self._contents.setdefault(key, []).append((file, content))
        self._candidates = {key: self._read_set(key, schema) for key in self._contents}

    def _read_set(self, key: _SetKey, schema: ParameterSchema) -> list[_Candidate]:
        """Return every value of one set, the weakest first."""
        rules = schema.rules(key.method, key.order)
        method = schema.method(key.method)
        method = method.priced_in(self.currency(method, key.order))
        candidates = []
        for file, content in self._contents[key]:
            file_kind = self._kind_of(file)
            with errors_prefixed(f"{file.label}, {content.cell}" if content.cell else file.label):
                for parameter, until in parameters_in(content, file.label, method, rules):
                    effective = rules.first_use(parameter.start)
                    candidates.append(
                        _Candidate(parameter, until, file.is_users, effective, file_kind)
                    )
        _refuse_ties(candidates)
        _refuse_set_with_no_scope(key.method, rules, candidates)
        return _weakest_first(rules, candidates)

    def _kind_of(self, file: SettingsFile) -> _FileKind:
        if file in self._trial_files:
            return _FileKind.ON_TRIAL
        return _FileKind.SHEET if file.is_sheet else _FileKind.TOML

    def currency(self, method: Method, order: str = "") -> str:
        """Return the currency of a method's parameters. Any of their files may name it."""
        files_by_currency = {
            str(currency): file.label
            for file, content in self._contents.get(_SetKey(method.name, order), ())
            for currency in content.currencies
        }
        if len(files_by_currency) > 1:
            clash = " and ".join(f"{file} is in {name}" for name, file in files_by_currency.items())
            raise FeedinError(f"{method.name} takes one currency, but {clash}. Convert one.")
        return next(iter(files_by_currency), method.defaults.get(CURRENCY, DEFAULT_CURRENCY))

    def values(
        self, method: Method, day: date, scope: str = "", order: str = ""
    ) -> dict[str, Parameter]:
        """Return the parameters in force on `day` for one technology or band, by name."""
        # The weakest come first, so the last of each name stays.
        winners = {
            candidate.parameter.name: candidate
            for candidate in self._in_force(method, day, order)
            if candidate.parameter.scope in ("", scope)
        }
        values = {
            name: candidate.parameter
            for name, candidate in winners.items()
            if not _is_outdated_shortcut(method, name, winners)
        }
        for override in self._overrides:
            covers_scope = override.scope in ("", scope)
            if override.method == method.name and covers_scope and override.day <= day:
                values = _overridden(values, override, method, self.currency(method, order))
        return values

    def scopes(self, method: Method, day: date, order: str = "") -> list[str]:
        """Return the technologies or bands that have values of their own on `day`."""
        scopes = (candidate.parameter.scope for candidate in self._in_force(method, day, order))
        return list(dict.fromkeys(scope for scope in scopes if scope))

    def starts(self, method: Method, name: str = "", order: str = "") -> list[date]:
        """Return the days on which values of one parameter begin; with no name, those of any."""
        parameters = (candidate.parameter for candidate in self._set_of(method, order))
        return sorted({parameter.start for parameter in parameters if name in ("", parameter.name)})

    @property
    def technologies(self) -> set[str]:
        """Every technology that any file gives values for."""
        return {name for block in self._blocks() for name in block.technology}

    @property
    def bands(self) -> set[str]:
        """Every band that any file gives values for."""
        return {name for block in self._blocks() for name in block.band}

    def set_by_user(self, method: Method) -> list[Parameter]:
        """Return the values that the user's files give a method, whatever their dates."""
        return [candidate.parameter for candidate in self._set_of(method) if candidate.is_users]

    def orders(self, method: Method) -> list[str]:
        """Return the orders that a method has parameters for. Its own set is the order ""."""
        return [key.order for key in self._candidates if key.method == method.name]

    def _blocks(self) -> Iterator[ParameterBlock]:
        for files in self._contents.values():
            for _, content in files:
                yield from content.parameters

    def _set_of(self, method: Method, order: str = "") -> list[_Candidate]:
        return self._candidates.get(_SetKey(method.name, order), [])

    def _in_force(self, method: Method, day: date, order: str) -> Iterator[_Candidate]:
        return (c for c in self._set_of(method, order) if c.parameter.start <= day <= c.until)


def required(values: dict[str, Parameter], name: str, where: str) -> Parameter:
    """Return one of the values in force, or raise an error that says to add it."""
    if name not in values:
        raise FeedinError(f"{where}: no file in data/ sets {name}. Add it. {_SAME_NAME}")
    return values[name]


def inputs_and_settings(
    method: Method, values: dict[str, Parameter]
) -> tuple[dict[str, Parameter], tuple[Parameter, ...]]:
    """Divide values into the inputs of a method's formulas, and its settings, such as the lag."""
    inputs = {name: value for name, value in values.items() if name not in method.settings}
    return inputs, tuple(value for name, value in values.items() if name in method.settings)


def _is_outdated_shortcut(method: Method, name: str, winners: dict[str, _Candidate]) -> bool:
    """Return whether a shortcut, such as a stated WACC, would hide a newer value of the user's."""
    hidden = (winners[other] for other in method.shortcuts.get(name, ()) if other in winners)
    return any(other.is_users and other.rank > winners[name].rank for other in hidden)


def _overridden(
    values: dict[str, Parameter], override: Override, method: Method, currency: str
) -> dict[str, Parameter]:
    """Return the values with the override, and without any stored shortcut that would hide it."""
    unit = unit_in(method.settable[override.name].unit, currency)
    new = override.replacing(values.get(override.name), unit, currency)
    if new is None:
        return values
    remaining = {
        name: parameter
        for name, parameter in values.items()
        if new.name not in method.shortcuts.get(name, ()) or parameter.source == TRIED
    }
    return remaining | {new.name: new}


def _weakest_first(rules: ParameterRules, candidates: list[_Candidate]) -> list[_Candidate]:
    # The first shipped value of a name changes nothing, so it must not displace an earlier one of
    # the user's. The user's then counts from the same day, and wins the tie.
    first_shipped: dict[str, date] = {}
    for candidate in sorted(candidates, key=lambda candidate: candidate.effective):
        if not candidate.is_users and candidate.parameter.name not in rules.windows:
            first_shipped.setdefault(candidate.parameter.name, candidate.effective)
    levelled = (
        replace(c, effective=max(c.effective, first_shipped.get(c.parameter.name, date.min)))
        for c in candidates
    )
    return sorted(levelled, key=lambda c: (c.rank, bool(c.parameter.scope)))


def _refuse_set_with_no_scope(
    method: str, rules: ParameterRules, candidates: list[_Candidate]
) -> None:
    users_files = [candidate.parameter.file for candidate in candidates if candidate.is_users]
    has_scope = any(candidate.parameter.scope for candidate in candidates)
    if users_files and rules.scope and not has_scope:
        raise FeedinError(
            f"{users_files[0]}: {method} would have no {rules.scope}, and so no rates. Add one, or "
            f"check the file's name and order. {_SAME_NAME}"
        )


def _refuse_ties(candidates: list[_Candidate]) -> None:
    seen: dict[tuple[object, ...], Parameter] = {}
    for candidate in candidates:
        new = candidate.parameter
        standing = (new.name, new.start, new.scope, candidate.is_users, candidate.file_kind)
        old = seen.setdefault(standing, new)
        if old.value != new.value:
            raise FeedinError(
                f"{old.file} and {new.file} both set {new.name} from {new.start}, "
                f"to {old.value} and {new.value}. Keep one."
            )
