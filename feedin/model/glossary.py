"""Inputs that mean the same in several methods: one name, one unit, one range."""

from math import hypot
from typing import Annotated

from feedin.model.quantity import FRACTION, Quantity, amount, option, rate, share, years
from feedin.model.tracing import Num

HOURS_A_YEAR = 8760
# Year-to-year variation, the simulation and the solar data: section 7.7.3 of the 2020 thesis.
ENERGY_UNCERTAINTY = hypot(0.022, 0.02, 0.05)

Reading = Annotated[
    str, option("Whether the publication's known errors are mended", "corrected", "as-published")
]
CapitalPerKw = Annotated[Num, amount("currency/kW", "Capital cost", positive=True)]
Awpr = Annotated[Num, rate("Average weighted prime lending rate")]
BondRate = Annotated[Num, rate("Treasury bond yield")]
DebtPremium = Annotated[Num, rate("Lender's premium", low=-0.2)]
DebtShare = Annotated[Num, share("Debt as a share of capital")]
InterestRate = Annotated[Num, rate("Interest rate on the loan")]
DiscountRate = Annotated[Num, rate("Discount rate")]
LoanYears = Annotated[Num, years("Term of the loan")]
ProjectYears = Annotated[Num, years("Life of the project")]
Degradation = Annotated[Num, share("Yearly loss of output", high=0.1)]
PlantFactor = Annotated[Num, share("Mean output over capacity", positive=True)]
OmShare = Annotated[Num, share("First year's O&M as a share of capital", high=0.4)]
OmEscalation = Annotated[Num, rate("Yearly rise in O&M cost", low=-0.5)]
TaxRate = Annotated[Num, rate("Corporate tax rate")]
CapitalEscalation = Annotated[
    Num, Quantity(FRACTION, "Rise in capital cost since the base", low=-0.95, high=9)
]
CostOfEquity = Annotated[Num, rate("Return that investors require")]
Roe = Annotated[Num, Quantity(FRACTION, "Yearly return allowed on equity", high=3)]
RiskFreeRate = Annotated[Num, rate("Five-year mean of the long bond yield")]
MarketPremium = Annotated[Num, rate("Equity risk premium")]
Beta = Annotated[Num, Quantity("ratio", "Risk relative to the market", high=5)]
FuelPerKwh = Annotated[Num, amount("currency/kWh", "Fuel cost")]
TariffPerKwh = Annotated[Num, amount("currency/kWh", "Price of the energy")]
Inverters = Annotated[Num, Quantity("count", "Number of inverters", 1, 1_000_000, whole=True)]
