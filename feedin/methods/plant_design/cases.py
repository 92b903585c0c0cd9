"""The cases of one design: at the thesis's own prices (no quarter), or in a quarter."""

from collections.abc import Callable, Mapping

from feedin.errors import MissingDataError, unknown
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import quarters as escalation
from feedin.methods.plant_design import prices
from feedin.methods.plant_design.designs import Design, designs_of
from feedin.methods.plant_design.formulas import (
    failure_cost,
    lcoe,
    reliability,
    safety,
    upfront_cost,
)
from feedin.methods.plant_design.prices import price_base
from feedin.methods.rooftop import cases as rooftop
from feedin.model.case import Case, Fixed, Source
from feedin.periods import Quarter

# Section 6.3. The thesis raises its loan rate from 14% to 18%.
SCENARIOS: dict[str, dict[str, float]] = {
    "base": {},
    "capital +10%": {"cost_overrun": 0.10},
    "6-month outage": {"outage_months": 6.0},
    "interest +4 points": {"debt_premium": 0.04},
}


@cached_per_snapshot
def cost_case(_: InputSnapshot, design: Design) -> Case:
    method = upfront_cost.METHOD
    inputs = {**design.inputs_for(method), "project_years": _life(design)}
    return Case(method, f"Upfront cost, {design.name}", inputs)


def safety_case(design: Design) -> Case:
    return Case(safety.METHOD, f"Safety, {design.name}", design.inputs_for(safety.METHOD))


@cached_per_snapshot
def reliability_case(_: InputSnapshot, /, design: Design, **changes: float) -> Case:
    inputs: dict[str, Source] = {
        **design.inputs_for(reliability.METHOD),
        "energy_kwh": _first_year(design),
        "project_years": _life(design),
        **{name: Fixed(value, "Set by the scenario") for name, value in changes.items()},
    }
    return Case(reliability.METHOD, f"Reliability, {design.name}", inputs)


def _life(design: Design) -> Source:
    return Fixed(float(len(design.energy)), "The years of energy_kwh")


def _first_year(design: Design) -> Source:
    return design.derived(
        "first_year_kwh", design.energy[0], "kWh", "Copied from the first year of energy_kwh"
    )


def priced_by(snapshot: InputSnapshot, quarter: Quarter) -> list[Design]:
    return [design for design in designs_of(snapshot) if price_base(design) <= quarter]


@cached_per_snapshot
def _market(snapshot: InputSnapshot, design: Design, quarter: Quarter | None) -> dict[str, Source]:
    """The escalation of the design's prices, and the tariff that it earns."""
    if quarter is None:
        return {"tariff": design.values.get("signed_tariff") or design["tariff"]}
    if quarter < price_base(design):
        raise MissingDataError(f"The prices of {design.name} date from {price_base(design)}.")
    tariff = design.values.get("signed_tariff") or _of_tariff(
        snapshot, design, quarter, "payable_tariff"
    )
    return {
        "capital_escalation": prices.indexed(snapshot, quarter, price_base(design)),
        "tariff": tariff,
    }


def _of_tariff(snapshot: InputSnapshot, design: Design, quarter: Quarter, line: str) -> Source:
    """Return a line of the rooftop tariff that the design earns in that quarter."""
    band, bands = str(design["tariff_band"].value), rooftop.bands(snapshot, quarter)
    if band not in bands:
        raise unknown("tariff_band", band, bands, design.file)
    return rooftop.rooftop_case(snapshot, quarter, band).output(line)


@cached_per_snapshot
def _mode_lists(_: InputSnapshot, design: Design, reading: str) -> dict[str, Source]:
    chosen = failure_cost.METHOD.quantities["reading"].parse("reading", reading)

    def count(component: str) -> float:
        published = design.content.counts_as_published if chosen == "as-published" else {}
        return published.get(component, design[component].number)

    lists: dict[str, list[float]] = {}
    for mode in design.failure_modes.values():
        # A cable carries one string's energy.
        sharers = count("strings" if mode.component == "cables" else mode.component)
        given = (
            "detect_hours",
            "repair_hours",
            "labour_days",
            "other_cost",
            "power_loss",
            "multiplier",
        )
        for name, value in {
            **{name: getattr(mode, name) for name in given},
            "failure_rate": mode.failures / mode.population / mode.years,
            "components": count(mode.component),
            "energy_share": 1 / sharers if sharers else 0.0,
            "in_availability": float(mode.component == "inverters"),
        }.items():
            lists.setdefault(name, []).append(value)
    units = failure_cost.METHOD.quantities
    return {
        n: design.derived(
            n, tuple(v), units[n].unit, "Worked out from its failure modes and counts"
        )
        for n, v in lists.items()
    }


