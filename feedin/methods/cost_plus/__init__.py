"""Cost-plus orders, such as Manipur's of 2016.

`formulas.py` has the tariff, and `cases.py` runs it for each order, band and subsidy. A new order
needs only a parameter file in `data/`.
"""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.cost_plus.cases import first_years, order_schedules
from feedin.methods.cost_plus.formulas import METHOD
from feedin.methods.methodology import Methodology, Tariff, parameters_of

METHODOLOGY = Methodology(
    name="cost_plus",
    methods=(METHOD,),
    parameter_rules={METHOD.name: ParameterRules(scope="band", orders=True)},
    tariffs=(
        Tariff(
            method=METHOD,
            cadence="annual",
            schedules=order_schedules,
            reads=(parameters_of("cost_plus"),),
            title="Cost-plus orders",
        ),
    ),
    first_periods=first_years,
)
