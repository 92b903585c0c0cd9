"""The three methods of 2026 year by year: plants, prosumers and plants with batteries."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from feedin.inputs.parameters import inputs_and_settings, required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import years as indexing
from feedin.methods.pucsl_2026 import bess_formulas, plant_formulas, prosumer_formulas
from feedin.methods.schedules import REFERENCE, Part, Schedule
from feedin.model.case import Case, Parameter, Source
from feedin.model.method import Method

PLANT = plant_formulas.METHOD
PROSUMER = prosumer_formulas.METHOD
BESS = bess_formulas.METHOD
# The band of batteries that are paid for their capacity, and not for their energy.
DISPATCHABLE = "dispatchable"
# Clause 5 covers solar plants only.
WITH_BATTERIES = ("ground_solar", "floating_solar")


@cached_per_snapshot
def plant_case(snapshot: InputSnapshot, year: int, technology: str) -> Case:
    """Return a plant's tariff for a year, with its base cost and fuel indexed to that year."""
    values = _parameters(snapshot, PLANT, year, technology)
    derived: dict[str, Source] = {}
    notes: tuple[str, ...] = ()
    if "capital_per_kw" not in values and "capital_escalation" not in values:
        cost = required(values, "base_capital_per_kw", f"plant-2026 {year}, {technology}")
        derived["capital_escalation"], notes = indexing.capital_index(
            snapshot, values, cost, technology, year
        )
    if "fuel_per_kwh" in values:
        derived["fuel_per_kwh"] = indexing.carried_forward(
            snapshot, values["fuel_per_kwh"], year, "inflation"
        )
    return _build_case(snapshot, PLANT, year, technology, derived=derived, notes=notes)


def plant_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    """Yield each technology's schedule: non-escalable, O&M and any fuel, for the whole contract."""
    for technology in snapshot.parameters.scopes(PLANT, snapshot.day_of(year)):
        values = _parameters(snapshot, PLANT, year, technology)
        if "first_year" in values and year < values["first_year"].whole:
            continue
        case = partial(plant_case, snapshot, year, technology)
        contract_years = _years(PLANT, values, "contract_years")
        components = ["non_escalable", "om"]
        if "fuel_per_kwh" in values:
            components.append("fuel")
        yield Schedule(
            period=year,
            method=PLANT.name,
            technology=technology,
            band="all",
            option="standard",
            parts=tuple(Part(name, 1, contract_years, case) for name in components),
            parameters=values,
        )


@cached_per_snapshot
def prosumer_case(snapshot: InputSnapshot, year: int, band: str) -> Case:
    """Return a band's R1 to R4 for a year, and the rates of table 3 that follow from them."""
    # The day rate in force as the year opens comes from the series, if the user keeps one.
    last_month = snapshot.input_year(year)[-1]
    derived = {}
    if snapshot.has_begun("day_rate", last_month):
        derived["day_rate"] = snapshot.mean("day_rate", (last_month,))
    return _build_case(snapshot, PROSUMER, year, band, derived=derived)


def prosumer_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    """Yield, for each band, a list of R1 to R4 and a schedule for each applicant type."""
    for band in snapshot.parameters.scopes(PROSUMER, snapshot.day_of(year)):
        values = _parameters(snapshot, PROSUMER, year, band)
        options = _prosumer_options(
            partial(prosumer_case, snapshot, year, band),
            battery_years=_years(PROSUMER, values, "battery_years"),
            contract_years=_years(PROSUMER, values, "contract_years"),
        )
        for option, parts in options.items():
            yield Schedule(
                period=year,
                method=PROSUMER.name,
                technology="rooftop_solar",
                band=band,
                option=option,
                parts=tuple(parts),
                parameters=values,
            )


