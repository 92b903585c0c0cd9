"""Expected rates are those reported for each decision; its file cites the reports."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import feedin
from feedin.decisions import announced, lookup, standing, tables
from feedin.decisions.offers import Offer, Quote, in_force, resolve_overlaps, sizes_of
from feedin.errors import FeedinError
from feedin.settings_files import SettingsFile
from tests.cases import BESS
from tests.estimates.long_series import long_snapshot
from tests.snapshots import empty_ledger, parameter_file, snapshot_with

USER_DECISION = """title = "Mine"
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


@pytest.mark.slow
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
    assert {kind for kind, _ in offered(demo, technology, kw, day)} == {"estimate"}
    notes = demo.ok("rate", "--technology", technology, "--kw", kw, "--on", day).err
    assert "No known decision" in notes
    assert "not offers" in notes


def test_a_users_decision_takes_only_its_own_sizes_and_days(cli):
    cli.configure("data/decisions/mine.toml", USER_DECISION.format(start="2026-10-01"))
    asked = [(5, "2026-10-01"), (6, "2026-10-01"), (5, "2026-09-30")]
    assert [offered(cli, "rooftop_solar", *at)[0][1] for at in asked] == [25, 23.11, 23.11]
    cli.configure("data/decisions/again.toml", USER_DECISION.format(start="2026-10-01"))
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

    offers = [
        Offer(
            decision=str(number),
            standing="",
            technology="t",
            option="flat",
            over_kw=over_kw,
            up_to_kw=over_kw + width_kw,
            start=day(first_day),
            end=day(first_day + days),
            quotes=(Quote("all", 1, 20, {"tariff": Decimal(1)}, "LKR/kWh"),),
            source="",
            rank=number,
        )
        for number, (over_kw, width_kw, first_day, days) in enumerate(drawn)
    ]
    pieces = resolve_overlaps(offers)
    for kw, when in product(range(1, 11), map(day, range(20))):
        begun = [o for o in offers if o.over_kw < kw <= o.up_to_kw and o.start <= when]
        latest = max(begun, key=lambda offer: (offer.start, offer.rank), default=None)
        expected = [latest.decision] if latest and when <= latest.end else []
        assert [offer.decision for offer in in_force(pieces, "t", kw, when)] == expected


@pytest.mark.slow
def test_the_warehouse_gives_an_estimate_only_where_there_is_no_offer(demo):
    def on(day, technology):
        query = (
            f"FROM rate_in_force('{day}') WHERE technology = '{technology}' AND size_from_kw < 5"
        )
        return [(row["standing"], row["rate"]) for row in demo.sql(query)]

    assert on("2026-09-01", "rooftop_solar") == [("announced", 23.11)]
    assert on("2024-08-01", "wind") == [("announced", 29.86)]
    assert {kind for kind, _ in on("2019-06-01", "wind")} == {"estimate"}
    assert demo.sql("FROM current_rates")[0]["standing"] == "announced"


def test_manipur_stays_apart_and_holds_until_a_next_order(steady):
    assert not steady.sql("FROM rates WHERE unit LIKE 'INR%'")
    assert steady.value("SELECT count(*) FROM order_in_force('2030-01-01')") == 15


@pytest.mark.slow
def test_the_offer_comes_first(demo):
    for text in (demo.ok("status").out, (demo.home / "report.html").read_text(encoding="utf-8")):
        assert text.index("On offer") < text.index("23.11") < text.index("not an offer")


@pytest.mark.slow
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


def read_decision(text):
    return announced.read_decisions([SettingsFile("data/decisions/mine.toml", text, is_users=True)])


def look_up(snapshot, technology, kw, day, option=None):
    def estimates():
        return standing.estimated_offers(snapshot, technology, day)

    known = standing.announced_offers(snapshot)
    return lookup.look_up(known, technology, kw, day, option, estimates)


