"""The rooftop tariff of each quarter and band."""

from collections.abc import Iterator
from functools import partial

from feedin.errors import MissingDataError
from feedin.finance.rounding import payable_decimal
from feedin.inputs.parameters import required, split
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import quarters as escalation
from feedin.methods.rooftop.formulas import COLLAR_SERIES, COMPONENTS, METHOD, NO_COLLAR
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, Fixed, Source
from feedin.periods import Period, Quarter
from feedin.records import Row
from feedin.store.alert import Alert


def bands(snapshot: InputSnapshot, quarter: Quarter) -> list[str]:
    escalation.base_quarter(snapshot, quarter)
    return snapshot.parameters.scopes(METHOD, snapshot.day_of(quarter))


def band_base(snapshot: InputSnapshot, quarter: Quarter, band: str) -> Quarter:
    escalation.base_quarter(snapshot, quarter)
    values = snapshot.parameters.values(METHOD, snapshot.day_of(quarter), band)
    cost = required(values, "base_capital_per_kw", f"{quarter}, band {band}")
    return min(Quarter.first_from(cost.start), quarter)


@cached_per_snapshot
def rooftop_case(snapshot: InputSnapshot, quarter: Quarter, band: str) -> Case:
    label = f"Rooftop tariff {quarter}, {band} kW"
    values = snapshot.parameters.values(METHOD, snapshot.day_of(quarter), band)
    parameters, settings = split(METHOD, values)
    base = band_base(snapshot, quarter, band)
    months = escalation.input_months(snapshot, quarter)
    escalated = escalation.quarter_escalation(snapshot, "rooftop_solar", quarter, base)
    inputs: dict[str, Source] = {
        "capital_escalation": escalated.output("escalation"),
        "years_since_base": Fixed(escalation.years_since(base, quarter), f"{base} to {quarter}"),
    }
    for name, series in (("awpr", "awpr"), ("bond_rate", "tbond")):
        if name not in parameters:
            inputs[name] = snapshot.mean(series, months)

    collar_months = quarter.shifted(-required(values, "collar_lag_quarters", label).whole).months
    for series in COLLAR_SERIES:
        # Once a collar series has begun, a missing month is an error, not a lifted collar.
        if snapshot.has_begun(series, collar_months[0]):
            inputs[series] = snapshot.mean(series, collar_months)
    previous = quarter.shifted(-1)
    carried = required(values, "collar", label).value == "carry-forward"
    collared = any(series in {*inputs, *parameters} for series in COLLAR_SERIES)
    if carried and collared and band in snapshot.parameters.scopes(METHOD, previous.start):
        try:
            paid = rooftop_case(snapshot, previous, band)
        except MissingDataError as error:
            cause = str(error).rpartition("eq. 7 needs the previous rate: ")[2]
            raise MissingDataError(f"eq. 7 needs the previous rate: {cause}") from None
        inputs["previous_tariff"] = paid.output("payable_tariff")
    notes = escalation.window_notes(base, quarter)
    return Case(METHOD, label, {**inputs, **parameters}, settings, notes)


def rooftop_schedules(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Schedule]:
    return (rooftop_schedule(snapshot, quarter, band) for band in bands(snapshot, quarter))


def rooftop_schedule(snapshot: InputSnapshot, quarter: Quarter, band: str) -> Schedule:
    values = snapshot.parameters.values(METHOD, snapshot.day_of(quarter), band)
    last = required(values, "project_years", str(quarter)).whole
    parts = (Part("tariff", 1, last, partial(rooftop_case, snapshot, quarter, band)),)
    reading = str(required(values, "reading", str(quarter)).value)
    return Schedule(quarter, METHOD.name, "rooftop_solar", band, "standard", parts, values, reading)


def tariff_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    for band in bands(snapshot, quarter):
        case = rooftop_case(snapshot, quarter, band)
        lines = ("capital_per_kw", "wacc", "k", "energy_kwh_per_kw", *COMPONENTS)
        yield {
            "quarter": str(quarter),
            "band": band,
            "base_quarter": str(band_base(snapshot, quarter, band)),
            **{name: case.sheet[name] for name in (*lines, "formula_tariff", "collar_adjustment")},
            "floor": case.inputs["baseload_cost"].value if "baseload_cost" in case.inputs else None,
            "ceiling": case.sheet.results().get("ceiling"),
            "collar": _collar_state(case),
            "tariff": payable_decimal(case.sheet["tariff"]),
            "project_years": int(case.sheet.inputs["project_years"].item()),
            "currency": case.method.currency,
            "reading": case.sheet.inputs["reading"],
            **snapshot.provenance(case).columns(),
        }


def _collar_state(case: Case) -> str:
    if NO_COLLAR in case.sheet.warnings:
        return "not applied"
    adjustment = case.sheet["collar_adjustment"]
    return "floor" if adjustment > 0 else "ceiling" if adjustment < 0 else "inside"


def collar_alerts(_: InputSnapshot, period: Period, cases: list[Case]) -> Iterator[Alert]:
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
