import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from feedin.reports import charts
from tests.programs import program


@contextmanager
def opened(path, width):
    """The page, which must neither fail nor ask for anything beyond its own file."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    chromium = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        errors, requested = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requested.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert errors == []
        assert set(requested) <= {path.as_uri()}


def body_of(path):
    """Return the page up to its scripts."""
    return path.read_text(encoding="utf-8").partition("<body>")[2].partition("<script>")[0]


def test_the_report_leads_with_the_offers_and_says_each_caveat_once(steady):
    body = body_of(steady.home / "report.html")
    assert re.findall("<h2>(.*)</h2>", body)[0] == "On offer"
    assert re.findall('class="chart [a-z]*" id="(history|usd_lkr|lcoe)"', body) == [
        "history",
        "usd_lkr",
        "lcoe",
    ]
    caveats = re.findall("<p>(.*?)</p>", re.search('class="caveats">(.*?)</div>', body)[1])
    assert len(caveats) == len(set(caveats))
    assert "12-month bill yield for 10-year bond yield" in " ".join(caveats)
    assert "<h3>Rupees to the US dollar, monthly mean</h3>" in body
    assert "rooftop_solar" not in body
    assert "SAMPLE DATA" not in body


def test_the_latest_publication_follows_the_offers(revised, tmp_path):
    revised.cli.ok("report", "--out", tmp_path / "report.html")
    body = body_of(tmp_path / "report.html")
    assert re.findall("<h2>(.*)</h2>", body)[:2] == ["On offer", "Latest publication"]
    assert f">{revised.published_rate:.2f}<" in body.partition("Latest publication")[2]


def test_a_doubt_is_shown_once_and_whole(own, tmp_path):
    own.configure(
        "data/decisions/tidal.toml",
        """
        title = "Tidal"
        from = 2020-01-01
        currency = "LKR"
        grade = "C"
        sources = ["A newspaper"]
        doubts = "Another report gives Rs. 31 for both."
        [[offers]]
        technology = "tidal"
        rates = [{ rate = 30 }]
        doubts = "Its sizes are not known."
        [[offers]]
        technology = "wave"
        rates = [{ rate = 30 }]
        """,
    )
    own.ok("report", "--out", tmp_path / "report.html")
    paragraphs = re.findall('<p class="quiet">(.*?)</p>', body_of(tmp_path / "report.html"))
    assert paragraphs.count("Another report gives Rs. 31 for both.") == 1
    assert paragraphs.count("Its sizes are not known.") == 1


def test_a_designs_name_stays_text_in_a_chart():
    rows = [{"design": "<img src=x>", "quarter": "2024Q1", "lcoe": 20, "tariff": 30}]
    traces = charts.lcoe_by_design(rows, "LKR/kWh")["data"]
    assert [(trace["name"], trace["y"]) for trace in traces] == [
        ("&lt;img src=x&gt;", [20]),
        ("Tariff", [30]),
    ]


def test_a_waterfall_leaves_out_a_tiny_part_but_counts_it_in_the_change():
    (trace,) = charts.change_by_driver({"capital": 2.0, "rounding": 0.0004}, "LKR/kWh")["data"]
    assert (trace["x"], trace["y"]) == (["Capital", "Change"], [2.0, 2.0004])


@pytest.mark.slow
@pytest.mark.parametrize("width", [1280, 375])
def test_the_asset_draws_every_chart_and_fits_the_screen(demo, width):
    with opened(demo.home / "report.html", width) as page:
        assert page.locator("h2").all_inner_texts()[0] == "On offer"
        rates = demo.sql(
            "SELECT rate FROM current_rates WHERE method = 'rooftop' ORDER BY size_from_kw"
        )
        cards = page.locator(".card:has-text('sample') strong").all_inner_texts()
        assert cards[-len(rates) :] == [f"{r['rate']:.2f}" for r in rates]
        assert page.locator(".chart:has(.trace)").count() == page.locator(".chart").count() >= 10
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator(".caveats:has-text('SAMPLE DATA')").count() == 1
        cautions = page.locator(".caveats p").all_inner_texts()
        assert len(cautions) == len(set(cautions))
        assert "rooftop_solar" not in page.locator("body").inner_text()


@pytest.mark.slow
def test_users_text_stays_text_and_stand_ins_are_marked(own, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    own.fails("ingest", "awpr", own.file(f"{name}.csv", {"2024-01-01": 0.12}))
    own.configure(f"data/designs/{name}.toml", 'extends = "string"')
    own.ok("refresh", "--offline", "--from", "2024Q2")
    rate = own.json("publish", "2024Q2", "--accept-estimates")[0]["rate"]
    own.ok("report", "--out", tmp_path / "report.html")
    with opened(tmp_path / "report.html", 1280) as page:
        assert page.locator("img").count() == 0
        assert page.locator("h2").all_inner_texts()[:2] == ["On offer", "Latest publication"]
        assert f"{rate:.2f}" in page.locator("h2:text('Latest') ~ div").first.inner_text()
        assert page.locator("td", has_text=name).count() >= 2
        assert name in page.locator("#lcoe .legend").text_content()
        assert "12-month bill yield for 10-year bond yield" in "".join(
            page.locator(".caveats").all_inner_texts()[:3]
        )
