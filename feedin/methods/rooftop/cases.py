"""The rooftop tariff of each quarter and band."""

from collections.abc import Iterator
from functools import partial

from feedin.basis.alert import Alert
from feedin.basis.basis import Basis, once
from feedin.basis.parameters import required, split
from feedin.basis.schedules import Part, Schedule
from feedin.errors import MissingDataError
from feedin.finance.rounding import payable_decimal
from feedin.methods.escalation import quarters as escalation
from feedin.methods.rooftop.formulas import COLLAR_SERIES, COMPONENTS, METHOD, NO_COLLAR
from feedin.model.case import Case, Fixed, Source
from feedin.periods import Period, Quarter
from feedin.records import Row


def bands(basis: Basis, quarter: Quarter) -> list[str]:
    escalation.base_quarter(basis, quarter)
    return basis.parameters.scopes(METHOD, basis.day_of(quarter))


def band_base(basis: Basis, quarter: Quarter, band: str) -> Quarter:
    escalation.base_quarter(basis, quarter)
    values = basis.parameters.values(METHOD, basis.day_of(quarter), band)
    cost = required(values, "base_capital_per_kw", f"{quarter}, band {band}")
    return min(Quarter.first_from(cost.start), quarter)


@once
def rooftop_case(basis: Basis, quarter: Quarter, band: str) -> Case:
    label = f"Rooftop tariff {quarter}, {band} kW"
    values = basis.parameters.values(METHOD, basis.day_of(quarter), band)
    parameters, settings = split(METHOD, values)
    base = band_base(basis, quarter, band)
    months = escalation.input_months(basis, quarter)
    escalated = escalation.quarter_escalation(basis, "rooftop_solar", quarter, base)
    inputs: dict[str, Source] = {
        "capital_escalation": escalated.output("escalation"),
        "years_since_base": Fixed(escalation.years_since(base, quarter), f"{base} to {quarter}"),
    }
    for name, series in (("awpr", "awpr"), ("bond_rate", "tbond")):
        if name not in parameters:
            inputs[name] = basis.mean(series, months)

    collar_months = quarter.shifted(-required(values, "collar_lag_quarters", label).whole).months
    for series in COLLAR_SERIES:
        # Once a collar series has begun, a missing month is an error, not a lifted collar.
        if basis.has_begun(series, collar_months[0]):
            inputs[series] = basis.mean(series, collar_months)
    previous = quarter.shifted(-1)
    carried = required(values, "collar", label).value == "carry-forward"
    collared = any(series in {*inputs, *parameters} for series in COLLAR_SERIES)
    if carried and collared and band in basis.parameters.scopes(METHOD, previous.start):
        try:
            paid = rooftop_case(basis, previous, band)
        except MissingDataError as error:
            cause = str(error).rpartition("eq. 7 needs the previous rate: ")[2]
            raise MissingDataError(f"eq. 7 needs the previous rate: {cause}") from None
        inputs["previous_tariff"] = paid.output("payable_tariff")
    notes = escalation.window_notes(base, quarter)
    return Case(METHOD, label, {**inputs, **parameters}, settings, notes)


def rooftop_schedules(basis: Basis, quarter: Quarter) -> Iterator[Schedule]:
    return (rooftop_schedule(basis, quarter, band) for band in bands(basis, quarter))


def rooftop_schedule(basis: Basis, quarter: Quarter, band: str) -> Schedule:
    values = basis.parameters.values(METHOD, basis.day_of(quarter), band)
    last = required(values, "project_years", str(quarter)).whole
    parts = (Part("tariff", 1, last, partial(rooftop_case, basis, quarter, band)),)
    reading = str(required(values, "reading", str(quarter)).value)
    return Schedule(quarter, METHOD.name, "rooftop_solar", band, "standard", parts, values, reading)


def tariff_rows(basis: Basis, quarter: Quarter) -> Iterator[Row]:
    for band in bands(basis, quarter):
        case = rooftop_case(basis, quarter, band)
        lines = ("capital_per_kw", "wacc", "k", "energy_kwh_per_kw", *COMPONENTS)
        yield {
            "quarter": str(quarter),
            "band": band,
            "base_quarter": str(band_base(basis, quarter, band)),
            **{name: case.sheet[name] for name in (*lines, "formula_tariff", "collar_adjustment")},
            "floor": case.inputs["baseload_cost"].value if "baseload_cost" in case.inputs else None,
            "ceiling": case.sheet.results().get("ceiling"),
            "collar": _collar_state(case),
            "tariff": payable_decimal(case.sheet["tariff"]),
            "project_years": int(case.sheet.inputs["project_years"].item()),
            "currency": case.method.currency,
            "reading": case.sheet.inputs["reading"],
            **basis.provenance(case),
        }


def _collar_state(case: Case) -> str:
    if NO_COLLAR in case.sheet.warnings:
        return "not applied"
    adjustment = case.sheet["collar_adjustment"]
    return "floor" if adjustment > 0 else "ceiling" if adjustment < 0 else "inside"


def collar_alerts(_: Basis, period: Period, cases: list[Case]) -> Iterator[Alert]:
    lines = ((c, c.sheet.lines["collar_adjustment"]) for c in cases if c.method.name == METHOD.name)
    bound = [f"{c.label}: {x.value.item():+.2f} {x.unit}" for c, x in lines if x.value.item()]
    if bound:
        yield Alert(
            kind="collar",
            key=f"{period} {len(bound)}",
            title=f"the collar binds in {period}",
            happened="\n".join(["The collar moves these rates away from the formula's.", *bound]),
            action="Check smc_day and baseload_cost before publishing.",
        )
