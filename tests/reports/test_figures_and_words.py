"""Numbers, names and formulas as people read them."""

from decimal import Decimal

import numpy as np
import pytest

from feedin.model.tracing import Traced
from feedin.reports import plain_names
from feedin.reports.formulas import named_operands, render
from feedin.reports.number_text import column, figure, in_unit


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, ""),
        (True, "yes"),
        (Decimal("1234.50"), "1,234.50"),
        (1234567.8, "1,234,568"),
        (1 / 3, "0.333333"),
        (-0.0, "0"),
        # As 28.275 it would seem to round to 28.28.
        (28.27498, "28.27498"),
    ],
)
def test_one_figure(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1.5, 22.25, None], ["1.50", "22.25", ""]),
        ([1000 / 3, 2.0], ["333.3333", "2.0000"]),
        ([200_000.4, 0.012], ["200,000", "0.012"]),
    ],
)
def test_a_column_shares_its_decimals_unless_that_hides_a_value(values, texts):
    assert column(values) == texts


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.16, "fraction", "16.0%"),
        (2024.0, "year", "2024"),
        (1.1, "ratio", "1.1"),
        (None, "fraction", "none"),
        ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], "kWh", "[1, 2, 3, ..., 6] kWh"),
    ],
)
def test_a_value_in_its_unit(value, unit, text):
    assert in_unit(value, unit) == text


def test_a_brief_value_keeps_about_four_digits():
    texts = [in_unit(value, "LKR", brief=True) for value in (8.44621, 27.0149, 1935.4)]
    assert texts == ["8.446 LKR", "27.01 LKR", "1,935 LKR"]


def test_code_names_in_plain_words():
    assert plain_names.plain_name("om_per_kw") == "O&M per kW"
    assert plain_names.heading("new-solar-bess") == "New solar with battery"
    assert [plain_names.band(name) for name in ("0-20", "500+", "all")] == [
        "0 to 20 kW",
        "over 500 kW",
        "any size",
    ]


def test_a_sentence_keeps_the_names_of_files():
    text = plain_names.sentence("ccpi for usd_lkr, in data/my_file.toml and my_file.csv.")
    assert text == "CCPI for LKR/USD, in data/my_file.toml and my_file.csv."


def test_a_label_says_only_what_tells_a_rate_from_the_others():
    wind = {"technology": "wind", "band": "all", "option": "standard", "hours": "all"}
    early = wind | {"first_year": 1, "last_year": 8}
    late = wind | {"first_year": 9, "last_year": 20}
    assert plain_names.label(early, [early]) == "Wind"
    assert plain_names.label(late, [early, late]) == "Years 9 to 20"


class ByName:
    def name(self, node):
        return node.name

    def number(self, value):
        return f"{value:g}"


a, b, c = (Traced(np.array([2.0]), "input", name=name) for name in "abc")


@pytest.mark.parametrize(
    ("expression", "formula"),
    [
        (a - b - c, "a - b - c"),
        (a - (b - c), "a - (b - c)"),
        ((a + b) * c, "(a + b) * c"),
        (a + b * c, "a + b * c"),
        ((a**b) ** c, "(a^b)^c"),
        (-(a**2), "-(a^2)"),
        (a * -1, "a * (-1)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_formula_has_the_brackets_that_it_needs(expression, formula):
    assert render(expression, ByName()) == formula


def test_each_operand_is_listed_once():
    assert [node.name for node in named_operands(b * a + b / c)] == ["b", "a", "c"]
