import json
import shutil
from itertools import permutations

import pytest

from feedin.decisions.differences import differences
from feedin.methods.ncre_2011.cases import ncre_schedules
from feedin.methods.rooftop import formulas as rooftop
from tests.cases import ROOFTOP

PUBLISHED = "SELECT * EXCLUDE (superseded) FROM publications WHERE revision = 1"


@pytest.fixture
def published(own):
    own.ok("publish", "2023Q3", "--accept-estimates")
    return own


def test_sample_data_and_unaccepted_estimates_are_refused(demo, own):
    assert "Sample data cannot be published" in demo.fails(
        "publish", "2023Q3", "--accept-estimates"
    )
    error = own.fails("publish", "2023Q3")
    assert "tbill_12m for tbond" in error
    assert "plant_factor" in error
    assert own.json("verify") == []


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


@pytest.mark.parametrize("harm", ["alter", "delete"])
@pytest.mark.parametrize("target", ["series", "parameters", "record"])
def test_verify_names_the_file(published, target, harm):
    path = published.home / "publications" / "2023Q3-r1.json"
    record = json.loads(path.read_text())
    if target != "record":
        path = (
            published.home
            / "snapshots"
            / record["deliveries" if target == "series" else "files"][-1]["snapshot"]
        )
    path.unlink() if harm == "delete" else path.write_bytes(path.read_bytes() + b"\n")
    assert path.name in published.fails("verify")


@pytest.mark.slow
def test_a_year_can_be_published(demo, cli, tmp_path):
    cli.ok("ingest", demo.export_files(tmp_path / "files"))
    rows = cli.json("publish", "2016", "--accept-estimates")
    assert {row["method"] for row in rows} == {"ncre-2011", "cost-plus"}
    assert cli.json("verify")[0]["rates"] == len(rows)


def drivers(rows):
    return {r["driver"]: r["change"] for r in rows if r["kind"] == "driver" and r["band"] == "0-20"}


def test_parts_are_the_mean_effect_over_every_order(steady):
    moves = {"exchange rate": 1.1, "PPI": 1.05, "inflation": 1.1, "fuel": 1.3}

    def tariff(moved):
        fx, ppi, prices, fuel = (ratio if name in moved else 1 for name, ratio in moves.items())
        escalation = 0.8 * fx * ppi + 0.016 * fuel + 0.184 * prices - 1
        return rooftop.METHOD.run(
            ROOFTOP | {"base_capital_per_kw": 222_200, "capital_escalation": escalation}
        )["tariff"]

    expected = dict.fromkeys(moves, 0)
    for order in permutations(moves):
        for n, name in enumerate(order):
            expected[name] += (tariff(order[: n + 1]) - tariff(order[:n])) / 24
    rows = steady.json("diff", "2023Q2", "2023Q3")
    parts = drivers(rows)
    assert {name: parts[name] for name in moves} == pytest.approx(expected)
    assert sum(parts.values()) == pytest.approx(rows[0]["after"] - rows[0]["before"], abs=1e-12)
    assert drivers(steady.json("diff", "2023Q3", "2023Q2")) == pytest.approx(
        {n: -v for n, v in parts.items()}
    )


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


def test_the_published_rate_is_given_beside_the_recomputed_one_and_reaches_the_report(own):
    own.ok("publish", "2024Q2", "--accept-estimates")
    status = own.ok("status").err
    assert "2024Q2 stands as published in revision 1" in status
    assert "out of date" not in status
    assert "as published" in (own.home / "report.html").read_text(encoding="utf-8")


def test_publishing_without_staging_keeps_the_warehouse(own):
    shutil.rmtree(own.home / "staging")
    own.ok("publish", "2023Q3", "--accept-estimates")
    assert own.value("SELECT count(*) FROM publications") == 8
    assert own.value("SELECT count(*) FROM tariffs_quarterly") == 22 * 4
