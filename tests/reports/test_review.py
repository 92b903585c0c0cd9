"""A review, on series whose tariffs can be worked out by hand."""

from datetime import date

import openpyxl
import pytest

from feedin.errors import FeedinError
from feedin.periods import Quarter
from feedin.reports.explanation import Explanation
from feedin.reports.readiness import readiness_answer
from feedin.reports.workbook.parameters import parameter_rows, write_parameters
from feedin.risk import what_if
from feedin.risk.scenarios import named_scenario
from tests.contracts.test_real_contracts import written
from tests.reports.rooftop_2023q3 import QUARTER, outcome_of, smallest_band
from tests.snapshots import snapshot_with
from tests.steady_series import SERIES


def tariff(cli, *options, period="2023Q3"):
    return cli.json("what-if", period, *options)


def what_if_rows(snapshot, **changes):
    return what_if.rows([outcome_of(snapshot, **changes)])


def state_of(cli):
    return {p: p.read_bytes() for p in cli.home.rglob("*") if p.is_file()}


def test_a_what_if_leaves_the_workspace_as_it_is(steady):
    before = state_of(steady)
    changes = ("--set", "plant_factor=17%", "--series", "usd_lkr=+10%", "--scenario", "a: awpr=+3")
    assert all(row["change"] for row in tariff(steady, *changes))
    explanation = tariff(steady, *changes, "--explain", "0-20")
    assert next(row["value"] for row in explanation if row["name"] == "plant_factor") == 0.17
    assert state_of(steady) == before


def test_a_parameter_and_its_cause(snapshot):
    settings = ["plant_factor=17%", "500+.base_capital_per_kw=+10%"]
    for row in what_if_rows(snapshot, settings=settings):
        # The tariff is proportional to the cost, and inversely so to the plant factor.
        scale = 16 / 17 * (1.1 if row["band"] == "500+" else 1)
        assert float(row["new_rate"]) == pytest.approx(float(row["rate"]) * scale, abs=0.011)
        causes = [value for name, value in row.items() if name.startswith("due_to_")]
        assert sum(causes) == pytest.approx(float(row["change"]))
        assert (row["due_to_base_capital_per_kw"] > 0) == (row["band"] == "500+")


@pytest.mark.parametrize(("quarter", "dollar", "ppi"), [(3, 1.1, 1.05), (1, 1, 1)])
def test_a_series_moves_the_periods_months_and_not_its_base(snapshot, quarter, dollar, ppi):
    def escalation(*series):
        outcome = outcome_of(snapshot, series=series, period=Quarter(2023, quarter))
        rows = Explanation(outcome.snapshot).add_rates(outcome.after[:1]).rows
        return next(row["value"] for row in rows if row["name"] == "escalation")

    assert escalation("usd_lkr=+10%") - escalation() == pytest.approx(0.08 * dollar * ppi)


def test_scenarios_stand_side_by_side(snapshot):
    scenarios = [named_scenario(t, snapshot) for t in ("dear: awpr=+3", "same: rooftop.awpr=15%")]
    outcomes, _ = what_if.try_scenarios(snapshot, QUARTER, scenarios, [])
    rows = what_if.rows(outcomes)
    dear, same = ([r["new_rate"] for r in rows if r["scenario"] == n] for n in ("dear", "same"))
    assert dear == same != [row["rate"] for row in rows[:4]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settings": ["plant_factr=0.2"]}, "Did you mean 'plant_factor'"),
        ({"settings": ["plant_factor=17"]}, "write 0.17"),
        ({"settings": ["plant_factor=+1%"]}, "could mean two things"),
        ({"settings": ["0-30.plant_factor=0.2"]}, "Unknown method, technology or band '0-30'"),
        ({"series": ["awpr=0.12"]}, "unclear"),
        ({"series": ["usd_lkr=-100%"]}, "must stay above 0"),
    ],
)
def test_an_unclear_change_is_refused(snapshot, changes, message):
    with pytest.raises(FeedinError, match=message):
        what_if_rows(snapshot, **changes)


def test_a_change_can_be_narrowed_to_one_band(snapshot):
    rows = what_if_rows(snapshot, settings=["base_capital_per_kw=+10%"], only=["500+"])
    assert [row["band"] for row in rows if row["change"]] == ["500+"]


@pytest.mark.slow
def test_a_name_reaches_every_method_unless_it_is_narrowed(demo):
    def moved(*options):
        return {
            (r["method"], r["technology"])
            for r in tariff(demo, *options, period="2026")
            if r["change"]
        }

    assert {method for method, _ in moved("--set", "tax_rate=0.1")} == {
        "plant-2026",
        "prosumer-2026",
        "bess-2026",
    }
    assert moved("--set", "tax_rate=0.1", "--technology", "wind") == {("plant-2026", "wind")}
    assert moved("--set", "prosumer-2026.tax_rate=0.1") == {("prosumer-2026", "rooftop_solar")}


