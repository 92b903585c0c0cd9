"""The 2011 method for non-conventional renewable energy."""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.methodology import Methodology, Tariff, parameters_of
from feedin.methods.ncre_2011.cases import ncre_schedules
from feedin.methods.ncre_2011.formulas import METHOD

_READS = ("escalation_annual", "index_annual", "awdr", "awfdr", "tbond", parameters_of("ncre_2011"))
_OPENING = "The tiers are before escalation. The flat rate has twenty years of it built in."

METHODOLOGY = Methodology(
    "ncre_2011",
    (METHOD,),
    {METHOD.name: ParameterRules("technology")},
    (
        Tariff(
            METHOD,
            "annual",
            ncre_schedules,
            _READS,
            notes={"tiered": _OPENING},
            title="Plants, 2011 method",
        ),
    ),
)
