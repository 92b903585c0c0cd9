"""Plant designs, read from `data/designs/`. A design may extend another and change a few values."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from feedin.errors import FeedinError, errors_prefixed, unknown_name
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.plant_design.design_files import (
    BILL_CATEGORIES,
    SETTABLE,
    DesignFile,
    FailureMode,
)
from feedin.methods.plant_design.formulas.energy_yield import SolarArray
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import Value, unit_in
from feedin.records import parse_record
from feedin.settings_files import SettingsFile, settings_files
from feedin.text_files import decode, read_bytes

FOLDER = "data/designs"
# The values of [plant] and [assumed] are inherited too, as parameters that keep their own source.
_INHERITED_KEYS = {"currency", "prices_from", "bill", "failure", "array"}


@dataclass(frozen=True, eq=False)
class Design:
    """A plant design, with all that it inherits. `design[name]` gives one of its values."""

    name: str
    # The file's name as messages give it.
    file: str
    content: DesignFile
    # The values of [plant] and [assumed], and the cost of each category of the bill.
    values: Mapping[str, Parameter]

    def __getitem__(self, name: str) -> Parameter:
        if name not in self.values:
            raise FeedinError(f'{self.file}: set {name} under [plant], or add extends = "string".')
        return self.values[name]

    def inputs_for(self, method: Method) -> dict[str, Parameter]:
        """Return those of its values that are inputs of a method."""
        return {name: value for name, value in self.values.items() if name in method.quantities}

    def parameter(self, name: str, value: Value, unit: str, source: str) -> Parameter:
        """Return a value as a parameter with this design's file, date, status and currency."""
        return Parameter(
            name=name,
            value=value,
            unit=unit_in(unit, self.content.currency),
            start=self.content.prices_from or date.min,
            status=self.content.status,
            source=source,
            file=self.file,
            currency=self.content.currency,
        )

    @property
    def dc_kw(self) -> float:
        """The total rating of its modules, in kW."""
        return self["modules"].number * self["module_watts"].number / 1000

    @property
    def capacity(self) -> Parameter:
        """The total rating of its modules in kW, as an input for a case."""
        return self.parameter("capacity_kw", self.dc_kw, "kW", "Its modules")

    @property
    def energy(self) -> tuple[float, ...]:
        """The kWh of each year of its life, before failures."""
        series = self["energy_kwh"].value
        assert isinstance(series, tuple)
        return series

    @cached_property
    def failure_modes(self) -> dict[str, FailureMode]:
        """Its failure modes by name. They are checked only when a result needs them."""
        if not self.content.failure:
            raise FeedinError(f'{self.file} has no failure modes. Add extends = "string".')
        return {
            name: parse_record(FailureMode, table, f"{self.file}, failure.{name}")
            for name, table in self.content.failure.items()
        }

    def with_energy(self, energy: Iterable[float], source: str) -> "Design":
        """Return this design with other yearly kWh, marked as assumed."""
        series = self.parameter("energy_kwh", tuple(energy), "kWh", source)
        series = replace(series, status="assumed")
        return replace(self, values={**self.values, "energy_kwh": series})


# What a design extends when it extends nothing.
_EMPTY_DESIGN = Design(name="", file="", content=DesignFile(), values={})


