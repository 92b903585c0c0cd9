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
    found, money = sheet.results(), sheet.currency
    given = {
        name: value.item() for name, value in sheet.inputs.items() if getattr(value, "size", 0) == 1
    }
    cover, repaid = found["min_dscr"], _after(found["equity_payback_years"])
    if given["capacity_kw"] <= HOUSEHOLD_KW:
        left, saved = sheet["monthly_surplus"], sheet.lines["replacement_saving"].value[0, 0] / 12
        verb = "keep" if left >= 0 else "must add"
        return [
            f"In its first year it earns {money} {sheet['monthly_revenue']:,.0f} a month.",
            f"After upkeep, any loan and tax, you {verb} {abs(left):,.0f}."
            + f" That allows {saved:,.0f} for replacements." * bool(saved)
            + (f" The loan ends after {given['loan_years']:g} years." if cover is not None else ""),
            f"It has paid for itself {repaid}." if repaid else "It never pays for itself.",
        ]
    irr, verdict = found["equity_irr"], "pays" if sheet["equity_npv"] >= 0 else "does not pay"
    earns = "" if irr is None else f": equity earns {irr:.1%} a year"
    words = [
        f"At a discount rate of {given['discount_rate']:.1%} it {verdict}{earns}.",
        f"The owners have their money back {repaid}."
        if repaid
        else "The owners never recover their money.",
    ]
    if cover is not None:
        debt, least = f"{money} {sheet['debt']:,.0f} of debt", given.get("required_dscr", 1)
        words.append(
            f"It carries {debt}, covered at least {cover:.2f} times."
            if cover >= least - 1e-9
            else f"It cannot carry {debt}: the cover falls to {cover:.2f}, under {least:g}."
        )
    return words


def _after(years: float | None) -> str:
    if years is None:
        return ""
    counts = zip(divmod(round(12 * years), 12), ("year", "month"), strict=True)
    return "after " + (
        " and ".join(f"{n} {unit}{'s' * (n > 1)}" for n, unit in counts if n) or "no time"
    )
