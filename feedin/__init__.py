"""Renewable feed-in tariffs from published index series.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from feedin.errors import FeedinError
from feedin.version import VERSION as _VERSION

if TYPE_CHECKING:
    from feedin.notebook import Result, Workspace, calc, methods, open_workspace

__version__ = _VERSION
__all__ = ["FeedinError", "Result", "Workspace", "calc", "methods", "open_workspace"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, since pandas would slow every command's start.
    if name in __all__:
        return getattr(import_module("feedin.notebook"), name)
    raise AttributeError(f"module 'feedin' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
