"""Capital escalation: Appendix B of the quarterly rooftop method."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.model.glossary import Awpr, CapitalEscalation
from feedin.model.method import Method
from feedin.model.quantity import FRACTION, amount, share
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

PUBLICATION = "The Calculation of 3-Months Tariff for Solar Rooftop Model, Appendix B"
SERIES = ("us_ppi", "usd_lkr", "ccpi", "diesel", "cida_concrete", "cida_steel", "cida_labour")
PARTS = ("foreign", "transport", "civil", "installation", "overheads")

Level = Annotated[Num, amount("index", "Mean over the period's input months", positive=True)]
BaseLevel = Annotated[Num, amount("index", "Mean over the base's input months", positive=True)]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A technology's cost shares, and each index's level in the period and at the base."""

    foreign_share: Annotated[Num, share("Imported machinery in capital, table B.3")]
    transport_share: Annotated[Num, share("Local transport in capital, table B.3")]
    civil_share: Annotated[Num, share("Civil construction in capital, table B.3")]
    installation_share: Annotated[Num, share("Installation in capital, table B.3")]
    overheads_share: Annotated[Num, share("Overheads in capital, table B.3")]
    fuel_in_transport: Annotated[Num, share("Fuel in transport cost, table B.4")]
    fixed_in_civil: Annotated[Num, share("Fixed part of civil cost, table B.4")]
    concrete_in_civil: Annotated[Num, share("Concrete in civil cost, table B.4")]
    steel_in_civil: Annotated[Num, share("Steel in civil cost, table B.4")]
    labour_in_civil: Annotated[Num, share("Labour in civil cost, table B.4")]
    fuel_in_civil: Annotated[Num, share("Fuel in civil cost, table B.4")]
    us_ppi: Level
    us_ppi_base: BaseLevel
    usd_lkr: Level
    usd_lkr_base: BaseLevel
    ccpi: Level
    ccpi_base: BaseLevel
    diesel: Level
    diesel_base: BaseLevel
    cida_concrete: Level
    cida_concrete_base: BaseLevel
    cida_steel: Level
    cida_steel_base: BaseLevel
    cida_labour: Level
    cida_labour_base: BaseLevel


def capital_escalation(given: Inputs, sheet: Worksheet) -> None:
    """p_C1: the rise in capital cost since the base, without interest during construction.

    Each part is its item's contribution, so the five add up to the escalation.
    """
    _require_sum_of_one(given, sheet, [f"{part}_share" for part in PARTS])
    civil_items = ("fixed", "concrete", "steel", "labour", "fuel")
    _require_sum_of_one(given, sheet, [f"{item}_in_civil" for item in civil_items])

    def ratio(series: str) -> Num:
        change = getattr(given, series) / getattr(given, f"{series}_base")
        return sheet.line(f"{series}_ratio", change, "ratio", f"{series} over its base level")

    ppi = ratio("us_ppi")
    dollar = ratio("usd_lkr")
    prices = ratio("ccpi")
    fuel = ratio("diesel")
    concrete = ratio("cida_concrete")
    steel = ratio("cida_steel")
    labour = ratio("cida_labour")
    cost_ratios = {
        "foreign": ppi * dollar,
        "transport": given.fuel_in_transport * fuel + (1 - given.fuel_in_transport) * prices,
        "civil": given.fixed_in_civil
        + given.concrete_in_civil * concrete
        + given.steel_in_civil * steel
        + given.labour_in_civil * labour
        + given.fuel_in_civil * fuel,
        "installation": labour,
        "overheads": prices,
    }
    foreign, transport, civil, installation, overheads = (
        sheet.line(
            part,
            getattr(given, f"{part}_share") * (cost_ratios[part] - 1),
            FRACTION,
            f"Escalation from {part} cost, Appendix B",
        )
        for part in PARTS
    )
    escalation = foreign + transport + civil + installation + overheads
    sheet.line("escalation", escalation, FRACTION, "Escalation without IDC, Appendix B p_C1")


def _require_sum_of_one(given: Inputs, sheet: Worksheet, names: list[str]) -> None:
    sheet.require(
        np.abs(sum(getattr(given, name) for name in names) - 1) < 1e-9,
        f"The shares {' + '.join(names)} must add up to 1. Correct them where they are set.",
    )


@dataclass(frozen=True, kw_only=True)
class IdcInputs:
    """The escalation without IDC, and two years of mean AWPR, for the period and for the base."""

    escalation: CapitalEscalation
    awpr_last_year: Awpr
    awpr_year_before: Awpr
    awpr_last_year_base: Awpr
    awpr_year_before_base: Awpr


def escalation_with_idc(given: IdcInputs, sheet: Worksheet) -> None:
    """p_C: the rise in capital cost with interest during construction (IDC).

    This is the form that divides by 1 + K_IDC,0, so that it is 0 at the base.
    """
    idc = sheet.line(
        "idc",
        0.1 * given.awpr_year_before + 0.6 * given.awpr_last_year,
        FRACTION,
        "Interest during construction, Appendix B K_IDC",
    )
    idc_base = sheet.line(
        "idc_base",
        0.1 * given.awpr_year_before_base + 0.6 * given.awpr_last_year_base,
        FRACTION,
        "Interest during construction at the base, Appendix B K_IDC,0",
    )
    sheet.line(
        "escalation_with_idc",
        (1 + idc) / (1 + idc_base) * (1 + given.escalation) - 1,
        FRACTION,
        "Escalation with IDC, Appendix B p_C",
    )


METHOD = Method("capital-escalation", PUBLICATION, Inputs, capital_escalation, ("escalation",))
WITH_IDC = Method(
    "escalation-with-idc", PUBLICATION, IdcInputs, escalation_with_idc, ("escalation_with_idc",)
)
