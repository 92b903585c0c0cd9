"""Fills a project's revenue from a real offer, and its energy from a design."""

from collections.abc import Mapping
from datetime import date

from feedin.errors import FeedinError
from feedin.methods.methodology import CalcContext, PlannedContract
from feedin.methods.project.formulas import METHOD
from feedin.model.case import Fixed, Source
from feedin.model.quantity import Value
from feedin.periods import add_months, parse_day

_OF_AN_OFFER = ("commissioned_on", "option", "inflation", "priority_share", "tariff_after_contract")


def chosen_inputs(
    around: CalcContext, given: Mapping[str, Value]
) -> tuple[dict[str, Source], list[str]]:
    inputs: dict[str, Source] = {}
    notes: list[str] = []
    years = int(_needed(given, "life_years", "its years"))
    if "design" in given:
        _alone(given, "design", "first_year_kwh", "degradation", "energy_by_year", "design_kw")
        found = around.design_yield(str(given["design"]))
        whence = f"From the design {given['design']}"
        inputs |= {n: Fixed(source.value, whence) for n, source in found.items() if n not in given}
        energy = found["energy_by_year"].value
        assert isinstance(energy, tuple)
        years = max(years, len(energy))
    if given.keys() & {"technology", "signed_on"}:
        _alone(given, "an offer", "tariff", "tariff_escalation", "tariff_by_year")
        earned = around.offered(_deal(given, years))
        inputs["tariff_by_year"] = Fixed(earned.rates, earned.source)
        notes += [f"Revenue: {earned.source}", *earned.notes]
        if earned.burns_fuel and "fuel_per_kwh" not in given:
            raise FeedinError("Such a plant buys fuel. Give fuel_per_kwh, the plant's own cost.")
    elif stray := [name for name in _OF_AN_OFFER if name in given]:
        raise FeedinError(
            f"{stray[0]} is for an offer. Give technology and signed_on, or remove it."
        )
    return inputs, notes


def _needed(given: Mapping[str, Value], name: str, what: str) -> float:
    if not isinstance(value := given.get(name), float):
        raise FeedinError(f"{METHOD.name} needs a value for {name}, to work out {what}.")
    return value


def _alone(given: Mapping[str, Value], source: str, *rivals: str) -> None:
    for rival in (rival for rival in rivals if rival in given):
        raise FeedinError(f"With {source}, {rival} would be ignored. Remove one.")


def _deal(given: Mapping[str, Value], years: int) -> PlannedContract:
    def number(name: str) -> float | None:
        return value if isinstance(value := given.get(name), float) else None

    if not {"technology", "signed_on"} <= given.keys():
        raise FeedinError("An offer needs both technology and signed_on.")
    signed = parse_day(str(given["signed_on"]))
    built: date = add_months(signed, 12 * int(str(given.get("construction_years", "0"))))
    start = (
        parse_day(str(given["commissioned_on"]))
        if "commissioned_on" in given
        else max(built, signed)
    )
    if start < signed:
        raise FeedinError("commissioned_on is before signed_on. Correct one.")
    return PlannedContract(
        str(given["technology"]),
        str(given.get("option", "")),
        _needed(given, "capacity_kw", "its band"),
        signed,
        start,
        years,
        int(_needed(given, "life_years", "its years")),
        {
            "ccpi": ("inflation", number("inflation")),
            "usd_lkr": ("exchange_rate_rise", number("exchange_rate_rise")),
        },
        number("priority_share"),
        number("tariff_after_contract"),
    )