@cached_per_snapshot
def failure_case(
    snapshot: InputSnapshot, design: Design, quarter: Quarter | None, reading: str
) -> Case:
    inputs: dict[str, Source] = {
        "reading": Fixed(reading, "The row's reading"),
        "labour_per_day": design["labour_per_day"],
        "first_year_kwh": _first_year(design),
        **_mode_lists(snapshot, design, reading),
        **_market(snapshot, design, quarter),
    }
    return Case(
        failure_cost.METHOD, f"Failure costs, {design.name} {quarter or ''}".strip(), inputs
    )


@cached_per_snapshot
def lcoe_case(
    snapshot: InputSnapshot,
    design: Design,
    quarter: Quarter | None,
    case: str,
    reading: str,
    scenario: str,
) -> Case:
    """A quarter's case allows for failures. The thesis's own case does not."""
    inputs: dict[str, Source] = {
        **design.inputs_for(lcoe.METHOD),
        "capital": cost_case(snapshot, design).output("capital"),
        "case": Fixed(case, "The row's case"),
        "reading": Fixed(reading, "The row's reading"),
        **_market(snapshot, design, quarter),
    }
    notes: tuple[str, ...] = ()
    if quarter:
        failures = failure_case(snapshot, design, quarter, "corrected")
        inputs |= {
            "interest_rate": snapshot.mean("awpr", escalation.input_months(snapshot, quarter)),
            "debt_premium": design["awpr_premium"],
            "availability": reliability_case(snapshot, design).output("yearly_availability"),
            **{name: failures.output(name) for name in ("failure_loss", "repair_cost")},
        }
        inputs["capital_escalation"], notes = prices.escalation(
            snapshot, design, quarter, cost_case(snapshot, design)
        )
        inputs["discount_rate"] = design.values.get("own_discount_rate") or _of_tariff(
            snapshot, design, quarter, "wacc"
        )
    for name, extra in SCENARIOS[scenario].items():
        before = inputs[name].value if name in inputs else 0.0
        assert isinstance(before, float)
        inputs[name] = Fixed(before + extra, f"Scenario: {scenario}")
    label = f"LCOE {quarter or 'at thesis prices'}, {design.name}, {case} case, {reading}"
    return Case(lcoe.METHOD, label, inputs, notes=notes)


def yield_of(snapshot: InputSnapshot, name: str) -> dict[str, Source]:
    design = designs_of(snapshot).named_or_read(name)
    return {
        "energy_by_year": design["energy_kwh"],
        "design_kw": design.derived("capacity_kw", design.dc_kw, "kW", "Its modules"),
        "availability": reliability_case(snapshot, design).output("yearly_availability"),
        "failure_loss": failure_case(snapshot, design, None, "corrected").output("failure_loss"),
    }


def at_own_prices(
    snapshot: InputSnapshot, name: str, method: str, options: Mapping[str, object]
) -> Case:
    """The case that one of the plant methods has for a design, outside any quarter."""
    design, reading = designs_of(snapshot)[name], str(options.get("reading", "corrected"))
    builders: dict[str, Callable[[], Case]] = {
        "upfront-cost": lambda: cost_case(snapshot, design),
        "safety": lambda: safety_case(design),
        "reliability": lambda: reliability_case(snapshot, design),
        "failure-cost": lambda: failure_case(snapshot, design, None, reading),
        "lcoe": lambda: lcoe_case(snapshot, design, None, "average", reading, "base"),
    }
    if method not in builders:
        raise unknown("method for a design", method, builders)
    return builders[method]()
