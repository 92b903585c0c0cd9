"""What describes a plant and its finance. Money is nominal."""

from dataclasses import dataclass
from typing import Annotated

from feedin.model import glossary as terms
from feedin.model.method import default
from feedin.model.quantity import FRACTION, Quantity, amount, option, rate, share, text, years
from feedin.model.tracing import Num

Rise = Annotated[Num, rate("Yearly rise", low=-0.5)]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A whole plant's cost, energy, revenue, tax and loan, and the returns to solve for."""

    capacity_kw: Annotated[Num, amount("kW", "Size of the plant", positive=True)]
    capital_cost: Annotated[Num, amount("currency", "Without reserves or interest", positive=True)]
    life_years: terms.ProjectYears
    discount_rate: Annotated[Num, rate("Nominal discount rate, for equity")]
    construction_years: Annotated[
        str, option("Years of building. With 0, all is spent at year 0", "0", "1", "2", "3")
    ] = "0"
    salvage_value: Annotated[Num, amount("currency", "Received, and taxed, in the last year")] = (
        default(0)
    )

    first_year_kwh: Annotated[Num, amount("kWh", "At P50", positive=True)] | None = None
    degradation: terms.Degradation | None = None
    energy_by_year: Annotated[Num, Quantity("kWh", "Energy in each year", yearly=True)] | None = (
        None
    )
    design_kw: (
        Annotated[Num, amount("kW", "The size that energy_by_year is of", positive=True)] | None
    ) = None
    availability: Annotated[Num, Quantity(FRACTION, "In each year", high=1, yearly=True)] | None = (
        None
    )
    failure_loss: Annotated[Num, share("Energy lost to other failures", high=0.9)] = default(0)
    curtailment: Annotated[Num, share("Energy that the grid refuses, unpaid", high=0.9)] = default(
        0
    )
    exceedance: Annotated[str, option("The mean energy, or the cautious", "p50", "p90")] = "p50"
    uncertainty: Annotated[Num, share("Standard deviation of the energy", high=0.5)] = default(
        terms.ENERGY_UNCERTAINTY
    )

    tariff: Annotated[Num, amount("currency/kWh", "In the first year")] | None = None
    tariff_escalation: Rise = default(0)
    tariff_by_year: (
        Annotated[Num, Quantity("currency/kWh", "Tariff in each year", yearly=True)] | None
    ) = None
    om_per_kw: Annotated[Num, amount("currency/kW/year", "O&M in the first year")]
    om_escalation: terms.OmEscalation
    fuel_per_kwh: terms.FuelPerKwh = default(0)
    fuel_escalation: Rise = default(0)
    replacement_cost: Annotated[Num, amount("currency", "Each purchase, not escalated")] = default(
        0
    )
    replacement_every_years: Annotated[Num, years("Between purchases")] | None = None

    tax_rate: terms.TaxRate
    depreciation_years: Annotated[Num, years("Straight line, from year 1")]
    tax_losses: Annotated[
        str, option("Set against later profits, or refunded at once", "carried_forward", "credited")
    ] = "carried_forward"
    loss_expiry_years: Annotated[Num, years("For which a loss is carried", low=0)] | None = None
    tax_holiday_years: Annotated[Num, years("Profits and losses outside tax", low=0)] = default(0)

    repayment: Annotated[
        str, option("How the loan is repaid", "annuity", "equal_principal", "sculpted")
    ] = "annuity"
    interest_rate: terms.InterestRate | None = None
    loan_years: terms.LoanYears | None = None
    debt_share: Annotated[Num, share("Of all funding; 0 for no loan. Not for sculpted")] | None = (
        None
    )
    grace_years: Annotated[Num, years("First of loan_years, with interest only", low=0)] = default(
        0
    )
    target_dscr: Annotated[Num, Quantity("ratio", "Sizes sculpted debt", 1, 10)] | None = None
    max_debt_share: Annotated[Num, share("Caps sculpted debt")] | None = None
    reserve_months: Annotated[Num, Quantity("months", "Of next year's debt service", high=24)] = (
        default(0)
    )
    reserve_interest_rate: Annotated[Num, rate("Earned by both reserves")] = default(0)
    loan_currency: Annotated[str, option("That of the loan and its rate", "lkr", "usd")] = "lkr"
    exchange_rate_rise: Annotated[Num, rate("Yearly rise in LKR/USD", low=-0.5)] | None = None

    target_equity_irr: Annotated[Num, rate("Asks for required_tariff")] | None = None
    required_dscr: Annotated[Num, Quantity("ratio", "Asks for lowest_tariff", 0.5, 10)] | None = (
        None
    )


# These choose inputs: a real offer gives tariff_by_year, and a design the energy.
SETTINGS = {
    "technology": text("With signed_on: earn the offer of that day, such as ground_solar's"),
    "signed_on": text("The signing day, such as 2026-09-01"),
    "commissioned_on": text("Default: construction_years after signing"),
    "option": text("The offer's option. Default: the plain rate"),
    "inflation": rate("Yearly rise in the CCPI, for an indexed offer", low=-0.5),
    "priority_share": share("Energy sold in priority hours, for a battery offer"),
    "tariff_after_contract": amount("currency/kWh", "Earned once the contract has ended"),
    "design": text("Take the yield and reliability of this design, by name or file"),
}
