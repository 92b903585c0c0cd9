from decimal import Decimal

import pytest

from feedin.finance.rounding import payable_decimal


@pytest.mark.parametrize(
    ("rate", "paid"), [(2.675, "2.68"), (1.005, "1.01"), (0.125, "0.13"), (28.27499, "28.27")]
)
def test_halves_round_up(rate, paid):
    assert payable_decimal(rate) == Decimal(paid)
