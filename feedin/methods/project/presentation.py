"""A plant's finance as its readers expect it: in words, and as a lender's statements."""

from feedin.model.worksheet import Worksheet

# The largest roof that is answered in a household's terms.
HOUSEHOLD_KW = 40
# Each line's label. A sign before its name says that it is paid out, and = marks a total.
STATEMENTS = {
    "Income statement": {
        "energy": "Energy sold, kWh",
        "price": "Tariff",
        "revenue": "Revenue",
        "-operating_cost": "O&M and fuel",
        "=ebitda": "EBITDA",
        "-depreciation": "Depreciation",
        "-interest": "Loan interest",
        "-exchange_loss": "Exchange loss",
        "reserve_interest": "Interest earned",
        "salvage": "Salvage",
        "=profit_before_tax": "Profit before tax",
        "-tax": "Tax",
        "=profit_after_tax": "Profit after tax",
    },
    "Cash flow": {
        "ebitda": "EBITDA",
        "-replacement_saving": "Saved for replacements",
        "=cfads": "Cash available for debt service",
        "reserve_interest": "Interest earned",
        "salvage": "Salvage",
        "-interest": "Loan interest",
        "-principal": "Loan principal",
        "-reserve_rise": "Paid into the debt reserve",
        "-tax": "Tax",
        "=equity_flow": "Flow to equity",
        "project_flow": "Flow with no loan",
    },
    "Debt schedule": {
        "opening_debt": "Opening balance",
        "-principal": "Principal paid",
        "exchange_loss": "Of which exchange loss",
        "=closing_debt": "Closing balance",
        "interest": "Interest",
        "=debt_service": "Debt service",
        "cfads": "Cash available for debt service",
        "=dscr": "Cover, before tax",
        "debt_reserve": "Debt reserve, opening",
    },
}


def in_words(sheet: Worksheet) -> list[str]:
    """Return the answer as a few sentences, for a household or else for an investor."""
    if _input(sheet, "capacity_kw") <= HOUSEHOLD_KW:
        return _for_a_household(sheet)
    return _for_an_investor(sheet)


def _for_a_household(sheet: Worksheet) -> list[str]:
    results = sheet.results()
    revenue = (
        f"In its first year it earns {sheet.currency} {sheet['monthly_revenue']:,.0f} a month."
    )

    surplus = sheet["monthly_surplus"]
    verb = "keep" if surplus >= 0 else "must add"
    after_costs = f"After upkeep, any loan and tax, you {verb} {abs(surplus):,.0f}."
    monthly_saving = sheet.lines["replacement_saving"].value[0, 0] / 12
    if monthly_saving:
        after_costs += f" That allows {monthly_saving:,.0f} for replacements."
    has_loan = results["min_dscr"] is not None
    if has_loan:
        after_costs += f" The loan ends after {_input(sheet, 'loan_years'):g} years."

    payback_years = results["equity_payback_years"]
    if payback_years is None:
        return [revenue, after_costs, "It never pays for itself."]
    return [revenue, after_costs, f"It has paid for itself after {_duration(payback_years)}."]


def _for_an_investor(sheet: Worksheet) -> list[str]:
    results = sheet.results()
    verdict = "pays" if sheet["equity_npv"] >= 0 else "does not pay"
    if results["equity_irr"] is not None:
        verdict += f": equity earns {results['equity_irr']:.1%} a year"
    sentences = [f"At a discount rate of {_input(sheet, 'discount_rate'):.1%} it {verdict}."]

    payback_years = results["equity_payback_years"]
    if payback_years is None:
        sentences.append("The owners never recover their money.")
    else:
        sentences.append(f"The owners have their money back after {_duration(payback_years)}.")

    cover = results["min_dscr"]
    if cover is not None:
        debt = f"{sheet.currency} {sheet['debt']:,.0f} of debt"
        required = _input(sheet, "required_dscr") if "required_dscr" in sheet.inputs else 1
        if cover >= required - 1e-9:
            sentences.append(f"It carries {debt}, covered at least {cover:.2f} times.")
        else:
            sentences.append(
                f"It cannot carry {debt}: the cover falls to {cover:.2f}, under {required:g}."
            )
    return sentences


def _input(sheet: Worksheet, name: str) -> float:
    return float(sheet.inputs[name].item())


def _duration(years: float) -> str:
    """Return a time to the nearest month, such as "7 years and 1 month"."""
    whole_years, months = divmod(round(12 * years), 12)
    phrases = []
    for count, unit in ((whole_years, "year"), (months, "month")):
        if count == 1:
            phrases.append(f"1 {unit}")
        elif count > 1:
            phrases.append(f"{count} {unit}s")
    return " and ".join(phrases) or "no time"
