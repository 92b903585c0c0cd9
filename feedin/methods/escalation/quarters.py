"""Capital escalation for a quarter, from the index months of the quarter and of its base."""

from collections.abc import Iterator
from datetime import date

from feedin.basis.basis import Basis, once
from feedin.basis.parameters import required
from feedin.errors import MissingDataError
from feedin.methods.escalation import capital_formulas
from feedin.model.case import Case, Source
from feedin.periods import Months, Quarter, add_months, months_between, months_ending
from feedin.records import Row

WINDOW_YEARS = 5
EXPIRED = "The base cost is five years old or more; set a new window."


def window_starts(basis: Basis) -> list[Quarter]:
    """A window opens with each new base cost."""
    starts = basis.parameters.starts(basis.installed.windowed, "base_capital_per_kw")
    return [Quarter.first_from(day) for day in starts]


def base_quarter(basis: Basis, quarter: Quarter) -> Quarter:
    opened = [start for start in window_starts(basis) if start <= quarter]
    if not opened:
        raise MissingDataError(
            f"No base-cost window covers {quarter}. Add base_capital_per_kw for it in data/."
        )
    return opened[-1]


def years_since(base: Quarter, quarter: Quarter) -> float:
    return months_between(base.start, quarter.start) / 12


def window_notes(base: Quarter, quarter: Quarter) -> tuple[str, ...]:
    return (EXPIRED,) if years_since(base, quarter) >= WINDOW_YEARS else ()


@once
def input_months(basis: Basis, quarter: Quarter) -> Months:
    """The months that a quarter uses, by the lag that holds in it."""
    if last := basis.cut_off(quarter):
        return months_ending(last, 3)
    values = basis.parameters.values(basis.installed.windowed, basis.day_of(quarter))
    return quarter.shifted(-required(values, "lag_quarters", str(quarter)).whole).months


@once
def escalation_case(
    basis: Basis, technology: str, day: date, months: Months, base_months: Months
) -> Case:
    method = capital_formulas.METHOD
    inputs: dict[str, Source] = dict(basis.parameters.values(method, day, technology))
    for series in capital_formulas.SERIES:
        inputs[series], inputs[f"{series}_base"] = basis.means(series, months, base_months)
    spans = f"{base_months[-1]:%Y-%m} to {months[-1]:%Y-%m}"
    return Case(method, f"Escalation of {technology}, {spans}", inputs)


def quarter_escalation(basis: Basis, technology: str, quarter: Quarter, base: Quarter) -> Case:
    months, base_months = input_months(basis, quarter), input_months(basis, base)
    return escalation_case(basis, technology, basis.day_of(quarter), months, base_months)


def with_idc_case(basis: Basis, plain: Case, quarter: Quarter, base: Quarter) -> Case:
    inputs: dict[str, Source] = {"escalation": plain.output("escalation")}
    for suffix, period in (("", quarter), ("_base", base)):
        last = input_months(basis, period)[-1]
        inputs[f"awpr_last_year{suffix}"], inputs[f"awpr_year_before{suffix}"] = basis.means(
            "awpr", months_ending(last, 12), months_ending(add_months(last, -12), 12)
        )
    return Case(capital_formulas.WITH_IDC, f"{plain.label}, with IDC", inputs)


def escalation_rows(basis: Basis, quarter: Quarter) -> Iterator[Row]:
    base = base_quarter(basis, quarter)
    for technology in basis.parameters.scopes(capital_formulas.METHOD, quarter.start):
        case = quarter_escalation(basis, technology, quarter, base)
        notes = list(window_notes(base, quarter))
        try:
            with_idc = with_idc_case(basis, case, quarter, base).sheet["escalation_with_idc"]
        except MissingDataError as error:
            # Two years of AWPR serve this column alone, so their lack must not stop the tariff.
            with_idc = None
            notes.append(f"No escalation_with_idc: {error}")
        yield {
            "quarter": str(quarter),
            "technology": technology,
            "base_quarter": str(base),
            "escalation_with_idc": with_idc,
            **{name: case.sheet[name] for name in ("escalation", *capital_formulas.PARTS)},
            **basis.provenance(case),
            "warnings": " | ".join(notes),
        }
