import hashlib
import json

import pytest

from feedin.errors import FeedinError
from feedin.methods.plant_design.studies import figure_of
from feedin.methods.rooftop.cases import rooftop_case
from feedin.reports.display import DisplayTable, as_text
from feedin.reports.explanation import Explanation
from feedin.reports.first_page import first_page, title_of
from feedin.reports.tree import draw_tree, subtree_of_step
from tests.reports.rooftop_2023q3 import QUARTER, outcome_of, smallest_band
from tests.snapshots import snapshot_with


@pytest.fixture(scope="module")
def rows(snapshot):
    return Explanation(snapshot).add_rates([smallest_band(snapshot)]).rows


def first_named(name, rows):
    return next(row for row in rows if row["name"] == name)


def table_headed(heading, page):
    (table,) = (part for part in page if isinstance(part, DisplayTable) and heading in part.columns)
    return {line[heading]: line for line in table.rows}


def assert_equations_give_their_values(rows):
    functions = {"max": max, "min": min, "round_half_up": lambda value: round(value, 2)}
    checked = 0
    for row in rows:
        if not row["with_values"]:
            continue
        try:
            value = eval(row["with_values"].replace("^", "**"), {"__builtins__": {}}, functions)
        except (NameError, SyntaxError):
            # It names a yearly line, or a function of one.
            continue
        checked += 1
        assert value == pytest.approx(row["value"], rel=1e-4, abs=1e-6), row
    assert checked >= 3


def test_every_row_has_the_released_keys_and_no_others(rows):
    keys = "id parent depth kind name value unit meaning formula with_values status source file"
    keys += " line known_on snapshot"
    for row in json.loads(json.dumps(rows, default=str)):
        assert list(row) == keys.split()


def test_a_rate_is_traced_to_every_parameter(snapshot, rows):
    parameters = {row["name"]: row for row in rows if row["kind"] == "parameter"}
    case = rooftop_case(snapshot, QUARTER, "0-20")
    assert case.assumed - parameters.keys() == {"lag_quarters", "reading"}
    assert parameters["foreign_share"]["status"] == "published"
    assert "eq. 8" in draw_tree(rows)


def test_a_step_that_is_used_twice_is_derived_once(rows):
    kinds = [row["kind"] for row in rows if row["name"] == "capital_per_kw"]
    assert kinds[0] == "equation"
    assert set(kinds[1:]) == {"repeat"}


def test_a_level_of_an_older_base_shows_its_link(rows):
    month = first_named("ccpi 2022-07", rows)
    assert month["with_values"] == "220 * 190 / 242"
    children = [row["meaning"] for row in rows if row["parent"] == month["id"]]
    assert children == [None, "Link month, new base", "Link month, old base"]


def test_a_provisional_observation_is_marked():
    snapshot = snapshot_with(provisional=[("us_ppi", "2023-03-01")])
    rows = Explanation(snapshot).add_rates([smallest_band(snapshot)]).rows
    assert first_named("us_ppi 2023-03-01", rows)["status"] == "provisional"
    assert first_named("us_ppi 2023-02-01", rows)["status"] is None


def test_a_mean_that_a_what_if_has_moved_says_so(snapshot):
    outcome = outcome_of(snapshot, series=["usd_lkr=+10%"])
    rows = Explanation(outcome.snapshot).add_rates(outcome.after[:1]).rows
    (moved,) = (row for row in rows if str(row["status"]).startswith("what-if: usd_lkr"))
    assert moved["value"] == pytest.approx(242)
    assert first_named("usd_lkr 2023-02-01", rows)["value"] == 220


def test_each_printed_equation_of_a_rate_gives_its_printed_value(rows):
    assert_equations_give_their_values(rows)


def test_each_printed_equation_of_a_design_gives_its_printed_value(snapshot):
    lcoe = figure_of(snapshot, "optimiser", QUARTER, "average", "corrected", "lcoe")
    rows = Explanation(snapshot).add_output(lcoe).rows
    assert_equations_give_their_values(rows)


def test_the_first_page_sets_each_newest_mean_beside_its_base(rows):
    page = first_page(rows)
    series = table_headed("Series", page)
    assert list(series["LKR/USD"].values()) == [
        "LKR/USD",
        "220",
        "2023-01 to 2023-03",
        "200",
        "2022-07 to 2022-09",
    ]
    assert (series["AWPR"]["mean"], series["AWPR"]["against"]) == ("12.0%", "")
    assert "12-month bill yield*" in series
    assert "* Stands in for a series that is missing." in page


def test_the_first_page_leads_with_the_answer_and_with_what_is_assumed(snapshot, rows):
    rate = smallest_band(snapshot)
    page = first_page(rows, [title_of(rate)], "An estimate.")
    assert page[:2] == [
        f"Rooftop solar, 0 to 20 kW, 2023Q3, years 1 to 20: {rate.payable} LKR/kWh",
        "An estimate.",
    ]
    assert table_headed("--step", page)["wacc"]["value"] == "14.8%"
    statuses = [line["status"] for line in table_headed("Parameters", page).values()]
    assert statuses == sorted(statuses, key=lambda status: status != "assumed")


def test_a_step_is_derived_in_full_under_its_own_root(rows):
    branch = subtree_of_step(rows, "wacc")
    assert (branch[0]["id"], branch[0]["parent"], branch[0]["depth"]) == (1, None, 0)
    assert first_named("debt_share", branch)["kind"] == "parameter"
    assert first_named("awpr 2023-01-01", branch)["value"] == 12
    assert draw_tree(branch).startswith("wacc = 14.8%")


def test_an_unknown_step_gets_a_suggestion(rows):
    with pytest.raises(FeedinError, match="Did you mean 'wacc'"):
        subtree_of_step(rows, "wac")


def test_the_tree_and_the_first_page_fit_80_columns(rows):
    assert max(map(len, as_text([draw_tree(rows), *first_page(rows)]).splitlines())) <= 80


def test_the_command_gives_the_stored_rate_and_cites_the_line_of_its_file(steady):
    rows = steady.json("explain", "2023Q3", "--band", "0-20")
    tariff = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2023Q3' AND band = '0-20'"
    assert rows[0]["value"] == steady.value(tariff)
    (dollar,) = (row for row in rows if row["name"] == "usd_lkr 2023-02-01")
    source = steady.home.parent / "files" / dollar["file"]
    assert dollar["snapshot"] == hashlib.sha256(source.read_bytes()).hexdigest()
    assert source.read_text().splitlines()[dollar["line"] - 1] == "2023-02-01,220"
    assert dollar["known_on"] == "2024-01-20"
    assert "eq. 8" in steady.ok("explain", "2023Q3", "--band", "0-20", "--full").out
    assert "2023-01 to 2023-03" in steady.ok("explain", "2023Q3", "--band", "0-20").out


@pytest.mark.slow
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
def test_the_equations_of_every_method_give_their_printed_values(demo, choice):
    assert_equations_give_their_values(demo.json("explain", *choice.split()))


def test_it_asks_which_rate(steady):
    assert "Add --band with one of: 0-20, 20-100" in steady.fails("explain", "2024Q1")
    assert "Did you mean 'wind'" in steady.fails("explain", "2023", "--technology", "wnd")


def test_a_published_rate_is_explained_as_it_was(revised):
    command = ("explain", "2023Q3", "--band", "0-20")
    assert revised.cli.json(*command, "--published")[0]["value"] == revised.published_rate
    assert revised.cli.json(*command)[0]["value"] > revised.published_rate
