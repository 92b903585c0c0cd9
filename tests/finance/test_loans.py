import numpy as np
import numpy_financial as npf
import pytest

from feedin.finance import loans
from feedin.finance.discounting import discount_factors
from feedin.finance.roots import break_even
from feedin.finance.tax import losses_used, straight_line

YEAR = np.arange(1.0, 6)[:, np.newaxis]
TEN_PER_CENT = np.array([0.1])


def test_an_annuity_pays_interest_in_the_grace_year_and_is_then_level():
    service = loans.annuity(TEN_PER_CENT, 4, 1, YEAR)
    level = -npf.pmt(0.1, 3, 1)
    assert service[:, 0] == pytest.approx([0.1, level, level, level, 0])


def test_equal_principal_falls_with_the_balance():
    service = loans.equal_principal(TEN_PER_CENT, 3, 1, YEAR)
    assert service[:, 0] == pytest.approx([0.1, 0.6, 0.55, 0, 0])
    owed = loans.owed(1, service, TEN_PER_CENT, discount_factors(TEN_PER_CENT, YEAR))
    assert owed[:, 0] == pytest.approx([1, 1, 0.5, 0, 0])


def test_interest_during_construction():
    # Two draws of 1 grow to 1.21 and 1.10.
    assert loans.capitalised_share(TEN_PER_CENT, 2) == pytest.approx([0.31 / 2.31])
    assert loans.capitalised_share(TEN_PER_CENT, 0) == 0
    assert loans.with_interest_during_construction(100, 0.6, 0.1) == pytest.approx(107)


def test_an_allowance_stops_when_the_cost_is_used_up():
    assert straight_line(100, 0.4, YEAR)[:, 0] == pytest.approx([40, 40, 20, 0, 0])


def test_a_loss_lapses_when_it_is_too_old():
    profit = np.array([[-30.0], [10], [5], [50], [50]])
    used = losses_used(profit, 2, YEAR, lambda name, value, meaning: value)
    assert used[:, 0] == pytest.approx([0, 10, 5, 0, 0])


def test_break_even_finds_a_root_beyond_a_kink():
    def after_tax(price):
        return price - 0.5 * np.maximum(price - 4, 0) - np.array([2, 7])

    # As in a method's run: a scenario that has settled divides zero by zero.
    with np.errstate(all="ignore"):
        assert break_even(after_tax, np.ones(2)) == pytest.approx([2, 10])
