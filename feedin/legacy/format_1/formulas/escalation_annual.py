"""The yearly O&M and fuel escalation: section 4.9 of the 2011 method."""

from dataclasses import dataclass
from typing import Annotated

from feedin.legacy.format_1.formulas import glossary as terms
from feedin.model.method import Method
from feedin.model.quantity import FRACTION, Quantity, amount
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

PUBLICATION = "The Methodology for Feed-In-Tariffs - NCRE (PUCSL, 2011)"
YEARS = 5
FUEL_SHARE_OF_ESCALATION = 2 / 3

YearMean = Annotated[Num, amount("index", "Annual mean, that many years back", positive=True)]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    ccpi_1: YearMean
    ccpi_2: YearMean
    ccpi_3: YearMean
    ccpi_4: YearMean
    ccpi_5: YearMean
    ccpi_6: YearMean
    usd_lkr_1: YearMean
    usd_lkr_2: YearMean
    usd_lkr_3: YearMean
    usd_lkr_4: YearMean
    usd_lkr_5: YearMean
    usd_lkr_6: YearMean
    # The Commission's own figure, where it has published one.
    om_escalation: terms.OmEscalation | None = None


def escalation_annual(given: Inputs, sheet: Worksheet) -> None:
    def mean_change(series: str) -> Num:
        levels = [getattr(given, f"{series}_{back}") for back in range(1, YEARS + 2)]
        first, *rest = (levels[n] / levels[n + 1] for n in range(YEARS))
        meaning = f"Mean yearly change in {series} over five years, section 4.9.1"
        return sheet.line(f"{series}_change", sum(rest, first) / YEARS - 1, FRACTION, meaning)

    from_series = (mean_change("ccpi") + mean_change("usd_lkr")) / 2
    om = from_series if given.om_escalation is None else given.om_escalation
    om = sheet.line("om_escalation", om, FRACTION, "O&M escalation, section 4.9.1")
    sheet.line(
        "fuel_escalation", om * FUEL_SHARE_OF_ESCALATION, FRACTION, "Fuel escalation, section 4.9.2"
    )
    sheet.line("inflation", given.ccpi_1 / given.ccpi_2 - 1, FRACTION, "Last year's CCPI inflation")


@dataclass(frozen=True, kw_only=True)
class IndexationInputs:
    price: Annotated[Num, amount("LKR/kWh", "Last year's price")]
    escalation: Annotated[Num, Quantity(FRACTION, "This year's escalation", low=-0.5, high=5)]


def indexation(given: IndexationInputs, sheet: Worksheet) -> None:
    price = given.price * (1 + given.escalation)
    sheet.line("indexed_price", price, "LKR/kWh", "Price carried forward a year")


METHOD = Method("escalation-annual", PUBLICATION, Inputs, escalation_annual, ("om_escalation",))
INDEXATION = Method("indexation", PUBLICATION, IndexationInputs, indexation, ("indexed_price",))
