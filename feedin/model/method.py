"""A calculation with declared inputs, run on one scenario or on arrays of them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, get_args, get_type_hints

import numpy as np

from feedin.errors import FeedinError, unknown
from feedin.model.quantity import Quantity, unit_in
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet

# The driver of the inputs that bound a result. Their effect is the line `collar_adjustment`.
COLLAR = "collar"


def supplied(given: Any, result: str, *names: str) -> list[Any]:
    """The optional inputs that `result` must be worked out from when it is not given itself."""
    values = [getattr(given, name) for name in names]
    if any(value is None for value in values):
        raise FeedinError(f"Give {result}, or else {' and '.join(names)}.")
    return values


def default(value: float) -> Any:
    """A numeric default in an inputs dataclass. It reaches the method as an array."""
    return field(default=value)


@dataclass(frozen=True, eq=False)
class Method:
    """`settings` are parameters that choose the inputs, such as a lag, but are not inputs.

    `shortcuts` names each input that, when given, leaves some others unused. `drivers` names
    the cause that `diff` puts a change in an input down to, where its series does not say.
    `details` are further tables that can be made from a run.
    """

    name: str
    publication: str
    inputs: type
    calculate: Callable[[Any, Worksheet], None]
    headline: tuple[str, ...]
    settings: Mapping[str, Quantity] = field(default_factory=dict)
    shortcuts: Mapping[str, Collection[str]] = field(default_factory=dict)
    drivers: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Callable[[Worksheet], list[Any]]] = field(default_factory=dict)
    currency: str = ""
    # A run's answer in plain words, and the yearly lines of each statement in its workbook.
    in_words: Callable[[Worksheet], list[str]] = lambda _: []
    statements: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        hints = get_type_hints(self.inputs, include_extras=True)
        found = {name: _quantity_in(hint) for name, hint in hints.items()}
        return {name: replace(q, unit=unit_in(q.unit, self.currency)) for name, q in found.items()}

    @cached_property
    def settable(self) -> dict[str, Quantity]:
        """All that a parameter can give: the inputs and the settings."""
        return {**self.quantities, **self.settings}

    @cached_property
    def _priced(self) -> dict[str, "Method"]:
        return {self.currency: self}

    def priced_in(self, currency: str) -> "Method":
        """The same formulas, with that currency in their units."""
        if currency not in self._priced:
            self._priced[currency] = replace(self, currency=currency)
        return self._priced[currency]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {f.name: f.default for f in fields(self.inputs) if f.default is not MISSING}

    def quantity(self, name: str) -> Quantity:
        if name not in self.quantities:
            raise unknown(f"input of {self.name}", name, self.quantities)
        return self.quantities[name]

    def unused(self, given: Collection[str]) -> list[str]:
        """A sentence on each group of given inputs that a shortcut passes over."""
        return [
            f"{shortcut} is given, so these have no effect: {', '.join(passed)}."
            for shortcut, names in self.shortcuts.items()
            if shortcut in given and (passed := [name for name in names if name in given])
        ]

    def continuous(self, name: str, *, whole_too: bool = False) -> Quantity:
        """An input that can be varied or solved for."""
        quantity = self.quantity(name)
        if (
            quantity.choices
            or quantity.text
            or quantity.yearly
            or (quantity.whole and not whole_too)
        ):
            raise FeedinError(f"{name} is not a continuous number. Fix it with --set instead.")
        return quantity

    def run(
        self,
        given: Mapping[str, Any],
        *,
        traced: bool = False,
        tolerant: bool = False,
        wanted: Collection[str] | None = None,
    ) -> Worksheet:
        """An input given as a NumPy array holds one value a scenario."""
        sheet = Worksheet(traced=traced, tolerant=tolerant, wanted=wanted, currency=self.currency)
        for name, value in {**self.defaults, **given}.items():
            quantity = self.quantity(name)
            if value is not None:
                sheet.inputs[name] = _prepare(name, quantity, value, sheet)
        missing = [name for name in self.quantities if name not in {*sheet.inputs, *self.defaults}]
        missing += [
            name
            for name in self.defaults
            if self.defaults[name] is not None and name not in sheet.inputs
        ]
        if missing:
            raise FeedinError(
                f"{self.name} needs a value for: {', '.join(missing)}. "
                f"`feedin calc {self.name} --inputs` describes each."
            )
        with np.errstate(all="ignore"):
            self.calculate(self.inputs(**sheet.inputs), sheet)
        for name, line in sheet.lines.items():
            if not line.optional and not line.yearly:
                sheet.insist(
                    np.isfinite(line.value), f"These inputs give no finite {name}. Check them."
                )
        return sheet


def _prepare(name: str, quantity: Quantity, given: Any, sheet: Worksheet) -> Any:
    if isinstance(given, np.ndarray) and not quantity.choices:
        value = given.astype(float, copy=False)
        if quantity.yearly and value.ndim == 1:
            value = value[:, np.newaxis]
        sheet.insist(quantity.allows(value), f"{name} must be {quantity.rule}.")
    else:
        parsed = quantity.parse(name, given)
        if isinstance(parsed, str):
            return parsed
        value = np.array(parsed)[:, np.newaxis] if quantity.yearly else np.array([parsed])
    return Traced(value, "input", name=name) if sheet.traced else value


def _quantity_in(hint: Any) -> Quantity:
    """The quantity in `Annotated[...]`, also when that is joined with `| None`."""
    annotated = hint if hasattr(hint, "__metadata__") else get_args(hint)[0]
    quantity: Quantity = annotated.__metadata__[0]
    return quantity