def test_the_yearly_bill(own):
    register = (
        "id,method,band,signed,cod,signed_rate",
        "A,rooftop,0-20,2023-01-05,2023-02-01,",
        "B,,,2020-01-05,2020-02-01,22",
    )
    readings = ("id,month,kwh", "A,2023-03,400", "A,2023-04,600", "B,2023-04,900")
    files = [
        "--register",
        written(own, "r.csv", *register),
        "--readings",
        written(own, "m.csv", *readings),
    ]
    row = tariff(own, "--set", "plant_factor=0.2", *files)[0]
    assert row["bill_change"] == pytest.approx(6000 * row["change"])
    assert row["yearly_bill"] == pytest.approx(6000 * row["rate"] + 10_800 * 22)


def edited(path, name, **cells):
    book = openpyxl.load_workbook(path)
    rows = list(book.active.iter_rows())
    row = next(row for row in rows if (row[0].value, row[3].value) == ("rooftop", name))
    for heading, cell in zip(rows[2], row, strict=True):
        cell.value = cells.get(heading.value.lower(), cell.value)
    book.save(path)
    return row[4].coordinate


def test_an_edited_parameter_sheet_changes_the_rates_and_cites_its_cell(snapshot, tmp_path):
    day, sheet = date(2023, 7, 1), tmp_path / "review.xlsx"
    sheet.write_bytes(write_parameters(list(parameter_rows(snapshot, day, "rooftop")), day))
    assert not any(row["change"] for row in what_if_rows(snapshot, files=[sheet]))
    cell = edited(sheet, "plant_factor", value=0.17)
    outcome = outcome_of(snapshot, files=[sheet])
    typed = outcome_of(snapshot, settings=["plant_factor=0.17"])
    assert [rate.payable for rate in outcome.after] == [rate.payable for rate in typed.after]
    plant_factor = outcome.after[0].schedule.parameters["plant_factor"]
    assert plant_factor.source == f"Changed in Parameters!{cell} from 0.16"
    edited(sheet, "plant_factor", value=17)
    with pytest.raises(FeedinError, match=f"Parameters!{cell}: plant_factor = 17 is out of range"):
        outcome_of(snapshot, files=[sheet])


@pytest.mark.slow
def test_a_parameter_sheet_from_export_to_publication(own, tmp_path):
    own.override("rooftop", "plant_factor = 0.15")
    sheet, explain = own.home / "data" / "review.xlsx", ("explain", "2023Q3", "--band", "0-20")
    before, tried = own.json(*explain), tariff(own, "--set", "plant_factor=0.17")
    own.ok("parameters", "--out", sheet)
    edited(sheet, "plant_factor")
    assert own.json(*explain) == before
    cell = edited(sheet, "plant_factor", value=0.17)
    assert [r["rate"] for r in tariff(own)] == [r["new_rate"] for r in tried]
    (cited,) = {r["source"] for r in own.json(*explain) if r["name"] == "plant_factor"} - {None}
    assert cited == f"Changed in Parameters!{cell} from 0.15"
    own.ok("publish", "2023Q3", "--accept-estimates")
    outside = sheet.rename(tmp_path / "review.xlsx")
    own.ok("verify")
    assert [r["new_rate"] for r in tariff(own, "--params", outside)] == [
        r["new_rate"] for r in tried
    ]
    edited(outside, "plant_factor", value=17)
    assert f"Parameters!{cell}: plant_factor = 17 is out of range" in own.fails(
        "what-if", "2023Q3", "--params", outside
    )


def test_no_file_in_data_is_passed_over_in_silence(own):
    own.configure("data/notes.txt", "plant_factor = 0.2")
    openpyxl.Workbook().save(own.home / "data" / "budget.xlsx")
    assert "not used: data/budget.xlsx, data/notes.txt" in own.ok("status").err


def test_whether_the_inputs_are_in():
    dollar = SERIES["usd_lkr"] | {"2024-01-01": 221, "2024-02-01": 222}
    snapshot = snapshot_with(SERIES | {"usd_lkr": dollar}, provisional=[("usd_lkr", "2024-02-01")])
    rows = readiness_answer(snapshot, Quarter(2024, 3)).rows
    months = {(row["series"], row["month"]): row for row in rows if row["kind"] == "series"}
    states = [months["usd_lkr", month]["state"] for month in ("2024-01", "2024-02", "2024-03")]
    assert states == ["here", "provisional", "missing"]
    assert months["usd_lkr", "2022-07"]["state"] == "here"
    assert months["cida_steel", "2022-07"]["state"] == "stood in"
    assert months["us_ppi", "2024-03"]["due"] == date(2024, 4, 16)


def test_the_assumptions_are_ranked_by_their_effect(steady, snapshot):
    rows = steady.json("status", "--for", "2023Q3")
    effects = {row["name"]: row["effect"] or 0 for row in rows if row["kind"] == "parameter"}
    rate = float(smallest_band(snapshot).payable)
    assert effects["base_capital_per_kw"] == pytest.approx(rate / 10, abs=0.001)
    assert list(effects.values()) == sorted(effects.values(), reverse=True)


def test_a_redated_cost_is_its_own_cause(snapshot, tmp_path):
    file = tmp_path / "new.toml"
    file.write_text(
        'method = "rooftop"\n[[parameters]]\nfrom = 2023-07-01\nstatus = "assumed"\nsource = "x"\n'
        'band."0-20".base_capital_per_kw = 2e5\n'
    )
    row = what_if_rows(snapshot, files=[file])[0]
    assert row["due_to_base_capital_per_kw"] == pytest.approx(float(row["change"]), abs=0.011)
