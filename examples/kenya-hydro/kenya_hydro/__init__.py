"""An invented method: the rate that repays a plant as an annuity."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from feedin import Mean, Method, Quantity, tariff_method


@dataclass(frozen=True, kw_only=True)
class Inputs:
    capital_per_kw: Annotated[Any, Quantity("currency/kW", "Capital cost", positive=True)]
    plant_factor: Annotated[Any, Quantity("fraction", "Mean output", high=1, positive=True)]
    lending_rate: Annotated[Any, Quantity("fraction", "Cost of capital", high=0.9, positive=True)]
    contract_years: Annotated[Any, Quantity("years", "Term", low=1, high=50, whole=True)]


def annuity(given: Inputs, sheet: Any) -> None:
    year = sheet.timeline(given.contract_years)
    worth = (year <= given.contract_years) / (1 + given.lending_rate) ** year
    worth = sheet.line("worth", worth, "ratio", "Today's value of 1 paid in that year")
    factor = sheet.line("factor", 1 / np.sum(worth, axis=0), "ratio", "Annuity, eq. 1")
    energy = sheet.line("energy", 8760 * given.plant_factor, "kWh/kW", "A year's output, eq. 2")
    sheet.line("tariff", given.capital_per_kw * factor / energy, "currency/kWh", "Tariff, eq. 3")


ANNUITY = tariff_method(
    Method("annuity", "An example of a method", Inputs, annuity, headline=("tariff",)),
    every="year",
    means={"lending_rate": Mean("lending_rate", months=12)},
)
