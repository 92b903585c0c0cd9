"""Provisional figures, months that were never published, new bases, and what ingest says."""

from datetime import date

import pytest

from feedin.errors import FeedinError
from feedin.ingest import marked_sheet
from feedin.ingest.reader import SourceFile
from feedin.store.ledger import ReadOptions
from tests.ingest.test_reader import reading
from tests.reports.test_html_report import opened
from tests.snapshots import snapshot_with

QUARTER = "SELECT {} FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"
NEW_BASE = '[series.cida_steel_2023]\nlinks_into = "cida_steel"\n'
OLD_BASE_ENDS = "[series.cida_steel]\nlast_month = 2023-02-01\n"
MIXED_ROWS = (
    "All <b>rates</b>\nMonth,AWPR\n2024-01,11.7\n2024-02,n.a.\n2024-03,eleven\nAverage,11.4"
)
MARKS_IN_TEXT = ("[11.7]", "skipped: marked missing", "?eleven?", "skipped: a total")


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
def test_a_month_that_was_never_published(rule, levels):
    steel = {"2020-03-01": 600, "2020-06-01": 630, "2020-09-01": 640, "2020-10-01": 1000}
    holes = [f'{{ month = "2020-0{n}", rule = "{rule}", reason = "Curfew" }}' for n in (4, 5, 8)]
    files = {"sources/mine.toml": f"[series.cida_steel]\nunpublished = [{', '.join(holes)}]"}
    snapshot = snapshot_with({"cida_steel": steel}, files)
    monthly = snapshot.monthly["cida_steel"]
    # August follows a gap that nobody declared.
    assert [monthly.get(date(2020, n, 1)) for n in (4, 5, 7, 8)] == [*levels, None, None]
    april = snapshot.mean("cida_steel", (date(2020, 4, 1),))
    assert april.stand_ins == {f"rule '{rule}' for cida_steel 2020-04"}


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


def test_an_old_base_is_scaled_to_the_new_at_their_common_month():
    series = {
        "cida_steel": {"2023-01-01": 1500, "2023-02-01": 1600},
        "cida_steel_2023": {"2023-02-01": 100, "2023-03-01": 104},
    }
    snapshot = snapshot_with(series, {"sources/mine.toml": OLD_BASE_ENDS + NEW_BASE})
    linked = snapshot.monthly["cida_steel"]
    assert [linked[date(2023, month, 1)] for month in (1, 2, 3)] == [93.75, 100, 104]
    # The two bases share their headings, so a heading names neither.
    source = SourceFile(b"Month,Steel\n2023-03,104", "file", snapshot.catalogue, ReadOptions())
    assert source.named_series() == []


def test_a_base_that_is_replaced_needs_a_last_month():
    with pytest.raises(FeedinError, match="last_month"):
        snapshot_with({}, {"sources/mine.toml": NEW_BASE})


@pytest.mark.slow
def test_a_new_base_is_linked(small):
    small.ingest("cida_steel", {"2023-01-01": 1500, "2023-02-01": 1600})
    small.configure("sources/mine.toml", NEW_BASE)
    assert "last_month" in small.fails("status")
    small.configure("sources/mine.toml", OLD_BASE_ENDS + NEW_BASE)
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


def test_the_marked_sheet_as_text():
    text = marked_sheet.as_text(reading(MIXED_ROWS), findings=[])
    for mark in MARKS_IN_TEXT:
        assert mark in text


def test_the_marked_sheet_shortens_a_run_of_like_rows():
    months = "".join(f"2024-{month:02d},11\n" for month in range(1, 13))
    text = marked_sheet.as_text(reading(f"Month,AWPR\n{months}"), findings=[])
    assert text.count("used: ") == 4
    assert "8 more like these" in text


def test_the_marked_sheet_as_html():
    html = marked_sheet.as_html(reading(MIXED_ROWS), findings=[])
    assert '<td class="used">11.7</td>' in html
    assert '<td class="doubtful">eleven</td>' in html
    assert html.count("<circle") == 1
    assert "<b>" not in html


@pytest.mark.slow
def test_what_was_read_is_shown_in_the_terminal_and_the_browser(cli):
    result = cli.run("ingest", "awpr", written(cli, MIXED_ROWS), "--dry-run")
    for mark in MARKS_IN_TEXT:
        assert mark in result.out
    assert "(cell B5)" in cli.fails("ingest", "awpr", written(cli, MIXED_ROWS))
    with opened(cli.home / "data_docs" / "delivery-1.html", 1280) as page:
        assert page.locator("td.used, td.doubtful").all_inner_texts() == ["11.7", "eleven"]
        assert (page.locator("svg circle").count(), page.locator("b").count()) == (1, 0)
