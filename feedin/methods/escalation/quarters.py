"""Capital escalation for a quarter, from the index months of the quarter and of its base."""

from collections.abc import Iterator
from datetime import date

from feedin.errors import MissingDataError
from feedin.inputs.parameters import required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import capital_formulas
from feedin.model.case import Case, Source
from feedin.periods import Months, Quarter, add_months, months_between, months_ending
from feedin.records import Row

WINDOW_YEARS = 5
EXPIRED = "The base cost is five years old or more; set a new window."


def window_starts(snapshot: InputSnapshot) -> list[Quarter]:
    """A window opens with each new base cost."""
    starts = snapshot.parameters.starts(
        snapshot.parameter_schema.windowed_method, "base_capital_per_kw"
    )
    return [Quarter.first_from(day) for day in starts]


def base_quarter(snapshot: InputSnapshot, quarter: Quarter) -> Quarter:
    opened = [start for start in window_starts(snapshot) if start <= quarter]
    if not opened:
        raise MissingDataError(
            f"No base-cost window covers {quarter}. Add base_capital_per_kw for it in data/."
        )
    return opened[-1]


def years_since(base: Quarter, quarter: Quarter) -> float:
    return months_between(base.start, quarter.start) / 12


def window_notes(base: Quarter, quarter: Quarter) -> tuple[str, ...]:
    return (EXPIRED,) if years_since(base, quarter) >= WINDOW_YEARS else ()


@cached_per_snapshot
def input_months(snapshot: InputSnapshot, quarter: Quarter) -> Months:
    """The months that a quarter uses, by the lag that holds in it."""
    if last := snapshot.cut_off(quarter):
        return months_ending(last, 3)
    values = snapshot.parameters.values(
        snapshot.parameter_schema.windowed_method, snapshot.day_of(quarter)
    )
    return quarter.shifted(-required(values, "lag_quarters", str(quarter)).whole).months


@cached_per_snapshot
def escalation_case(
    snapshot: InputSnapshot, technology: str, day: date, months: Months, base_months: Months
) -> Case:
    method = capital_formulas.METHOD
    inputs: dict[str, Source] = dict(snapshot.parameters.values(method, day, technology))
    for series in capital_formulas.SERIES:
        inputs[series], inputs[f"{series}_base"] = snapshot.means(series, months, base_months)
    spans = f"{base_months[-1]:%Y-%m} to {months[-1]:%Y-%m}"
    return Case(method, f"Escalation of {technology}, {spans}", inputs)


def quarter_escalation(
    snapshot: InputSnapshot, technology: str, quarter: Quarter, base: Quarter
) -> Case:
    months, base_months = input_months(snapshot, quarter), input_months(snapshot, base)
    return escalation_case(snapshot, technology, snapshot.day_of(quarter), months, base_months)


def with_idc_case(snapshot: InputSnapshot, plain: Case, quarter: Quarter, base: Quarter) -> Case:
    inputs: dict[str, Source] = {"escalation": plain.output("escalation")}
    for suffix, period in (("", quarter), ("_base", base)):
        last = input_months(snapshot, period)[-1]
        inputs[f"awpr_last_year{suffix}"], inputs[f"awpr_year_before{suffix}"] = snapshot.means(
            "awpr", months_ending(last, 12), months_ending(add_months(last, -12), 12)
        )
    return Case(capital_formulas.WITH_IDC, f"{plain.label}, with IDC", inputs)


def escalation_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    base = base_quarter(snapshot, quarter)
    for technology in snapshot.parameters.scopes(capital_formulas.METHOD, quarter.start):
        case = quarter_escalation(snapshot, technology, quarter, base)
        notes = list(window_notes(base, quarter))
        try:
            with_idc = with_idc_case(snapshot, case, quarter, base).sheet["escalation_with_idc"]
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
            **snapshot.provenance(case).columns(),
            "warnings": " | ".join(notes),
        }
