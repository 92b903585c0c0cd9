"""Dated, cited parameters, read from `data/`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict, Field

from feedin.errors import FeedinError, located, unknown
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.records import Record, parse_record
from feedin.results.filing import Filing, filing_of
from feedin.results.methods import method_named
from feedin.text_files import SettingsFile, settings_files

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
    units: dict[str, str] = {}
    parameters: list[_Block]


@dataclass(frozen=True)
class _Entry:
    parameter: Parameter
    until: date
    own: bool
    # The day that it counts from when it competes with another value.
    effective: date

    @property
    def rank(self) -> tuple[date, bool, date]:
        return self.effective, self.own, self.parameter.start


class Parameters:
    """For each name the latest to take effect wins; then the user's; then the narrower scope."""

    def __init__(self, files: Iterable[SettingsFile]) -> None:
        self.files = list(files)
        self._entries: dict[tuple[str, str], list[_Entry]] = {}
        for file in self.files:
            content = parse_record(_File, file.parse(), file.label)
            for name in [content.method] if isinstance(content.method, str) else content.method:
                with located(file.label):
                    entries = list(_entries(method_named(name), content, file))
                self._entries.setdefault((name, content.order), []).extend(entries)
        for (name, order), entries in self._entries.items():
            filing = filing_of(name, order)
            _refuse_ties(entries)
            _refuse_unscoped(name, filing, entries)
            self._entries[name, order] = _ranked(filing, entries)

    @classmethod
    def load(cls, home: Path | None = None) -> "Parameters":
        return cls(settings_files("data", home))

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

        return {name: entry.parameter for name, entry in winners.items() if not outdated(name)}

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
        raise FeedinError(f"{where}: no file in data/ sets {name}. Add it. {_SAME_NAME}")
    return values[name]


def split(
    method: Method, values: dict[str, Parameter]
) -> tuple[dict[str, Parameter], tuple[Parameter, ...]]:
    """A method's inputs, and its settings."""
    inputs = {name: value for name, value in values.items() if name not in method.settings}
    return inputs, tuple(value for name, value in values.items() if name in method.settings)


def _entries(method: Method, content: _File, file: SettingsFile) -> Iterator[_Entry]:
    quantities = {**method.quantities, **method.settings}
    filing = filing_of(method.name, content.order)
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
                if content.units.get(name, unit) != unit:
                    raise FeedinError(
                        f"{name} is in {unit}, not {content.units[name]}. Convert it."
                    )
                value = quantities[name].parse(name, given)
                parameter = Parameter(
                    name, value, unit, block.start, block.status, block.source, file.label, scope
                )
                filing.check(parameter, kind, block.until)
                yield _Entry(parameter, block.until, file.own, filing.first_use(block.start))


def _ranked(filing: Filing, entries: list[_Entry]) -> list[_Entry]:
    """Weakest first. The first shipped value of a name is no change, so displaces no user's."""
    first: dict[str, date] = {}
    for entry in sorted(entries, key=lambda entry: entry.effective):
        if not entry.own and entry.parameter.name not in filing.windows:
            first.setdefault(entry.parameter.name, entry.effective)
    raised = (
        replace(entry, effective=max(entry.effective, first.get(entry.parameter.name, date.min)))
        for entry in entries
    )
    return sorted(raised, key=lambda entry: (*entry.rank, bool(entry.parameter.scope)))


def _refuse_unscoped(method: str, filing: Filing, entries: list[_Entry]) -> None:
    own = next((entry.parameter for entry in entries if entry.own), None)
    if own and filing.scope and not any(entry.parameter.scope for entry in entries):
        raise FeedinError(
            f"{own.file}: {method} would have no {filing.scope}, and so no rates. Add one, or "
            f"check the file's name and order. {_SAME_NAME}"
        )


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
