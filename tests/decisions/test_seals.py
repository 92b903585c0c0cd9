"""A publication stands whatever the code becomes, and no edit to it passes."""

import json
from datetime import date

import pytest

from feedin.decisions.period_rates import PeriodRates
from feedin.decisions.sealed import SealedPublication
from feedin.decisions.verifying import compare_with_todays_code
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.methods.schedules import cases_of
from feedin.periods import Quarter
from feedin.reports.explanation import Explanation
from feedin.store import publications
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from tests.decisions.shortcuts import publish_in_memory
from tests.estimates.long_series import long_snapshot
from tests.reports.test_workbook import cells, named, recalculated
from tests.snapshots import snapshot_with

ANSWERS = ("intact", "reproduced", "agrees_today")
CODE_ALERTS = "SELECT count(*) FROM alerts WHERE kind = 'corrected code'"


@pytest.fixture
def published(own):
    own.rate = own.json("publish", "2023Q3", "--accept-estimates")[0]
    return own


def answers(rows):
    return [tuple(row[name] for name in ANSWERS) for row in rows]


def contract(cli, *options):
    path = cli.home.parent / "r.csv"
    path.write_text("id,method,band,signed,cod\nA,rooftop,0-20,2023-08-15,2023-08-15")
    return cli.json("contracts", path, "--month", "2023-09", *options)[0]


@pytest.mark.slow
def test_a_corrected_formula_changes_no_published_figure(published, correct_formula, tmp_path):
    cli, rate = published, published.rate["rate"]
    explained = cli.json("explain", "2023Q3", "--band", "0-20", "--published")
    correct_formula()
    today = round(published.rate["formula_rate"] * 8760 / 8766, 2)
    assert today != rate

    assert answers(cli.json("verify")) == [(True, True, False)]
    assert (
        f"published {rate}; today's code gives {today} ({today - rate:+.2f}" in cli.ok("verify").err
    )
    assert cli.value(CODE_ALERTS) == 1
    cli.ok("refresh", "--offline")
    assert cli.value(CODE_ALERTS) == 1
    assert cli.value("SELECT count(*) FROM alerts WHERE kind = 'published tariff'") == 0

    assert cli.json("explain", "2023Q3", "--band", "0-20", "--published") == explained
    assert contract(cli)["rate"] == rate
    cli.ok("export", "2023Q3-r1", "--out", tmp_path / "then.xlsx")
    assert named(recalculated(tmp_path / "then.xlsx"), "rooftop", "payable_tariff")[0] == rate
    rows = [row for row in cli.json("diff", "2023Q3") if row["band"] == "0-20"]
    assert (rows[0]["before"], rows[0]["after"]) == (rate, today)
    assert {r["driver"]: r["change"] for r in rows[1:] if r["change"]} == {
        "formulas": pytest.approx(published.rate["formula_rate"] * (8760 / 8766 - 1)),
        "rounding": pytest.approx(0, abs=0.01),
    }

    cli.ok("publish", "2023Q3", "--accept-estimates", "--reason", "Leap years")
    assert answers(cli.json("verify")) == [(True, True, False), (True, True, True)]
    assert cli.json("explain", "2023Q3-r1", "--band", "0-20") == explained
    assert "superseded by revision 2" in cli.ok("explain", "2023Q3-r1", "--band", "0-20").err
    assert [contract(cli)["rate"], contract(cli, "--publication", "2023Q3-r1")["rate"]] == [
        today,
        rate,
    ]
    assert cli.json("diff", "2023Q3-r1", "2023Q3-r2")[0]["change"] == pytest.approx(today - rate)


@pytest.fixture(scope="module")
def year(demo, tmp_path_factory):
    """Every annual method, published."""
    cli = type(demo)(tmp_path_factory.mktemp("year") / "workspace")
    cli.ok("ingest", demo.export_files(cli.home.parent / "files"))
    cli.ok("publish", "2026", "--accept-estimates")
    return cli


@pytest.mark.slow
def test_the_evaluator_gives_every_line_that_the_methods_gave(year, tmp_path):
    ledger = Ledger.read(WorkspaceFolder.open(year.home))
    published = PeriodRates.published(ledger, "2026")
    computed = PeriodRates.computed(ledger, "2026", year.snapshot().as_of)
    sealed_rows = Explanation(published.provenance_source).add_rates(published.rates).rows
    live_rows = Explanation(computed.provenance_source).add_rates(computed.rates).rows
    assert len(sealed_rows) > 2000
    for sealed, live in zip(sealed_rows, live_rows, strict=True):
        value = live["value"]
        close = value if live["kind"] == "rate" else pytest.approx(value, rel=1e-9, abs=1e-7)
        assert sealed == live | {"value": close}
    year.ok("export", "2026", "--published", "--out", tmp_path / "year.xlsx")
    cached = cells(tmp_path / "year.xlsx")
    recomputed = recalculated(tmp_path / "year.xlsx")
    rates = [place for place in cached if place[0] == "Tariffs" and place[1][0] in "HK"]
    assert [recomputed[place] for place in rates] == pytest.approx(
        [cached[place] for place in rates]
    )


