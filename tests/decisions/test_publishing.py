import json
import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from feedin.decisions import archive, preview, publishing, standing, verifying
from feedin.decisions.differences import differences
from feedin.decisions.draft import Draft
from feedin.decisions.offers import in_force
from feedin.errors import FeedinError
from feedin.methods.ncre_2011.cases import ncre_schedules
from feedin.store import publications
from tests.decisions.shortcuts import ledger_of, publish, request_for, workspace_of

PUBLISHED = "SELECT * EXCLUDE (superseded) FROM publications WHERE revision = 1"


@pytest.fixture
def published(own):
    own.ok("publish", "2023Q3", "--accept-estimates")
    return own


@pytest.mark.slow
def test_sample_data_and_unaccepted_estimates_are_refused(demo, own):
    assert "Sample data cannot be published" in demo.fails(
        "publish", "2023Q3", "--accept-estimates"
    )
    error = own.fails("publish", "2023Q3")
    assert "tbill_12m for tbond" in error
    assert "plant_factor" in error
    assert own.json("verify") == []


@pytest.mark.slow
def test_a_publication_outlives_every_change_and_a_correction_is_a_new_revision(
    published, tmp_path
):
    cli, before = published, published.sql(PUBLISHED)
    assert before[0]["accepted_estimates"]
    cli.ingest("usd_lkr", {"2023-02-01": 235})
    cli.override("rooftop", "plant_factor = 0.17\nproject_years = 15")
    cli.ok("withdraw", "diesel", "--reason", "wrong grade")
    (tmp_path / "r.csv").write_text(
        "id,method,option,band,signed,cod\nA,rooftop,fixed,0-20,2023-08-15,2023-09-15"
    )
    (contract,) = cli.json("contracts", tmp_path / "r.csv", "--month", "2042-01")
    assert (contract["rate"], contract["rests_on"]) == (before[0]["rate"], "published")

    assert "give a --reason" in cli.fails("publish", "2023Q3", "--accept-estimates")
    second = cli.json("publish", "2023Q3", "--accept-estimates", "--reason", "Revised rate")
    assert (second[0]["revision"], second[0]["reason"]) == (2, "Revised rate")
    assert second[0]["rate"] != before[0]["rate"]
    assert cli.sql(PUBLISHED) == before
    assert [row["verified"] for row in cli.json("verify")] == [True, True]


@pytest.fixture(scope="module")
def published_once(steady, tmp_path_factory):
    """A workspace in which 2023Q3 is published. Read only."""
    cli = steady.copy(tmp_path_factory.mktemp("published") / "workspace")
    publish(cli, "2023Q3")
    return cli


@pytest.mark.parametrize("harm", ["alter", "delete"])
@pytest.mark.parametrize("target", ["series", "parameters", "record"])
def test_verify_names_the_file(published_once, tmp_path, target, harm):
    cli = published_once.copy(tmp_path / "workspace")
    record_path = cli.home / "publications" / "2023Q3-r1.json"
    record = json.loads(record_path.read_text())
    path = {
        "series": cli.home / "snapshots" / record["deliveries"][-1]["snapshot"],
        "parameters": cli.home / "snapshots" / record["files"][-1]["snapshot"],
        "record": record_path,
    }[target]
    if harm == "delete":
        path.unlink()
    else:
        path.write_bytes(path.read_bytes() + b"\n")
    assert path.name in cli.fails("verify")


@pytest.mark.slow
def test_a_year_can_be_published(demo, cli, tmp_path):
    cli.ok("ingest", demo.export_files(tmp_path / "files"))
    rows = cli.json("publish", "2016", "--accept-estimates")
    assert {row["method"] for row in rows} == {"ncre-2011", "cost-plus"}
    assert cli.json("verify")[0]["rates"] == len(rows)


def drivers(rows):
    return {r["driver"]: r["change"] for r in rows if r["kind"] == "driver" and r["band"] == "0-20"}


def test_diff_lists_each_rate_with_drivers_that_add_up_to_its_change(steady):
    rows = steady.json("diff", "2023Q2", "2023Q3")
    change = rows[0]["after"] - rows[0]["before"]
    assert sum(drivers(rows).values()) == pytest.approx(change, abs=1e-12)


@pytest.mark.slow
def test_only_rounding_is_left_over_across_windows_collars_and_years(demo):
    for first, second in (("2022Q4", "2023Q1"), ("2022Q2", "2022Q4"), ("2010", "2011")):
        rows = demo.json("diff", first, second)
        # A total has up to four rounded parts on each side.
        assert all(abs(row["change"]) <= 0.04 for row in rows if row["driver"] == "rounding")
    assert drivers(demo.json("diff", "2022Q2", "2022Q4"))["collar"] < 0
    old, new = (list(next(ncre_schedules(demo.snapshot(), year)).rates()) for year in (2022, 2023))
    parts = differences(old, new)[0].parts()
    assert parts["exchange rate"] > 0 == parts["parameters"]


