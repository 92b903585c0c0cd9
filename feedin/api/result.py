"""`feedin.calc`: one method on keyword inputs, with its cash flow as a pandas DataFrame."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from feedin.api.answer import Answer
from feedin.api.arguments import as_assignments, without_numpy
from feedin.api.method_inputs import (
    WorkspaceContext,
    build_case,
    method_with_currency,
    read_values,
    settings_of,
)
from feedin.errors import FeedinError
from feedin.methods.registry import installed


@dataclass(frozen=True)
class Result:
    """What `calc` returns. `result["tariff"]` is short for `result.values["tariff"]`.

    Each argument is also an attribute.

    Args:
        values: Each result by name. None is one that does not exist, such as an IRR with no root.
        cash_flow: The method's yearly lines, with a row for each year. It is empty if it has none.
        warnings: What the method warns of, and any input that it did not use.

    Example:
        >>> result = feedin.calc(
        ...     "reliability", inverters=15, failures_per_year=0.125, repair_days=30, energy_kwh=1e6
        ... )
        >>> result["availability"] == result.values["availability"]
        True
    """

    values: dict[str, float | None]
    cash_flow: pd.DataFrame
    warnings: list[str]

    def __getitem__(self, name: str) -> float | None:
        return self.values[name]

    def _repr_html_(self) -> str:
        rows = [{"name": name, "value": value} for name, value in self.values.items()]
        return Answer(rows, notes=self.warnings)._repr_html_()


def methods() -> list[str]:
    """List the methods that `calc`, `calculate` and `sweep` can run, including plug-ins.

    Returns:
        Their names.

    Example:
        >>> "rooftop" in feedin.methods()
        True
    """
    return list(installed().methods)


def calc(method: str, /, **inputs: Any) -> Result:
    """Run one method on one set of inputs. It needs no workspace.

    Args:
        method: One of `methods()`, such as "rooftop" or "project".
        **inputs: The values, named as `feedin calc METHOD --inputs` lists them. Rates are
            fractions: 0.12 is 12%. A yearly input takes one number, or a list or array.

    Returns:
        The results, the yearly cash flow and the warnings.

    Raises:
        FeedinError: If a name is unknown, or an input is missing or out of range.

    Example:
        >>> result = feedin.calc(
        ...     "reliability", inverters=15, failures_per_year=0.125, repair_days=30, energy_kwh=1e6
        ... )
        >>> round(result["availability"], 2)
        0.99
    """
    model = method_with_currency(method)
    given = {name: without_numpy(value) for name, value in inputs.items()}
    for name, value in given.items():
        if isinstance(value, list) and not model.quantity(name).yearly:
            raise FeedinError(f"{name} takes one number. For many scenarios, use `feedin.sweep`.")

    notes: list[str] = []
    if given.keys() & settings_of(model).keys():
        assignments = as_assignments({name: v for name, v in given.items() if v is not None})
        case = build_case(model, read_values(model, None, assignments), WorkspaceContext(None))
        given = case.input_values()
        notes += case.notes

    sheet = model.run(given)
    cash_flow = pd.DataFrame(sheet.cash_flow())
    if len(cash_flow) > 0:
        cash_flow = cash_flow.set_index(sheet.axis)
    return Result(sheet.results(), cash_flow, [*notes, *model.unused(given), *sheet.warnings])
