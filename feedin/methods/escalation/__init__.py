"""Inflation and the escalation of costs, which the other methods share."""

from collections.abc import Iterator

from feedin.inputs.parameter_rules import ParameterRules
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.escalation import capital_formulas, inflation, quarters, yearly_formulas, years
from feedin.methods.methodology import WINDOWS, Methodology, ResultTable, parameters_of
from feedin.model.case import Case
from feedin.periods import Period, Quarter
from feedin.store.alert import Alert

_CAPITAL, _YEARLY = capital_formulas.METHOD, yearly_formulas.METHOD
_OWN = parameters_of("escalation")


def _expired(snapshot: InputSnapshot, period: Period, cases: list[Case]) -> Iterator[Alert]:
    if old := [case for case in cases if quarters.EXPIRED in case.notes]:
        yield Alert(
            kind="expired window",
            key=str(
                quarters.base_quarter(snapshot, period) if isinstance(period, Quarter) else period
            ),
            title="a base-cost window has expired",
            happened=f"{old[0].label} rests on a base cost that is five years old or more.",
            action="Survey today's costs, and add them to a file in data/ with a new `from` date.",
        )


def _every_technology(snapshot: InputSnapshot, period: Period) -> Iterator[Case]:
    if isinstance(period, Quarter):
        base = quarters.base_quarter(snapshot, period)
        for technology in snapshot.parameters.scopes(_CAPITAL, period.start):
            yield quarters.quarter_escalation(snapshot, technology, period, base)


METHODOLOGY = Methodology(
    "escalation",
    (_YEARLY, _CAPITAL, capital_formulas.WITH_IDC),
    {
        _CAPITAL.name: ParameterRules(
            "technology",
            quarterly=True,
            supplied=[name + end for name in capital_formulas.SERIES for end in ("", "_base")],
        ),
        _YEARLY.name: ParameterRules(of_one_year=_YEARLY.quantities),
    },
    tables=(
        ResultTable(
            "accumulated_inflation",
            "quarterly",
            inflation.inflation_rows,
            ("index_monthly", "ccpi", "us_ppi", WINDOWS),
            "escalation",
            essential=True,
        ),
        ResultTable(
            "capital_escalation",
            "quarterly",
            quarters.escalation_rows,
            ("index_monthly", "awpr", *capital_formulas.SERIES, _OWN, WINDOWS),
            "escalation",
            essential=True,
            checks={"agrees_with_inflation": inflation.disagreement_with_escalation},
        ),
        ResultTable(
            "escalation_annual",
            "annual",
            years.escalation_rows,
            ("ccpi", "usd_lkr", _OWN),
            "escalation",
        ),
        ResultTable(
            "index_annual",
            "annual",
            years.mean_rows,
            ("index_monthly", *capital_formulas.SERIES),
            "escalation",
        ),
    ),
    first_periods=lambda snapshot: [years.FIRST_YEAR, *quarters.window_starts(snapshot)],
    alerts=_expired,
    figures=years.figures,
    base_series=("usd_lkr", "ccpi"),
    annex=_every_technology,
    pages={m.name: "Escalation" for m in (_CAPITAL, _YEARLY, yearly_formulas.INDEXATION)},
)
