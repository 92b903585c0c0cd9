"""The tariff methods, one folder for each publication.

- `rooftop/`: the quarterly rooftop solar tariff, and its collar (the price floor and ceiling).
  The collar's rule is `_collar_adjustment` in `rooftop/formulas.py`.
- `escalation/`: inflation, and the escalation of capital, O&M and fuel, which the others share.
- `ncre_2011/`: the 2011 method for plants under 10 MW, tiered or flat.
- `pucsl_2026/`: the 2026 methods for plants, prosumers and batteries.
- `cost_plus/`: the Indian regulators' levelised cost-plus orders.
- `plant_design/`: the cost, reliability and LCOE of solar plant designs.
- `project/`: a plant's own finance, with its loan, tax and returns.

In each folder, the formulas are the publication's arithmetic, the cases choose each period's
inputs, and `__init__.py` declares a `Methodology` (see `methodology.py`). The parameter values are
in `data/`. Other code reaches a method only through `registry.installed()`.
"""

import sys
from types import ModuleType


class _CallablePackage(ModuleType):
    """Keeps the public function `feedin.methods()` working once this package takes its name."""

    def __call__(self) -> list[str]:
        # Imported here, so that importing one module of this package does not load every method.
        from feedin.methods.registry import installed

        return list(installed().methods)


sys.modules[__name__].__class__ = _CallablePackage
