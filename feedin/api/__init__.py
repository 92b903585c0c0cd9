"""The public Python interface: one function for each command, in a module named for its subject.

Start at `workspace.py`, which lists every method of `Workspace` with the function behind it. Each
function takes a `WorkspaceHandle`, calls the packages that hold the rules, and returns an `Answer`.
The command that prints it is in the module of the same name in `feedin.cli`.

A subject's module is imported when it is first named, as in `feedin.api.payments`. So each imports
what it needs at its top, and a short command loads nothing that only another needs.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> ModuleType:
        if find_spec(f"{__name__}.{name}") is None:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return import_module(f"{__name__}.{name}")
