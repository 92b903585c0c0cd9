"""Provisional figures, months that were never published, new bases, and what ingest says."""

import pytest

from tests.reports.test_html_report import opened

QUARTER = "SELECT {} FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"


def written(cli, text, name="file.csv"):
    path = cli.home.parent / name
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.slow
def test_provisional_reaches_results_until_it_is_confirmed(small):
    file = written(small, "Month,USD\n2023-12,231 (Prov.)")
    assert "will change rooftop 2024Q2" in small.ok("ingest", "usd_lkr", file).err
    small.ok("refresh", "--offline", "--from", "2024Q2")
    assert small.value(QUARTER.format("provisional")) == "usd_lkr 2023-12"
    assert "Provisional figures: usd_lkr 2023-12" in small.fails("publish", "2024Q2")
    small.ok("publish", "2024Q2", "--accept-estimates")
    small.ok("ingest", "usd_lkr", written(small, "Month,USD\n2023-12,231"))
    small.ok("refresh", "--offline", "--from", "2024Q2")
    assert small.value(QUARTER.format("provisional")) == ""
    assert small.value("SELECT count(*) FROM revisions WHERE previous_value = 231") == 0
    sealed = small.json("explain", "2024Q2", "--published", "--band", "0-20")
    assert [r["name"] for r in sealed if r["status"] == "provisional"][:1] == ["usd_lkr 2023-12-01"]
    small.ok("verify")


@pytest.mark.parametrize(
    ("rule", "levels"), [("interpolate", [610, 620]), ("previous", [600, 600])]
)
def test_a_month_that_was_never_published(cli, rule, levels):
    cli.ingest(
        "cida_steel", {"2020-03-01": 600, "2020-06-01": 630, "2020-09-01": 640, "2020-10-01": 1e3}
    )
    holes = (f'{{ month = "2020-0{n}", rule = "{rule}", reason = "Curfew" }}' for n in (4, 5, 8))
    cli.configure("sources/mine.toml", f"[series.cida_steel]\nunpublished = [{', '.join(holes)}]")
    found = {r["period"]: r["value"] for r in cli.json("series", "cida_steel", "--monthly")}
    # August follows a gap that nobody declared.
    assert [found.get(f"2020-0{n}-01") for n in (4, 5, 7, 8)] == [*levels, None, None]


@pytest.mark.slow
def test_the_rule_is_marked_in_results_and_seals(small):
    months = [f"{y}-{m:02d}-01" for y in range(2018, 2024) for m in range(1, 13)]
    small.ingest("cida_steel", {month: 500 for month in months if month != "2023-12-01"})
    hole = '{ month = 2023-12-01, rule = "previous", reason = "A strike" }'
    small.configure("sources/mine.toml", f"[series.cida_steel]\nunpublished = [{hole}]")
    small.ok("refresh", "--offline", "--from", "2024Q2")
    assert "rule 'previous' for cida_steel 2023-12" in small.value(QUARTER.format("stand_ins"))
    small.ok("publish", "2024Q2", "--accept-estimates")
    small.ok("verify")


@pytest.mark.slow
def test_a_new_base_is_linked(small):
    small.ingest("cida_steel", {"2023-01-01": 1500, "2023-02-01": 1600})
    new = '[series.cida_steel_2023]\nlinks_into = "cida_steel"\n'
    small.configure("sources/mine.toml", new)
    assert "last_month" in small.fails("status")
    small.configure("sources/mine.toml", f"[series.cida_steel]\nlast_month = 2023-02-01\n{new}")
    file = written(small, "Month,Steel\n2023-02,100\n2023-03,104")
    assert "neither its name nor its headings" in small.fails("ingest", file)
    small.ok("ingest", "cida_steel_2023", file)
    small.ok("refresh", "--offline", "--from", "2024Q2")
    linked = small.sql("SELECT value FROM index_monthly WHERE series = 'cida_steel' ORDER BY month")
    assert [row["value"] for row in linked] == [93.75, 100, 104]


def test_ingest_says_why_nothing_changes(own):
    file = written(own, "Month,Steel\n2023-10,900\n2023-11,901\n2023-12,902")
    assert "ccpi still stands in, since cida_steel lacks" in own.ok("ingest", file).err


def test_stored_values_tell_which_column_it_is(cli):
    cli.ingest("awpr", {"2024-01-01": 11.7, "2024-02-01": 11.4, "2024-03-01": 11.1})
    rows = "2024-01,9,11.7\n2024-02,8,11.4\n2024-03,7,11.1\n2024-04,7,10.9"
    cli.ok("ingest", "awpr", written(cli, f"Month,Ours,Theirs\n{rows}"))
    assert cli.series("awpr")["2024-04-01"] == 10.9
    assert "differently" not in cli.run("status").err


def test_what_was_read_is_shown(cli):
    text = "All <b>rates</b>\nMonth,AWPR\n2024-01,11.7\n2024-02,n.a.\n2024-03,eleven\nAverage,11.4"
    result = cli.run("ingest", "awpr", written(cli, text), "--dry-run")
    for shown in ("[11.7]", "skipped: marked missing", "?eleven?", "skipped: a total"):
        assert shown in result.out
    assert "(cell B5)" in cli.fails("ingest", "awpr", written(cli, text))
    with opened(cli.home / "data_docs" / "delivery-1.html", 1280) as page:
        assert page.locator("td.used, td.doubtful").all_inner_texts() == ["11.7", "eleven"]
        assert (page.locator("svg circle").count(), page.locator("b").count()) == (1, 0)
