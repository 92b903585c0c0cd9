"""The cases of one design: in a quarter or, where the quarter is None, at the design's prices."""

from collections.abc import Callable, Iterator, Mapping

from feedin.errors import MissingDataError, unknown_name
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import quarters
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
from feedin.periods import Period, Quarter

# What each scenario of section 6.3 adds to an input. The thesis raises its loan from 14% to 18%.
SCENARIOS: dict[str, dict[str, float]] = {
    "base": {},
    "capital +10%": {"cost_overrun": 0.10},
    "6-month outage": {"outage_months": 6.0},
    "interest +4 points": {"debt_premium": 0.04},
}


@cached_per_snapshot
def cost_case(_: InputSnapshot, design: Design) -> Case:
    """Return a design's upfront cost, at its own prices."""
    method = upfront_cost.METHOD
    inputs = {**design.inputs_for(method), "project_years": _life(design)}
    return Case(method, f"Upfront cost, {design.name}", inputs)


def safety_case(design: Design) -> Case:
    """Return a design's indices of shock and arc-fault risk."""
    return Case(safety.METHOD, f"Safety, {design.name}", design.inputs_for(safety.METHOD))


@cached_per_snapshot
def reliability_case(_: InputSnapshot, /, design: Design, **changes: float) -> Case:
    """Return the availability of a design's inverters. `changes` replace some of its inputs."""
    inputs: dict[str, Source] = {
        **design.inputs_for(reliability.METHOD),
        "energy_kwh": _first_year_energy(design),
        "project_years": _life(design),
        **{name: Fixed(value, "Set by the scenario") for name, value in changes.items()},
    }
    return Case(reliability.METHOD, f"Reliability, {design.name}", inputs)


@cached_per_snapshot
def failure_case(
    snapshot: InputSnapshot, design: Design, quarter: Quarter | None, reading: str
) -> Case:
    """Return the yearly cost of each of a design's failure modes."""
    inputs: dict[str, Source] = {
        "reading": Fixed(reading, "The row's reading"),
        "labour_per_day": design["labour_per_day"],
        "first_year_kwh": _first_year_energy(design),
        **_failure_mode_inputs(snapshot, design, reading),
        **_market_inputs(snapshot, design, quarter),
    }
    label = f"Failure costs, {design.name}"
    if quarter:
        label += f" {quarter}"
    return Case(failure_cost.METHOD, label, inputs)


@cached_per_snapshot
def lcoe_case(
    snapshot: InputSnapshot,
    design: Design,
    quarter: Quarter | None,
    case: str = "average",
    reading: str = "corrected",
    scenario: str = "base",
) -> Case:
    """Return a design's cash flow, LCOE and returns.

    Args:
        snapshot: The series and settings.
        design: The plant.
        quarter: Use this quarter's prices, rates and tariff, and allow for failures. With None,
            use the design's own figures and allow for no failures, as the thesis does.
        case: The level of energy: "average", "worst" or "best".
        reading: "corrected", or "as-published" to keep the thesis's known errors.
        scenario: One of `SCENARIOS`.
    """
    cost = cost_case(snapshot, design)
    inputs: dict[str, Source] = {
        **design.inputs_for(lcoe.METHOD),
        "capital": cost.output("capital"),
        "case": Fixed(case, "The row's case"),
        "reading": Fixed(reading, "The row's reading"),
        **_market_inputs(snapshot, design, quarter),
    }
    notes: tuple[str, ...] = ()
    if quarter:
        failures = failure_case(snapshot, design, quarter, "corrected")
        inputs |= {
            "interest_rate": snapshot.mean("awpr", quarters.input_months(snapshot, quarter)),
            "debt_premium": design["awpr_premium"],
            "availability": reliability_case(snapshot, design).output("yearly_availability"),
            "failure_loss": failures.output("failure_loss"),
            "repair_cost": failures.output("repair_cost"),
        }
        # Unlike the cost of repairs, the plant's cost follows newer prices as well as the indices.
        inputs["capital_escalation"], notes = prices.cost_change(snapshot, design, quarter, cost)
        if "own_discount_rate" in design.values:
            inputs["discount_rate"] = design["own_discount_rate"]
        else:
            inputs["discount_rate"] = _rooftop_line(snapshot, design, quarter, "wacc")
    for name, extra in SCENARIOS[scenario].items():
        before = inputs[name].value if name in inputs else 0.0
        assert isinstance(before, float)
        inputs[name] = Fixed(before + extra, f"Scenario: {scenario}")
    label = f"LCOE {quarter or 'at thesis prices'}, {design.name}, {case} case, {reading}"
    return Case(lcoe.METHOD, label, inputs, notes=notes)


