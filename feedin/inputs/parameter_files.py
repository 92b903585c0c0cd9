"""Reads one file of `data/` into dated, cited parameters."""

from collections.abc import Iterator
from datetime import date
from typing import Any, Literal, NamedTuple

from pydantic import ConfigDict, Field

from feedin.errors import FeedinError, unknown_name
from feedin.inputs.parameter_rows import edited_rows
from feedin.inputs.parameter_rules import ParameterRules, ParameterSchema
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import CURRENCY, unit_in
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile


class ScopedValues(NamedTuple):
    """Values for one band or technology or, where `kind` and `scope` are empty, for all."""

    kind: str
    scope: str
    values: dict[str, Any]


class ParameterBlock(Record):
    """One `[[parameters]]` table: values that share a date, a status and a source."""

    # Every other key is a parameter's name.
    model_config = ConfigDict(extra="allow")
    start: date = Field(alias="from")
    until: date = date.max
    status: Literal["published", "reported", "assumed"]
    source: str = Field(min_length=1)
    technology: dict[str, dict[str, Any]] = {}
    band: dict[str, dict[str, Any]] = {}

    def by_scope(self) -> Iterator[ScopedValues]:
        """Yield the general values, then those of each technology, then those of each band."""
        yield ScopedValues("", "", self.model_extra or {})
        for name, values in self.technology.items():
            yield ScopedValues("technology", name, values)
        for name, values in self.band.items():
            yield ScopedValues("band", name, values)


class ParameterFile(Record):
    """The content of a TOML file of parameters, or of one row of a spreadsheet of them."""

    # Several methods may share a file.
    method: str | list[str]
    # Names a second regulator's order that uses the same method.
    order: str = ""
    currency: str = Field("", pattern="^[A-Z]{3}$|^$")
    units: dict[str, str] = {}
    parameters: list[ParameterBlock]
    # Where a spreadsheet holds it.
    cell: str = ""

    @property
    def method_names(self) -> list[str]:
        """The methods that it gives values for."""
        return [self.method] if isinstance(self.method, str) else self.method

    @property
    def currencies(self) -> list[object]:
        """Each currency that it names: at its head, or as a method's parameter."""
        as_parameters = ((block.model_extra or {}).get(CURRENCY) for block in self.parameters)
        return [currency for currency in (self.currency, *as_parameters) if currency]


def contents_of(file: SettingsFile, schema: ParameterSchema) -> Iterator[ParameterFile]:
    """Yield a TOML file's content, or that of each row of a spreadsheet that the user changed."""
    if file.is_sheet:
        for cell, row in edited_rows(file, schema):
            yield parse_record(ParameterFile, row | {"cell": cell}, f"{file.label}, {cell}")
    else:
        yield parse_record(ParameterFile, file.parse(), file.label)


def parameters_in(
    content: ParameterFile, file_label: str, method: Method, rules: ParameterRules
) -> Iterator[tuple[Parameter, date]]:
    """Yield each checked value that a file gives a method, with the last day on which it holds."""
    quantities = method.settable
    for block in content.parameters:
        for scoped in block.by_scope():
            for spelling, value in scoped.values.items():
                name = spelling.strip().lower()
                if name not in quantities:
                    raise unknown_name(f"parameter of {method.name}", spelling, quantities)
                unit = quantities[name].unit
                stated_unit = content.units.get(name, unit)
                if unit_in(stated_unit, method.currency) != unit:
                    raise FeedinError(f"{name} is in {unit}, not {stated_unit}. Convert it.")
                parameter = Parameter(
                    name=name,
                    value=quantities[name].parse(name, value),
                    unit=unit,
                    start=block.start,
                    status=block.status,
                    source=block.source,
                    file=file_label,
                    scope=scoped.scope,
                    currency=method.currency,
                )
                rules.check(parameter, scoped.kind, block.until)
                yield parameter, block.until
