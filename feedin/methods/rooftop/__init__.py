"""The quarterly rooftop solar tariff."""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.escalation import quarters
from feedin.methods.methodology import (
    HeadlineTariff,
    Methodology,
    ResultTable,
    Tariff,
    parameters_of,
)
from feedin.methods.rooftop import cases
from feedin.methods.rooftop.formulas import COLLAR_SERIES, COMPONENTS, METHOD

_READS = ("capital_escalation", "awpr", "tbond", *COLLAR_SERIES, parameters_of("rooftop"))
_SWUNG = (
    *("base_capital_per_kw", "plant_factor", "awpr", "bond_rate"),
    *("debt_share", "om_share", "equity_premium", "debt_premium"),
)

METHODOLOGY = Methodology(
    "rooftop",
    (METHOD,),
    {
        METHOD.name: ParameterRules(
            "band", quarterly=True, general=("lag_quarters",), windows=("base_capital_per_kw",)
        )
    },
    (
        Tariff(
            METHOD,
            "quarterly",
            cases.rooftop_schedules,
            _READS,
            ResultTable(
                "tariffs_quarterly",
                "quarterly",
                cases.tariff_rows,
                _READS,
                "quarterly_tariffs",
                essential=True,
            ),
            HeadlineTariff(
                "Rooftop solar",
                "rooftop_solar",
                "formula_tariff",
                COMPONENTS,
                _SWUNG,
                quarters.input_months,
            ),
            offered_as=lambda *_: "variable",
            title="Rooftop solar, quarterly method",
        ),
    ),
    alerts=cases.collar_alerts,
)