def designs_priced_by(snapshot: InputSnapshot, quarter: Quarter) -> list[Design]:
    """Return the designs whose prices date from that quarter or earlier."""
    return [design for design in designs_of(snapshot) if price_base(design) <= quarter]


def cases_of_every_design(snapshot: InputSnapshot, period: Period) -> Iterator[Case]:
    """Yield each design's average LCOE, for a quarter's workbook. A year has none."""
    if isinstance(period, Quarter):
        for design in designs_priced_by(snapshot, period):
            yield lcoe_case(snapshot, design, period)


def yield_of(snapshot: InputSnapshot, name: str) -> dict[str, Source]:
    """Return a design's energy and reliability, as inputs of the method `project`."""
    design = designs_of(snapshot).named_or_read(name)
    return {
        "energy_by_year": design["energy_kwh"],
        "design_kw": design.capacity,
        "availability": reliability_case(snapshot, design).output("yearly_availability"),
        "failure_loss": failure_case(snapshot, design, None, "corrected").output("failure_loss"),
    }


def case_at_own_prices(
    snapshot: InputSnapshot, name: str, method: str, options: Mapping[str, object]
) -> Case:
    """Return one method's case for a named design, outside any quarter, for reconciliation."""
    design = designs_of(snapshot)[name]
    reading = str(options.get("reading", "corrected"))
    builders: dict[str, Callable[[], Case]] = {
        "upfront-cost": lambda: cost_case(snapshot, design),
        "safety": lambda: safety_case(design),
        "reliability": lambda: reliability_case(snapshot, design),
        "failure-cost": lambda: failure_case(snapshot, design, None, reading),
        "lcoe": lambda: lcoe_case(snapshot, design, None, reading=reading),
    }
    if method not in builders:
        raise unknown_name("method for a design", method, builders)
    return builders[method]()


def _life(design: Design) -> Source:
    return Fixed(float(len(design.energy)), "The years of energy_kwh")


def _first_year_energy(design: Design) -> Source:
    return design.parameter(
        "first_year_kwh", design.energy[0], "kWh", "Copied from the first year of energy_kwh"
    )


@cached_per_snapshot
def _market_inputs(
    snapshot: InputSnapshot, design: Design, quarter: Quarter | None
) -> dict[str, Source]:
    """Return the tariff that a design earns and, in a quarter, the indexation of its prices."""
    signed_tariff = design.values.get("signed_tariff")
    if quarter is None:
        return {"tariff": signed_tariff or design["tariff"]}
    if quarter < price_base(design):
        raise MissingDataError(f"The prices of {design.name} date from {price_base(design)}.")
    tariff = signed_tariff or _rooftop_line(snapshot, design, quarter, "payable_tariff")
    return {
        "capital_escalation": prices.index_escalation(snapshot, quarter, price_base(design)),
        "tariff": tariff,
    }


def _rooftop_line(snapshot: InputSnapshot, design: Design, quarter: Quarter, line: str) -> Source:
    """Return a line of the rooftop tariff that the design earns in that quarter."""
    band = str(design["tariff_band"].value)
    bands = rooftop.bands(snapshot, quarter)
    if band not in bands:
        raise unknown_name("tariff_band", band, bands, design.file)
    return rooftop.rooftop_case(snapshot, quarter, band).output(line)


@cached_per_snapshot
def _failure_mode_inputs(_: InputSnapshot, design: Design, reading: str) -> dict[str, Source]:
    """Return the inputs of `failure-cost` that have a value for each failure mode."""
    quantities = failure_cost.METHOD.quantities
    as_published = quantities["reading"].parse("reading", reading) == "as-published"
    published_counts = design.content.counts_as_published if as_published else {}

    def count(component: str) -> float:
        return published_counts.get(component, design[component].number)

    columns: dict[str, list[float]] = {}
    for mode in design.failure_modes.values():
        # A cable carries one string's energy.
        sharing_the_energy = count("strings" if mode.component == "cables" else mode.component)
        row = {
            "detect_hours": mode.detect_hours,
            "repair_hours": mode.repair_hours,
            "labour_days": mode.labour_days,
            "other_cost": mode.other_cost,
            "power_loss": mode.power_loss,
            "multiplier": mode.multiplier,
            "failure_rate": mode.failures / mode.population / mode.years,
            "components": count(mode.component),
            "energy_share": 1 / sharing_the_energy if sharing_the_energy else 0.0,
            "in_availability": float(mode.component == "inverters"),
        }
        for name, value in row.items():
            columns.setdefault(name, []).append(value)
    source = "Worked out from its failure modes and counts"
    return {
        name: design.parameter(name, tuple(values), quantities[name].unit, source)
        for name, values in columns.items()
    }
