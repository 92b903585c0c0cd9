from datetime import date

import pytest

from feedin.errors import FeedinError
from feedin.model.batches import run_together
from feedin.model.case import Case, Fixed, IndexMean
from tests.model.annuity import METHOD, parameter

JANUARY, FEBRUARY = date(2023, 1, 1), date(2023, 2, 1)
TEN_PER_CENT = IndexMean(
    series="tbill_12m",
    requested_series="tbond",
    months=(JANUARY, FEBRUARY),
    levels=(9.0, 11.0),
    per_cent=True,
    provisional=(FEBRUARY,),
)


def loan_of(debt):
    return Case(METHOD, f"Loan of {debt}", {"debt": Fixed(debt, ""), "interest_rate": TEN_PER_CENT})


def test_a_case_inherits_the_currency_and_caveats_of_those_upstream():
    debt = parameter("debt", 210.0, status="assumed", currency="KES")
    first = Case(METHOD, "First", {"debt": debt, "interest_rate": TEN_PER_CENT})
    second = Case(
        METHOD, "Second", {"debt": first.output("instalment"), "interest_rate": Fixed(0.0, "")}
    )
    assert second.sheet["instalment"] == pytest.approx(121 / 2)
    assert second.sheet.lines["instalment"].unit == "KES/year"
    assert second.upstream == (first, second)
    assert second.assumed == {"debt"}
    assert second.stand_ins == {"tbill_12m for tbond"}
    assert second.provisional == {"tbill_12m 2023-02"}


def test_a_batch_leaves_a_refused_case_to_raise_under_its_own_label():
    small, double, too_large = loan_of(210.0), loan_of(420.0), loan_of(2000.0)
    run_together([small, double, too_large])
    assert [case.has_run for case in (small, double, too_large)] == [True, True, False]
    assert (small.sheet["instalment"], double.sheet["instalment"]) == pytest.approx((121, 242))
    with pytest.raises(FeedinError, match=r"Loan of 2000.0: The debt is too large"):
        _ = too_large.sheet
