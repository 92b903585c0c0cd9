"""The installed methods: those here, and those of the `feedin.methods` entry points."""

from functools import cache
from importlib.metadata import EntryPoint

from feedin import plugins
from feedin.errors import FeedinError
from feedin.methods import (
    cost_plus,
    escalation,
    ncre_2011,
    plant_design,
    project,
    pucsl_2026,
    rooftop,
)
from feedin.methods.installed import InstalledMethods
from feedin.methods.methodology import Methodology
from feedin.methods.plant_design import studies as plant_studies
from feedin.model.method import Method

__all__ = ["installed", "method_named", "plant_studies"]


@cache
def installed() -> InstalledMethods:
    """Return the shipped methods, and then those of plug-ins. Register a new folder here."""
    shipped = [
        rooftop.METHODOLOGY,
        ncre_2011.METHODOLOGY,
        pucsl_2026.METHODOLOGY,
        cost_plus.METHODOLOGY,
        plant_design.METHODOLOGY,
        project.METHODOLOGY,
        escalation.METHODOLOGY,
    ]
    return InstalledMethods(shipped + [_load_plugin(entry) for entry in plugins.registered()])


def method_named(name: str) -> Method:
    """Return the installed method of that name, or raise an error that lists the choices."""
    return installed().method(name)


def _load_plugin(entry: EntryPoint) -> Methodology:
    where = f"The entry point {entry.name} = {entry.value}, in {plugins.GROUP},"
    try:
        methodology = entry.load()
    except Exception as error:
        raise FeedinError(f"{where} fails: {error!r}. Mend or uninstall its package.") from error
    if not isinstance(methodology, Methodology):
        raise FeedinError(f"{where} must name what feedin.tariff_method returns.")
    return methodology
