"""Each kind of move, on a signed rate of 100. LKR/USD rises 8% each January, and the CCPI 4%."""

import tomllib
from itertools import product
from typing import get_args

import pytest

from feedin.contracts.clauses import Move, MoveKind
from feedin.contracts.moves import _FUNCTION_OF_KIND
from tests.contracts.in_memory import (
    RISING,
    agreement,
    market_of,
    pay,
    rate,
    rates_table,
    reading,
    refusal,
)

JULY = 'reviews = ["07-01"]'
MOVES = {
    "half": f"basket = {{ ccpi = 0.5 }}\n{JULY}",
    "capped": f"basket = {{ usd_lkr = 1 }}\n{JULY}\ncap = 0.05",
    "floored": f"basket = {{ ccpi = 1 }}\n{JULY}\nfloor = 0.1",
    "from-signing": f'basket = {{ ccpi = 1 }}\n{JULY}\ncounts_from = "signing"',
    "ended": f"basket = {{ ccpi = 1 }}\n{JULY}\nuntil = 2021-12-31",
    "from-base": f'basket = {{ usd_lkr = 0.5 }}\n{JULY}\nmode = "from-base"',
    "once": 'basket = { usd_lkr = 0.7, ccpi = 0.3 }\nmode = "once"\nafter_days = 365',
    "figure": 'figure = "fuel_escalation"\nreviews = ["01-01"]',
    "step": f"step = 0.9\n{JULY}\nfrom = 2019-01-01",
    "add": "add = -0.4",
}
SIGNED_ON = "2020-03-10"
COMMISSIONED_ON = "2020-09-01"


@pytest.fixture(scope="module")
def market():
    clause = 'title = "x"\nsource = "x"\n[moves.m]\n{}\n[[parts]]\nmoves = ["m"]'
    files = {f"data/clauses/{name}.toml": clause.format(move) for name, move in MOVES.items()}
    return market_of(RISING, files)


def contract(clause):
    return agreement(SIGNED_ON, COMMISSIONED_ON, clause=clause, signed_rate=100)


def test_every_mode_is_a_kind_and_every_kind_has_a_function():
    modes = get_args(Move.model_fields["mode"].annotation)
    assert set(modes) <= {kind.value for kind in MoveKind}
    assert set(_FUNCTION_OF_KIND) == set(MoveKind)


def test_every_kind_has_an_example():
    examples = [Move.model_validate(tomllib.loads(move)) for move in MOVES.values()]
    assert {move.kind for move in examples} == set(MoveKind)


@pytest.mark.parametrize("clause", MOVES)
def test_a_register_gives_each_agreement_the_rate_that_it_has_alone(market, clause):
    signing_days = ("2019-03-10", "2019-12-31", "2020-03-01", "2020-03-10", "2020-08-20")
    commissioning_days = ("2020-09-01", "2020-09-15", "2021-08-01")
    contracts = [
        agreement(signed_on, running_from, id=f"C{number}", clause=clause, signed_rate=100)
        for number, (signed_on, running_from) in enumerate(
            product(signing_days, commissioning_days)
        )
    ]
    months = ("2020-09", "2021-03", "2021-04", "2021-08", "2023-01")

    together = rates_table(market, contracts, *months)
    assert together.problems == []
    alone = [row for one in contracts for row in rates_table(market, [one], *months).rows]
    assert list(together.rows) == alone


@pytest.mark.parametrize(
    ("clause", "expected"),
    [
        # 100 x 1.02, and 100 x 1.02 x 1.02.
        ("half", {"2021-06": 100, "2021-07": 102, "2022-07": 104.04}),
        ("capped", {"2021-07": 105, "2022-07": 110.25}),
        ("floored", {"2021-07": 110}),
        # The review of July 2020 came between signing and commissioning.
        ("from-signing", {"2020-09": 104, "2021-07": 108.16}),
        ("ended", {"2021-07": 104, "2025-07": 104}),
        # 100 x (1 + 0.5 x (1.08 x 1.08 - 1)). A chain would give 108.16.
        ("from-base", {"2021-07": 104, "2022-07": 108.32}),
        # 100 x (1 + 0.7 x 0.08 + 0.3 x 0.04), from the first month that starts after 10 March.
        ("once", {"2021-03": 100, "2021-04": 106.8, "2026-04": 106.8}),
        ("figure", {"2020-12": 100, "2021-01": 104, "2022-01": 108.16}),
        # July 2019 and July 2020 came before commissioning.
        ("step", {"2020-09": 81, "2026-09": 81}),
        ("add", {"2020-09": 99.6}),
    ],
)
def test_a_move_gives_the_rates_worked_out_by_hand(market, clause, expected):
    assert {month: rate(market, contract(clause), month) for month in expected} == expected


@pytest.mark.parametrize(
    ("clause", "month", "last_known_month", "late"),
    [
        ("half", "2027-07", "2026-07", "ccpi has no value for 2027-07 yet"),
        ("from-base", "2027-07", "2026-07", "usd_lkr has no value for 2027-07 yet"),
        ("figure", "2028-01", "2027-01", "fuel_escalation of 2028 waits"),
    ],
)
def test_a_late_index_leaves_the_last_known_rate(market, clause, month, last_known_month, late):
    problem = refusal(market, contract(clause), month)
    assert problem.waits_for_index
    assert problem.cause.startswith(late)

    (row,) = pay(market, [contract(clause)], reading("A", month, 1))
    assert row["status"] == "provisional"
    assert float(row["rate"]) == rate(market, contract(clause), last_known_month)
