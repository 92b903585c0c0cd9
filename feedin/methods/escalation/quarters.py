"""Capital escalation for a quarter, from the index months of the quarter and of its base.

Each new base cost opens a window, which is meant to last five years. The window's first quarter is
the base quarter of all the quarters in it.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from feedin.errors import MissingDataError
from feedin.inputs.parameters import required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import capital_formulas
from feedin.model.case import Case, Source
from feedin.periods import Months, Period, Quarter, add_months, months_between, months_ending
from feedin.records import Row
from feedin.store.alert import Alert

WINDOW_YEARS = 5
EXPIRED = "The base cost is five years old or more; set a new window."


def window_starts(snapshot: InputSnapshot) -> list[Quarter]:
    """Return the first quarter of each window: one for each date of `base_capital_per_kw`."""
    starts = snapshot.parameters.starts(
        snapshot.parameter_schema.windowed_method, "base_capital_per_kw"
    )
    return [Quarter.first_from(day) for day in starts]


def base_quarter(snapshot: InputSnapshot, quarter: Quarter) -> Quarter:
    """Return the first quarter of the window that covers `quarter`, or raise if none does."""
    opened = [start for start in window_starts(snapshot) if start <= quarter]
    if not opened:
        raise MissingDataError(
            f"No base-cost window covers {quarter}. Add base_capital_per_kw for it in data/."
        )
    return opened[-1]


def years_since(base: Quarter, quarter: Quarter) -> float:
    """Return the age of the base cost in years: 0.25 for each quarter."""
    return months_between(base.start, quarter.start) / 12


def window_notes(base: Quarter, quarter: Quarter) -> tuple[str, ...]:
    """Return a warning if the base cost is five years old or more in that quarter."""
    return (EXPIRED,) if years_since(base, quarter) >= WINDOW_YEARS else ()


@cached_per_snapshot
def input_months(snapshot: InputSnapshot, quarter: Quarter) -> Months:
    """Return the three months of index data that a quarter uses, by the lag that holds in it."""
    if last := snapshot.cut_off(quarter):
        return months_ending(last, 3)
    values = snapshot.parameters.values(
        snapshot.parameter_schema.windowed_method, snapshot.day_of(quarter)
    )
    lag = required(values, "lag_quarters", str(quarter)).whole
    return quarter.shifted(-lag).months


@cached_per_snapshot
def escalation_case(
    snapshot: InputSnapshot, technology: str, day: date, months: Months, base_months: Months
) -> Case:
    """Return the capital escalation from `base_months` to `months`, on the cost shares of `day`."""
    method = capital_formulas.METHOD
    inputs: dict[str, Source] = dict(snapshot.parameters.values(method, day, technology))
    for series in capital_formulas.SERIES:
        inputs[series], inputs[f"{series}_base"] = snapshot.means(series, months, base_months)
    spans = f"{base_months[-1]:%Y-%m} to {months[-1]:%Y-%m}"
    return Case(method, f"Escalation of {technology}, {spans}", inputs)


def quarter_escalation(
    snapshot: InputSnapshot, technology: str, quarter: Quarter, base: Quarter
) -> Case:
    """Return a technology's capital escalation from the quarter `base` to `quarter`."""
    months, base_months = input_months(snapshot, quarter), input_months(snapshot, base)
    return escalation_case(snapshot, technology, snapshot.day_of(quarter), months, base_months)


def _with_idc_case(
    snapshot: InputSnapshot, without_idc: Case, quarter: Quarter, base: Quarter
) -> Case:
    """Add interest during construction, by the AWPR of the two years to the last input month."""
    inputs: dict[str, Source] = {"escalation": without_idc.output("escalation")}
    for suffix, period in (("", quarter), ("_base", base)):
        last_month = input_months(snapshot, period)[-1]
        last_year, year_before = snapshot.means(
            "awpr", months_ending(last_month, 12), months_ending(add_months(last_month, -12), 12)
        )
        inputs[f"awpr_last_year{suffix}"] = last_year
        inputs[f"awpr_year_before{suffix}"] = year_before
    return Case(capital_formulas.WITH_IDC, f"{without_idc.label}, with IDC", inputs)


def escalation_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    """Yield the quarter's rows of `capital_escalation`, one for each technology."""
    base = base_quarter(snapshot, quarter)
    for technology in snapshot.parameters.scopes(capital_formulas.METHOD, quarter.start):
        case = quarter_escalation(snapshot, technology, quarter, base)
        notes = list(window_notes(base, quarter))
        try:
            with_idc = _with_idc_case(snapshot, case, quarter, base).sheet["escalation_with_idc"]
        except MissingDataError as error:
            # Two years of AWPR serve this column alone, so their lack must not stop the tariff.
            with_idc = None
            notes.append(f"No escalation_with_idc: {error}")
        provenance = replace(snapshot.provenance(case), warnings=tuple(notes), input_faults=())
        yield {
            "quarter": str(quarter),
            "technology": technology,
            "base_quarter": str(base),
            "escalation_with_idc": with_idc,
            **{name: case.sheet[name] for name in ("escalation", *capital_formulas.PARTS)},
            **provenance.columns(),
        }


def cases_of_every_technology(snapshot: InputSnapshot, period: Period) -> Iterator[Case]:
    """Yield each technology's capital escalation, for a quarter's workbook. A year has none."""
    if isinstance(period, Quarter):
        base = base_quarter(snapshot, period)
        for technology in snapshot.parameters.scopes(capital_formulas.METHOD, period.start):
            yield quarter_escalation(snapshot, technology, period, base)


def expired_window_alerts(
    snapshot: InputSnapshot, period: Period, cases: list[Case]
) -> Iterator[Alert]:
    """Yield one alert if any of a period's cases rests on an expired base cost."""
    expired = [case for case in cases if EXPIRED in case.notes]
    if expired:
        yield Alert(
            kind="expired window",
            key=str(base_quarter(snapshot, period) if isinstance(period, Quarter) else period),
            title="a base-cost window has expired",
            happened=f"{expired[0].label} rests on a base cost that is five years old or more.",
            action="Survey today's costs, and add them to a file in data/ with a new `from` date.",
        )
