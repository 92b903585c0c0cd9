"""The rows of the plant tables."""

from collections.abc import Iterable, Iterator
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
    cost, risk = cases.cost_case(snapshot, design), cases.safety_case(design)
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
    return [design_row(snapshot, design) for design in designs_of(snapshot)]


def reliability_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    """The thesis's three scenarios (section 5.4.2), then the first with few crews."""
    scenarios: list[tuple[str, dict[str, float]]] = [
        ("own rates", {}),
        ("equal rates", {"failures_per_year": 1 / 5, "repair_days": 30.0}),
        *(
            ("range of rates", {"failures_per_year": 1 / years, "repair_days": float(days)})
            for years, days in product((5, 10, 15, 20, 25), (10, 20, 30))
        ),
        *(("limited crews", {"crews": float(crews)}) for crews in (1, 4, 16)),
    ]
    for design, (scenario, changes) in product(designs_of(snapshot), scenarios):
        case = cases.reliability_case(snapshot, design, **changes)
        yield {
            "design": design.name,
            "scenario": scenario,
            "crews": None,
            **case.given(),
            **case.sheet.results(),
            **snapshot.provenance(case).columns(),
        }


def failure_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    for design in cases.priced_by(snapshot, quarter):
        case = cases.failure_case(snapshot, design, quarter, "corrected")
        shared = {
            "quarter": str(quarter),
            "design": design.name,
            **snapshot.provenance(case).columns(),
        }
        shared["currency"] = design.content.currency
        shared["tariff"] = case.inputs["tariff"].value
        for (name, mode), costs in zip(
            design.failure_modes.items(), case.sheet.cash_flow(), strict=True
        ):
            if costs["failures"]:
                yield {**shared, **costs, "component": mode.component, "failure_mode": name}


def lcoe_table(
    snapshot: InputSnapshot,
    quarter: Quarter | None,
    choices: Iterable[tuple[Design, str, str, str]],
) -> Iterator[Row]:
    """Each choice is a design, a case, a reading and a scenario."""
    chosen = {
        choice: cases.lcoe_case(snapshot, choice[0], quarter, *choice[1:]) for choice in choices
    }
    run_together(chosen.values())
    for (design, name, reading, scenario), case in chosen.items():
        yield {
            "quarter": quarter and str(quarter),
            "design": design.name,
            "currency": design.content.currency,
            "case": name,
            "reading": reading,
            "scenario": scenario,
            "tariff": case.inputs["tariff"].value,
            "discount_rate": case.inputs["discount_rate"].value,
            **case.sheet.results(),
            **snapshot.provenance(case).columns(),
        }


def lcoe_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    return lcoe_table(
        snapshot, quarter, product(cases.priced_by(snapshot, quarter), CASES, READINGS, ["base"])
    )


def sensitivity_rows(snapshot: InputSnapshot, quarter: Quarter) -> Iterator[Row]:
    choices = product(
        cases.priced_by(snapshot, quarter), ["average"], ["corrected"], cases.SCENARIOS
    )
    return lcoe_table(snapshot, quarter, choices)


def reference_rows(snapshot: InputSnapshot) -> Iterator[Row]:
    return lcoe_table(
        snapshot, None, product(designs_of(snapshot), CASES, READINGS, cases.SCENARIOS)
    )