def _prosumer_options(
    case: Callable[[], Case], battery_years: int, contract_years: int
) -> dict[str, list[Part]]:
    """Return the parts that each applicant type of table 3 earns."""

    def priority_hours(applicant: str, battery_rate: str) -> list[Part]:
        charging_line = f"{applicant}_charging"
        return [
            Part(battery_rate, 1, battery_years, case, hours="priority"),
            Part("charging", 1, battery_years, case, line=charging_line, hours="priority"),
        ]

    def solar(applicant: str, r1_line: str) -> list[Part]:
        """A portion of R1 in other hours, and the whole of it once the battery's tariff ends."""
        portion_line = f"{applicant}_other"
        parts = [Part("portion_of_r1", 1, battery_years, case, line=portion_line, hours="other")]
        if battery_years < contract_years:
            parts.append(Part("r1", battery_years + 1, contract_years, case, line=r1_line))
        return parts

    return {
        REFERENCE: [
            Part("r1", 1, contract_years, case),
            Part("r2", 1, contract_years, case),
            Part("r3", 1, battery_years, case),
            Part("r4", 1, battery_years, case),
        ],
        "new-solar": [Part("r1", 1, contract_years, case)],
        "new-solar-bess": priority_hours("new_solar_bess", "r4") + solar("new_solar_bess", "r1"),
        "new-bess": priority_hours("new_bess", "r3"),
        "existing-bess": (
            priority_hours("existing_bess", "r3") + solar("existing_bess", "existing_r1")
        ),
    }


@cached_per_snapshot
def bess_case(snapshot: InputSnapshot, year: int, technology: str, band: str) -> Case:
    """Return a battery's tariff for a year. Unless dispatchable, it charges at its plant's rate."""
    derived = {}
    if band != DISPATCHABLE:
        derived["charging_tariff"] = plant_case(snapshot, year, technology).output("payable_tariff")
    return _build_case(snapshot, BESS, year, band, derived=derived, subject=f"{technology} {band}")


def bess_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    """Yield a schedule for each kind of solar plant with each band of battery."""
    for plant in plant_schedules(snapshot, year):
        if plant.technology not in WITH_BATTERIES:
            continue
        for band in snapshot.parameters.scopes(BESS, snapshot.day_of(year)):
            values = _parameters(snapshot, BESS, year, band)
            case = partial(bess_case, snapshot, year, plant.technology, band)
            yield Schedule(
                period=year,
                method=BESS.name,
                technology=plant.technology,
                band=band,
                option="standard",
                parts=_bess_parts(plant, band, case, _years(BESS, values, "contract_years")),
                parameters=values,
            )


def _bess_parts(
    plant: Schedule, band: str, case: Callable[[], Case], battery_years: int
) -> tuple[Part, ...]:
    """Return the parts earned while the battery's tariff lasts, and then the plant's own."""
    if band == DISPATCHABLE:
        unit = "currency/kW/month"
        with_battery = [Part("capacity", 1, battery_years, case, line="capacity_tariff", unit=unit)]
    else:
        with_battery = [
            Part("battery", 1, battery_years, case, line="bess_component", hours="priority"),
            Part("charging", 1, battery_years, case, hours="priority"),
            *(replace(part, last_year=battery_years, hours="other") for part in plant.parts),
        ]
    afterwards = [
        replace(part, first_year=battery_years + 1)
        for part in plant.parts
        if part.last_year > battery_years
    ]
    return (*with_battery, *afterwards)


def _parameters(
    snapshot: InputSnapshot, method: Method, year: int, scope: str
) -> dict[str, Parameter]:
    return snapshot.parameters.values(method, snapshot.day_of(year), scope)


def _years(method: Method, values: Mapping[str, Parameter], name: str) -> int:
    """Return a term in years: the parameter of that name, or else the method's default."""
    return values[name].whole if name in values else int(method.defaults[name])


def _build_case(
    snapshot: InputSnapshot,
    method: Method,
    year: int,
    scope: str,
    *,
    derived: Mapping[str, Source],
    notes: tuple[str, ...] = (),
    subject: str = "",
) -> Case:
    """Return the case of a technology or band: market rates, parameters, then `derived` inputs.

    `subject` names the case in its label, where the scope alone does not.
    """
    values = _parameters(snapshot, method, year, scope)
    parameters, settings = inputs_and_settings(method, values)
    market_rates = indexing.risk_free_input(snapshot, values, year)
    if values.keys().isdisjoint({"interest_rate", "forward_rate", "awpr"}):
        market_rates["awpr"] = snapshot.mean("awpr", snapshot.input_year(year))
    survey_years = [
        indexing.first_year_of(cost)
        for name, cost in values.items()
        if name.endswith("capital_per_kw") and name != "base_capital_per_kw"
    ]
    oldest_survey = min(survey_years, default=year)
    if oldest_survey < year:
        notes += (f"The capital cost survey is that of {oldest_survey}.",)
    label = f"{method.name} {year}, {subject or scope}"
    return Case(method, label, {**market_rates, **parameters, **derived}, settings, notes)
