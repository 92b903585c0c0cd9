"""A calculation with declared inputs, run on one scenario or on arrays of them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, get_args, get_type_hints

import numpy as np

from feedin.errors import FeedinError, unknown_name
from feedin.model.quantity import Quantity, unit_in
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet

# The driver of the inputs that bound a result. Their effect is the line `collar_adjustment`.
COLLAR = "collar"


def supplied(given: Any, result: str, *names: str) -> list[Any]:
    """Return the optional inputs `names`, from which `result` is worked out when it is not given.

    If one is missing, raise an error that offers the user both ways.
    """
    values = [getattr(given, name) for name in names]
    if any(value is None for value in values):
        raise FeedinError(f"Give {result}, or else {' and '.join(names)}.")
    return values


def default(value: float) -> Any:
    """Declare a numeric default in an inputs dataclass. It reaches the formulas as an array."""
    return field(default=value)


@dataclass(frozen=True, eq=False)
class Method:
    """A calculation: its declared inputs, and the formulas that write its lines on a worksheet.

    Args:
        name: What commands and parameter files call it, such as "cost-plus".
        publication: The title of the document that the formulas come from.
        inputs: A dataclass with a field for each input, of type `Annotated[Any, Quantity(...)]`.
            A field with a default is optional.
        calculate: The formulas, `calculate(given, sheet)`. `given` is an instance of `inputs`
            whose numbers are NumPy arrays. Each step is recorded with `sheet.line`.
        headline: The names of the lines that are the main results, most important first.
        settings: Parameters that choose the inputs but are not inputs, such as a lag.
        shortcuts: For an input, the other inputs that have no effect when it is given.
        drivers: For an input, the cause to which `diff` puts down a change in it, where its
            series does not say.
        details: Further tables that `calc` can show, each a function of the worksheet.
        currency: The code that replaces the word "currency" in units. It normally comes from the
            parameter files.
        in_words: Returns the answer of a run as plain sentences, given its worksheet.
        statements: For each financial statement of the workbook, its yearly lines and their
            labels. "-" before a line's name marks a payment, and "=" a total.

    Example:
        >>> from dataclasses import dataclass
        >>> from typing import Annotated, Any
        >>> from feedin import Method, Quantity
        >>> @dataclass(frozen=True, kw_only=True)
        ... class Inputs:
        ...     cost: Annotated[Any, Quantity("currency/year", "Cost of running the plant")]
        ...     energy: Annotated[Any, Quantity("kWh/year", "Energy sold", positive=True)]
        >>> def unit_cost(given, sheet):
        ...     sheet.line("tariff", given.cost / given.energy, "currency/kWh", "Tariff, eq. 1")
        >>> method = Method("unit-cost", "An example", Inputs, unit_cost, headline=("tariff",))
        >>> method.run({"cost": 30_000, "energy": 1_500})["tariff"]
        20.0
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
        """The unit, meaning and range of each input, by name."""
        quantities = {}
        for name, hint in get_type_hints(self.inputs, include_extras=True).items():
            quantity = _quantity_in(hint)
            quantities[name] = replace(quantity, unit=unit_in(quantity.unit, self.currency))
        return quantities

    @cached_property
    def settable(self) -> dict[str, Quantity]:
        """All that a parameter can give: the inputs and the settings."""
        return {**self.quantities, **self.settings}

    @cached_property
    def _by_currency(self) -> dict[str, "Method"]:
        return {self.currency: self}

    def priced_in(self, currency: str) -> "Method":
        """Return this method with that currency in its units. No amount is converted."""
        if currency not in self._by_currency:
            self._by_currency[currency] = replace(self, currency=currency)
        return self._by_currency[currency]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The default of each optional input. None means that the formulas do without it."""
        return {f.name: f.default for f in fields(self.inputs) if f.default is not MISSING}

    def quantity(self, name: str) -> Quantity:
        """Return the quantity of one input, or raise an error that lists the inputs."""
        if name not in self.quantities:
            raise unknown_name(f"input of {self.name}", name, self.quantities)
        return self.quantities[name]

    def unused(self, given: Collection[str]) -> list[str]:
        """Return a warning for each of the given inputs that leaves others without effect."""
        warnings = []
        for shortcut, names in self.shortcuts.items():
            ignored = [name for name in names if name in given]
            if shortcut in given and ignored:
                warnings.append(
                    f"{shortcut} is given, so these have no effect: {', '.join(ignored)}."
                )
        return warnings

    def continuous(self, name: str, *, whole_too: bool = False) -> Quantity:
        """Return the quantity of an input that can be varied or solved for, or else raise.

        With `whole_too`, an input that takes only whole numbers is accepted.
        """
        quantity = self.quantity(name)
        is_one_number = not (quantity.choices or quantity.text or quantity.yearly)
        if not is_one_number or (quantity.whole and not whole_too):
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
        """Check the inputs, run the formulas and return their worksheet.

        Args:
            given: The inputs by name. A NumPy array holds one value for each scenario.
            traced: Record the arithmetic too, for explanations, workbooks and publications.
            tolerant: Note which scenarios break a requirement, instead of raising.
            wanted: The results that are needed, so that costly others can be skipped. None: all.
        """
        sheet = Worksheet(traced=traced, tolerant=tolerant, wanted=wanted, currency=self.currency)
        for name, value in {**self.defaults, **given}.items():
            quantity = self.quantity(name)
            if value is not None:
                sheet.inputs[name] = _prepare_input(name, quantity, value, sheet)
        self._refuse_missing_inputs(sheet.inputs)
        with np.errstate(all="ignore"):
            self.calculate(self.inputs(**sheet.inputs), sheet)
        for name, line in sheet.lines.items():
            if not line.optional and not line.yearly:
                sheet.require_untraced(
                    np.isfinite(line.value), f"These inputs give no finite {name}. Check them."
                )
        return sheet

    def _refuse_missing_inputs(self, present: Collection[str]) -> None:
        without_default = [name for name in self.quantities if name not in self.defaults]
        # A caller can clear a default by giving None.
        with_default = [name for name, value in self.defaults.items() if value is not None]
        missing = [name for name in without_default + with_default if name not in present]
        if missing:
            raise FeedinError(
                f"{self.name} needs a value for: {', '.join(missing)}. "
                f"`feedin calc {self.name} --inputs` describes each."
            )


def _prepare_input(name: str, quantity: Quantity, given: Any, sheet: Worksheet) -> Any:
    """Check an input, and return it as the formulas take it: text, or an array of scenarios."""
    if isinstance(given, np.ndarray) and not quantity.choices:
        value = given.astype(float, copy=False)
        if quantity.yearly and value.ndim == 1:
            value = value[:, np.newaxis]
        sheet.require_untraced(quantity.allows(value), f"{name} must be {quantity.rule}.")
    else:
        parsed = quantity.parse(name, given)
        if isinstance(parsed, str):
            return parsed
        value = np.array(parsed)[:, np.newaxis] if quantity.yearly else np.array([parsed])
    return Traced(value, "input", name=name) if sheet.traced else value


def _quantity_in(hint: Any) -> Quantity:
    """Return the quantity in `Annotated[...]`, also when that is joined with `| None`."""
    annotated = hint if hasattr(hint, "__metadata__") else get_args(hint)[0]
    quantity: Quantity = annotated.__metadata__[0]
    return quantity
