"""Makes a subject module's function a method of `Workspace`, without importing it until needed."""

import functools
import inspect
from collections.abc import Callable
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from feedin.api.handle import WorkspaceHandle

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


class LazyMethod(Generic[Parameters, Returned]):
    """A method that passes its workspace's handle, and then its own arguments, to a function.

    `help`, `inspect.signature` and type checkers show that function's parameters and docstring.

    Args:
        find_function: Returns the function. It is called when the method is first looked up.
    """

    def __init__(
        self,
        find_function: Callable[[], Callable[Concatenate[WorkspaceHandle, Parameters], Returned]],
    ) -> None:
        self._find_function = find_function

    def __get__(self, workspace: object, owner: type) -> Callable[Parameters, Returned]:
        if workspace is None:
            return self._method
        return MethodType(self._method, workspace)

    @functools.cached_property
    def _method(self) -> Callable[..., Returned]:
        function = self._find_function()

        @functools.wraps(function)
        def method(self: Any, /, *args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
            return function(self._handle, *args, **kwargs)

        signature = inspect.signature(function)
        handle, *others = signature.parameters.values()
        self_parameter = inspect.Parameter("self", handle.kind)
        method.__dict__["__signature__"] = signature.replace(parameters=[self_parameter, *others])
        return method
