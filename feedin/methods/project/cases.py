"""Fills a project's revenue from a real offer, and its energy from a design."""

from collections.abc import Mapping, Sequence

from feedin.errors import FeedinError
from feedin.methods.methodology import CalcContext, PlannedContract
from feedin.methods.project.formulas import METHOD
from feedin.model.case import Fixed, Source
from feedin.model.quantity import Value
from feedin.periods import add_months, parse_day

_REPLACED_BY_A_DESIGN = ("first_year_kwh", "degradation", "energy_by_year", "design_kw")
_REPLACED_BY_AN_OFFER = ("tariff", "tariff_escalation", "tariff_by_year")
_ONLY_FOR_AN_OFFER = (
    "commissioned_on",
    "option",
    "inflation",
    "priority_share",
    "tariff_after_contract",
)


def chosen_inputs(
    context: CalcContext, values: Mapping[str, Value]
) -> tuple[dict[str, Source], list[str]]:
    """Return the inputs that a design or an offer supplies, and notes on where revenue comes from.

    `values` are all the inputs and settings that the user gave.
    """
    inputs: dict[str, Source] = {}
    notes: list[str] = []
    life = int(_required_number(values, "life_years", "its years"))
    years_of_rates = life

    if "design" in values:
        _refuse_ignored(values, "design", _REPLACED_BY_A_DESIGN)
        design_yield = context.design_yield(str(values["design"]))
        for name, source in design_yield.items():
            if name not in values:
                inputs[name] = Fixed(source.value, f"From the design {values['design']}")
        energy = design_yield["energy_by_year"].value
        assert isinstance(energy, tuple)
        # The yearly lists must be of one length.
        years_of_rates = max(life, len(energy))

    if "technology" in values or "signed_on" in values:
        _refuse_ignored(values, "an offer", _REPLACED_BY_AN_OFFER)
        offer = context.projected_rates(_planned_contract(values, life, years_of_rates))
        inputs["tariff_by_year"] = Fixed(offer.rates, offer.source)
        notes += [f"Revenue: {offer.source}", *offer.notes]
        if offer.burns_fuel and "fuel_per_kwh" not in values:
            raise FeedinError("Such a plant buys fuel. Give fuel_per_kwh, the plant's own cost.")
    else:
        stray = [name for name in _ONLY_FOR_AN_OFFER if name in values]
        if stray:
            raise FeedinError(
                f"{stray[0]} is for an offer. Give technology and signed_on, or remove it."
            )
    return inputs, notes


def _planned_contract(
    values: Mapping[str, Value], life: int, years_of_rates: int
) -> PlannedContract:
    if "technology" not in values or "signed_on" not in values:
        raise FeedinError("An offer needs both technology and signed_on.")
    signed_on = parse_day(str(values["signed_on"]))
    if "commissioned_on" in values:
        commissioned_on = parse_day(str(values["commissioned_on"]))
    else:
        construction_years = int(str(values.get("construction_years", "0")))
        # `add_months` gives the first of a month, which may be before the signing day.
        commissioned_on = max(add_months(signed_on, 12 * construction_years), signed_on)
    if commissioned_on < signed_on:
        raise FeedinError("commissioned_on is before signed_on. Correct one.")
    return PlannedContract(
        technology=str(values["technology"]),
        option=str(values.get("option", "")),
        kw=_required_number(values, "capacity_kw", "its band"),
        signed_on=signed_on,
        commissioned_on=commissioned_on,
        years=years_of_rates,
        life=life,
        rises={
            "ccpi": ("inflation", _optional_number(values, "inflation")),
            "usd_lkr": ("exchange_rate_rise", _optional_number(values, "exchange_rate_rise")),
        },
        priority_share=_optional_number(values, "priority_share"),
        rate_after=_optional_number(values, "tariff_after_contract"),
    )


def _optional_number(values: Mapping[str, Value], name: str) -> float | None:
    value = values.get(name)
    return value if isinstance(value, float) else None


def _required_number(values: Mapping[str, Value], name: str, purpose: str) -> float:
    number = _optional_number(values, name)
    if number is None:
        raise FeedinError(f"{METHOD.name} needs a value for {name}, to work out {purpose}.")
    return number


def _refuse_ignored(values: Mapping[str, Value], source: str, replaced: Sequence[str]) -> None:
    ignored = [name for name in replaced if name in values]
    if ignored:
        raise FeedinError(f"With {source}, {ignored[0]} would be ignored. Remove one.")