def edits():
    def drop_band(record, _):
        record["rates"] = record["rates"][2:]

    def payable(record, _):
        record["rates"][0]["rate"] = "99.99"

    def unrounded(record, _):
        record["rates"][0]["formula_rate"] += 1e-5

    def parameter(_, seal):
        next(p for p in seal["parameters"] if p["name"] == "plant_factor")["value"] = 0.2

    def observation(_, seal):
        seal["months"]["awpr"]["2023-01-01"]["behind"][0]["value"] = 13

    def operation(_, seal):
        seal["programs"][0]["steps"][-1][0] = "eval"

    def forward(_, seal):
        seal["cases"].reverse()

    return [
        (drop_band, "0-20 tariff, years 1-20 is in the calculation, but not among the published"),
        (payable, "is published as 99.99, but its calculation gives"),
        (unrounded, "before rounding"),
        (parameter, "but its calculation gives"),
        (observation, "awpr 2023-01 is stored as 12.0, but its observations give 13.0"),
        (operation, "cannot be run"),
        (forward, "cannot be read"),
    ]


def faults_after(edit, record, seal):
    edit(record, seal)
    try:
        publication = publications.Publication.model_validate(record)
        return " ".join(SealedPublication(publication, json.dumps(seal).encode()).faults)
    except FeedinError as error:
        return str(error)


def stored(cli, name):
    record = json.loads((cli.home / "publications" / f"{name}.json").read_text())
    return record, json.loads((cli.home / "snapshots" / record["seal"]).read_text())


@pytest.fixture(scope="module")
def quarter(snapshot):
    """The publication of 2023Q3 and its seal, in memory."""
    return publish_in_memory(snapshot, "2023Q3")


def as_json(publication, seal):
    return publication.model_dump(mode="json"), json.loads(seal)


def test_a_seal_read_back_gives_the_rates_and_sources_that_it_was_made_from(snapshot, quarter):
    sealed = SealedPublication(*quarter)
    rates = rates_of(snapshot, Quarter(2023, 3))
    assert sealed.faults == []
    assert [(r.key, r.payable) for r in sealed.rates] == [(r.key, r.payable) for r in rates]
    assert [row["value"] for row in sealed.observations_behind("usd_lkr", date(2023, 1, 1))] == [
        220
    ]
    assert "tbill_12m for tbond" in sealed.provenance(*cases_of(sealed.rates)).stand_ins
    assert faults_after(lambda *_: None, *as_json(*quarter)) == ""


def test_the_same_inputs_give_the_same_seal(quarter):
    assert publish_in_memory(snapshot_with(), "2023Q3") == quarter


@pytest.mark.parametrize(("edit", "message"), edits())
def test_an_edit_is_not_reproduced_though_every_hash_were_mended(quarter, edit, message):
    assert message in faults_after(edit, *as_json(*quarter))


def test_a_seal_outlives_a_corrected_formula_which_is_reported(quarter, correct_formula):
    publication, seal = quarter
    assert compare_with_todays_code(publication, snapshot_with) == ([], 0)
    correct_formula()
    assert SealedPublication(publication, seal).faults == []
    first = publication.rates[0]
    today = round(first.formula_rate * 8760 / 8766, 2)
    comparison = compare_with_todays_code(publication, snapshot_with)
    assert f"published {first.rate}; today's code gives {today:.2f}" in comparison.notices[0]
    assert comparison.largest_change < 0


def move_solved_return(_, seal):
    next(case for case in seal["cases"] if "roe" in case["solved"])["solved"]["roe"] += 0.01


def test_a_years_seal_is_reproduced_unless_a_solved_value_is_moved():
    publication, seal = publish_in_memory(long_snapshot(), "2026")
    assert SealedPublication(publication, seal).faults == []
    faults = faults_after(move_solved_return, *as_json(publication, seal))
    assert "does not bring equity_npv to zero" in faults


@pytest.mark.slow
def test_a_solved_value_must_solve(year):
    faults = faults_after(move_solved_return, *stored(year, "2026-r1"))
    assert "does not bring equity_npv to zero" in faults


@pytest.mark.slow
def test_a_fingerprint_finds_its_publication(published):
    quoted = published.rate["fingerprint"]
    assert quoted == published.value("SELECT DISTINCT fingerprint FROM publications")
    other = published.ok("publish", "2023Q4", "--accept-estimates").err
    assert "Fingerprint" in other
    (row,) = published.json("verify", "--fingerprint", quoted.lower().replace("-", " "))
    assert (row["period"], row["verified"]) == ("2023Q3", True)
    assert "No publication" in published.fails("verify", "--fingerprint", "0" * 20)
    assert "not a fingerprint" in published.fails("verify", "--fingerprint", quoted[:4])


@pytest.mark.slow
def test_a_withdrawn_publication_stays_in_the_record_and_out_of_force(published):
    cli = published
    standing = "SELECT DISTINCT revision FROM rates WHERE period = '2023Q3'"
    cli.override("rooftop", "plant_factor = 0.17")
    cli.ok("publish", "2023Q3", "--accept-estimates", "--reason", "=1+1")
    assert "2023Q3-r1 stands" in cli.ok("withdraw", "2023Q3", "--reason", "A slip").err
    assert (cli.value(standing), contract(cli)["rate"]) == (1, cli.rate["rate"])
    assert "already withdrawn" in cli.fails("withdraw", "2023Q3-r2", "--reason", "again")
    assert "WITHDRAWN" in cli.ok("explain", "2023Q3-r2", "--band", "0-20").err

    cli.ok("withdraw", "2023q3-R1", "--reason", "Never decided")
    assert (cli.value(standing), contract(cli)["rests_on"]) == (None, "computed")
    assert "2023Q3-r1 (withdrawn)" in cli.fails("explain", "2023Q3", "--published")
    assert [(r["state"], r["verified"]) for r in cli.json("verify")] == [("withdrawn", True)] * 2
    assert cli.value("SELECT max(withdrawal_reason) FROM publications") == "Never decided"
    assert (
        cli.json("publish", "2023Q3", "--accept-estimates", "--reason", "Now")[0]["revision"] == 3
    )
