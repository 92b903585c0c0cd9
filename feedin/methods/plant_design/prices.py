"""What a design costs in a quarter: by its own price list, or else by the base-cost windows."""

from typing import NamedTuple

from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import quarters
from feedin.methods.plant_design.designs import Design
from feedin.methods.plant_design.formulas import repricing
from feedin.model.case import Case, Output, Parameter, Source
from feedin.periods import Quarter

_OLD_PRICES = "The design's prices are five years old or more; index escalation drifts."
# A listed price outside these multiples of the design's bill must be in the wrong unit.
_LEAST_PRICE_RATIO = 0.1
_GREATEST_PRICE_RATIO = 9


class _NewerPrice(NamedTuple):
    """A price later than a design's own: its quarter, and the inputs that compare the two."""

    quarter: Quarter
    repricing_inputs: dict[str, Source]


class _BaseCost(NamedTuple):
    """The base cost per kW of a design's tariff band, and the quarter that its window opens in."""

    per_kw: Parameter
    quarter: Quarter


def price_base(design: Design) -> Quarter:
    """Return the quarter that a design's own prices date from."""
    if design.content.prices_from is None:
        raise FeedinError(f"{design.file}: set prices_from, the date of its prices.")
    return Quarter.of(design.content.prices_from)


def index_escalation(snapshot: InputSnapshot, quarter: Quarter, base: Quarter) -> Output:
    """Return the capital escalation of ground-mounted solar from `base` to `quarter`."""
    return quarters.quarter_escalation(snapshot, "ground_solar", quarter, base).output("escalation")


@cached_per_snapshot
def cost_change(
    snapshot: InputSnapshot, design: Design, quarter: Quarter, cost: Case
) -> tuple[Output, tuple[str, ...]]:
    """Return the change in a design's cost since its own prices, and a warning if those are old.

    The latest known price is escalated by the indices. It comes from the design's price list, or
    else from a newer base cost of its tariff band, or else from `cost`, the design's own bill.
    """
    newer = _listed_price(design, quarter, cost) or _newer_base_cost(snapshot, design, quarter)
    priced_in = newer.quarter if newer else price_base(design)
    change = index_escalation(snapshot, quarter, priced_in)
    if newer:
        label = f"Cost of {design.name} in {quarter}"
        inputs = newer.repricing_inputs | {"since_new": change}
        change = Case(repricing.METHOD, label, inputs).output("escalation")
    notes = (_OLD_PRICES,) if quarters.window_notes(priced_in, quarter) else ()
    return change, notes


def _listed_price(design: Design, quarter: Quarter, cost: Case) -> _NewerPrice | None:
    """Return the latest price under [prices] that is known by that quarter, if there is one."""
    first_quarter = price_base(design)
    days = [day for day in design.content.prices if first_quarter <= Quarter.of(day) <= quarter]
    if not days:
        return None
    day = max(days)
    price = design.content.prices[day]
    ratio_to_bill = price * design.dc_kw / cost.sheet["capital"]
    if not _LEAST_PRICE_RATIO < ratio_to_bill < _GREATEST_PRICE_RATIO:
        raise FeedinError(
            f"{design.file}: {price:g} under [prices] is far from its bill. "
            f"Give the whole plant's cost in {design.content.currency} for each kW."
        )
    inputs: dict[str, Source] = {
        "new_price": design.parameter("price", price, "currency/kW", f"Its price list, {day}"),
        "old_price": cost.output("capital"),
        "size": design.capacity,
    }
    return _NewerPrice(Quarter.of(day), inputs)


def _newer_base_cost(
    snapshot: InputSnapshot, design: Design, quarter: Quarter
) -> _NewerPrice | None:
    """Return the band's base cost, if a window has opened since the design was priced."""
    design_quarter = price_base(design)
    old = _base_cost(snapshot, design, design_quarter)
    new = _base_cost(snapshot, design, quarter)
    if old is None or new is None or new.quarter <= design_quarter:
        return None
    inputs: dict[str, Source] = {"new_price": new.per_kw, "old_price": old.per_kw}
    if old.quarter < design_quarter:
        inputs["since_old"] = index_escalation(snapshot, design_quarter, old.quarter)
    return _NewerPrice(new.quarter, inputs)


def _base_cost(snapshot: InputSnapshot, design: Design, quarter: Quarter) -> _BaseCost | None:
    band = str(design["tariff_band"].value)
    method = snapshot.parameter_schema.windowed_method
    values = snapshot.parameters.values(method, snapshot.day_of(quarter), band)
    if "base_capital_per_kw" not in values:
        return None
    cost = values["base_capital_per_kw"]
    return _BaseCost(cost, min(Quarter.first_from(cost.start), quarter))
