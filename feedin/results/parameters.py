"""Dated, cited parameters, read from `data/`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict, Field

from feedin.errors import FeedinError, unknown
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.records import Record, parse_record
from feedin.results.methods import method_named
from feedin.text_files import SettingsFile, settings_files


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
    units: dict[str, str] = {}
    parameters: list[_Block]


@dataclass(frozen=True)
class _Entry:
    parameter: Parameter
    until: date
    own: bool


class Parameters:
    """For each name the latest `from` wins; then the user's file; then the narrower scope."""

    def __init__(self, files: Iterable[SettingsFile]) -> None:
        self.files = list(files)
        self._entries: dict[tuple[str, str], list[_Entry]] = {}
        for file in self.files:
            content = parse_record(_File, file.parse(), file.label)
            for name in [content.method] if isinstance(content.method, str) else content.method:
                try:
                    entries = list(_entries(method_named(name), content, file))
                except FeedinError as error:
                    raise FeedinError(f"{file.label}: {error}") from None
                self._entries.setdefault((name, content.order), []).extend(entries)
        for entries in self._entries.values():
            _refuse_ties(entries)
            entries.sort(
                key=lambda entry: (entry.parameter.start, entry.own, bool(entry.parameter.scope))
            )

    @classmethod
    def load(cls, home: Path | None = None) -> "Parameters":
        return cls(settings_files("data", home))

    def values(
        self, method: Method, day: date, scope: str = "", order: str = ""
    ) -> dict[str, Parameter]:
        """What holds on `day` for one technology or band."""
        return {
            entry.parameter.name: entry.parameter
            for entry in self._in_force(method, day, order)
            if entry.parameter.scope in ("", scope)
        }

    def scopes(self, method: Method, day: date, order: str = "") -> list[str]:
        """The technologies or bands that have values on `day`."""
        return list(
            dict.fromkeys(
                e.parameter.scope for e in self._in_force(method, day, order) if e.parameter.scope
            )
        )

    def starts(self, method: Method, name: str, order: str = "") -> list[date]:
        entries = self._entries.get((method.name, order), [])
        return sorted({entry.parameter.start for entry in entries if entry.parameter.name == name})

    def orders(self, method: Method) -> list[str]:
        return [order for name, order in self._entries if name == method.name]

    def _in_force(self, method: Method, day: date, order: str) -> Iterator[_Entry]:
        entries = self._entries.get((method.name, order), [])
        return (entry for entry in entries if entry.parameter.start <= day <= entry.until)


def required(values: dict[str, Parameter], name: str, where: str) -> Parameter:
    if name not in values:
        raise FeedinError(
            f"{where}: no file in data/ sets {name}. Add it. A workspace file replaces the whole "
            "shipped file of the same name; give it another name to change single values."
        )
    return values[name]


def split(
    method: Method, values: dict[str, Parameter]
) -> tuple[dict[str, Parameter], tuple[Parameter, ...]]:
    """A method's inputs, and its settings."""
    inputs = {name: value for name, value in values.items() if name not in method.settings}
    return inputs, tuple(value for name, value in values.items() if name in method.settings)


def _entries(method: Method, content: _File, file: SettingsFile) -> Iterator[_Entry]:
    quantities = {**method.quantities, **method.settings}
    for block in content.parameters:
        for scope, values in {
            "": block.model_extra or {},
            **block.technology,
            **block.band,
        }.items():
            for spelt, given in values.items():
                name = spelt.strip().lower()
                if name not in quantities:
                    raise unknown(f"parameter of {method.name}", spelt, quantities)
                unit = quantities[name].unit
                if content.units.get(name, unit) != unit:
                    raise FeedinError(
                        f"{name} is in {unit}, not {content.units[name]}. Convert it."
                    )
                value = quantities[name].parse(name, given)
                parameter = Parameter(
                    name, value, unit, block.start, block.status, block.source, file.label, scope
                )
                yield _Entry(parameter, block.until, file.own)


def _refuse_ties(entries: list[_Entry]) -> None:
    seen: dict[tuple[object, ...], Parameter] = {}
    for entry in entries:
        new = entry.parameter
        old = seen.setdefault((new.name, new.start, entry.parameter.scope, entry.own), new)
        if old.value != new.value:
            raise FeedinError(
                f"{old.file} and {new.file} both set {new.name} from {new.start}, "
                f"to {old.value} and {new.value}. Keep one."
            )
