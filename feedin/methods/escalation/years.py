"""What the annual methods take from the series. A year uses the calendar year before it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from feedin.errors import MissingDataError, unknown
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import capital_formulas, quarters, yearly_formulas
from feedin.model.case import Case, Output, Parameter, Source
from feedin.periods import Period, first_year_from, months_of_years
from feedin.records import Row

FIRST_YEAR = 2010
ESTIMATED = "The Commission's O&M escalation is not given, so it is estimated from the latest year."


def first_year_of(parameter: Parameter) -> int:
    return first_year_from(parameter.start)


@cached_per_snapshot
def yearly_escalation(snapshot: InputSnapshot, year: int) -> Case:
    method = yearly_formulas.METHOD
    inputs: dict[str, Source] = {}
    spans = [months_of_years(year - back) for back in range(1, yearly_formulas.YEARS + 2)]
    for series in ("ccpi", "usd_lkr"):
        for back, mean in enumerate(snapshot.means(series, *spans), start=1):
            inputs[f"{series}_{back}"] = mean
    # A published escalation is for its own year only.
    given = snapshot.parameters.values(method, snapshot.day_of(year))
    given = {name: value for name, value in given.items() if first_year_of(value) == year}
    # The Commission's own figure for all contracts displaces a second-hand one for some.
    general, narrow = (given.get(name) for name in ("om_escalation", "plant_om_escalation"))
    if general and narrow and narrow not in snapshot.parameters.own(method):
        del given[narrow.name]
    inputs |= given
    return Case(method, f"O&M and fuel escalation {year}", inputs)


def is_estimated(yearly: Case) -> bool:
    return not yearly.inputs.keys() & {"om_escalation", "plant_om_escalation"}


def figures(snapshot: InputSnapshot, period: Period) -> dict[str, Output]:
    """A year's escalations. Without the Commission's figure, that of the 2026 methods is marked."""
    if not isinstance(period, int):
        return {}
    case = yearly_escalation(snapshot, period)
    plants = replace(case, notes=(ESTIMATED,)) if is_estimated(case) else case
    shared = {name: case.output(name) for name in ("om_escalation", "fuel_escalation")}
    return shared | {"plant_om_escalation": plants.output("plant_om_escalation")}


def escalation_rows(snapshot: InputSnapshot, year: int) -> Iterator[Row]:
    if year >= FIRST_YEAR:
        case = yearly_escalation(snapshot, year)
        facts = {"year": year, "plant_om_estimated": is_estimated(case)}
        yield facts | case.sheet.results() | snapshot.provenance(case).columns()


def mean_rows(snapshot: InputSnapshot, year: int) -> Iterator[Row]:
    """The means that index a year's capital costs. One that the data lack is left out."""
    for series in capital_formulas.SERIES:
        with suppress(MissingDataError):
            mean = snapshot.mean(series, months_of_years(year - 1))
            marks = {"stand_ins": mean.stand_ins, "provisional": mean.provisional_months}
            row = {"year": year, "series": series, "mean": mean.value}
            yield (
                row
                | snapshot.provenance().columns()
                | {name: ", ".join(sorted(m)) for name, m in marks.items()}
            )


@cached_per_snapshot
def carried_forward(snapshot: InputSnapshot, price: Parameter, year: int, by: str) -> Source:
    """A price in `year`, raised in each year since it was set by that line of the escalation."""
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
    """Appendix B's escalation since `cost` was set, and a warning if that was long ago."""
    column = str(values["escalates_as"].value) if "escalates_as" in values else technology
    columns = snapshot.parameters.scopes(capital_formulas.METHOD, snapshot.day_of(year))
    if column not in columns:
        raise unknown("escalates_as", column, columns, f"{cost.file}, technology {technology}")
    # A cost from a day inside the year is that year's own, and is not escalated in it.
    base = min(first_year_of(cost), year)
    own = first_year_of(cost) > year
    base_months = snapshot.input_year(year) if own else months_of_years(base - 1)
    case = quarters.escalation_case(
        snapshot, column, snapshot.day_of(year), snapshot.input_year(year), base_months
    )
    notes = (quarters.EXPIRED,) if year - base >= quarters.WINDOW_YEARS else ()
    return case.output("escalation"), notes


def risk_free_rate(
    snapshot: InputSnapshot, values: Mapping[str, Parameter], year: int
) -> dict[str, Source]:
    if values.keys() & {"cost_of_equity", "risk_free_rate"}:
        return {}
    return {"risk_free_rate": snapshot.mean("tbond", snapshot.input_year(year, 5))}
