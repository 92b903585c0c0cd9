"""Expected rates are those reported for each decision; its file cites the reports."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import feedin
from feedin.decisions.offers import Offer, Quote, in_force, resolved
from tests.cases import BESS

MINE = """title = "Mine"
from = {start}
currency = "LKR"
grade = "A"
sources = ["The gazette"]
[[offers]]
technology = "rooftop_solar"
up_to_kw = 5
rates = [{{ years = [1, 12], rate = 25 }}]
"""


def offered(cli, technology, kw, day):
    rows = cli.json("rate", "--technology", technology, "--kw", kw, "--on", day)
    return [(row["standing"], row["rate"]) for row in rows]


@pytest.mark.parametrize(
    ("technology", "kw", "day", "rates"),
    [
        ("rooftop_solar", 5, "2026-09-01", [23.11]),
        ("Rooftop solar", 10, "2026-08-25", [23.11]),
        ("rooftop_solar", 10.01, "2026-08-25", [19.15]),
        ("rooftop_solar", 5, "2026-08-24", [20.90]),
        ("rooftop_solar", 5, "2019-01-01", [22, 15.5]),
        ("wind", 5000, "2024-08-01", [29.86]),
        ("wind", 5000, "2026-09-01", [25.73]),
        ("dendro", 1000, "2010-11-25", [20.70]),
        ("ground_solar", 10_000, "2026-09-01", [20.72, 50.10, 20.72, 20.72]),
    ],
)
def test_the_offer_needs_no_workspace(cli, technology, kw, day, rates):
    assert offered(cli, technology, kw, day) == [("announced", rate) for rate in rates]
    assert not cli.home.exists()


@pytest.mark.parametrize(
    ("technology", "kw", "day"),
    [
        ("wind", 5000, "2019-06-01"),
        ("dendro", 1000, "2019-06-01"),
        ("mini_hydro", 1000, "2026-08-25"),
        ("wind", 10_001, "2024-08-01"),
    ],
)
def test_with_no_known_decision_an_estimate_is_called_one(cli, demo, technology, kw, day):
    assert offered(cli, technology, kw, day) == []
    assert {standing for standing, _ in offered(demo, technology, kw, day)} == {"estimate"}
    said = demo.ok("rate", "--technology", technology, "--kw", kw, "--on", day).err
    assert "No known decision" in said
    assert "not offers" in said


def test_a_users_decision_takes_only_its_own_sizes_and_days(cli):
    cli.configure("data/decisions/mine.toml", MINE.format(start="2026-10-01"))
    asked = [(5, "2026-10-01"), (6, "2026-10-01"), (5, "2026-09-30")]
    assert [offered(cli, "rooftop_solar", *at)[0][1] for at in asked] == [25, 23.11, 23.11]
    cli.configure("data/decisions/again.toml", MINE.format(start="2026-10-01"))
    assert "has two offers" in cli.fails("rate", "--technology", "rooftop_solar")


@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.integers(1, 5), st.integers(0, 9), st.integers(0, 9)),
        max_size=6,
    )
)
def test_one_size_and_day_has_one_offer_and_it_is_the_latest_begun(drawn):
    def day(number):
        return date(2030, 1, 1) + timedelta(number)

    quote = (Quote("all", 1, 20, {"tariff": Decimal(1)}, "LKR/kWh"),)
    offers = [
        Offer(str(n), "", "t", "flat", low, low + wide, day(at), day(at + long), quote, "", rank=n)
        for n, (low, wide, at, long) in enumerate(drawn)
    ]
    pieces = resolved(offers)
    for kw, when in ((kw, day(n)) for kw in range(1, 11) for n in range(20)):
        begun = [o for o in offers if o.low < kw <= o.high and o.start <= when]
        latest = max(begun, key=lambda offer: (offer.start, offer.rank), default=None)
        expected = [latest.decision] if latest and when <= latest.end else []
        assert [offer.decision for offer in in_force(pieces, "t", kw, when)] == expected


def test_the_warehouse_gives_an_estimate_only_where_there_is_no_offer(demo):
    def on(day, technology):
        query = (
            f"FROM rate_in_force('{day}') WHERE technology = '{technology}' AND size_from_kw < 5"
        )
        return [(row["standing"], row["rate"]) for row in demo.sql(query)]

    assert on("2026-09-01", "rooftop_solar") == [("announced", 23.11)]
    assert on("2024-08-01", "wind") == [("announced", 29.86)]
    assert {standing for standing, _ in on("2019-06-01", "wind")} == {"estimate"}
    assert demo.sql("FROM current_rates")[0]["standing"] == "announced"


def test_manipur_stays_apart_and_holds_until_a_next_order(steady):
    assert not steady.sql("FROM rates WHERE unit LIKE 'INR%'")
    assert steady.value("SELECT count(*) FROM order_in_force('2030-01-01')") == 15


def test_the_offer_comes_first(demo):
    for text in (demo.ok("status").out, (demo.home / "report.html").read_text(encoding="utf-8")):
        assert text.index("On offer") < text.index("23.11") < text.index("not an offer")


def test_an_implied_capital_cost_gives_the_announced_rate(demo):
    (row,) = demo.sql("FROM estimate_gaps WHERE technology = 'ground_solar' AND hours = 'priority'")
    # The battery's rate is in proportion to its capital, and 182,520 gives 27.57.
    assert row["implied_capital"] == pytest.approx(182_520 * 27.08 / 27.57, rel=2e-4)
    given = BESS | {"capital_per_kw": row["implied_capital"]}
    assert feedin.calc("bess-2026", **given)["bess_component"] == pytest.approx(27.08)
    lacking = (
        "day > '2026-01-01' AND hours <> 'other' AND first_year = 1 AND implied_capital IS NULL"
    )
    assert not demo.sql(f"FROM estimate_gaps WHERE {lacking}")
