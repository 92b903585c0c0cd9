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
    folders = (rooftop, ncre_2011, pucsl_2026, cost_plus, plant_design, project, escalation)
    own = (folder.METHODOLOGY for folder in folders)
    return InstalledMethods([*own, *map(_loaded, plugins.registered())])


def method_named(name: str) -> Method:
    return installed().method(name)


def _loaded(entry: EntryPoint) -> Methodology:
    where = f"The entry point {entry.name} = {entry.value}, in {plugins.GROUP},"
    try:
        found = entry.load()
    except Exception as error:
        raise FeedinError(f"{where} fails: {error!r}. Mend or uninstall its package.") from error
    if not isinstance(found, Methodology):
        raise FeedinError(f"{where} must name what feedin.tariff_method returns.")
    return found
