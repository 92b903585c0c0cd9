"""Plant designs, read from `data/designs/`. A design may extend another and change a few values."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from feedin.errors import FeedinError, located, unknown
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.plant_design.formulas import (
    failure_cost,
    lcoe,
    reliability,
    safety,
    upfront_cost,
)
from feedin.methods.plant_design.formulas.energy_yield import Array
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.model.quantity import DEFAULT_CURRENCY, Quantity, Value, amount, text, unit_in
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile, settings_files
from feedin.text_files import decode, read_bytes

_METHODS = (
    upfront_cost.METHOD,
    safety.METHOD,
    reliability.METHOD,
    failure_cost.METHOD,
    lcoe.METHOD,
)
FOLDER = "data/designs"
_COUNTS = ("modules", "strings", "optimisers", "cables", "combiners")
# The lcoe method comes last, so that energy_kwh is its yearly series.
_QUANTITIES = {name: q for method in _METHODS for name, q in method.quantities.items()}
_QUANTITIES |= {name: Quantity("count", name, whole=True) for name in _COUNTS}
_QUANTITIES |= {
    "module_watts": amount("W", "Rating of one module", positive=True),
    "tariff_band": text("The band of the quarterly tariff that the plant earns"),
    "signed_tariff": amount("currency/kWh", "Earned in place of the quarterly tariff"),
    "awpr_premium": lcoe.METHOD.quantities["debt_premium"],
    "own_discount_rate": lcoe.METHOD.quantities["discount_rate"],
}
# These are worked out for each row, so a design cannot set them.
_DERIVED = {"reading", "case", "capital_escalation", "availability", "failure_loss", "repair_cost"}
_DERIVED |= {"project_years", "debt_premium", "energy_factor"}
_DERIVED |= {"capital", "first_year_kwh", *upfront_cost.VARIABLE, *upfront_cost.FIXED}
_DERIVED |= {name for name, q in failure_cost.METHOD.quantities.items() if q.yearly}


class FailureMode(Record):
    """`failures` were seen among `population` components in `years`."""

    component: Literal["modules", "inverters", "optimisers", "cables", "combiners"]
    detect_hours: float
    repair_hours: float
    labour_days: float
    other_cost: float = 0
    power_loss: float
    multiplier: float = 1
    failures: float
    population: float = Field(1, gt=0)
    years: float = Field(1, gt=0)


class _File(Record):
    extends: str = ""
    # A base for others, and no plant itself.
    abstract: bool = False
    status: Literal["published", "reported", "assumed"] = "assumed"
    source: str = "The design file"
    currency: str = Field(DEFAULT_CURRENCY, pattern="^[A-Z]{3}$")
    prices_from: date | None = None
    # What the whole plant cost for each kW of modules, on later days. It is not inherited.
    prices: dict[date, PositiveFloat] = {}
    plant: dict[str, Any] = {}
    # Like `plant`, for values that the source does not give.
    assumed: dict[str, Any] = {}
    # category -> item -> (quantity, unit cost)
    bill: dict[str, dict[str, tuple[NonNegativeFloat, NonNegativeFloat]]] = {}
    failure: dict[str, dict[str, Any]] = {}
    array: dict[str, float] = {}
    # Counts that the source's failure table uses, where they differ from its own design.
    counts_as_published: dict[str, float] = {}


@dataclass(frozen=True, eq=False)
class Design:
    name: str
    file: str
    content: _File
    values: Mapping[str, Parameter]

    def __getitem__(self, name: str) -> Parameter:
        if name not in self.values:
            raise FeedinError(f'{self.file}: set {name} under [plant], or add extends = "string".')
        return self.values[name]

    def inputs_for(self, method: Method) -> dict[str, Parameter]:
        return {name: value for name, value in self.values.items() if name in method.quantities}

    def derived(self, name: str, value: Value, unit: str, how: str) -> Parameter:
        start, currency = self.content.prices_from or date.min, self.content.currency
        return Parameter(
            name,
            value,
            unit_in(unit, currency),
            start,
            self.content.status,
            how,
            self.file,
            "",
            currency,
        )

    @property
    def dc_kw(self) -> float:
        return self["modules"].number * self["module_watts"].number / 1000

    @property
    def energy(self) -> tuple[float, ...]:
        series = self["energy_kwh"].value
        assert isinstance(series, tuple)
        return series

    @cached_property
    def failure_modes(self) -> dict[str, FailureMode]:
        if not self.content.failure:
            raise FeedinError(f'{self.file} has no failure modes. Add extends = "string".')
        modes = self.content.failure.items()
        return {n: parse_record(FailureMode, m, f"{self.file}, failure.{n}") for n, m in modes}

    def with_energy(self, energy: Iterable[float], how: str) -> "Design":
        series = replace(self.derived("energy_kwh", tuple(energy), "kWh", how), status="assumed")
        return replace(self, values={**self.values, "energy_kwh": series})


class Designs:
    def __init__(self, files: Iterable[SettingsFile]) -> None:
        self._files = {Path(file.name).stem: file for file in files}
        self._read: dict[str, Design] = {}

    @classmethod
    def load(cls, home: Path | None = None) -> "Designs":
        return cls(settings_files(FOLDER, home))

    def __iter__(self) -> Iterator[Design]:
        return (design for name in self._files if not (design := self[name]).content.abstract)

    def __getitem__(self, name: str) -> Design:
        return self._named(name, ())

    def named_or_read(self, name: str) -> Design:
        """A design by name, or one in a file anywhere."""
        path = Path(name)
        if name in self._files or not (path.suffix or path.exists()):
            return self[name]
        return self._design(
            path.stem, SettingsFile(name, decode(read_bytes(path), name), False), ()
        )

    def _named(self, name: str, below: tuple[str, ...]) -> Design:
        if name not in self._files:
            raise unknown("design", name, self._files)
        if name in below:
            raise FeedinError(f"Design {name} extends itself. Give the new design another name.")
        if name not in self._read:
            self._read[name] = self._design(name, self._files[name], (*below, name))
        return self._read[name]

    def _design(self, name: str, file: SettingsFile, below: tuple[str, ...]) -> Design:
        own = parse_record(_File, file.parse(), file.label)
        base = self._named(own.extends, below) if own.extends else Design("", "", _File(), {})
        inherited = base.content.model_dump(
            include={"currency", "prices_from", "bill", "failure", "array"}
        )
        content = _File(**_merged(inherited, own.model_dump(exclude_unset=True)))
        design = Design(name, file.label, content, {})
        values = dict(base.values)
        with located(file.label):
            _refuse_redated_prices(own, base)
            if own.extends and content.currency != base.content.currency:
                raise FeedinError(f"it inherits prices in {base.content.currency}. Remove extends.")
            for key in own.plant.keys() & own.assumed.keys():
                raise FeedinError(f"{key} is under both [plant] and [assumed]. Keep one.")
            for key in own.array.keys() - Array.model_fields.keys():
                raise unknown("key of [array]", key, Array.model_fields)
            for status, given in ((own.status, own.plant), ("assumed", own.assumed)):
                for key, value in given.items():
                    if key not in _QUANTITIES or key in _DERIVED:
                        raise unknown("value", key, sorted(_QUANTITIES.keys() - _DERIVED))
                    quantity = _QUANTITIES[key]
                    parameter = design.derived(
                        key, quantity.parse(key, value), quantity.unit, own.source
                    )
                    values[key] = replace(parameter, status=status)
            for category in own.bill:
                if category not in (categories := (*upfront_cost.VARIABLE, *upfront_cost.FIXED)):
                    raise unknown("category of the bill", category, categories)
                items = content.bill[category]
                cost = sum(quantity * each for quantity, each in items.values())
                values[category] = design.derived(
                    category, float(cost), "currency", f"Bill: {', '.join(items)}"
                )
        return replace(design, values=values)


@cached_per_snapshot
def designs_of(snapshot: InputSnapshot) -> Designs:
    return Designs(snapshot.files_in(FOLDER))


def _refuse_redated_prices(own: _File, base: Design) -> None:
    """An inherited price would lose its escalation up to the new date."""
    before = base.content.prices_from
    if None in (before, own.prices_from) or before == own.prices_from:
        return
    old = [
        name
        for name in ("usd_lkr", "labour_per_day")
        if name in base.values and name not in own.plant | own.assumed
    ]
    old += [
        f"bill.{category}.{item}"
        for category, items in base.content.bill.items()
        for item in items
        if item not in own.bill.get(category, {})
    ]
    if old:
        raise FeedinError(
            f"it changes prices_from but inherits these prices of {before}: {', '.join(old)}. "
            "Restate each, with [0, 0] for an item that the plant lacks, or remove prices_from."
        )


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return base | {
        key: _merged(base[key], value) if isinstance(base.get(key), dict) else value
        for key, value in changes.items()
    }
