"""Upfront cost: sections 6.1 and 7.7 of the thesis."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import Quantity, amount, years
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

THESIS = (
    "A Methodology for Techno-Economic Comparison of PV Inverter Structure Topologies "
    "(University of Moratuwa, 2020)"
)
# The categories of the bill that vary with the inverter topology, and those that do not.
VARIABLE = ("communication", "switchgear", "dc_cabling", "ac_cabling")
FIXED = ("array", "medium_voltage", "logistics", "labour", "civil_works", "management", "auxiliary")

Category = Annotated[Num, amount("currency", "A category of the bill of materials")]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A plant's inverters and their warranty, and the cost of each category of its bill."""

    inverters: terms.Inverters
    inverter_kw: Annotated[Num, amount("kW", "AC rating of one inverter", positive=True)]
    inverter_usd_per_w: Annotated[Num, Quantity("USD/W", "Factory price of AC capacity", high=5)]
    usd_lkr: Annotated[Num, amount("currency/USD", "Exchange rate of the prices", positive=True)]
    warranty_years: Annotated[Num, years("Standard warranty")]
    extension_usd: Annotated[Num, amount("USD", "Fee to extend one inverter's warranty")] = default(
        0
    )
    replacements: Annotated[Num, Quantity("count", "Sets of new inverters", whole=True)] | None = (
        None
    )
    project_years: terms.ProjectYears = default(20)
    communication: Category = default(0)
    switchgear: Category = default(0)
    dc_cabling: Category = default(0)
    ac_cabling: Category = default(0)
    array: Category = default(0)
    medium_voltage: Category = default(0)
    logistics: Category = default(0)
    labour: Category = default(0)
    civil_works: Category = default(0)
    management: Category = default(0)
    auxiliary: Category = default(0)


def upfront_cost(given: Inputs, sheet: Worksheet) -> None:
    """Write the cost of the inverters for life, of the balance of system, and of the plant.

    Without an extension, the inverters are replaced each time their warranty ends.
    """
    line = sheet.line
    watts = given.inverters * given.inverter_kw * 1000
    price = watts * given.inverter_usd_per_w * given.usd_lkr
    price = line("inverter_price", price, "currency", "Inverters, table 25")
    replacements = given.replacements
    if replacements is None:
        spans = np.ceil(given.project_years / given.warranty_years)
        replacements = np.where(given.extension_usd > 0, 0, spans - 1)
    cover = given.inverters * given.extension_usd * given.usd_lkr + replacements * price
    cover = line("warranty_cost", cover, "currency", "Extension or replacement, table 25")
    inverters = line("inverter_cost", price + cover, "currency", "Inverters for life, table 25")

    def subtotal(name: str, categories: tuple[str, ...], table: str) -> Num:
        first, *rest = (
            line(category, getattr(given, category), "currency", f"Category of {table}")
            for category in categories
        )
        return line(name, sum(rest, first), "currency", f"Balance of system, {table}")

    variable = subtotal("variable_cost", VARIABLE, "table 26")
    fixed = subtotal("fixed_cost", FIXED, "table 27")
    line("capital", inverters + variable + fixed, "currency", "Upfront cost, annexure F")


METHOD = Method("upfront-cost", THESIS, Inputs, upfront_cost, ("capital",))
