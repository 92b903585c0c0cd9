"""Solar plant designs: their cost, reliability and LCOE, by a 2020 thesis on inverter topologies.

`formulas/` has the thesis's arithmetic. `design_files.py` says what a file in `data/designs/` may
hold, and `designs.py` reads one. `cases.py` runs a design at its own prices or in a quarter, at the
cost that `prices.py` gives. `tables.py` makes the warehouse's rows, and `studies.py` serves the
commands `compare`, `yield` and `grid-check`.
"""

from feedin.methods.methodology import Methodology, ResultTable, parameters_of
from feedin.methods.plant_design import cases, designs, tables
from feedin.methods.plant_design.formulas import (
    failure_cost,
    lcoe,
    reliability,
    safety,
    upfront_cost,
)

_READS_IN_A_QUARTER = ("designs", "capital_escalation", "tariffs_quarterly")

METHODOLOGY = Methodology(
    name="plant_design",
    methods=(
        lcoe.METHOD,
        reliability.METHOD,
        failure_cost.METHOD,
        upfront_cost.METHOD,
        safety.METHOD,
    ),
    tables=(
        ResultTable(
            name="designs",
            cadence=None,
            rows=tables.design_rows,
            reads=(parameters_of("plant_design"),),
            group="plant",
        ),
        ResultTable(
            name="reliability",
            cadence=None,
            rows=tables.reliability_rows,
            reads=("designs",),
            group="plant",
        ),
        ResultTable(
            name="lcoe_reference",
            cadence=None,
            rows=tables.reference_rows,
            reads=("designs",),
            group="plant",
        ),
        ResultTable(
            name="failure_costs",
            cadence="quarterly",
            rows=tables.failure_rows,
            reads=_READS_IN_A_QUARTER,
            group="plant",
        ),
        ResultTable(
            name="lcoe",
            cadence="quarterly",
            rows=tables.lcoe_rows,
            reads=("reliability", "failure_costs", "awpr", *_READS_IN_A_QUARTER),
            group="plant",
        ),
        ResultTable(
            name="lcoe_sensitivity",
            cadence="quarterly",
            rows=tables.sensitivity_rows,
            reads=("lcoe",),
            group="plant",
        ),
    ),
    folders=(designs.FOLDER,),
    workbook_cases=cases.cases_of_every_design,
    design_case=cases.case_at_own_prices,
    design_yield=cases.yield_of,
)
