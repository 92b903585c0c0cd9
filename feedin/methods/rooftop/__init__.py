"""The quarterly rooftop solar tariff.

`formulas.py` has the publication's equations, and `cases.py` chooses each quarter's inputs.

The collar holds the rate between a floor (`baseload_cost`) and a ceiling (`smc_share` of
`smc_day`). Its rule is `_collar_adjustment` in `formulas.py`. `collar.py` chooses its costs, and
reports when it binds. Its parameters are in `data/rooftop.toml`.
"""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.escalation import quarters
from feedin.methods.methodology import (
    HeadlineTariff,
    Methodology,
    ResultTable,
    Tariff,
    parameters_of,
)
from feedin.methods.rooftop import cases, collar
from feedin.methods.rooftop.formulas import COLLAR_SERIES, COMPONENTS, METHOD

_READS = ("capital_escalation", "awpr", "tbond", *COLLAR_SERIES, parameters_of("rooftop"))

_TABLE = ResultTable(
    name="tariffs_quarterly",
    cadence="quarterly",
    rows=cases.tariff_rows,
    reads=_READS,
    group="quarterly_tariffs",
    essential=True,
)

_HEADLINE = HeadlineTariff(
    title="Rooftop solar",
    technology=cases.TECHNOLOGY,
    line="formula_tariff",
    components=COMPONENTS,
    sensitivity_inputs=(
        "base_capital_per_kw",
        "plant_factor",
        "awpr",
        "bond_rate",
        "debt_share",
        "om_share",
        "equity_premium",
        "debt_premium",
    ),
    input_months=quarters.input_months,
)

METHODOLOGY = Methodology(
    name="rooftop",
    methods=(METHOD,),
    parameter_rules={
        METHOD.name: ParameterRules(
            scope="band",
            quarterly=True,
            general=("lag_quarters",),
            windows=("base_capital_per_kw",),
        )
    },
    tariffs=(
        Tariff(
            method=METHOD,
            cadence="quarterly",
            schedules=cases.rooftop_schedules,
            reads=_READS,
            own_table=_TABLE,
            headline=_HEADLINE,
            offered_as=lambda band, option: "variable",
            title="Rooftop solar, quarterly method",
        ),
    ),
    alerts=collar.binding_alerts,
)