def test_a_band_gives_its_sizes():
    assert sizes_of("20-100") == (20, 100)
    assert sizes_of("500+") == (500, float("inf"))
    assert sizes_of("all") == (0, float("inf"))


def test_a_decision_whose_end_is_unknown_is_taken_to_last_a_year():
    (offer,) = read_decision("end_unknown = true\n" + USER_DECISION.format(start="2026-10-01"))
    assert (offer.start, offer.end) == (date(2026, 10, 1), date(2027, 9, 30))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("from = 2026-10-01", "", "Give `from`"),
        ("from = 2026-10-01", "from = 2026-10-01\nuntil = 2026-09-30", "before it starts"),
        ("up_to_kw = 5", "up_to_kw = 5\nover_kw = 5", "up_to_kw must be above over_kw"),
        ("rate = 25 }", "rate = 25 }, { years = [12, 20], rate = 9 }", "two rates hold in year 12"),
        ("rate = 25", "rate = 25, parts = { fixed = 25 }", "either `rate` or `parts`"),
        ("[1, 12]", "[12, 1]", "ends before it starts"),
    ],
)
def test_a_faulty_decision_is_refused(old, new, message):
    with pytest.raises(FeedinError, match=message):
        read_decision(USER_DECISION.format(start="2026-10-01").replace(old, new))


def test_a_plant_that_no_decision_covers_gets_an_estimate():
    offers, notes = look_up(long_snapshot(), "wind", 5000, date(2019, 6, 1))
    assert {offer.standing for offer in offers} == {"estimate"}
    assert notes[0] == "No known decision covers wind of 5,000 kW on 2019-06-01."
    assert notes[-1] == "These rates are feedin's estimates. They are not offers."


def test_where_an_estimate_lacks_its_data_the_cause_is_given(snapshot):
    offers, notes = look_up(snapshot, "mini_hydro", 1000, date(2026, 8, 25))
    assert offers == []
    assert notes[-1].startswith("There is no estimate either.")
    assert "has no value for" in notes[-1]


def test_a_misspelt_option_is_refused(snapshot):
    with pytest.raises(FeedinError, match="Did you mean 'variable'"):
        look_up(snapshot, "rooftop_solar", 5, date(2023, 8, 1), "varable")


def test_an_estimate_uses_the_parameters_of_its_day():
    snapshot = snapshot_with(files=parameter_file("rooftop", "plant_factor = 0.32", "2023-08-25"))

    def estimate_on(day):
        offers, _ = standing.estimated_offers(snapshot, "rooftop_solar", day)
        (offer,) = [o for o in offers if o.method == "rooftop" and o.covers(5)]
        return float(offer.quotes[0].rate)

    # Twice the energy halves the rate.
    halved = estimate_on(date(2023, 8, 24)) / 2
    assert estimate_on(date(2023, 8, 25)) == pytest.approx(halved, abs=0.01)


def test_a_base_series_must_be_in_the_catalogue():
    text = "base = { usd_lrk = 300 }\n" + USER_DECISION.format(start="2026-10-01")
    with pytest.raises(FeedinError, match="Did you mean 'usd_lkr'"):
        standing.announced_offers(snapshot_with(files={"data/decisions/mine.toml": text}))


def test_todays_offer_has_its_gap_from_the_estimate(snapshot):
    row = next(tables.current_offer_rows(snapshot, empty_ledger()))
    assert (row["standing"], row["rate"]) == ("announced", Decimal("23.11"))
    assert row["gap"] == pytest.approx(float(row["estimate"]) / 23.11 - 1)


def test_a_gap_comes_with_the_capital_cost_that_would_close_it():
    (row,) = [
        row
        for row in tables.gap_rows(long_snapshot())
        if row["technology"] == "ground_solar" and row["hours"] == "priority"
    ]
    # The battery's rate is in proportion to its capital, and 182,520 gives 27.57.
    assert row["implied_capital"] == pytest.approx(182_520 * 27.08 / 27.57, rel=2e-4)
