"""What the annual methods take from the series. A year uses the calendar year before it."""

from collections.abc import Iterator, Mapping
from datetime import date

from feedin.errors import unknown
from feedin.model.case import Case, Output, Parameter, Source
from feedin.periods import first_year_from, months_of_years
from feedin.results import escalation
from feedin.results.basis import Basis, once
from feedin.store.database import Row
from feedin.tariffs import capital_escalation, escalation_annual

FIRST_YEAR = 2010


def new_year(year: int) -> date:
    """A year's tariffs use the parameters that hold on this day."""
    return date(year, 1, 1)


def first_year_of(parameter: Parameter) -> int:
    return first_year_from(parameter.start)


@once
def yearly_escalation(basis: Basis, year: int) -> Case:
    method = escalation_annual.METHOD
    inputs: dict[str, Source] = {}
    spans = [months_of_years(year - back) for back in range(1, escalation_annual.YEARS + 2)]
    for series in ("ccpi", "usd_lkr"):
        for back, mean in enumerate(basis.means(series, *spans), start=1):
            inputs[f"{series}_{back}"] = mean
    # A published escalation is for its own year only.
    given = basis.parameters.values(method, new_year(year))
    inputs |= {name: value for name, value in given.items() if first_year_of(value) == year}
    return Case(method, f"O&M and fuel escalation {year}", inputs)


def escalation_rows(basis: Basis, year: int) -> Iterator[Row]:
    if year >= FIRST_YEAR:
        case = yearly_escalation(basis, year)
        yield {"year": year, **case.sheet.results(), **basis.provenance(case)}


@once
def carried_forward(basis: Basis, price: Parameter, year: int, by: str) -> Source:
    """A price in `year`, raised in each year since it was set by that line of the escalation."""
    if year <= first_year_of(price) or price.value == 0:
        return price
    inputs = {
        "price": carried_forward(basis, price, year - 1, by),
        "escalation": yearly_escalation(basis, year).output(by),
    }
    label = f"{price.name} of {price.value} in {first_year_of(price)}, indexed to {year}"
    return Case(escalation_annual.INDEXATION, label, inputs).output("indexed_price")


def capital_index(
    basis: Basis, values: Mapping[str, Parameter], cost: Parameter, technology: str, year: int
) -> tuple[Output, tuple[str, ...]]:
    """Appendix B's escalation since `cost` was set, and a warning if that was long ago."""
    column = str(values["escalates_as"].value) if "escalates_as" in values else technology
    columns = basis.parameters.scopes(capital_escalation.METHOD, new_year(year))
    if column not in columns:
        raise unknown("escalates_as", column, columns, f"{cost.file}, technology {technology}")
    base = first_year_of(cost)
    case = escalation.escalation_case(
        basis, column, new_year(year), months_of_years(year - 1), months_of_years(base - 1)
    )
    notes = (escalation.EXPIRED,) if year - base >= escalation.WINDOW_YEARS else ()
    return case.output("escalation"), notes


def risk_free_rate(basis: Basis, values: Mapping[str, Parameter], year: int) -> dict[str, Source]:
    if values.keys() & {"cost_of_equity", "risk_free_rate"}:
        return {}
    return {"risk_free_rate": basis.mean("tbond", months_of_years(year - 1, 5))}
