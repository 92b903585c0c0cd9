"""The register of methods. A new method is listed here."""

from feedin.errors import unknown
from feedin.model.method import Method
from feedin.plant import failure_cost, lcoe, reliability, safety, upfront_cost
from feedin.tariffs import (
    bess_2026,
    capital_escalation,
    cost_plus,
    escalation_annual,
    ncre_2011,
    plant_2026,
    prosumer_2026,
    rooftop,
)

METHODS = {
    method.name: method
    for method in (
        rooftop.METHOD,
        ncre_2011.METHOD,
        plant_2026.METHOD,
        prosumer_2026.METHOD,
        bess_2026.METHOD,
        cost_plus.METHOD,
        lcoe.METHOD,
        reliability.METHOD,
        failure_cost.METHOD,
        upfront_cost.METHOD,
        safety.METHOD,
        escalation_annual.METHOD,
        capital_escalation.METHOD,
        capital_escalation.WITH_IDC,
    )
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]
