"""Cost-plus orders, such as Manipur's of 2016."""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.cost_plus.cases import first_years, order_schedules
from feedin.methods.cost_plus.formulas import METHOD
from feedin.methods.methodology import Methodology, Tariff, parameters_of

METHODOLOGY = Methodology(
    "cost_plus",
    (METHOD,),
    {METHOD.name: ParameterRules("band", orders=True)},
    (
        Tariff(
            METHOD,
            "annual",
            order_schedules,
            (parameters_of("cost_plus"),),
            title="Cost-plus orders",
        ),
    ),
    first_periods=first_years,
)
