"""Which rates a period had, and which case gave each."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import product
from typing import Any

from feedin.legacy.format_1 import cases
from feedin.legacy.format_1.cases import Facts, Values
from feedin.legacy.format_1.formulas import (
    bess_2026,
    cost_plus,
    ncre_2011,
    plant_2026,
    prosumer_2026,
    rooftop,
)
from feedin.methods.schedules import Part, Schedule
from feedin.model.method import Method
from feedin.periods import Period, Quarter


def schedules(facts: Facts, period: Period) -> list[Schedule]:
    """Return every schedule of rates that release 0.1 gave for a quarter or a year."""
    if isinstance(period, Quarter):
        return list(_rooftop(facts, period))
    annual = (_ncre, _plants, _prosumers, _batteries, _orders)
    return [schedule for method in annual for schedule in method(facts, period)]


def _scopes(
    facts: Facts, method: Method, year: int, order: str = ""
) -> Iterator[tuple[str, Values]]:
    for scope in facts.parameters.scopes(method, date(year, 1, 1), order):
        yield scope, facts.of_year(method, year, scope, order)


def _term(values: Values, name: str, otherwise: int) -> int:
    return values[name].whole if name in values else otherwise


def _rooftop(facts: Facts, quarter: Quarter) -> Iterator[Schedule]:
    for band in facts.parameters.scopes(rooftop.METHOD, quarter.start):
        values = facts.parameters.values(rooftop.METHOD, quarter.start, band)
        case = partial(cases.rooftop_case, facts, quarter, band)
        parts = (Part("tariff", 1, values["project_years"].whole, case),)
        reading = str(values["reading"].value)
        yield Schedule(
            quarter, "rooftop", "rooftop_solar", band, "standard", parts, values, reading
        )


def _ncre(facts: Facts, year: int) -> Iterator[Schedule]:
    for technology, values in _scopes(facts, ncre_2011.METHOD, year):
        if year <= _term(values, "last_year", year):
            case = partial(cases.ncre_case, facts, year, technology)
            tiers = [("tier1_fixed", 1, 8), ("tier2_fixed", 9, 15), ("om_base", 1, 15)]
            tiers += [("om_late", 16, 20), ("incentive", 16, 20)]
            tiers += [(name, 1, 20) for name in ("fuel", "royalty") if f"{name}_per_kwh" in values]
            for option, spans in (("tiered", tiers), ("flat", [("flat", 1, 20)])):
                parts = tuple(Part(*span, case) for span in spans)
                yield Schedule(year, "ncre-2011", technology, "all", option, parts, values)


def _plants(facts: Facts, year: int) -> Iterator[Schedule]:
    for technology, values in _scopes(facts, plant_2026.METHOD, year):
        if year >= _term(values, "first_year", year):
            case = partial(cases.plant_case, facts, year, technology)
            names = ["non_escalable", "om", *["fuel"] * ("fuel_per_kwh" in values)]
            parts = tuple(Part(n, 1, _term(values, "contract_years", 20), case) for n in names)
            yield Schedule(year, "plant-2026", technology, "all", "standard", parts, values)


def _prosumers(facts: Facts, year: int) -> Iterator[Schedule]:
    for band, values in _scopes(facts, prosumer_2026.METHOD, year):
        case = partial(cases.prosumer_case, facts, year, band)
        battery, last = _term(values, "battery_years", 15), _term(values, "contract_years", 20)
        terms = {"r1": last, "r2": last, "r3": battery, "r4": battery}
        options = {
            "components": [Part(name, 1, years, case) for name, years in terms.items()],
            "new-solar": [Part("r1", 1, last, case)],
        }
        for applicant, stored, solar in (
            ("new_solar_bess", "r4", "r1"),
            ("new_bess", "r3", ""),
            ("existing_bess", "r3", "existing_r1"),
        ):
            options[applicant.replace("_", "-")] = [
                Part(stored, 1, battery, case, hours="priority"),
                Part("charging", 1, battery, case, f"{applicant}_charging", "priority"),
                *[Part("portion_of_r1", 1, battery, case, f"{applicant}_other", "other")]
                * bool(solar),
                *[Part("r1", battery + 1, last, case, solar)] * bool(solar and battery < last),
            ]
        for option, parts in options.items():
            yield Schedule(year, "prosumer-2026", "rooftop_solar", band, option, (*parts,), values)


def _batteries(facts: Facts, year: int) -> Iterator[Schedule]:
    solar = (p for p in _plants(facts, year) if p.technology in ("ground_solar", "floating_solar"))
    for plant, (band, values) in product(solar, _scopes(facts, bess_2026.METHOD, year)):
        case = partial(cases.bess_case, facts, year, plant.technology, band)
        years = _term(values, "contract_years", 15)
        parts = [
            Part("battery", 1, years, case, "bess_component", "priority"),
            Part("charging", 1, years, case, hours="priority"),
            *(replace(part, last_year=years, hours="other") for part in plant.parts),
        ]
        if band == "dispatchable":
            parts = [Part("capacity", 1, years, case, "capacity_tariff", unit="LKR/kW/month")]
        parts += [replace(p, first_year=years + 1) for p in plant.parts if p.last_year > years]
        yield Schedule(year, "bess-2026", plant.technology, band, "standard", (*parts,), values)


def _orders(facts: Facts, year: int) -> Iterator[Schedule]:
    method = cost_plus.METHOD
    for order in facts.parameters.orders(method):
        for band, values in _scopes(facts, method, year, order):
            chosen: dict[str, Any] = method.defaults | {n: v.value for n, v in values.items()}
            levels = chosen.get("subsidy_levels", [float(chosen["subsidy_share"])])
            for subsidy, reading in product(levels, ("corrected", "as-published")):
                case = partial(cases.order_case, facts, year, order, band, subsidy, reading)
                last, unit = values["project_years"].whole, f"{chosen['currency']}/kWh"
                yield Schedule(
                    year,
                    "cost-plus",
                    chosen.get("technology_name", "rooftop_solar"),
                    band,
                    "-".join(filter(None, (order, f"subsidy-{subsidy * 100:g}"))),
                    (Part("tariff", 1, last, case, unit=unit),),
                    values,
                    reading,
                    in_force=reading == chosen["reading"],
                )
