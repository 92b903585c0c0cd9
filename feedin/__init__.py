"""Renewable feed-in tariffs from published index series.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from feedin.errors import FeedinError
from feedin.version import VERSION as _VERSION

if TYPE_CHECKING:
    from feedin.api.answer import Answer
    from feedin.api.calculating import calculate, sweep
    from feedin.api.publishing import verify_bundle
    from feedin.api.result import Result, calc, methods
    from feedin.api.workspace import Workspace, open_workspace
    from feedin.methods.tariff_method import Mean, tariff_method
    from feedin.model.method import Method
    from feedin.model.quantity import Quantity

__version__ = _VERSION
__all__ = [
    "Answer",
    "FeedinError",
    "Mean",
    "Method",
    "Quantity",
    "Result",
    "Workspace",
    "calc",
    "calculate",
    "methods",
    "open_workspace",
    "sweep",
    "tariff_method",
    "verify_bundle",
]
# Each is loaded on first use, so that a command imports only what it needs.
_MODULES = {
    "api.answer": ("Answer",),
    "api.calculating": ("calculate", "sweep"),
    "api.publishing": ("verify_bundle",),
    "api.result": ("Result", "calc", "methods"),
    "api.workspace": ("Workspace", "open_workspace"),
    "methods.tariff_method": ("Mean", "tariff_method"),
    "model.method": ("Method",),
    "model.quantity": ("Quantity",),
}


def __getattr__(name: str) -> Any:
    for module in (module for module, names in _MODULES.items() if name in names):
        return getattr(import_module(f"feedin.{module}"), name)
    raise AttributeError(f"module 'feedin' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
