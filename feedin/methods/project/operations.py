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

# How many standard deviations below the mean energy each level of exceedance lies.
DEVIATIONS = {"p50": 0.0, "p90": NormalDist().inv_cdf(0.9)}


@dataclass(frozen=True)
class Plant:
    """A plant's yearly energy and costs, none of which depends on its tariff or its loan."""

    year: Num
    energy: Num
    first_tariff: Num
    # Revenue for each unit of the first year's tariff.
    sales: Num
    operating_cost: Num
    # What is saved for replacements in the year, and the fund at the start of the year.
    saving: Num
    fund: Num
    # The share of the first cost that is written off, and the amount for replacements.
    written_off: Num
    replacements_written_off: Num
    salvage: Num


def operations(given: Inputs, sheet: Worksheet) -> Plant:
    """Write and return each year's energy, price, running costs and replacements."""
    line = sheet.line
    year = _timeline(given, sheet)
    life = given.life_years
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

    every = given.replacement_every_years
    each = given.replacement_cost
    write_off_years = given.depreciation_years
    if every is None:
        sheet.require(each <= 0, "Give replacement_every_years, or remove replacement_cost.")
        every = life
    saves = 1.0 * (year <= every * np.floor(life / every))
    saving = line("replacement_saving", each / every * saves, "currency", "Saved for replacements")
    fund = saving * (year - 1 - every * np.floor((year - 1) / every))
    fund = line("replacement_fund", fund, "currency", "Replacement fund at the start of the year")

    written_off = in_life * (year <= write_off_years) / write_off_years
    written_off = line("written_off", written_off, "ratio", "Of capital", working=True)
    # The number of replacements that are still being written off.
    recent = np.floor(year / every) - np.floor(np.maximum(year - write_off_years, 0) / every)
    replaced = each * recent / write_off_years * in_life
    replaced = line("replaced", replaced, "currency", "Depreciation of replacements", working=True)
    salvage = line("salvage", given.salvage_value * in_life * (year >= life), "currency", "Salvage")
    return Plant(
        year=year,
        energy=energy,
        first_tariff=first,
        sales=sales,
        operating_cost=cost,
        saving=saving,
        fund=fund,
        written_off=written_off,
        replacements_written_off=replaced,
        salvage=salvage,
    )


def _timeline(given: Inputs, sheet: Worksheet) -> Num:
    """Return the operating years: as many as the yearly inputs have, or else the plant's life."""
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
    """Return the kWh sold in each year, after availability, uncertainty and losses."""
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
