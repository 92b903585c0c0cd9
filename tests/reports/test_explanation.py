import hashlib

import pytest

from feedin.methods.rooftop.cases import rooftop_case
from feedin.periods import Quarter


def evaluate(text):
    functions = {"max": max, "min": min, "round_half_up": lambda value: round(value, 2)}
    return eval(text.replace("^", "**"), {"__builtins__": {}}, functions)


def test_a_rate_is_traced_to_every_parameter_and_file(steady):
    rows = steady.json("explain", "2023Q3", "--band", "0-20")
    tariff = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2023Q3' AND band = '0-20'"
    assert rows[0]["value"] == steady.value(tariff)
    parameters = {row["name"]: row for row in rows if row["kind"] == "parameter"}
    case = rooftop_case(steady.snapshot(), Quarter(2023, 3), "0-20")
    assert case.assumed - parameters.keys() == {"lag_quarters", "reading"}
    assert parameters["foreign_share"]["status"] == "published"
    (dollar,) = (row for row in rows if row["name"] == "usd_lkr 2023-02-01")
    source = steady.home.parent / "files" / dollar["file"]
    assert dollar["snapshot"] == hashlib.sha256(source.read_bytes()).hexdigest()
    assert source.read_text().splitlines()[dollar["line"] - 1] == "2023-02-01,220"
    assert dollar["known_on"] == "2024-01-20"
    assert "eq. 8" in steady.ok("explain", "2023Q3", "--band", "0-20", "--full").out


@pytest.mark.parametrize(
    "choice",
    [
        "2022Q4 --band 500+",
        "2012 --technology dendro --option tiered",
        "2016 --method cost-plus --band 1-8 --option manipur-subsidy-70",
        "2026 --method bess-2026 --technology ground_solar --band 250+",
        "2026 --method prosumer-2026 --band 0-5 --option new-solar-bess",
        "2024Q1 --design optimiser",
    ],
)
def test_each_printed_equation_gives_its_printed_value(demo, choice):
    checked = 0
    for row in demo.json("explain", *choice.split()):
        try:
            value = evaluate(row["with_values"] or "yearly")
        except (NameError, SyntaxError):
            continue
        checked += 1
        assert value == pytest.approx(row["value"], rel=1e-4, abs=1e-6), row
    assert checked >= 3


def test_it_asks_which_rate(demo):
    assert "Add --band with one of: 0-20, 20-100" in demo.fails("explain", "2024Q1")
    assert "Did you mean 'wind'" in demo.fails("explain", "2026", "--technology", "wnd")


def test_a_published_rate_is_explained_as_it_was(own):
    frozen = own.json("publish", "2023Q3", "--accept-estimates")[0]["rate"]
    own.ingest("usd_lkr", {"2023-02-01": 235})
    assert own.json("explain", "2023Q3", "--band", "0-20", "--published")[0]["value"] == frozen
    assert own.json("explain", "2023Q3", "--band", "0-20")[0]["value"] > frozen
