"""Joins a publication's parameters and series into the case of each method."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache

from feedin.legacy.format_1.formulas import (
    bess_2026,
    capital_escalation,
    cost_plus,
    escalation_annual,
    ncre_2011,
    plant_2026,
    prosumer_2026,
    rooftop,
)
from feedin.legacy.format_1.parameters import Parameters
from feedin.legacy.format_1.series import Series
from feedin.model.case import Case, Fixed, Parameter, Source
from feedin.model.method import Method
from feedin.periods import Months, Quarter, first_year_from, months_between, months_of_years

Inputs = dict[str, Source]
Values = Mapping[str, Parameter]
Notes = tuple[str, ...]
_EXPIRED = ("The base cost is five years old or more; set a new window.",)


@dataclass(frozen=True, eq=False)
class Facts:
    """The parameters and series that one publication of format 1 stored."""

    parameters: Parameters
    series: Series

    def of_year(self, method: Method, year: int, scope: str = "", order: str = "") -> Values:
        """Return a method's parameters as they stood on 1 January of the year."""
        return self.parameters.values(method, date(year, 1, 1), scope, order)


def _case(
    method: Method, label: str, values: Values, weak: Inputs, strong: Inputs, notes: Notes = ()
) -> Case:
    """Parameters win over the `weak` inputs, and give way to the `strong`."""
    own = {name: value for name, value in values.items() if name not in method.settings}
    settings = tuple(value for name, value in values.items() if name in method.settings)
    return Case(method, label, {**weak, **own, **strong}, settings, notes)


@cache
def _escalation(facts: Facts, technology: str, day: date, months: Months, base: Months) -> Source:
    method, means = capital_escalation.METHOD, Inputs()
    for name in capital_escalation.SERIES:
        means[name], means[f"{name}_base"] = facts.series.means(name, months, base)
    label = f"Escalation of {technology}, {base[-1]:%Y-%m} to {months[-1]:%Y-%m}"
    values = facts.parameters.values(method, day, technology)
    return _case(method, label, values, {}, means).output("escalation")


@cache
def rooftop_case(facts: Facts, quarter: Quarter, band: str) -> Case:
    """Return the quarterly rooftop tariff of one size band, with its collar."""

    def input_months(period: Quarter) -> Months:
        lag = facts.parameters.values(method, period.start)["lag_quarters"]
        return period.shifted(-lag.whole).months

    method, previous = rooftop.METHOD, quarter.shifted(-1)
    values = facts.parameters.values(method, quarter.start, band)
    base = Quarter.first_from(values["base_capital_per_kw"].start)
    months, age = input_months(quarter), months_between(base.start, quarter.start) / 12
    inputs: Inputs = {
        "capital_escalation": _escalation(
            facts, "rooftop_solar", quarter.start, months, input_months(base)
        ),
        "years_since_base": Fixed(age, f"{base} to {quarter}"),
    }
    for name, series in (("awpr", "awpr"), ("bond_rate", "tbond")):
        if name not in values:
            inputs[name] = facts.series.mean(series, months)
    collar_months = quarter.shifted(-values["collar_lag_quarters"].whole).months
    for series in ("baseload_cost", "smc_day"):
        if facts.series.has_begun(series, collar_months[0]):
            inputs[series] = facts.series.mean(series, collar_months)
    if (
        values["collar"].value == "carry-forward"
        and {"baseload_cost", "smc_day"} & {*inputs, *values}
        and band in facts.parameters.scopes(method, previous.start)
    ):
        inputs["previous_tariff"] = rooftop_case(facts, previous, band).output("payable_tariff")
    label = f"Rooftop tariff {quarter}, {band} kW"
    return _case(method, label, values, inputs, {}, _EXPIRED * (age >= 5))


@cache
def _yearly_escalation(facts: Facts, year: int) -> Case:
    method, spans = escalation_annual.METHOD, [months_of_years(year - n) for n in range(1, 7)]
    means: Inputs = {
        f"{name}_{back}": mean
        for name in ("ccpi", "usd_lkr")
        for back, mean in enumerate(facts.series.means(name, *spans), start=1)
    }
    given = {
        n: v for n, v in facts.of_year(method, year).items() if first_year_from(v.start) == year
    }
    return _case(method, f"O&M and fuel escalation {year}", given, means, {})


@cache
def _carried_forward(facts: Facts, price: Parameter, year: int, by: str) -> Source:
    first = first_year_from(price.start)
    if year <= first or price.value == 0:
        return price
    inputs = {
        "price": _carried_forward(facts, price, year - 1, by),
        "escalation": _yearly_escalation(facts, year).output(by),
    }
    label = f"{price.name} of {price.value} in {first}, indexed to {year}"
    return Case(escalation_annual.INDEXATION, label, inputs).output("indexed_price")


