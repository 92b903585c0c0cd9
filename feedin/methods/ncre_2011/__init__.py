"""The 2011 method for non-conventional renewable energy (NCRE): plants under 10 MW.

`formulas.py` has the tiered and the flat tariff. `cases.py` indexes their inputs to each year.
"""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.methodology import Methodology, Tariff, parameters_of
from feedin.methods.ncre_2011.cases import ncre_schedules
from feedin.methods.ncre_2011.formulas import METHOD

_READS = ("escalation_annual", "index_annual", "awdr", "awfdr", "tbond", parameters_of("ncre_2011"))
_TIERED_NOTE = "The tiers are before escalation. The flat rate has twenty years of it built in."

METHODOLOGY = Methodology(
    name="ncre_2011",
    methods=(METHOD,),
    parameter_rules={METHOD.name: ParameterRules(scope="technology")},
    tariffs=(
        Tariff(
            method=METHOD,
            cadence="annual",
            schedules=ncre_schedules,
            reads=_READS,
            notes={"tiered": _TIERED_NOTE},
            title="Plants, 2011 method",
        ),
    ),
)
