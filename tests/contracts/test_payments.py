"""Amounts, caps and arrears, worked out by hand."""

from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feedin.contracts.arrears import cause_of_change
from feedin.contracts.pricing_trace import LateInput, PricingTrace
from feedin.contracts.statement import totals
from tests.contracts.in_memory import (
    agreement,
    example_files,
    market_of,
    pay,
    reading,
    rising_market,
)

ROOF = {"technology": "rooftop_solar"}
REGISTER = [
    agreement("2026-09-01", id="home", kw=5, **ROOF),
    agreement("2026-09-01", id="mill", kw=300, option="new-solar-bess", **ROOF),
    agreement("2026-09-01", id="old", kw=300, option="existing-bess", signed_r1=19, **ROOF),
    agreement(
        "2026-09-01",
        "2026-09-16",
        id="firm",
        kw=1000,
        technology="ground_solar",
        method="bess-2026",
        band="dispatchable",
        signed_capacity=5000,
    ),
]


def test_hours_caps_and_availability():
    readings = [
        reading("home", "2026-09", 550.5),
        reading("mill", "2026-09", 10000, hours="other"),
        reading("mill", "2026-09", 30000, hours="priority"),
        reading("firm", "2026-09"),
        reading("firm", "2026-10", availability=0.9),
        reading("old", "2026-09", 100, hours="priority"),
    ]
    rows = pay(rising_market(), REGISTER, *readings)
    # 123 kWh for each of 300 kW leaves 6,900 kWh for the other hours. 33.51 + 19 / 0.95 = 53.51.
    expected = [12722.06, 6900 * 15.81, 30000 * 45.53, 2_500_000, 4_500_000, 5351]
    assert [float(row["amount"]) for row in rows] == pytest.approx(expected, abs=1e-6)
    assert rows[1]["note"] == "capped at 6,900.00 kWh"


def test_capacity_is_paid_once_a_month():
    hours = [reading("firm", "2026-10", 5, hours=kind) for kind in ("priority", "other")]
    assert [row["amount"] for row in pay(rising_market(), REGISTER, *hours)] == [5_000_000, 0]


def test_the_first_months_cap_counts_from_the_commissioning_day():
    mill = agreement("2026-09-01", "2026-10-17", kw=300, option="new-solar-bess", **ROOF)
    (row,) = pay(rising_market(), [mill], reading("A", "2026-10", 30000, hours="priority"))
    # 15 days of 123 kWh in 30, for each of 300 kW.
    assert row["note"] == "capped at 18,450.00 kWh"


@given(
    st.lists(
        st.tuples(st.decimals(0, 10**7, places=3), st.decimals(0, 200, places=2)),
        min_size=1,
        max_size=20,
    )
)
def test_an_amount_is_exact_and_rounds_half_up(drawn):
    register = []
    readings = []
    for number, (kwh, rate) in enumerate(drawn):
        register.append(agreement("2020-01-01", id=str(number), signed_rate=rate))
        readings.append(reading(str(number), "2021-01", kwh))
    exact = [(kwh * rate).quantize(Decimal("0.01"), ROUND_HALF_UP) for kwh, rate in drawn]
    assert [row["amount"] for row in pay(rising_market(), register, *readings)] == exact


def test_a_product_beyond_64_bits_is_still_exact():
    contract = agreement("2020-01-01", signed_rate="199.99")
    (row,) = pay(rising_market(), [contract], reading("A", "2021-01", "9999999999.000001"))
    assert row["amount"] == Decimal("1999899999800.01")


@pytest.mark.parametrize(
    ("readings", "says"),
    [
        ([reading("nobody", "2026-09", 5)], "no contract"),
        ([reading("home", "2026-10", 5), reading("home", "2026-10", 6)], "repeated"),
        ([reading("home", "2026-10", 5), reading("home", "2026-10", 6, hours="other")], "repeated"),
        ([reading("home", "2026-11", 2000)], "more than its plant can make"),
        ([reading("home", "2026-08", 5)], "not commissioned"),
        ([reading("home", "2027-01")], "no kwh"),
        ([reading("mill", "2026-09", 5)], "pays by hours"),
    ],
)
def test_a_reading_that_cannot_be_paid_says_why(readings, says):
    for row in pay(rising_market(), REGISTER, *readings):
        assert (row["amount"], row["status"]) == (None, "not paid")
        assert says in row["note"]


def test_arrears_have_a_cause_and_add_up():
    """The rate fell from 22.00 to 15.50 in April 2025."""
    home = agreement("2018-01-10", "2018-04-01", kw=5, **ROOF)
    readings = [
        reading("A", "2025-05", 100, paid=2200),
        reading("A", "2025-06", 100, paid=1550),
        reading("A", "2025-07", 100, paid=0),
        reading("A", "2025-08", 100, paid=1000),
        reading("A", "2025-09", 100),
    ]
    rows = pay(rising_market(), [home], *readings)
    assert [(row["arrears"], row["status"], row["cause"]) for row in rows] == [
        (-650, "due", "missed step: paid at the rate of 2025-03"),
        (0, "settled", None),
        (1550, "due", "not paid yet"),
        (550, "due", "matches no earlier rate"),
        (None, "due", None),
    ]
    (total,) = totals(rows)
    assert (total["readings"], total["kwh"], total["currency"]) == (5, 500, "LKR")
    assert (total["amount"], total["paid"], total["arrears"]) == (7750, 4750, 1450)


def test_a_provisional_row_is_not_settled_by_paying_it():
    """The strike price is 100.00 a MWh, and the index of January 2018 is not in."""
    market = market_of({"uk_cpi": {"2011-10-01": 100, "2017-01-01": 110}}, example_files("uk-cfd"))
    contract = agreement("2015-01-01", "2017-05-01", clause="uk-cfd", signed_rate=100)
    (row,) = pay(market, [contract], reading("A", "2018-04", 2000, paid=220))
    assert (row["amount"], row["currency"]) == (220, "GBP")
    assert (row["arrears"], row["status"]) == (0, "provisional")


@pytest.mark.parametrize(
    ("then", "now", "cause"),
    [
        ("2023Q4-r1", "2023Q4-r2", "revised publication: 2023Q4-r1 to 2023Q4-r2"),
        ("rooftop 2023Q4", "2023Q4-r1", "new publication: rooftop 2023Q4 to 2023Q4-r1"),
        ("rooftop-2024-07", "rooftop-2025-06", "changed decision, clause or parameters"),
    ],
)
def test_a_change_of_publication_is_named_as_the_cause(then, now, cause):
    publications = {"2023Q4-r1", "2023Q4-r2"}
    old = PricingTrace(decisions={then})
    new = PricingTrace(decisions={now})
    assert cause_of_change(new, old, publications) == cause


def test_the_cause_of_a_late_index_leaves_out_its_remedy():
    old = PricingTrace(late_inputs=[LateInput("ccpi lacks 2024-01.", "Ingest the missing data.")])
    assert cause_of_change(PricingTrace(), old, set()) == "late index: ccpi lacks 2024-01"
