"""The register of methods. A new method is listed here."""

from feedin.errors import unknown
from feedin.model.method import Method
from feedin.tariffs import capital_escalation, rooftop

METHODS = {
    method.name: method
    for method in (
        rooftop.METHOD,
        capital_escalation.METHOD,
        capital_escalation.WITH_IDC,
    )
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]
