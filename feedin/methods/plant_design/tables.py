"""The rows of the warehouse's tables on plant designs."""

from collections.abc import Collection, Iterable, Iterator
from itertools import product

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.plant_design import cases
from feedin.methods.plant_design.designs import Design, designs_of
from feedin.methods.plant_design.formulas.lcoe import CASES
from feedin.model.batches import run_together
from feedin.periods import Quarter
from feedin.records import Row

READINGS = ("corrected", "as-published")


def design_row(snapshot: InputSnapshot, design: Design) -> Row:
    """Return a design's size, its upfront cost at its own prices, and its safety indices."""
    cost = cases.cost_case(snapshot, design)
    risk = cases.safety_case(design)
    return {
        "design": design.name,
        "currency": design.content.currency,
        "capacity_kw": design.dc_kw,
        "first_year_kwh": design.energy[0],
        **cost.sheet.results(),
        **risk.sheet.results(),
        **snapshot.provenance(cost, risk).columns(),
    }


def design_rows(snapshot: InputSnapshot) -> list[Row]:
    """Return the rows of `designs`."""
    return [design_row(snapshot, design) for design in designs_of(snapshot)]


def _reliability_scenarios() -> Iterator[tuple[str, dict[str, float]]]:
    """Yield each scenario's name and the inputs that it changes. Section 5.4.2 has the first 3."""
    yield "own rates", {}
    yield "equal rates", {"failures_per_year": 1 / 5, "repair_days": 30.0}
    for years_to_failure in (5, 10, 15, 20, 25):
        for days in (10.0, 20.0, 30.0):
            yield "range of rates", {"failures_per_year": 1 / years_to_failure, "repair_days": days}
    for crews in (1.0, 4.0, 16.0):
        yield "limited crews", {"crews": crews}


def reliability_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    """Yield the rows of `reliability`: each design's availability in each scenario."""
    for design, (scenario, changes) in product(designs_of(snapshot), _reliability_scenarios()):
        case = cases.reliability_case(snapshot, design, **changes)
        yield {
            "design": design.name,
            "scenario": scenario,
            "crews": None,
            **case.input_values(),
            **case.sheet.results(),
            **snapshot.provenance(case).columns(),
        }


def failure_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    """Yield the quarter's rows of `failure_costs`: one for each mode in which a design fails."""
    for design in cases.designs_priced_by(snapshot, quarter):
        case = cases.failure_case(snapshot, design, quarter, "corrected")
        shared = {
            "quarter": str(quarter),
            "design": design.name,
            **snapshot.provenance(case).columns(),
            "currency": design.content.currency,
            "tariff": case.inputs["tariff"].value,
        }
        # This method's timeline counts failure modes, not years.
        costs_by_mode = case.sheet.cash_flow()
        for (name, mode), costs in zip(design.failure_modes.items(), costs_by_mode, strict=True):
            if costs["failures"]:
                yield {**shared, **costs, "component": mode.component, "failure_mode": name}


def lcoe_table(
    snapshot: InputSnapshot,
    quarter: Quarter | None,
    designs: Iterable[Design],
    *,
    energy_cases: Collection[str] = ("average",),
    readings: Collection[str] = ("corrected",),
    scenarios: Collection[str] = ("base",),
) -> Iterator[Row]:
    """Yield a row of LCOE and returns for every combination of design, case, reading and scenario.

    With no quarter, each design is at its own prices.
    """
    labelled_cases = []
    for design, energy, reading, scenario in product(designs, energy_cases, readings, scenarios):
        labels = {
            "quarter": str(quarter) if quarter else None,
            "design": design.name,
            "currency": design.content.currency,
            "case": energy,
            "reading": reading,
            "scenario": scenario,
        }
        case = cases.lcoe_case(snapshot, design, quarter, energy, reading, scenario=scenario)
        labelled_cases.append((labels, case))
    run_together(case for _, case in labelled_cases)
    for labels, case in labelled_cases:
        yield {
            **labels,
            "tariff": case.inputs["tariff"].value,
            "discount_rate": case.inputs["discount_rate"].value,
            **case.sheet.results(),
            **snapshot.provenance(case).columns(),
        }


def lcoe_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    """Yield the quarter's rows of `lcoe`: each design, level of energy and reading."""
    designs = cases.designs_priced_by(snapshot, quarter)
    return lcoe_table(snapshot, quarter, designs, energy_cases=CASES, readings=READINGS)


def sensitivity_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    """Yield the quarter's rows of `lcoe_sensitivity`: each design in each scenario."""
    designs = cases.designs_priced_by(snapshot, quarter)
    return lcoe_table(snapshot, quarter, designs, scenarios=cases.SCENARIOS)


def reference_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    """Yield the rows of `lcoe_reference`: every combination, at each design's own prices."""
    return lcoe_table(
        snapshot,
        quarter=None,
        designs=designs_of(snapshot),
        energy_cases=CASES,
        readings=READINGS,
        scenarios=cases.SCENARIOS,
    )
