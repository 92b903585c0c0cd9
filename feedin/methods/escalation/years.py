"""What the annual methods take from the series. A year uses the calendar year before it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from feedin.errors import MissingDataError, unknown_name
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import capital_formulas, quarters, yearly_formulas
from feedin.model.case import Case, Output, Parameter, Source
from feedin.periods import Period, first_year_from, months_of_years
from feedin.records import Row

FIRST_YEAR = 2010
ESTIMATED = "The Commission's O&M escalation is not given, so it is estimated from the latest year."


def first_year_of(parameter: Parameter) -> int:
    """Return the first calendar year on whose 1 January the parameter holds."""
    return first_year_from(parameter.start)


@cached_per_snapshot
def yearly_escalation(snapshot: InputSnapshot, year: int) -> Case:
    """Return a year's O&M and fuel escalation, from the six calendar years before it."""
    inputs: dict[str, Source] = {}
    spans = [months_of_years(year - back) for back in range(1, yearly_formulas.YEARS + 2)]
    for series in ("ccpi", "usd_lkr"):
        for back, mean in enumerate(snapshot.means(series, *spans), start=1):
            inputs[f"{series}_{back}"] = mean
    inputs |= _published_escalations(snapshot, year)
    return Case(yearly_formulas.METHOD, f"O&M and fuel escalation {year}", inputs)


def _published_escalations(snapshot: InputSnapshot, year: int) -> dict[str, Parameter]:
    method = yearly_formulas.METHOD
    in_force = snapshot.parameters.values(method, snapshot.day_of(year))
    # A published escalation is for its own year only.
    published = {name: value for name, value in in_force.items() if first_year_of(value) == year}
    # The Commission's figure for all contracts displaces a second-hand one for the 2026 methods,
    # unless the user has set that one too.
    has_both = "om_escalation" in published and "plant_om_escalation" in published
    if has_both and published["plant_om_escalation"] not in snapshot.parameters.set_by_user(method):
        del published["plant_om_escalation"]
    return published


def _is_estimated(escalation: Case) -> bool:
    """Return whether no published figure gives the O&M escalation of the 2026 methods."""
    return escalation.inputs.keys().isdisjoint({"om_escalation", "plant_om_escalation"})


def contract_figures(snapshot: InputSnapshot, period: Period) -> dict[str, Output]:
    """Return the escalations that a year's publication fixes for contracts. A quarter has none."""
    if not isinstance(period, int):
        return {}
    case = yearly_escalation(snapshot, period)
    plant_case = replace(case, notes=(ESTIMATED,)) if _is_estimated(case) else case
    return {
        "om_escalation": case.output("om_escalation"),
        "fuel_escalation": case.output("fuel_escalation"),
        "plant_om_escalation": plant_case.output("plant_om_escalation"),
    }


def escalation_rows(snapshot: InputSnapshot, year: int) -> Iterator[Row]:
    """Yield the year's one row of `escalation_annual`."""
    if year >= FIRST_YEAR:
        case = yearly_escalation(snapshot, year)
        yield {
            "year": year,
            "plant_om_estimated": _is_estimated(case),
            **case.sheet.results(),
            **snapshot.provenance(case).columns(),
        }


def mean_rows(snapshot: InputSnapshot, year: int) -> Iterator[Row]:
    """Yield the rows of `index_annual`: last year's mean of each index that has the data."""
    for series in capital_formulas.SERIES:
        try:
            mean = snapshot.mean(series, months_of_years(year - 1))
        except MissingDataError:
            continue
        provenance = replace(
            snapshot.provenance(),
            stand_ins=tuple(sorted(mean.stand_ins)),
            provisional=tuple(sorted(mean.provisional_months)),
        )
        yield {"year": year, "series": series, "mean": mean.value, **provenance.columns()}


@cached_per_snapshot
def carried_forward(snapshot: InputSnapshot, price: Parameter, year: int, by: str) -> Source:
    """Return a price in `year`, raised in each year since it was set.

    `by` names the line of the yearly escalation to apply, such as "fuel_escalation".
    """
    if year <= first_year_of(price) or price.value == 0:
        return price
    inputs = {
        "price": carried_forward(snapshot, price, year - 1, by),
        "escalation": yearly_escalation(snapshot, year).output(by),
    }
    label = f"{price.name} of {price.value} in {first_year_of(price)}, indexed to {year}"
    return Case(yearly_formulas.INDEXATION, label, inputs).output("indexed_price")


def capital_index(
    snapshot: InputSnapshot,
    values: Mapping[str, Parameter],
    cost: Parameter,
    technology: str,
    year: int,
) -> tuple[Output, tuple[str, ...]]:
    """Return Appendix B's escalation since `cost` was set, and a warning if that was long ago.

    `values` are the technology's parameters, whose `escalates_as` may name another's cost shares.
    """
    day = snapshot.day_of(year)
    escalates_as = str(values["escalates_as"].value) if "escalates_as" in values else technology
    choices = snapshot.parameters.scopes(capital_formulas.METHOD, day)
    if escalates_as not in choices:
        where = f"{cost.file}, technology {technology}"
        raise unknown_name("escalates_as", escalates_as, choices, where)
    months = snapshot.input_year(year)
    base_year = first_year_of(cost)
    # A cost from a day inside the year is that year's own, and is not escalated in it.
    base_months = months if base_year > year else months_of_years(base_year - 1)
    case = quarters.escalation_case(snapshot, escalates_as, day, months, base_months)
    notes = (quarters.EXPIRED,) if year - base_year >= quarters.WINDOW_YEARS else ()
    return case.output("escalation"), notes


def risk_free_input(
    snapshot: InputSnapshot, values: Mapping[str, Parameter], year: int
) -> dict[str, Source]:
    """Return `risk_free_rate` as five years' mean bond yield, unless `values` make it needless."""
    if "cost_of_equity" in values or "risk_free_rate" in values:
        return {}
    return {"risk_free_rate": snapshot.mean("tbond", snapshot.input_year(year, 5))}
