"""Shock and arc-fault risk: section 5.2 of the thesis. An index is the product of its scores."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.methods.plant_design.formulas.upfront_cost import THESIS
from feedin.model.method import Method
from feedin.model.quantity import Quantity, amount, option
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

# The score of each option. A higher score is a greater hazard.
DISCONNECTION = {"string": 3, "module": 1}
CABLING = {"plant": 3, "block": 2, "module": 1}
EARTH_FAULT_OHMS = 10
SAFE_DC_VOLTS = 120


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A design's DC voltage, its fault currents, and how its DC side is wired and shut down."""

    module_isc: Annotated[Num, amount("A", "A module's short-circuit current", positive=True)]
    strings_per_inverter: Annotated[
        Num, Quantity("count", "Most strings on one inverter", 1, whole=True)
    ]
    string_current: Annotated[Num, amount("A", "A string's limit; else module_isc")] | None = None
    dc_voltage: Annotated[Num, amount("V", "Operating DC voltage", positive=True)]
    disconnection: Annotated[str, option("Level at which DC can be shut down", *DISCONNECTION)]
    dc_wiring: Annotated[str, option("How far DC cables reach", *CABLING)]
    ac_line_fault_current: Annotated[Num, amount("A", "Line-line-earth fault")]
    ac_earth_fault_current: Annotated[Num, amount("A", "Earth fault")]
    inverter_current: (
        Annotated[Num, amount("A", "Greatest continuous output; else taken as exceeded")] | None
    ) = None


def safety(given: Inputs, sheet: Worksheet) -> None:
    """Write the DC fault currents, the indices of shock and arc-fault hazard, and their sum."""
    line = sheet.line
    each = given.module_isc if given.string_current is None else given.string_current
    short = line("dc_fault_current", given.strings_per_inverter * each, "A", "Fault 1, table 12")
    earth = np.minimum(short, given.dc_voltage / EARTH_FAULT_OHMS)
    earth = line("dc_earth_current", earth, "A", "Fault 2, through 10 ohms")

    def dc_score(current: Num) -> Num:
        return np.where(current > given.module_isc, 3.0, 1.0)

    def ac_score(current: Num) -> Num:
        rating = 0 if given.inverter_current is None else given.inverter_current
        return np.where(current > rating, 2.0, 1.0)

    shock = dc_score(short) * dc_score(earth) * DISCONNECTION[given.disconnection]
    shock = shock * ac_score(given.ac_line_fault_current) * ac_score(given.ac_earth_fault_current)
    shock = line("shock_index", shock, "score", "Shock hazard, table 3")
    arc = (
        np.where(given.dc_voltage > SAFE_DC_VOLTS, 3.0, 1.0)
        * dc_score(short)
        * CABLING[given.dc_wiring]
    )
    arc = line("arc_index", arc, "score", "Arc-fault hazard, table 4")
    line("risk_index", shock + arc, "score", "Overall risk, table 14")


METHOD = Method("safety", THESIS, Inputs, safety, ("risk_index",))
