"""The yearly O&M and fuel escalation: section 4.9 of the 2011 method."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from feedin.model import glossary as terms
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
    """The mean CCPI and exchange rate of each of the last six years. `_1` is last year's."""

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
    # A published figure that holds only for contracts of the 2026 methods.
    plant_om_escalation: terms.OmEscalation | None = None


def escalation_annual(given: Inputs, sheet: Worksheet) -> None:
    """Write a year's O&M and fuel escalation. A published figure displaces the computed one.

    The 2011 method averages five yearly changes. The 2026 methods take only the latest.
    """

    def mean_change(series: str) -> Num:
        levels = [getattr(given, f"{series}_{back}") for back in range(1, YEARS + 2)]
        first, *rest = (later / earlier for later, earlier in pairwise(levels))
        meaning = f"Mean yearly change in {series} over five years, section 4.9.1"
        return sheet.line(f"{series}_change", sum(rest, first) / YEARS - 1, FRACTION, meaning)

    from_series = (mean_change("ccpi") + mean_change("usd_lkr")) / 2
    om = from_series if given.om_escalation is None else given.om_escalation
    om = sheet.line("om_escalation", om, FRACTION, "O&M escalation, section 4.9.1")
    sheet.line(
        "fuel_escalation", om * FUEL_SHARE_OF_ESCALATION, FRACTION, "Fuel escalation, section 4.9.2"
    )
    sheet.line("inflation", given.ccpi_1 / given.ccpi_2 - 1, FRACTION, "Last year's CCPI inflation")
    if given.plant_om_escalation is not None:
        plant_om = given.plant_om_escalation
    elif given.om_escalation is not None:
        plant_om = given.om_escalation
    else:
        plant_om = (given.ccpi_1 / given.ccpi_2 + given.usd_lkr_1 / given.usd_lkr_2) / 2 - 1
    meaning = "O&M escalation of the 2026 methods, section 3.1"
    sheet.line("plant_om_escalation", plant_om, FRACTION, meaning)


@dataclass(frozen=True, kw_only=True)
class IndexationInputs:
    """A price per kWh, and the escalation that carries it into the next year."""

    price: Annotated[Num, amount("currency/kWh", "Last year's price")]
    escalation: Annotated[Num, Quantity(FRACTION, "This year's escalation", low=-0.5, high=5)]


def indexation(given: IndexationInputs, sheet: Worksheet) -> None:
    """Write the price after one year's escalation."""
    price = given.price * (1 + given.escalation)
    sheet.line("indexed_price", price, "currency/kWh", "Price carried forward a year")


METHOD = Method("escalation-annual", PUBLICATION, Inputs, escalation_annual, ("om_escalation",))
INDEXATION = Method("indexation", PUBLICATION, IndexationInputs, indexation, ("indexed_price",))
