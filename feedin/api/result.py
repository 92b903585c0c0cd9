"""One method on one set of inputs, with its cash flow as a pandas frame."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from feedin.api.answer import Answer
from feedin.api.calculating import as_texts, priced
from feedin.api.given import Given
from feedin.errors import FeedinError
from feedin.methods.registry import installed


@dataclass(frozen=True)
class Result:
    """`result["tariff"]` is short for `result.values["tariff"]`."""

    values: dict[str, float | None]
    cash_flow: pd.DataFrame
    warnings: list[str]

    def __getitem__(self, name: str) -> float | None:
        return self.values[name]

    def _repr_html_(self) -> str:
        rows = [{"name": name, "value": value} for name, value in self.values.items()]
        return Answer(rows, notes=self.warnings)._repr_html_()


def methods() -> list[str]:
    """The names that `calc` takes."""
    return list(installed().methods)


def calc(method: str, /, **inputs: Any) -> Result:
    """Run one method on one set of inputs, named as in `feedin calc METHOD --inputs`."""
    found = priced(method)
    given = {
        name: value.tolist() if hasattr(value, "tolist") else value
        for name, value in inputs.items()
    }
    for name, value in given.items():
        if isinstance(value, list) and not found.quantity(name).yearly:
            raise FeedinError(f"{name} takes one number. For many scenarios, use `feedin.sweep`.")
    asked, said = Given(found, None), tuple[str, ...]()
    if given.keys() & asked.settings.keys():
        known = {name: value for name, value in given.items() if value is not None}
        case = asked.case(asked.read(None, as_texts(known)))
        given, said = case.given(), case.notes
    sheet = found.run(given)
    flows = pd.DataFrame(sheet.cash_flow())
    notes = [*said, *found.unused(given), *sheet.warnings]
    return Result(sheet.results(), flows.set_index(sheet.axis) if len(flows) else flows, notes)
