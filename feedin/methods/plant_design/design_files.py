"""What a file in `data/designs/` may hold: its tables, and the values that it may set."""

from datetime import date
from typing import Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from feedin.methods.plant_design.formulas import (
    failure_cost,
    lcoe,
    reliability,
    safety,
    upfront_cost,
)
from feedin.model.quantity import DEFAULT_CURRENCY, Quantity, amount, text
from feedin.records import Record

BILL_CATEGORIES = (*upfront_cost.VARIABLE, *upfront_cost.FIXED)

_COUNTS = ("modules", "strings", "optimisers", "cables", "combiners")
_QUANTITIES = {
    **upfront_cost.METHOD.quantities,
    **safety.METHOD.quantities,
    **reliability.METHOD.quantities,
    **failure_cost.METHOD.quantities,
    # After reliability's, so that energy_kwh is lcoe's yearly series.
    **lcoe.METHOD.quantities,
    **{name: Quantity("count", name, whole=True) for name in _COUNTS},
    "module_watts": amount("W", "Rating of one module", positive=True),
    "tariff_band": text("The band of the quarterly tariff that the plant earns"),
    "signed_tariff": amount("currency/kWh", "Earned in place of the quarterly tariff"),
    "awpr_premium": lcoe.METHOD.quantities["debt_premium"],
    "own_discount_rate": lcoe.METHOD.quantities["discount_rate"],
}
# These are worked out for each row, so a design cannot set them.
_DERIVED = {
    "reading",
    "case",
    "capital",
    "capital_escalation",
    "availability",
    "failure_loss",
    "repair_cost",
    "project_years",
    "debt_premium",
    "energy_factor",
    "first_year_kwh",
    *BILL_CATEGORIES,
    *(name for name, quantity in failure_cost.METHOD.quantities.items() if quantity.yearly),
}
# The keys of [plant] and [assumed].
SETTABLE = {name: quantity for name, quantity in _QUANTITIES.items() if name not in _DERIVED}


class FailureMode(Record):
    """One way in which a component fails, and what it takes to mend.

    Its rate is given as `failures` seen among `population` components in `years`.
    """

    component: Literal["modules", "inverters", "optimisers", "cables", "combiners"]
    detect_hours: float
    repair_hours: float
    labour_days: float
    other_cost: float = 0
    power_loss: float
    multiplier: float = 1
    failures: float
    population: float = Field(1, gt=0)
    years: float = Field(1, gt=0)


class DesignFile(Record):
    """The contents of a design's TOML file."""

    extends: str = ""
    # A base for others, and no plant itself.
    abstract: bool = False
    status: Literal["published", "reported", "assumed"] = "assumed"
    source: str = "The design file"
    currency: str = Field(DEFAULT_CURRENCY, pattern="^[A-Z]{3}$")
    prices_from: date | None = None
    # What the whole plant cost for each kW of modules, on later days. It is not inherited.
    prices: dict[date, PositiveFloat] = {}
    plant: dict[str, Any] = {}
    # Like `plant`, for values that the source does not give.
    assumed: dict[str, Any] = {}
    # category -> item -> (quantity, unit cost)
    bill: dict[str, dict[str, tuple[NonNegativeFloat, NonNegativeFloat]]] = {}
    # Each becomes a `FailureMode`, and `array` a `SolarArray`, once merged with what is inherited.
    failure: dict[str, dict[str, Any]] = {}
    array: dict[str, float] = {}
    # Counts that the source's failure table uses, where they differ from its own design.
    counts_as_published: dict[str, float] = {}
