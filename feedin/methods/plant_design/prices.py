"""What a design costs in a quarter: by its own price list, or else by the base-cost windows."""

from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import quarters
from feedin.methods.plant_design.designs import Design
from feedin.methods.plant_design.formulas import repricing
from feedin.model.case import Case, Output, Parameter, Source
from feedin.periods import Quarter

_OLD = "The design's prices are five years old or more; index escalation drifts."


def price_base(design: Design) -> Quarter:
    if design.content.prices_from is None:
        raise FeedinError(f"{design.file}: set prices_from, the date of its prices.")
    return Quarter.of(design.content.prices_from)


def indexed(snapshot: InputSnapshot, quarter: Quarter, base: Quarter) -> Output:
    return quarters.quarter_escalation(snapshot, "ground_solar", quarter, base).output("escalation")


def _window(
    snapshot: InputSnapshot, design: Design, quarter: Quarter
) -> tuple[Parameter, Quarter] | None:
    band, day = str(design["tariff_band"].value), snapshot.day_of(quarter)
    cost = snapshot.parameters.values(snapshot.parameter_schema.windowed_method, day, band).get(
        "base_capital_per_kw"
    )
    return (cost, min(Quarter.first_from(cost.start), quarter)) if cost else None


@cached_per_snapshot
def escalation(
    snapshot: InputSnapshot, design: Design, quarter: Quarter, cost: Case
) -> tuple[Output, tuple[str, ...]]:
    """Since the design's own prices, with a warning if the latest price is old."""
    own, inputs = price_base(design), dict[str, Source]()
    listed = [day for day in design.content.prices if own <= Quarter.of(day) <= quarter]
    if listed:
        day, base = max(listed), Quarter.of(max(listed))
        price = design.content.prices[day]
        if not 0.1 < price * design.dc_kw / cost.sheet["capital"] < 9:
            raise FeedinError(
                f"{design.file}: {price:g} under [prices] is far from its bill. "
                f"Give the whole plant's cost in {design.content.currency} for each kW."
            )
        inputs = {
            "new_price": design.derived("price", price, "currency/kW", f"Its price list, {day}"),
            "old_price": cost.output("capital"),
            "size": design.derived("capacity_kw", design.dc_kw, "kW", "Its modules"),
        }
    else:
        then, now = _window(snapshot, design, own), _window(snapshot, design, quarter)
        base = now[1] if then and now and now[1] > own else own
        if then and now and base > own:
            inputs = {"new_price": now[0], "old_price": then[0]}
            inputs |= {"since_old": indexed(snapshot, own, then[1])} if then[1] < own else {}
    found = indexed(snapshot, quarter, base)
    if inputs:
        label = f"Cost of {design.name} in {quarter}"
        found = Case(repricing.METHOD, label, inputs | {"since_new": found}).output("escalation")
    return found, (_OLD,) if quarters.window_notes(base, quarter) else ()
