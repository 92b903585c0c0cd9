"""What a plant makes and spends in each year, whatever it is paid and however it is funded."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from feedin.errors import FeedinError
from feedin.finance.years import compound, total
from feedin.methods.project.inputs import Inputs
from feedin.model.method import supplied
from feedin.model.tracing import Num, plain
from feedin.model.worksheet import Worksheet

DEVIATIONS = {"p50": 0.0, "p90": NormalDist().inv_cdf(0.9)}


@dataclass(frozen=True)
class Plant:
    year: Num
    energy: Num
    first_tariff: Num
    # Revenue for each unit of the first year's tariff.
    sales: Num
    operating_cost: Num
    saving: Num
    # At the start of the year.
    fund: Num
    # The share of the first cost that is written off, and the amount for replacements.
    written_off: Num
    replacements_written_off: Num
    salvage: Num


def operations(given: Inputs, sheet: Worksheet) -> Plant:
    line, year, life = sheet.line, _timeline(given, sheet), given.life_years
    in_life = line("in_life", 1.0 * (year <= life), "flag", "Plant is running", working=True)
    energy = line("energy", _energy(given, year) * in_life, "kWh", "Energy sold")
    if given.tariff_by_year is None:
        (first,) = supplied(given, "technology and signed_on", "tariff")
        growth = compound(1 + given.tariff_escalation, year)
    else:
        first = total(given.tariff_by_year * (year <= 1))
        first = line("first_year_tariff", first, "currency/kWh", "Mean rate of the first year")
        sheet.require(first > 0, "The first year of tariff_by_year must be above 0.")
        growth = given.tariff_by_year / first
    line("price", first * growth * in_life, "currency/kWh", "Tariff")
    sales = line("sales", energy * growth, "kWh", "Revenue over the first tariff", working=True)
    om = given.capacity_kw * given.om_per_kw * compound(1 + given.om_escalation, year) * in_life
    fuel = given.fuel_per_kwh * compound(1 + given.fuel_escalation, year) * energy
    cost = line("operating_cost", om + fuel, "currency", "O&M and fuel")

    every, each, spread = (
        given.replacement_every_years,
        given.replacement_cost,
        given.depreciation_years,
    )
    if every is None:
        sheet.require(each <= 0, "Give replacement_every_years, or remove replacement_cost.")
        every = life
    saves = 1.0 * (year <= every * np.floor(life / every))
    saving = line("replacement_saving", each / every * saves, "currency", "Saved for replacements")
    fund = saving * (year - 1 - every * np.floor((year - 1) / every))
    fund = line("replacement_fund", fund, "currency", "Replacement fund at the start of the year")
    recent = np.floor(year / every) - np.floor(np.maximum(year - spread, 0) / every)
    replaced = each * recent / spread * in_life
    return Plant(
        *(year, energy, first, sales, cost, saving, fund),
        line(
            "written_off", in_life * (year <= spread) / spread, "ratio", "Of capital", working=True
        ),
        line("replaced", replaced, "currency", "Depreciation of replacements", working=True),
        line("salvage", given.salvage_value * in_life * (year >= life), "currency", "Salvage"),
    )


def _timeline(given: Inputs, sheet: Worksheet) -> Num:
    lists = {
        name: getattr(given, name) for name in ("energy_by_year", "availability", "tariff_by_year")
    }
    lengths = {name: len(plain(values)) for name, values in lists.items() if values is not None}
    if not lengths:
        return sheet.timeline(given.life_years)
    name, length = next(iter(lengths.items()))
    if len(set(lengths.values())) > 1:
        raise FeedinError(f"{' and '.join(lengths)} need the same number of years.")
    sheet.require(given.life_years <= length, f"life_years exceeds the {length} years of {name}.")
    return sheet.timeline(np.array([length]))


def _energy(given: Inputs, year: Num) -> Num:
    energy = given.energy_by_year
    if energy is None:
        first, degradation = supplied(given, "a design", "first_year_kwh", "degradation")
        energy = first * compound(1 - degradation, year)
    elif given.design_kw is not None:
        energy = energy * given.capacity_kw / given.design_kw
    if given.availability is not None:
        energy = energy * given.availability
    if DEVIATIONS[given.exceedance]:
        energy = energy * (1 - DEVIATIONS[given.exceedance] * given.uncertainty)
    sold: Num = energy * ((1 - given.failure_loss) * (1 - given.curtailment))
    return sold
