import numpy as np
import pytest

from feedin.errors import FeedinError
from feedin.model.input_files import read_inputs
from feedin.model.quantity import Quantity, option, share
from feedin.model.solving import solve_for
from tests.model.annuity import LOAN, METHOD

YEARLY = Quantity("kWh", "Energy", yearly=True)


@pytest.mark.parametrize(
    ("quantity", "typed", "value"),
    [
        (share("Debt"), "60 % ", 0.6),
        (option("Repayment", "equal_principal"), " Equal principal", "equal_principal"),
        (YEARLY, "[3, 2.5, ]", (3, 2.5)),
    ],
)
def test_typed_values_are_read(quantity, typed, value):
    assert quantity.parse("x", typed) == value


@pytest.mark.parametrize(
    ("quantity", "typed", "message"),
    [
        (share("Debt"), 60, "at least 0 and at most 1. It is a fraction: for 60%, write 0.6"),
        (share("Debt"), "0,6", "is not a number"),
        (share("Debt"), True, "is not a number"),
        (YEARLY, 3, "one value a year"),
    ],
)
def test_bad_values_are_refused(quantity, typed, message):
    with pytest.raises(FeedinError, match=message):
        quantity.parse("x", typed)


def test_a_run_gives_results_and_a_cash_flow():
    sheet = METHOD.run(LOAN)
    assert sheet.results() == pytest.approx({"instalment": 121})
    assert sheet.cash_flow() == [
        pytest.approx({"year": 1, "factor": 1 / 1.1}),
        pytest.approx({"year": 2, "factor": 1 / 1.21}),
    ]


def test_missing_inputs_are_named_with_any_default_that_was_cleared():
    with pytest.raises(FeedinError, match="needs a value for: interest_rate, term"):
        METHOD.run({"debt": 1, "term": None})


def test_a_tolerant_run_marks_the_scenarios_that_a_strict_one_refuses():
    scenarios = LOAN | {"debt": np.array([210, 2000, -1])}
    with pytest.raises(FeedinError):
        METHOD.run(scenarios)
    sheet = METHOD.run(scenarios, tolerant=True)
    assert sheet.failed(3).tolist() == [False, True, True]
    assert sheet.scenario(0)["instalment"] == pytest.approx(121)


def test_solving_finds_the_input_that_meets_a_target():
    assert solve_for(METHOD, LOAN, "interest_rate", "instalment", 121) == pytest.approx(0.1)
    with pytest.raises(FeedinError, match=r"No value of interest_rate .* It runs from 105 to"):
        solve_for(METHOD, LOAN, "interest_rate", "instalment", 50)
    with pytest.raises(FeedinError, match="term is not a continuous number"):
        solve_for(METHOD, LOAN, "term", "instalment", 121)


def test_a_setting_overrides_the_file(tmp_path):
    path = tmp_path / "loan.toml"
    path.write_text("[inputs]\nDebt = 210\ninterest_rate = 0.2")
    assert read_inputs(METHOD, path, ["interest_rate=10%"]) == LOAN


def test_an_input_outside_its_table_is_refused(tmp_path):
    path = tmp_path / "loan.toml"
    path.write_text("debt = 210\n[inputs]\ninterest_rate = 0.2")
    with pytest.raises(FeedinError, match="debt would be ignored"):
        read_inputs(METHOD, path, [])