def _capital_index(
    facts: Facts, values: Values, cost: str, technology: str, year: int
) -> tuple[Source, Notes]:
    column = str(values["escalates_as"].value) if "escalates_as" in values else technology
    base = first_year_from(values[cost].start)
    spans = months_of_years(year - 1), months_of_years(base - 1)
    return _escalation(facts, column, date(year, 1, 1), *spans), _EXPIRED * (year - base >= 5)


def _risk_free_rate(facts: Facts, values: Values, year: int) -> Inputs:
    if values.keys() & {"cost_of_equity", "risk_free_rate"}:
        return {}
    return {"risk_free_rate": facts.series.mean("tbond", months_of_years(year - 1, 5))}


@cache
def ncre_case(facts: Facts, year: int, technology: str) -> Case:
    """Return one technology's tiered and flat tariffs for a year, by the method of 2011."""
    values, notes = facts.of_year(ncre_2011.METHOD, year, technology), Notes()
    inputs = _risk_free_rate(facts, values, year)
    if year > first_year_from(values["capital_per_kw"].start):
        inputs["capital_escalation"], notes = _capital_index(
            facts, values, "capital_per_kw", technology, year
        )
    if "interest_rate" not in values:
        inputs |= {n: facts.series.mean(n, months_of_years(year - 1)) for n in ("awdr", "awfdr")}
    if "om_escalation" not in values:
        inputs["om_escalation"] = _yearly_escalation(facts, year).output("om_escalation")
    prices = {
        name: _carried_forward(facts, values[name], year, "fuel_escalation")
        for name in ("fuel_per_kwh", "incentive_per_kwh")
        if name in values
    }
    return _case(ncre_2011.METHOD, f"ncre-2011 {year}, {technology}", values, inputs, prices, notes)


def _case_of_2026(
    facts: Facts, method: Method, year: int, scope: str, subject: str, derived: Inputs, notes: Notes
) -> Case:
    values = facts.of_year(method, year, scope)
    market = _risk_free_rate(facts, values, year)
    if not values.keys() & {"interest_rate", "forward_rate", "awpr"}:
        market["awpr"] = facts.series.mean("awpr", months_of_years(year - 1))
    surveys = [v for n, v in values.items() if n.endswith("capital_per_kw") and "base" not in n]
    if (oldest := min((first_year_from(v.start) for v in surveys), default=year)) < year:
        notes += (f"The capital cost survey is that of {oldest}.",)
    return _case(method, f"{method.name} {year}, {subject}", values, market, derived, notes)


@cache
def plant_case(facts: Facts, year: int, technology: str) -> Case:
    """Return one technology's tariff for a year, by the 2026 method for plants."""
    values, derived, notes = facts.of_year(plant_2026.METHOD, year, technology), Inputs(), Notes()
    if not values.keys() & {"capital_per_kw", "capital_escalation"}:
        derived["capital_escalation"], notes = _capital_index(
            facts, values, "base_capital_per_kw", technology, year
        )
    if "fuel_per_kwh" in values:
        derived["fuel_per_kwh"] = _carried_forward(facts, values["fuel_per_kwh"], year, "inflation")
    return _case_of_2026(facts, plant_2026.METHOD, year, technology, technology, derived, notes)


@cache
def prosumer_case(facts: Facts, year: int, band: str) -> Case:
    """Return one size band's rates for a year, by the 2026 method for rooftops."""
    december, derived = date(year - 1, 12, 1), Inputs()
    if facts.series.has_begun("day_rate", december):
        derived["day_rate"] = facts.series.mean("day_rate", (december,))
    return _case_of_2026(facts, prosumer_2026.METHOD, year, band, band, derived, ())


@cache
def bess_case(facts: Facts, year: int, technology: str, band: str) -> Case:
    """Return the rates of a battery at a solar plant for a year, by the 2026 method."""
    derived = Inputs()
    if band != "dispatchable":
        derived["charging_tariff"] = plant_case(facts, year, technology).output("payable_tariff")
    return _case_of_2026(facts, bess_2026.METHOD, year, band, f"{technology} {band}", derived, ())


@cache
def order_case(
    facts: Facts, year: int, order: str, band: str, subsidy: float, reading: str
) -> Case:
    """Return a cost-plus order's tariff for one band, subsidy share and reading."""
    fixed: Inputs = {
        "subsidy_share": Fixed(subsidy, "One of the order's subsidy levels"),
        "reading": Fixed(reading, "Both readings are tabulated"),
    }
    label = f"cost-plus {year}, {order} {band} kW, subsidy {subsidy:.0%}, {reading}"
    values = facts.of_year(cost_plus.METHOD, year, band, order)
    return _case(cost_plus.METHOD, label, values, {}, fixed)
