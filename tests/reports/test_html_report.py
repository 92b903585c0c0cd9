from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.programs import program


@contextmanager
def opened(path, width):
    """The page, which must neither fail nor ask for anything beyond its own file."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    chromium = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        trouble = []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on(
            "request", lambda request: request.url == path.as_uri() or trouble.append(request.url)
        )
        page.goto(path.as_uri())
        yield page
        assert trouble == []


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