class Designs:
    """The designs in some files, by file name. Iterating leaves out the abstract ones."""

    def __init__(self, files: Iterable[SettingsFile]) -> None:
        self._files = {Path(file.name).stem: file for file in files}
        self._designs: dict[str, Design] = {}

    @classmethod
    def load(cls, home: Path | None = None) -> "Designs":
        """Return the shipped designs, and those of the workspace in `home`."""
        return cls(settings_files(FOLDER, home))

    def __iter__(self) -> Iterator[Design]:
        for name in self._files:
            if not self[name].content.abstract:
                yield self[name]

    def __getitem__(self, name: str) -> Design:
        return self._named(name, extended_by=())

    def named_or_read(self, name: str) -> Design:
        """Return the design of that name or, given a path, the one in that file."""
        path = Path(name)
        if name in self._files or not (path.suffix or path.exists()):
            return self[name]
        file = SettingsFile(name, decode(read_bytes(path), name), is_users=False)
        return self._read(path.stem, file, extended_by=())

    def _named(self, name: str, extended_by: tuple[str, ...]) -> Design:
        if name not in self._files:
            raise unknown_name("design", name, self._files)
        if name in extended_by:
            raise FeedinError(f"Design {name} extends itself. Give the new design another name.")
        if name not in self._designs:
            self._designs[name] = self._read(name, self._files[name], (*extended_by, name))
        return self._designs[name]

    def _read(self, name: str, file: SettingsFile, extended_by: tuple[str, ...]) -> Design:
        """Lay a file over the design that it extends. `extended_by` serves to detect a circle."""
        stated = parse_record(DesignFile, file.parse(), file.label)
        base = self._named(stated.extends, extended_by) if stated.extends else _EMPTY_DESIGN
        inherited = base.content.model_dump(include=_INHERITED_KEYS)
        content = DesignFile(**_merge(inherited, stated.model_dump(exclude_unset=True)))
        design = Design(name, file.label, content, values={})
        with errors_prefixed(file.label):
            _refuse_redated_prices(stated, base)
            if stated.extends and content.currency != base.content.currency:
                raise FeedinError(f"it inherits prices in {base.content.currency}. Remove extends.")
            _refuse_bad_keys(stated)
            values = {**base.values, **_plant_values(design, stated), **_bill_costs(design, stated)}
        return replace(design, values=values)


@cached_per_snapshot
def designs_of(snapshot: InputSnapshot) -> Designs:
    """Return the shipped designs and the user's own, as the snapshot knows them."""
    return Designs(snapshot.files_in(FOLDER))


def _plant_values(design: Design, stated: DesignFile) -> dict[str, Parameter]:
    """Return the values that a file states under [plant] and [assumed], checked."""
    values = {}
    for status, table in ((stated.status, stated.plant), ("assumed", stated.assumed)):
        for name, typed in table.items():
            if name not in SETTABLE:
                raise unknown_name("value", name, sorted(SETTABLE))
            value = SETTABLE[name].parse(name, typed)
            parameter = design.parameter(name, value, SETTABLE[name].unit, stated.source)
            values[name] = replace(parameter, status=status)
    return values


def _bill_costs(design: Design, stated: DesignFile) -> dict[str, Parameter]:
    """Return the cost of each category of the bill that a file changes, with inherited items."""
    costs = {}
    for category in stated.bill:
        if category not in BILL_CATEGORIES:
            raise unknown_name("category of the bill", category, BILL_CATEGORIES)
        items = design.content.bill[category]
        cost = float(sum(quantity * unit_cost for quantity, unit_cost in items.values()))
        costs[category] = design.parameter(category, cost, "currency", f"Bill: {', '.join(items)}")
    return costs


def _refuse_bad_keys(stated: DesignFile) -> None:
    for key in stated.plant:
        if key in stated.assumed:
            raise FeedinError(f"{key} is under both [plant] and [assumed]. Keep one.")
    for key in stated.array:
        if key not in SolarArray.model_fields:
            raise unknown_name("key of [array]", key, SolarArray.model_fields)


def _refuse_redated_prices(stated: DesignFile, base: Design) -> None:
    """Refuse a new `prices_from` with inherited prices, which would lose their escalation."""
    base_day = base.content.prices_from
    if base_day is None or stated.prices_from is None or stated.prices_from == base_day:
        return
    inherited = [
        name
        for name in ("usd_lkr", "labour_per_day")
        if name in base.values and name not in stated.plant | stated.assumed
    ]
    inherited += [
        f"bill.{category}.{item}"
        for category, items in base.content.bill.items()
        for item in items
        if item not in stated.bill.get(category, {})
    ]
    if inherited:
        raise FeedinError(
            f"it changes prices_from but inherits these prices of {base_day}: "
            f"{', '.join(inherited)}. "
            "Restate each, with [0, 0] for an item that the plant lacks, or remove prices_from."
        )


def _merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return `base` with the changes, merging nested tables key by key."""
    return base | {
        key: _merge(base[key], value) if isinstance(base.get(key), dict) else value
        for key, value in changes.items()
    }
