"""Inflation and the escalation of costs, which the other methods share.

`capital_formulas.py` indexes capital cost (Appendix B of the rooftop method), and
`yearly_formulas.py` O&M and fuel (section 4.9 of the 2011 method). `quarters.py` and `years.py`
choose the index months for a quarter and for a year. `inflation.py` checks the result in SQL.
"""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.escalation import capital_formulas, inflation, quarters, yearly_formulas, years
from feedin.methods.methodology import WINDOWS, Methodology, ResultTable, parameters_of

_CAPITAL = capital_formulas.METHOD
_YEARLY = yearly_formulas.METHOD
_PARAMETERS = parameters_of("escalation")
_INDEX_LEVELS = (*capital_formulas.SERIES, *(f"{name}_base" for name in capital_formulas.SERIES))

METHODOLOGY = Methodology(
    name="escalation",
    methods=(_YEARLY, _CAPITAL, capital_formulas.WITH_IDC),
    parameter_rules={
        _CAPITAL.name: ParameterRules(scope="technology", quarterly=True, supplied=_INDEX_LEVELS),
        _YEARLY.name: ParameterRules(of_one_year=_YEARLY.quantities),
    },
    tables=(
        ResultTable(
            name="accumulated_inflation",
            cadence="quarterly",
            rows=inflation.inflation_rows,
            reads=("index_monthly", "ccpi", "us_ppi", WINDOWS),
            group="escalation",
            essential=True,
        ),
        ResultTable(
            name="capital_escalation",
            cadence="quarterly",
            rows=quarters.escalation_rows,
            reads=("index_monthly", "awpr", *capital_formulas.SERIES, _PARAMETERS, WINDOWS),
            group="escalation",
            essential=True,
            checks={"agrees_with_inflation": inflation.disagreement_with_escalation},
        ),
        ResultTable(
            name="escalation_annual",
            cadence="annual",
            rows=years.escalation_rows,
            reads=("ccpi", "usd_lkr", _PARAMETERS),
            group="escalation",
        ),
        ResultTable(
            name="index_annual",
            cadence="annual",
            rows=years.mean_rows,
            reads=("index_monthly", *capital_formulas.SERIES),
            group="escalation",
        ),
    ),
    first_periods=lambda snapshot: [years.FIRST_YEAR, *quarters.window_starts(snapshot)],
    alerts=quarters.expired_window_alerts,
    contract_figures=years.contract_figures,
    base_series=("usd_lkr", "ccpi"),
    workbook_cases=quarters.cases_of_every_technology,
    workbook_pages={
        _CAPITAL.name: "Escalation",
        _YEARLY.name: "Escalation",
        yearly_formulas.INDEXATION.name: "Escalation",
    },
)
