"""The rooftop tariff of each quarter and band."""

from collections.abc import Iterator
from functools import partial

from feedin.errors import MissingDataError
from feedin.finance.rounding import payable_decimal
from feedin.inputs.parameters import inputs_and_settings, required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import quarters
from feedin.methods.rooftop import collar
from feedin.methods.rooftop.formulas import COLLAR_SERIES, COMPONENTS, METHOD
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, Fixed, Output, Source
from feedin.periods import Quarter
from feedin.records import Row

TECHNOLOGY = "rooftop_solar"
# The lines of the worksheet that are columns of `tariffs_quarterly`.
_TABLE_LINES = (
    "capital_per_kw",
    "wacc",
    "k",
    "energy_kwh_per_kw",
    *COMPONENTS,
    "formula_tariff",
    "collar_adjustment",
)


class MissingPreviousRateError(MissingDataError):
    """The carry-forward collar needs an earlier quarter's rate, whose data are missing."""


def bands(snapshot: InputSnapshot, quarter: Quarter) -> list[str]:
    """Return the capacity bands that have a tariff in a quarter, such as "0-20"."""
    quarters.base_quarter(snapshot, quarter)  # Raises for a quarter before the first window.
    return snapshot.parameters.scopes(METHOD, snapshot.day_of(quarter))


def _base_quarter_of_band(snapshot: InputSnapshot, quarter: Quarter, band: str) -> Quarter:
    """Return the quarter from which this band's base cost is escalated."""
    quarters.base_quarter(snapshot, quarter)  # Raises for a quarter before the first window.
    values = snapshot.parameters.values(METHOD, snapshot.day_of(quarter), band)
    cost = required(values, "base_capital_per_kw", f"{quarter}, band {band}")
    return min(Quarter.first_from(cost.start), quarter)


@cached_per_snapshot
def rooftop_case(snapshot: InputSnapshot, quarter: Quarter, band: str) -> Case:
    """Return a band's tariff for a quarter. A parameter overrides what a series would give."""
    label = f"Rooftop tariff {quarter}, {band} kW"
    values = snapshot.parameters.values(METHOD, snapshot.day_of(quarter), band)
    parameters, settings = inputs_and_settings(METHOD, values)
    base = _base_quarter_of_band(snapshot, quarter, band)
    months = quarters.input_months(snapshot, quarter)
    escalation = quarters.quarter_escalation(snapshot, TECHNOLOGY, quarter, base)
    inputs: dict[str, Source] = {
        "capital_escalation": escalation.output("escalation"),
        "years_since_base": Fixed(quarters.years_since(base, quarter), f"{base} to {quarter}"),
    }
    if "awpr" not in parameters:
        inputs["awpr"] = snapshot.mean("awpr", months)
    if "bond_rate" not in parameters:
        inputs["bond_rate"] = snapshot.mean("tbond", months)

    collar_lag = required(values, "collar_lag_quarters", label).whole
    inputs |= collar.cost_inputs(snapshot, quarter, collar_lag)
    carries_forward = required(values, "collar", label).value == "carry-forward"
    has_collar = any(name in inputs or name in parameters for name in COLLAR_SERIES)
    previous = quarter.shifted(-1)
    if (
        carries_forward
        and has_collar
        and band in snapshot.parameters.scopes(METHOD, previous.start)
    ):
        inputs["previous_tariff"] = _previous_rate(snapshot, previous, band)
    notes = quarters.window_notes(base, quarter)
    return Case(METHOD, label, {**inputs, **parameters}, settings, notes)


def _previous_rate(snapshot: InputSnapshot, previous: Quarter, band: str) -> Output:
    try:
        return rooftop_case(snapshot, previous, band).output("payable_tariff")
    except MissingPreviousRateError:
        # The gap is further back, and the message says why it matters already.
        raise
    except MissingDataError as error:
        cause = f"eq. 7 needs the previous rate: {error.cause}"
        raise MissingPreviousRateError(cause, error.remedy) from None


def rooftop_schedules(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Schedule]:
    """Yield each band's schedule: one rate for the life of the project."""
    for band in bands(snapshot, quarter):
        values = snapshot.parameters.values(METHOD, snapshot.day_of(quarter), band)
        last_year = required(values, "project_years", str(quarter)).whole
        yield Schedule(
            period=quarter,
            method=METHOD.name,
            technology=TECHNOLOGY,
            band=band,
            option="standard",
            parts=(Part("tariff", 1, last_year, partial(rooftop_case, snapshot, quarter, band)),),
            parameters=values,
            reading=str(required(values, "reading", str(quarter)).value),
        )


def tariff_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    """Yield the quarter's rows of `tariffs_quarterly`, one for each band."""
    for band in bands(snapshot, quarter):
        case = rooftop_case(snapshot, quarter, band)
        yield {
            "quarter": str(quarter),
            "band": band,
            "base_quarter": str(_base_quarter_of_band(snapshot, quarter, band)),
            **{name: case.sheet[name] for name in _TABLE_LINES},
            "floor": case.inputs["baseload_cost"].value if "baseload_cost" in case.inputs else None,
            "ceiling": case.sheet.results().get("ceiling"),
            "collar": collar.state_of(case),
            "tariff": payable_decimal(case.sheet["tariff"]),
            "project_years": int(case.sheet.inputs["project_years"].item()),
            "currency": case.method.currency,
            "reading": case.sheet.inputs["reading"],
            **snapshot.provenance(case).columns(),
        }