@pytest.mark.slow
def test_real_revisions_show_in_diff_and_leave_the_publication_alone(cli, real_data, tmp_path):
    day, vintages = "2026-04-14", sorted((real_data / "us-ppi-vintages").glob("*.csv"))
    (tmp_path / "cut").mkdir()
    for path in (real_data / "tidy").glob("*.csv"):
        head, *lines = path.read_text().splitlines()
        if path.stem != "us_ppi":
            (tmp_path / "cut" / path.name).write_text(
                "\n".join([head, *(x for x in lines if x < day[:7])])
            )
    cli.ok("ingest", tmp_path / "cut", "--known-on", day)
    for path in vintages[:3]:
        cli.ok("ingest", "us_ppi", path, "--known-on", path.stem)
    cli.ok("publish", "2026Q3", "--as-of", day, "--accept-estimates")
    before = cli.sql(PUBLISHED)
    for path in vintages[3:]:
        cli.ok("ingest", "us_ppi", path, "--known-on", path.stem)
    cli.ok("refresh", "--offline", "--from", "2026Q3")
    assert cli.sql(PUBLISHED) == before
    cli.ok("verify")
    rows = cli.json("diff", "2026Q3")
    assert [(r["before"], r["after"]) for r in rows if r["name"] == "us_ppi 2026-02"] == [
        (269.296, 269.535)
    ]
    assert {name for name, part in drivers(rows).items() if part} == {"PPI", "rounding"}
    assert cli.value("SELECT count(*) FROM alerts WHERE kind = 'published tariff'") == 1


@pytest.mark.slow
def test_the_published_rate_is_given_beside_the_recomputed_one_and_reaches_the_report(own):
    own.ok("publish", "2024Q2", "--accept-estimates")
    status = own.ok("status").err
    assert "2024Q2 stands as published in revision 1" in status
    assert "out of date" not in status
    assert "as published" in (own.home / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_publishing_without_staging_keeps_the_warehouse(own):
    shutil.rmtree(own.home / "staging")
    own.ok("publish", "2023Q3", "--accept-estimates")
    assert own.value("SELECT count(*) FROM publications") == 8
    assert own.value("SELECT count(*) FROM tariffs_quarterly") == 22 * 4


def draft_of(cli, period, **options):
    return Draft(workspace_of(cli), request_for(period, **options))


def test_estimates_are_refused_unless_they_are_accepted(steady):
    (refusal,) = draft_of(steady, "2023Q3", accept_estimates=False).refusals
    assert "tbill_12m for tbond" in refusal
    assert "plant_factor" in refusal
    assert draft_of(steady, "2023Q3").refusals == []


def test_sample_data_are_refused(steady):
    draft = draft_of(steady, "2023Q3")
    draft.snapshot = replace(draft.snapshot, sample=True)
    (refusal,) = draft.refusals
    assert "Sample data cannot be published" in refusal


def test_an_implausible_parameter_is_refused_without_a_reason(own):
    own.override("rooftop", 'band."0-20".base_capital_per_kw = 455')
    with pytest.raises(FeedinError, match="--accept-implausible"):
        publish(own, "2023Q3", implausible_because=" ")
    entry = publish(own, "2023Q3", implausible_because="A gift")
    assert publications.load(workspace_of(own), entry).implausible_because == "A gift"


def test_base_levels_are_the_last_input_months_unless_others_are_stated(steady):
    base = draft_of(steady, "2023Q3").base
    assert (base["usd_lkr"], base["ccpi_2021"]) == (220, pytest.approx(190))
    assert draft_of(steady, "2023Q3", base={"usd_lkr": 230}).base["usd_lkr"] == 230
    with pytest.raises(FeedinError, match="usd_lkr=23 is far from the 220 of 2023-03"):
        draft_of(steady, "2023Q3", base={"usd_lkr": 23})
    with pytest.raises(FeedinError, match="Unknown base series"):
        draft_of(steady, "2023Q3", base={"usd": 220})


def test_a_preview_sets_each_rate_beside_the_offer_that_it_replaces(steady):
    draft = draft_of(steady, "2023Q3")
    row = preview.rate_rows(draft)[0]
    assert (row["decision"], row["in_force"]) == ("rooftop-variable-2023-06", Decimal("48.89"))
    assert row["change"] == row["rate"] - Decimal("48.89")
    assert preview.differences_from_earlier(draft)[0] == "the estimate for 2023Q2"


def test_a_correction_is_a_new_revision_and_a_withdrawal_restores_the_old(published_once, tmp_path):
    cli = published_once.copy(tmp_path / "workspace")
    cli.override("rooftop", "plant_factor = 0.17")
    with pytest.raises(FeedinError, match="give a --reason"):
        publish(cli, "2023Q3")
    second = publish(cli, "2023Q3", reason="Revised rate")
    ledger = ledger_of(cli)
    first = ledger.publications[0]
    assert archive.describe_publication(ledger, first).endswith("; superseded by revision 2")
    assert [v.row()["verified"] for v in verifying.verify(ledger, [first, second])] == [True, True]

    assert publishing.withdraw(workspace_of(cli), "2023Q3", "A slip") == (second, first)
    assert "WITHDRAWN" in archive.describe_publication(ledger_of(cli), second)
    with pytest.raises(FeedinError, match="already withdrawn"):
        publishing.withdraw(workspace_of(cli), "2023Q3-r2", "again")


def test_a_publication_from_a_day_inside_its_period_leaves_the_days_before(
    published_once, tmp_path
):
    cli = published_once.copy(tmp_path / "workspace")
    publish(cli, "2023Q3", effective_from=date(2023, 8, 25))
    offers = standing.official_offers(cli.snapshot(), ledger_of(cli))

    def variable_offers_on(day):
        holding = in_force(offers, "rooftop_solar", 5, day)
        return [offer.decision for offer in holding if offer.option == "variable"]

    assert variable_offers_on(date(2023, 8, 24)) == ["2023Q3-r1"]
    assert variable_offers_on(date(2023, 8, 25)) == ["2023Q3-r2"]
    (refusal,) = draft_of(cli, "2023Q3", reason="again").refusals
    assert "--effective-from" in refusal
