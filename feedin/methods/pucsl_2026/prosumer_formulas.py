"""The 2026 method for prosumers, clause 4: R1 to R4 and the four applicant types of table 3."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from feedin.methods.pucsl_2026 import financing_formulas as financing
from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import amount, share, years
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet


@dataclass(frozen=True, kw_only=True)
class Inputs(financing.Financing):
    """A band's costs for 1 kW of solar and of battery, with and without a hybrid inverter."""

    solar_capital_per_kw: Annotated[Num, amount("currency/kW", "Grid-tied solar", positive=True)]
    hybrid_solar_capital_per_kw: Annotated[
        Num, amount("currency/kW", "Solar with a hybrid inverter", positive=True)
    ]
    hybrid_battery_capital_per_kw: Annotated[
        Num, amount("currency/kW", "Battery with a hybrid inverter", positive=True)
    ]
    battery_capital_per_kw: Annotated[Num, amount("currency/kW", "Battery alone", positive=True)]
    om_share: terms.OmShare
    battery_om_share: terms.OmShare
    om_escalation: terms.OmEscalation
    plant_factor: terms.PlantFactor
    degradation: terms.Degradation
    battery_degradation: terms.Degradation
    hours: financing.Hours = default(4)
    cycles_per_year: financing.Cycles
    depth_of_discharge: financing.DepthOfDischarge
    round_trip_efficiency: financing.RoundTripEfficiency
    contract_years: terms.ProjectYears = default(20)
    battery_years: Annotated[Num, years("Years of the battery tariff")] = default(15)
    off_priority_share: Annotated[Num, share("Table 3's portion of R1 in other hours")]
    day_rate: Annotated[Num, amount("currency/kWh", "Consumers' daytime rate, for charging")]
    signed_tariff: Annotated[Num, amount("currency/kWh", "An existing prosumer's rate")] | None = (
        None
    )
    r1_roe: terms.Roe | None = None
    r2_roe: terms.Roe | None = None
    r3_roe: terms.Roe | None = None
    r4_roe: terms.Roe | None = None


class _Equipment(NamedTuple):
    """How 1 kW of solar or of battery performs, whichever inverter it has."""

    first_year_kwh: Num
    degradation: Num
    om_share: Num
    life: Num


def prosumer_2026(given: Inputs, sheet: Worksheet) -> None:
    """Write R1 to R4 and each applicant's rates, per kWh. Capital is spent in year 0."""
    sheet.require(
        given.battery_years <= given.contract_years, "battery_years must not exceed contract_years."
    )
    year = sheet.timeline(given.contract_years)
    rates = financing.cost_of_capital(given, sheet, year, ("4.3.6", "4.3.7.1", "4.3.8"))
    generated = terms.HOURS_A_YEAR * given.plant_factor
    discharged = given.hours * given.depth_of_discharge * given.cycles_per_year
    solar = _Equipment(generated, given.degradation, given.om_share, given.contract_years)
    battery = _Equipment(
        discharged, given.battery_degradation, given.battery_om_share, given.battery_years
    )

    def component(name: str, capital: Num, kind: _Equipment, meaning: str) -> Num:
        asset = financing.Investment(
            capital=capital,
            years=kind.life,
            energy=financing.degrading(kind.first_year_kwh, kind.degradation, kind.life, year),
            om=financing.escalating(kind.om_share * capital, given.om_escalation, kind.life, year),
            roe=getattr(given, f"{name}_roe"),
            prefix=f"{name}_",
        )
        return financing.level_rate(sheet, rates, asset, name, f"{meaning}, table 2")

    r1 = component("r1", given.solar_capital_per_kw, solar, "Grid-tied solar")
    r2 = component("r2", given.hybrid_solar_capital_per_kw, solar, "Solar, hybrid inverter")
    r3 = component("r3", given.hybrid_battery_capital_per_kw, battery, "Battery, hybrid inverter")
    r4 = component("r4", given.battery_capital_per_kw, battery, "Battery alone")

    def table_3(name: str, value: Num, meaning: str) -> Num:
        return sheet.line(name, value, "currency/kWh", f"{meaning}, table 3")

    signed = r1 if given.signed_tariff is None else given.signed_tariff
    signed = table_3("existing_r1", signed, "Existing prosumer's signed rate, or else R1")
    for name, applicant, battery_rate, charging_price in (
        ("new_solar_bess", "New solar and battery", r4, r2),
        ("new_bess", "New battery", r3, given.day_rate),
        ("existing_bess", "Battery added to solar", r3, signed),
    ):
        charging = charging_price / given.round_trip_efficiency
        charging = table_3(f"{name}_charging", charging, f"{applicant}: charging")
        table_3(f"{name}_priority", battery_rate + charging, f"{applicant}: priority hours")
    share_paid = given.off_priority_share
    table_3("new_solar_bess_other", share_paid * r1, "New solar and battery: other hours")
    table_3("existing_bess_other", share_paid * signed, "Battery added to solar: other hours")


METHOD = Method(
    "prosumer-2026",
    financing.PUBLICATION,
    Inputs,
    prosumer_2026,
    ("r1", "r2", "r3", "r4"),
    shortcuts=financing.SHORTCUTS,
)
