"""The three methods of 2026 year by year: plants, prosumers and plants with batteries."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from feedin.inputs.parameters import required, split
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import years as indexing
from feedin.methods.pucsl_2026 import bess_formulas, plant_formulas, prosumer_formulas
from feedin.methods.schedules import REFERENCE, Part, Schedule
from feedin.model.case import Case, Parameter, Source
from feedin.model.method import Method

PLANT, PROSUMER, BESS = plant_formulas.METHOD, prosumer_formulas.METHOD, bess_formulas.METHOD
DISPATCHABLE = "dispatchable"
# Clause 5 covers solar plants only.
WITH_BATTERIES = ("ground_solar", "floating_solar")


def _values(snapshot: InputSnapshot, method: Method, year: int, scope: str) -> dict[str, Parameter]:
    return snapshot.parameters.values(method, snapshot.day_of(year), scope)


def _term(method: Method, values: Mapping[str, Parameter], name: str) -> int:
    return values[name].whole if name in values else int(method.defaults[name])


def _case(
    snapshot: InputSnapshot,
    method: Method,
    year: int,
    scope: str,
    derived: Mapping[str, Source],
    notes: tuple[str, ...] = (),
    subject: str = "",
) -> Case:
    values = _values(snapshot, method, year, scope)
    parameters, settings = split(method, values)
    market = indexing.risk_free_rate(snapshot, values, year)
    if not values.keys() & {"interest_rate", "forward_rate", "awpr"}:
        market["awpr"] = snapshot.mean("awpr", snapshot.input_year(year))
    surveys = [v for n, v in values.items() if n.endswith("capital_per_kw") and "base" not in n]
    if (oldest := min(map(indexing.first_year_of, surveys), default=year)) < year:
        notes += (f"The capital cost survey is that of {oldest}.",)
    label = f"{method.name} {year}, {subject or scope}"
    return Case(method, label, {**market, **parameters, **derived}, settings, notes)


@cached_per_snapshot
def plant_case(snapshot: InputSnapshot, year: int, technology: str) -> Case:
    values = _values(snapshot, PLANT, year, technology)
    derived: dict[str, Source] = {}
    notes: tuple[str, ...] = ()
    if not values.keys() & {"capital_per_kw", "capital_escalation"}:
        cost = required(values, "base_capital_per_kw", f"plant-2026 {year}, {technology}")
        derived["capital_escalation"], notes = indexing.capital_index(
            snapshot, values, cost, technology, year
        )
    if "fuel_per_kwh" in values:
        derived["fuel_per_kwh"] = indexing.carried_forward(
            snapshot, values["fuel_per_kwh"], year, "inflation"
        )
    return _case(snapshot, PLANT, year, technology, derived, notes)


def plant_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    for technology in snapshot.parameters.scopes(PLANT, snapshot.day_of(year)):
        values = _values(snapshot, PLANT, year, technology)
        if "first_year" in values and year < values["first_year"].whole:
            continue
        case, last = (
            partial(plant_case, snapshot, year, technology),
            _term(PLANT, values, "contract_years"),
        )
        names = ["non_escalable", "om", *(["fuel"] if "fuel_per_kwh" in values else [])]
        parts = tuple(Part(name, 1, last, case) for name in names)
        yield Schedule(year, PLANT.name, technology, "all", "standard", parts, values)


@cached_per_snapshot
def prosumer_case(snapshot: InputSnapshot, year: int, band: str) -> Case:
    # The rate in force as the year opens, from the series if the user keeps it.
    last_month = snapshot.input_year(year)[-1:]
    kept = snapshot.has_begun("day_rate", last_month[0])
    derived = {"day_rate": snapshot.mean("day_rate", last_month)} if kept else {}
    return _case(snapshot, PROSUMER, year, band, derived)


def prosumer_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    for band in snapshot.parameters.scopes(PROSUMER, snapshot.day_of(year)):
        values, case = (
            _values(snapshot, PROSUMER, year, band),
            partial(prosumer_case, snapshot, year, band),
        )
        battery, last = (
            _term(PROSUMER, values, f"{name}_years") for name in ("battery", "contract")
        )
        options = {
            REFERENCE: [
                Part(name, 1, years, case)
                for name, years in (("r1", last), ("r2", last), ("r3", battery), ("r4", battery))
            ],
            "new-solar": [Part("r1", 1, last, case)],
        }
        for applicant, battery_rate, solar_rate in (
            ("new_solar_bess", "r4", "r1"),
            ("new_bess", "r3", None),
            ("existing_bess", "r3", "existing_r1"),
        ):
            parts = options[applicant.replace("_", "-")] = [
                Part(battery_rate, 1, battery, case, hours="priority"),
                Part("charging", 1, battery, case, f"{applicant}_charging", "priority"),
            ]
            if solar_rate:
                parts.append(Part("portion_of_r1", 1, battery, case, f"{applicant}_other", "other"))
            if solar_rate and battery < last:
                parts.append(Part("r1", battery + 1, last, case, solar_rate))
        for option, parts in options.items():
            yield Schedule(year, PROSUMER.name, "rooftop_solar", band, option, tuple(parts), values)


@cached_per_snapshot
def bess_case(snapshot: InputSnapshot, year: int, technology: str, band: str) -> Case:
    derived = {}
    if band != DISPATCHABLE:
        derived["charging_tariff"] = plant_case(snapshot, year, technology).output("payable_tariff")
    return _case(snapshot, BESS, year, band, derived, subject=f"{technology} {band}")


def bess_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    for plant in plant_schedules(snapshot, year):
        bands = snapshot.parameters.scopes(BESS, snapshot.day_of(year))
        for band in bands if plant.technology in WITH_BATTERIES else ():
            values = _values(snapshot, BESS, year, band)
            case = partial(bess_case, snapshot, year, plant.technology, band)
            battery = _term(BESS, values, "contract_years")
            if band == DISPATCHABLE:
                parts = [
                    Part("capacity", 1, battery, case, "capacity_tariff", unit="currency/kW/month")
                ]
            else:
                parts = [
                    Part("battery", 1, battery, case, "bess_component", "priority"),
                    Part("charging", 1, battery, case, hours="priority"),
                    *(replace(part, last_year=battery, hours="other") for part in plant.parts),
                ]
            parts += [
                replace(p, first_year=battery + 1) for p in plant.parts if p.last_year > battery
            ]
            yield Schedule(
                year, BESS.name, plant.technology, band, "standard", tuple(parts), values
            )
