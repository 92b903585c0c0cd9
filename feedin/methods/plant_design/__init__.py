"""Plant designs: their cost, reliability and LCOE, at the thesis's prices and in each quarter."""

from collections.abc import Iterator

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.methodology import Methodology, ResultTable, parameters_of
from feedin.methods.plant_design import cases, designs, tables
from feedin.methods.plant_design.formulas import (
    failure_cost,
    lcoe,
    reliability,
    safety,
    upfront_cost,
)
from feedin.model.case import Case
from feedin.periods import Period, Quarter

_GROUP = "plant"
_MARKET = ("designs", "capital_escalation", "tariffs_quarterly")


def _average_cases(snapshot: InputSnapshot, period: Period) -> Iterator[Case]:
    if isinstance(period, Quarter):
        for design in cases.priced_by(snapshot, period):
            yield cases.lcoe_case(snapshot, design, period, "average", "corrected", "base")


METHODOLOGY = Methodology(
    "plant_design",
    (lcoe.METHOD, reliability.METHOD, failure_cost.METHOD, upfront_cost.METHOD, safety.METHOD),
    tables=(
        ResultTable("designs", None, tables.design_rows, (parameters_of("plant_design"),), _GROUP),
        ResultTable("reliability", None, tables.reliability_rows, ("designs",), _GROUP),
        ResultTable("lcoe_reference", None, tables.reference_rows, ("designs",), _GROUP),
        ResultTable("failure_costs", "quarterly", tables.failure_rows, _MARKET, _GROUP),
        ResultTable(
            "lcoe",
            "quarterly",
            tables.lcoe_rows,
            ("reliability", "failure_costs", "awpr", *_MARKET),
            _GROUP,
        ),
        ResultTable("lcoe_sensitivity", "quarterly", tables.sensitivity_rows, ("lcoe",), _GROUP),
    ),
    folders=(designs.FOLDER,),
    annex=_average_cases,
    design_case=cases.at_own_prices,
    design_yield=cases.yield_of,
)
