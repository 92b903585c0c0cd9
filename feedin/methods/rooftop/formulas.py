"""The quarterly rooftop solar tariff.

The closed forms in eq. 4, 6 and 8 are means weighted by k^year. They are 0/0 at k = 1, which real
data cross, so they are computed here as the sums that they abbreviate.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feedin.errors import FeedinError
from feedin.finance.discounting import levelised, weighted_cost_of_capital
from feedin.finance.loans import opening_balance
from feedin.finance.rounding import payable
from feedin.finance.years import compound
from feedin.model import glossary as terms
from feedin.model.method import COLLAR, Method, default
from feedin.model.quantity import FRACTION, Quantity, amount, option, rate, share
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet

NO_COLLAR = "No collar was applied: smc_day and baseload_cost are not given."
COLLAR_SERIES = ("baseload_cost", "smc_day")
COMPONENTS = {
    "loan_repayment": "Loan principal",
    "loan_interest": "Loan interest",
    "equity_return": "Profit on equity",
    "om": "O&M",
}


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """One band's costs for 1 kW, the quarter's market rates, and the bounds of the collar."""

    base_capital_per_kw: terms.CapitalPerKw
    capital_escalation: terms.CapitalEscalation
    awpr: terms.Awpr
    bond_rate: terms.BondRate
    debt_premium: terms.DebtPremium
    equity_premium: Annotated[Num, rate("Investor's premium over the bond yield")]
    debt_share: terms.DebtShare
    loan_years: terms.LoanYears
    project_years: terms.ProjectYears
    degradation: terms.Degradation
    plant_factor: terms.PlantFactor
    om_share: terms.OmShare
    om_escalation: terms.OmEscalation
    reading: terms.Reading = "corrected"
    k_basis: Annotated[
        str, option("Escalation in k: since the base, or a year", "accumulated", "annualised")
    ] = "accumulated"
    years_since_base: Annotated[Num, amount("years", "Age of the base cost")] | None = None
    collar: Annotated[str, option("The closing formula, or eq. 7", "clamp", "carry-forward")] = (
        "clamp"
    )
    baseload_cost: Annotated[Num, amount("currency/kWh", "Last period's base-load cost")] | None = (
        None
    )
    smc_day: (
        Annotated[Num, amount("currency/kWh", "Last period's daytime marginal cost")] | None
    ) = None
    smc_share: Annotated[Num, share("Ceiling as a share of smc_day")] = default(0.95)
    previous_tariff: Annotated[Num, amount("currency/kWh", "Rate paid last period")] | None = None


def rooftop(given: Inputs, sheet: Worksheet) -> None:
    """Write the tariff per kWh. Loan terms are levelised over the loan: a loan-period rate."""
    line = sheet.line
    sheet.require(
        given.loan_years <= given.project_years, "loan_years must not exceed project_years."
    )
    year = sheet.timeline(given.project_years)
    capital = line(
        "capital_per_kw",
        given.base_capital_per_kw * (1 + given.capital_escalation),
        "currency/kW",
        "Capital cost, Appendix B",
    )
    interest = line("interest_rate", given.awpr + given.debt_premium, FRACTION, "Loan rate, eq. 4")
    equity_rate = line(
        "cost_of_equity", given.bond_rate + given.equity_premium, FRACTION, "Equity rate, eq. 5"
    )
    wacc = line(
        "wacc",
        weighted_cost_of_capital(given.debt_share, interest, equity_rate),
        FRACTION,
        "Weighted average cost of capital, eq. 1",
    )
    k = line("k", _escalation_factor(given) / (1 + wacc), "ratio", "Discount factor, eq. 2")
    sheet.warn(k > 1 + 1e-12, "k exceeds 1: escalation outruns WACC, so later years weigh more.")
    weight = line("weight", compound(k, year), "ratio", "Weight of the year, from eq. 2")
    in_loan = line("in_loan", 1.0 * (year <= given.loan_years), "flag", "Loan is running")
    in_life = line("in_life", 1.0 * (year <= given.project_years), "flag", "Plant is running")

    debt = given.debt_share * capital
    repaid = line(
        "repayment_per_kw", debt / given.loan_years, "currency/kW/year", "Principal, eq. 3"
    )
    owed = line(
        "loan_outstanding",
        opening_balance(1.0, given.loan_years, year),
        FRACTION,
        "Share of the loan owed at the start of the year",
    )
    eqir = line(
        "eqir", interest * levelised(owed, in_loan, weight), FRACTION, "Level interest rate, eq. 4"
    )
    interest_cost = line("interest_per_kw", debt * eqir, "currency/kW/year", "Loan interest, eq. 4")
    profit = line(
        "profit_per_kw",
        capital * (1 - given.debt_share) * equity_rate,
        "currency/kW/year",
        "Profit on equity, eq. 5",
    )
    om_growth = line(
        "om_growth", in_life * compound(1 + given.om_escalation, year), "ratio", "O&M over year 1's"
    )
    gamma = line("gamma", levelised(om_growth, in_life, weight), "ratio", "Level O&M factor, eq. 6")
    om = line("om_per_kw", capital * given.om_share * gamma, "currency/kW/year", "O&M, eq. 6")

    age = line("age", in_life * (year - 1), "years", "Years of degradation")
    energy = _energy(given, sheet, k, levelised(age, in_life, weight))

    costs = (repaid, interest_cost, profit, om)
    repayment_part, interest_part, profit_part, om_part = (
        line(name, cost / energy, "currency/kWh", f"{label}, eq. 9")
        for (name, label), cost in zip(COMPONENTS.items(), costs, strict=True)
    )
    formula = line(
        "formula_tariff",
        repayment_part + interest_part + profit_part + om_part,
        "currency/kWh",
        "Before the collar, eq. 10",
    )
    adjustment = _collar_adjustment(given, sheet, formula)
    tariff = line("tariff", formula + adjustment, "currency/kWh", "Tariff, eq. 9")
    sheet.require(tariff > 0, "The carried-forward excess leaves no positive tariff.")
    line("payable_tariff", payable(tariff), "currency/kWh", "Tariff, rounded half up")


def _escalation_factor(given: Inputs) -> Num:
    """Return the numerator of k in eq. 2: 1 plus the escalation, since the base or for a year."""
    if given.k_basis == "accumulated":
        return 1 + given.capital_escalation
    if given.years_since_base is None:
        raise FeedinError("k_basis = annualised needs years_since_base.")
    age = given.years_since_base
    factor: Num = (1 + given.capital_escalation) ** (1 / np.where(age > 0, age, 1))
    return factor


def _energy(given: Inputs, sheet: Worksheet, k: Num, mean_age: Num) -> Num:
    """Eq. 8. The true mean age is k/(1-k) - M k^M/(1-k^M); the publication prints a plus."""
    life = given.project_years
    remedy = "Lower degradation."
    if given.reading == "as-published":
        mean_age = k / (1 - k) + life * k**life / (1 - k**life)
        remedy = "As printed it breaks down near k = 1; use reading = corrected."
        sheet.require(np.abs(1 - k) > 1e-9, f"Eq. 8 gives no positive energy. {remedy}")
    mean_age = sheet.line("mean_age", mean_age, "years", "Level years of degradation, eq. 8")
    sheet.warn(mean_age < 0, "Eq. 8 as printed gives more energy than a new plant yields.")
    energy = terms.HOURS_A_YEAR * given.plant_factor * (1 - given.degradation * mean_age)
    sheet.require(energy > 0, f"Eq. 8 gives no positive energy. {remedy}")
    return sheet.line("energy_kwh_per_kw", energy, "kWh/kW/year", "Level energy, eq. 8")


def _collar_adjustment(given: Inputs, sheet: Worksheet, formula: Num) -> Num:
    """Apply the collar, and return what it adds to the formula's tariff, per kWh.

    The floor is `baseload_cost`, and the ceiling is `smc_share` of `smc_day`. Either may be absent.
    With "clamp", the adjustment brings this period's rate between them (section 1.8). With
    "carry-forward", it is what would have brought the previous period's rate between them (eq. 7).
    """
    floor = given.baseload_cost
    ceiling = None
    if given.smc_day is not None:
        ceiling = sheet.line(
            "ceiling", given.smc_share * given.smc_day, "currency/kWh", "Price ceiling, section 1.6"
        )
    if floor is not None and ceiling is not None:
        sheet.require(
            floor <= ceiling,
            "The floor (baseload_cost) is above the ceiling (smc_share x smc_day). Check both.",
        )
    sheet.warn(floor is None and ceiling is None, NO_COLLAR)
    sheet.warn(floor is None and ceiling is not None, "No floor: baseload_cost is not given.")
    sheet.warn(floor is not None and ceiling is None, "No ceiling: smc_day is not given.")

    clamped = given.collar == "clamp"
    tested = formula if clamped else given.previous_tariff
    sheet.warn(tested is None, "Nothing was carried forward: there is no previous_tariff.")
    adjustment: Num = np.zeros(1)
    if tested is not None and (floor is not None or ceiling is not None):
        collared = tested
        if floor is not None:
            collared = np.maximum(collared, floor)
        if ceiling is not None:
            collared = np.minimum(collared, ceiling)
        adjustment = collared - tested
    meaning = f"Effect of the collar, {'section 1.8' if clamped else 'eq. 7'}"
    return sheet.line("collar_adjustment", adjustment, "currency/kWh", meaning)


METHOD = Method(
    "rooftop",
    "The Calculation of 3-Months Tariff for Solar Rooftop Model",
    Inputs,
    rooftop,
    headline=("tariff",),
    drivers=dict.fromkeys((*COLLAR_SERIES, "previous_tariff"), COLLAR),
    settings={
        "lag_quarters": Quantity("quarters", "Age of the index months", high=8, whole=True),
        "collar_lag_quarters": Quantity(
            "quarters", "Age of the collar's costs", high=8, whole=True
        ),
    },
)
