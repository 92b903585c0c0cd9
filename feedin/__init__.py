"""Renewable feed-in tariffs from published index series.

The names in `__all__` are the public interface. Every submodule is private. Start with
`open_workspace` to work on stored series, or with `calc` to run one method on your own inputs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from feedin.errors import FeedinError
from feedin.version import VERSION as _VERSION

if TYPE_CHECKING:
    from feedin.api.answer import Answer
    from feedin.api.calculation import calculate
    from feedin.api.result import Result, calc, methods
    from feedin.api.sweeps import sweep
    from feedin.api.verification import verify_bundle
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
# Each is imported on first use, so that `import feedin` loads no NumPy or pandas.
_MODULE_OF = {
    "Answer": "feedin.api.answer",
    "Mean": "feedin.methods.tariff_method",
    "Method": "feedin.model.method",
    "Quantity": "feedin.model.quantity",
    "Result": "feedin.api.result",
    "Workspace": "feedin.api.workspace",
    "calc": "feedin.api.result",
    "calculate": "feedin.api.calculation",
    "methods": "feedin.api.result",
    "open_workspace": "feedin.api.workspace",
    "sweep": "feedin.api.sweeps",
    "tariff_method": "feedin.methods.tariff_method",
    "verify_bundle": "feedin.api.verification",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'feedin' has no attribute '{name}'")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
