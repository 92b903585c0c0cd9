"""Inflation and the escalation of costs, which the other methods share."""

from collections.abc import Iterator

from feedin.basis.alert import Alert
from feedin.basis.basis import Basis
from feedin.basis.filing import Filing
from feedin.basis.methodology import WINDOWS, Methodology, Product, parameters_of
from feedin.methods.escalation import capital_formulas, inflation, quarters, yearly_formulas, years
from feedin.model.case import Case
from feedin.periods import Period, Quarter

_CAPITAL, _YEARLY = capital_formulas.METHOD, yearly_formulas.METHOD
_OWN = parameters_of("escalation")


def _expired(basis: Basis, period: Period, cases: list[Case]) -> Iterator[Alert]:
    if old := [case for case in cases if quarters.EXPIRED in case.notes]:
        yield Alert(
            kind="expired window",
            key=str(
                quarters.base_quarter(basis, period) if isinstance(period, Quarter) else period
            ),
            title="a base-cost window has expired",
            happened=f"{old[0].label} rests on a base cost that is five years old or more.",
            action="Survey today's costs, and add them to a file in data/ with a new `from` date.",
        )


def _every_technology(basis: Basis, period: Period) -> Iterator[Case]:
    if isinstance(period, Quarter):
        base = quarters.base_quarter(basis, period)
        for technology in basis.parameters.scopes(_CAPITAL, period.start):
            yield quarters.quarter_escalation(basis, technology, period, base)


METHODOLOGY = Methodology(
    "escalation",
    (_YEARLY, _CAPITAL, capital_formulas.WITH_IDC),
    {
        _CAPITAL.name: Filing(
            "technology",
            quarterly=True,
            supplied=[name + end for name in capital_formulas.SERIES for end in ("", "_base")],
        ),
        _YEARLY.name: Filing(of_one_year=_YEARLY.quantities),
    },
    products=(
        Product(
            "accumulated_inflation",
            "quarterly",
            inflation.inflation_rows,
            ("index_monthly", "ccpi", "us_ppi", WINDOWS),
            "escalation",
            essential=True,
        ),
        Product(
            "capital_escalation",
            "quarterly",
            quarters.escalation_rows,
            ("index_monthly", "awpr", *capital_formulas.SERIES, _OWN, WINDOWS),
            "escalation",
            essential=True,
            checks={"agrees_with_inflation": inflation.disagreement_with_escalation},
        ),
        Product(
            "escalation_annual",
            "annual",
            years.escalation_rows,
            ("ccpi", "usd_lkr", _OWN),
            "escalation",
        ),
        Product(
            "index_annual",
            "annual",
            years.mean_rows,
            ("index_monthly", *capital_formulas.SERIES),
            "escalation",
        ),
    ),
    first_periods=lambda basis: [years.FIRST_YEAR, *quarters.window_starts(basis)],
    alerts=_expired,
    figures=years.figures,
    base_series=("usd_lkr", "ccpi"),
    annex=_every_technology,
    pages={m.name: "Escalation" for m in (_CAPITAL, _YEARLY, yearly_formulas.INDEXATION)},
)
