"""The 2011 method year by year: annex 01 for 2010, then indexed by sections 4.1 to 4.9."""

from collections.abc import Iterator
from functools import partial

from feedin.inputs.parameters import inputs_and_settings, required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.escalation import years as indexing
from feedin.methods.ncre_2011.formulas import METHOD, TIER_1, TIER_2, TIER_3
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, Source


@cached_per_snapshot
def ncre_case(snapshot: InputSnapshot, year: int, technology: str) -> Case:
    """Return a technology's tariffs for a year. The series give what the parameters do not."""
    label = f"ncre-2011 {year}, {technology}"
    values = snapshot.parameters.values(METHOD, snapshot.day_of(year), technology)
    parameters, settings = inputs_and_settings(METHOD, values)
    inputs: dict[str, Source] = indexing.risk_free_input(snapshot, values, year)
    notes: tuple[str, ...] = ()
    cost = required(values, "capital_per_kw", label)
    if year > indexing.first_year_of(cost):
        inputs["capital_escalation"], notes = indexing.capital_index(
            snapshot, values, cost, technology, year
        )
    if "interest_rate" not in values:
        inputs["awdr"] = snapshot.mean("awdr", snapshot.input_year(year))
        inputs["awfdr"] = snapshot.mean("awfdr", snapshot.input_year(year))
    if "om_escalation" not in values:
        inputs["om_escalation"] = indexing.yearly_escalation(snapshot, year).output("om_escalation")
    inputs |= parameters
    for name in ("fuel_per_kwh", "incentive_per_kwh"):
        if name in values:
            inputs[name] = indexing.carried_forward(snapshot, values[name], year, "fuel_escalation")
    return Case(METHOD, label, inputs, settings, notes)


def ncre_schedules(snapshot: InputSnapshot, year: int) -> Iterator[Schedule]:
    """Yield a tiered and a flat schedule for each technology, up to the method's `last_year`."""
    day = snapshot.day_of(year)
    for technology in snapshot.parameters.scopes(METHOD, day):
        values = snapshot.parameters.values(METHOD, day, technology)
        if "last_year" in values and year > values["last_year"].whole:
            continue
        case = partial(ncre_case, snapshot, year, technology)
        tiered = [
            Part("tier1_fixed", 1, TIER_1, case),
            Part("tier2_fixed", TIER_1 + 1, TIER_2, case),
            Part("om_base", 1, TIER_2, case),
            Part("om_late", TIER_2 + 1, TIER_3, case),
            Part("incentive", TIER_2 + 1, TIER_3, case),
        ]
        for name in ("fuel", "royalty"):
            if f"{name}_per_kwh" in values:
                tiered.append(Part(name, 1, TIER_3, case))
        flat = [Part("flat", 1, TIER_3, case)]
        for option, parts in (("tiered", tiered), ("flat", flat)):
            yield Schedule(
                period=year,
                method=METHOD.name,
                technology=technology,
                band="all",
                option=option,
                parts=tuple(parts),
                parameters=values,
            )
