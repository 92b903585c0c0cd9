"""Agreements, markets and readings that need no file and no workspace."""

from datetime import date
from decimal import Decimal
from functools import cache

from feedin.columns import encode
from feedin.contracts.agreement import Agreement, TariffChoice
from feedin.contracts.market import Market
from feedin.contracts.priced_register import PricedRegister, contract_rates
from feedin.contracts.readings import Readings
from feedin.contracts.statement import make_statement
from feedin.periods import parse_month
from tests.cases import EXAMPLES
from tests.snapshots import empty_ledger, snapshot_with


def rising(first_level, yearly_factor):
    """Return a series from 2003 to 2026 that steps up each January."""
    return {
        f"{year}-{month:02d}-01": first_level * yearly_factor ** (year - 2003)
        for year in range(2003, 2027)
        for month in range(1, 13)
    }


# O&M escalates by the mean of the two indices' rises, 6%; and fuel by two thirds of that, 4%.
RISING = {
    "usd_lkr": rising(100, 1.08),
    "ccpi_2021": rising(100, 1.04),
    "us_ppi": rising(200, 1),
    "diesel": rising(100, 1),
    "awpr": rising(12, 1),
    "awdr": rising(7, 1),
    "awfdr": rising(9, 1),
    "tbill_12m": rising(13, 1),
    "day_rate": rising(27, 1),
}


def market_of(series, files=None):
    return Market(snapshot_with(series, files), empty_ledger())


@cache
def rising_market():
    return market_of(RISING)


def methods_moved_back(snapshot):
    """Return settings that start the methods of 2026 in 2009, so that a whole contract has data."""
    files = {}
    for file in snapshot.parameters.files:
        if "2026" in file.name and "escalation" not in file.name:
            text = file.text.replace("2026-01-01", "2009-01-01").replace("2025-01-01", "2009-01-01")
            files[file.name] = text.replace("first_year = 2026", "first_year = 2009")
    return files


def example_files(name):
    """Return the clauses and catalogue entries of one of the example workspaces."""
    folder = EXAMPLES / name
    return {p.relative_to(folder).as_posix(): p.read_text() for p in folder.glob("*/**/*.toml")}


def agreement(signed_on, commissioned_on=None, *, id="A", kw=None, years=None, **cells):
    """Return the agreement of a row with those cells. By default it runs from its signing day."""
    availability = cells.pop("availability", 1)
    signed = {name: cells.pop(name) for name in list(cells) if name.startswith("signed_")}
    return Agreement(
        id=id,
        line=2,
        choice=TariffChoice(**cells),
        kw=kw,
        signed_on=date.fromisoformat(signed_on),
        commissioned_on=date.fromisoformat(commissioned_on or signed_on),
        signed_figures=tuple((n.removeprefix("signed_"), decimal(v)) for n, v in signed.items()),
        years=years,
        availability=decimal(availability),
    )


def decimal(number):
    return None if number is None else Decimal(str(number))


def rates_table(market, agreements, *months):
    return contract_rates(
        PricedRegister(market, agreements), [parse_month(month) for month in months]
    )


def rates(market, contract, month):
    """Return a month's rates by hours; or, with no rate, {status: None}."""
    table = rates_table(market, [contract], month)
    assert table.problems == []
    return {
        row["hours"] or row["status"]: None if row["rate"] is None else float(row["rate"])
        for row in table.rows
    }


def rate(market, contract, month):
    """Return the month's only rate."""
    (only,) = rates(market, contract, month).values()
    return only


def refusal(market, contract, month):
    """Return the problem that keeps an agreement from being priced."""
    (problem,) = rates_table(market, [contract], month).problems
    return problem


def reading(id, month, kwh=None, *, hours="all", availability=None, paid=None):
    return {
        "id": id,
        "month": parse_month(month),
        "kwh": decimal(kwh),
        "hours": hours,
        "availability": decimal(availability),
        "paid": decimal(paid),
    }


def pay(market, agreements, *rows):
    """Return the statement's rows for those `reading`s."""

    def column(name):
        return encode([row[name] for row in rows])

    readings = Readings(
        lines=list(range(2, len(rows) + 2)),
        ids=column("id"),
        months=column("month"),
        hours=column("hours"),
        kwh=column("kwh"),
        availability=column("availability"),
        paid=column("paid"),
        faults={},
        notes=[],
    )
    return make_statement(
        PricedRegister(market, agreements), readings, refused=[], paid_as_of=None
    ).rows
