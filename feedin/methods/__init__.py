"""One folder for each publication. Each offers one object, which only the registry names."""

import sys
from types import ModuleType


class _Listing(ModuleType):
    """`feedin.methods` is a public function as well as this package."""

    def __call__(self) -> list[str]:
        from feedin.methods.registry import installed

        return list(installed().methods)


sys.modules[__name__].__class__ = _Listing
