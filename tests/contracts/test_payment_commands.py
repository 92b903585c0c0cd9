"""`feedin payments` from files to rows, and the arrears that need a ledger to explain them."""

import json
import shutil

import openpyxl
import pytest

from tests.cases import EXAMPLES
from tests.contracts.test_real_contracts import written

REGISTER = (
    "id,technology,kw,option,signed_on,commissioned_on",
    "home,rooftop_solar,5,,2026-09-01,2026-09-01",
    "=mill,rooftop_solar,300,new-solar-bess,2026-09-01,2026-09-01",
)


def pay(cli, register, readings, *options):
    """Return the command's result, and its rows."""
    files = (written(cli, "register.csv", *register), written(cli, "readings.csv", *readings))
    result = cli.run("payments", *files, *options, "--format", "json")
    assert result.out, result.err
    return result, json.loads(result.out)


def test_peak_hours_and_an_availability_in_per_cent_are_read(cli):
    register = (
        "id,technology,kw,option,method,band,signed_on,commissioned_on,signed_capacity,signed_r1",
        "firm,ground_solar,1000,,bess-2026,dispatchable,2026-09-01,2026-09-16,5000,",
        "old,rooftop_solar,300,existing-bess,,,2026-09-01,2026-09-01,,19",
    )
    readings = ("id,month,hours,kwh,availability", "firm,2026-10,,,90%", "old,2026-09,peak,100,")
    result, rows = pay(cli, register, readings)
    assert result.code == 0, result.err
    assert [row["amount"] for row in rows] == [4_500_000, 5351]


def test_what_cannot_be_paid_is_listed_and_the_rest_is_paid(cli, tmp_path):
    causes = {
        "nobody,2026-09,,5": "no contract",
        "home,2026-10,,5": "repeated",
        "home,2026-10,,6": "repeated",
        "home,2026-11,,2000": "more than its plant can make",
        "home,2026-08,,5": "not commissioned",
        "home,2026-12,,-5": "must be from 0",
        "home,2027-01,,": "no kwh",
        "home,2027-02,,#DIV/0!": "is not a number",
        "home,later,,5": "not a month",
        "=mill,2026-09,,5": "pays by hours",
    }
    out = tmp_path / "statements.xlsx"
    readings = ["id,month,hours,kwh", *causes, "home,2026-09,,100"]
    result, (*unpaid, paid) = pay(cli, REGISTER, readings, "--out", out)
    assert (result.code, paid["amount"]) == (1, 2311)
    for line, (row, cause) in enumerate(zip(unpaid, causes.values(), strict=True), start=2):
        assert row["amount"] is None
        assert cause in row["note"]
        assert f"line {line}," in result.err
    book = openpyxl.load_workbook(out)
    assert ("rooftop_solar", "2026-09", "LKR", 1, 100, 2311, None, None) in book["Totals"].values
    assert (book["Statements"]["A2"].value, book["Statements"]["A2"].data_type) == ("=mill", "s")
    assert len(list(book["Not paid"].values)) == len(causes) + 1


@pytest.fixture
def pay_indexed(cli):
    """Pays a strike price of 100.00, whose index is 100 at the base and 110 in January 2017."""
    shutil.copytree(EXAMPLES / "uk-cfd", cli.home)
    cli.ingest("uk_cpi", {"2011-10-01": 100, "2017-01-01": 110}, "--known-on", "2017-02-20")
    register = ("id,clause,signed,cod,signed_rate", "A,uk-cfd,2015-01-01,2017-05-01,100")

    def rows_of(*readings, options=()):
        _, rows = pay(cli, register, readings, *options)
        return rows

    return rows_of


def test_a_late_index_is_paid_on_the_last_rate_and_then_gives_arrears(cli, pay_indexed):
    (row,) = pay_indexed("id,month,kwh", "A,2018-04,2000")
    assert (row["amount"], row["currency"], row["status"]) == (220, "GBP", "provisional")
    cli.ingest("uk_cpi", {"2018-01-01": 115}, "--known-on", "2018-06-01")
    for (row,) in (
        pay_indexed("id,month,kwh", "A,2018-04,2000", options=("--paid-as-of", "2018-05-10")),
        pay_indexed("id,month,kwh,paid", "A,2018-04,2000,220.00"),
    ):
        assert (row["amount"], row["paid"], row["arrears"]) == (230, 220, 10)
        assert row["cause"].startswith("late index: uk_cpi")


def test_a_revised_index_gives_arrears(cli, pay_indexed):
    cli.ingest("uk_cpi", {"2017-01-01": 109.5}, "--known-on", "2017-09-01")
    rows = pay_indexed(
        "id,month,kwh,paid", "A,2017-06,2000,220", "A,2017-07,2000,200", "A,2017-08,2000,"
    )
    assert [(row["arrears"], row["cause"]) for row in rows] == [
        (-1, "revised index: uk_cpi 2017-01"),
        (19, "matches no earlier rate"),
        (None, None),
    ]


@pytest.mark.slow
def test_a_revised_publication_gives_arrears(own):
    first = own.json("publish", "2023Q4", "--accept-estimates")[0]["rate"]
    own.override("rooftop", "plant_factor = 0.15")
    second = own.json("publish", "2023Q4", "--accept-estimates", "--reason", "A slip")[0]["rate"]
    register = ("id,method,band,signed,cod", "A,rooftop,0-20,2023-01-05,2023-02-01")
    _, (row,) = pay(own, register, ["id,month,kwh,paid", f"A,2023-11,100,{first * 100:.2f}"])
    assert row["arrears"] == pytest.approx((second - first) * 100)
    assert row["cause"] == "revised publication: 2023Q4-r1 to 2023Q4-r2"


def test_the_example_finds_a_step_that_was_missed_for_over_a_year(cli):
    """22.00 fell to 15.50 in September 2025, and 610 kWh were still paid 22.00."""
    late, *right = cli.json("payments", EXAMPLES / "register.csv", EXAMPLES / "readings.csv")
    assert (late["arrears"], late["cause"]) == (-3965, "missed step: paid at the rate of 2024-11")
    assert [(row["rate"], row["arrears"]) for row in right] == [(27.06, 0), (19.15, 0)]
    assert [row["status"] for row in (late, *right)] == ["due", "settled", "settled"]
